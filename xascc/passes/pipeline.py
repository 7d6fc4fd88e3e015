"""Running passes in order. After each one the program is verified, counted and timed."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from xascc.ir.counts import Counts, count
from xascc.ir.ops import Op, Prepare, Rotations
from xascc.ir.program import Program, layers, with_layers
from xascc.ir.verifier import check
from xascc.passes.base import Pass
from xascc.passes.givens import DecomposeGivens
from xascc.passes.lower_adders import LowerAdders
from xascc.passes.plugins import applied
from xascc.passes.price import Lowering, price
from xascc.passes.spelling import parse_passes as parse_passes
from xascc.passes.synthesize_state import SynthesizeState
from xascc.passes.truncate import Truncate

_Kind = TypeVar("_Kind", bound=Pass)


@dataclass(frozen=True)
class Stage:
    """The program after one pass.

    `lowered_toffoli` is what it would cost if only the passes that reach the Toffoli level ran from here.
    Four T gates count as a Toffoli in it.
    """

    name: str
    program: Program
    counts: Counts
    lowered_toffoli: int
    seconds: float


def run_passes(program: Program, passes: Sequence[Pass], source: str = "input") -> list[Stage]:
    """A stage for the program as it came, named `source`, and one for each pass."""
    truncate = _chosen(passes, Truncate)
    lowering = next((each for each in passes if isinstance(each, Lowering)), LowerAdders())
    programs, seconds = [program], [0.0]
    check(program)
    for each in passes:
        started = time.perf_counter()
        programs.append(applied(each, programs[-1]))
        seconds.append(time.perf_counter() - started)
        check(programs[-1])
    names = [source, *(each.name for each in passes)]
    stages: list[Stage] = []
    for i in reversed(range(len(programs))):
        counts = count(programs[i])
        if programs[i].level == "toffoli":
            lowered = counts.toffoli + counts.t_count // 4
        elif stages and isinstance(passes[i], SynthesizeState):
            lowered = stages[0].lowered_toffoli
        else:
            (lowered,) = price(_fixed_point(programs[i], truncate), lowering)
        stages.insert(0, Stage(names[i], programs[i], counts, lowered, seconds[i]))
    return stages


def apply_passes(program: Program, passes: Sequence[Pass]) -> Program:
    """The end result alone, with no counts."""
    for each in passes:
        program = each.apply(program)
    return program


def _chosen(passes: Sequence[Pass], kind: type[_Kind]) -> _Kind:
    return next((each for each in passes if isinstance(each, kind)), kind())


def _fixed_point(program: Program, truncate: Truncate) -> Program:
    def rule(op: Op) -> Sequence[Op]:
        return list(truncate.round(op)) if isinstance(op, Rotations) and not op.bits else [op]

    if any(isinstance(op, Prepare) for op in layers(program)):
        program = SynthesizeState().apply(program)
    if program.level == "fragment":
        program = DecomposeGivens().apply(program)
    return with_layers(program, rule)


def _level(stage: Stage) -> str:
    counts = stage.counts
    only_t = counts.t_count and not (counts.toffoli or counts.rotations or counts.gradient_rotations)
    return "clifford-t" if only_t and stage.program.level == "toffoli" else stage.program.level


def pass_rows(stages: Sequence[Stage]) -> list[dict[str, Any]]:
    return [
        {
            "name": stage.name,
            "level": _level(stage),
            **asdict(stage.counts),
            "lowered_toffoli": stage.lowered_toffoli,
            "seconds": stage.seconds,
        }
        for stage in stages
    ]
