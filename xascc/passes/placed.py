"""A user's pass in the pipeline of a run, held to the shape that the rest of the run relies on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xascc.ir.gates import Gate
from xascc.ir.ops import TEST, Op, Repeat
from xascc.ir.program import MAIN, Program, layers
from xascc.passes.base import Pass
from xascc.passes.plugins import Guarded, applied
from xascc.passes.table import BUILT_IN, PIPELINE
from xascc.support.errors import InputError

PLACES = ("frontend", *PIPELINE)
_ROUNDS = 2  # of the loop, in the program that the pass sees


@dataclass(frozen=True)
class Placed(Guarded):
    """A run compiles each axis once, and gets its other circuits by changing the loop's count and adding S†.

    So the pass always sees the same count, and must leave the loop and the test qubit's gates alone. The
    program that is simulated is then the one that is emitted, whatever the pass does to the rest.
    """

    inner: Pass

    def __post_init__(self) -> None:
        each = self.inner
        if each.name in BUILT_IN:
            raise InputError(f"{each.name} is built in, and has its own place in a run")
        if each.after not in PLACES:
            raise InputError(
                f"the pass {each.name} asks to run after {each.after}. A run has room after "
                f"{', '.join(PLACES)}; xascc opt runs a pass anywhere"
            )
        object.__setattr__(self, "name", each.name)
        object.__setattr__(self, "after", each.after)

    def apply(self, program: Program) -> Program:
        loop = _loops(program)[0]
        before = _recounted(program, _ROUNDS * len(loop.blocks))
        result = applied(self.inner, before)
        rules = {
            "keep the repeat of main and its count": _same_loops(before, result),
            "leave the measurements and the test qubit's gates as they are": _frame(before) == _frame(result),
            "keep the size of the system": result.orbitals == before.orbitals,
            f"stay at the {before.level} level": result.level == before.level or before.level == "fragment",
            "keep angles fixed-point after truncate": _fixed_point(result) or not _fixed_point(before),
        }
        if broken := [rule for rule, kept in rules.items() if not kept]:
            raise InputError(f"in a run, the pass {self.name} must {broken[0]}")
        return _recounted(result, loop.count)


def placed(passes: Sequence[Pass]) -> tuple[Placed, ...]:
    """In the order in which they run: by their places, and then as given."""
    return tuple(sorted(map(Placed, passes), key=lambda each: PLACES.index(each.after)))


def _loops(program: Program) -> list[Repeat]:
    return [op for op in program.blocks[MAIN] if isinstance(op, Repeat)]


def _recounted(program: Program, count: int) -> Program:
    """Before double phase, a random formula has a second repeat, which mirrors the first."""
    first = replace(_loops(program)[0], count=count)
    loops = iter((first, first.mirrored()))
    main = tuple(next(loops) if isinstance(op, Repeat) else op for op in program.blocks[MAIN])
    return replace(program, blocks={**program.blocks, MAIN: main})


def _same_loops(before: Program, after: Program) -> bool:
    old, new = ([(op.count, len(op.blocks)) for op in _loops(each)] for each in (before, after))
    return old == new and _loops(after)[1:] in ([], [_loops(after)[0].mirrored()])


def _frame(program: Program) -> tuple[list[object], int]:
    def holds(op: Op) -> bool:
        return isinstance(op, Gate) and (TEST in op.qubits or op.name == "measure")

    main = program.blocks[MAIN]
    order: list[object] = [op if holds(op) else "loop" for op in main if holds(op) or isinstance(op, Repeat)]
    return order, sum(map(holds, program.operations()))


def _fixed_point(program: Program) -> bool:
    return all(getattr(op, "bits", 0) is not None for op in layers(program))
