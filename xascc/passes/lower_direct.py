"""The pass lower-direct."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from xascc.ir.clifford_t import T_GATES
from xascc.ir.counts import totals
from xascc.ir.expand import expand
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import BasisChange, Call, Diagonal, Givens, Layer, Multiplexor, Op, Prepare
from xascc.ir.program import Block, Program, fresh_name, with_substitutes
from xascc.passes.arithmetic import direct
from xascc.passes.arithmetic.adder import measured
from xascc.passes.base import Pass
from xascc.passes.lower_adders import OverCapError, unmeasured
from xascc.passes.synthesize_rotations import is_exact
from xascc.support.errors import InputError

SPARE_QUBITS = 8  # beside the system, the test qubit among them
T_A_ROTATION = 72  # about what gridsynth takes at 24 bits. It only prices designs: counts come from the words


@dataclass(frozen=True)
class LowerDirect(Pass):
    """Layers become lone rotations, for synthesize-rotations. There is no adder and no gradient register.

    It takes up to `qubits` in all, by default 2N + 8, and runs as many rotations side by side as they allow.
    With no `feed_forward` a Toffoli uncomputes each AND, and only the outputs are measured.
    """

    name = "lower-direct"
    qubits: int | None = None
    feed_forward: bool = True

    def apply(self, program: Program) -> Program:
        self.needs_rotation_level(program)
        work, ancillas = program.register("work"), self.ancillas(program)
        if len(ancillas) < max(len(work), 1):
            raise OverCapError(work.start + max(len(work), 1), ancillas.stop)
        blocks: dict[str, Block] = {}
        calls: dict[tuple[object, ...], Call] = {}

        def rule(op: Op) -> Iterator[Op]:
            if not isinstance(op, Layer):
                yield measured(op) if isinstance(op, Gate) else op
                return
            if getattr(op, "bits", None) is None:
                raise InputError(f"{self.name} needs fixed-point angles: truncate must come first")
            if (key := op.key()) not in calls:
                calls[key] = Call(fresh_name(type(op).__name__.lower(), {*program.blocks, *blocks}))
                blocks[calls[key].block] = tuple(_gates(op, ancillas))
            yield calls[key]

        outer = with_substitutes(program, rule).blocks
        gates = {op for block in blocks.values() for op in block if isinstance(op, Gate)}
        top = max([work.stop, *(max(each.qubits) + 1 for each in gates)])
        registers = {**program.registers, "work": top - work.start}
        registers = {name: size for name, size in registers.items() if size}
        lowered = Program(registers, {**outer, **blocks}, program.outputs)
        return lowered if self.feed_forward else unmeasured(lowered)

    def ancillas(self, program: Program) -> range:
        cap = 2 * program.orbitals + SPARE_QUBITS if self.qubits is None else self.qubits
        return range(program.register("work").start, cap)

    def price(self, program: Program, loops: Sequence[int] = ()) -> list[int]:
        """An estimate of the T gates that the program will take, in fours, so that an AND costs 1."""
        first, known = program.register("work").start, {}

        def weigh(op: Op) -> Counter[str]:
            if not isinstance(op, Layer):
                return Counter(t=self._t_gates([op]))
            if (key := op.key()) not in known:
                known[key] = self._t_gates(_gates(op, range(first, first + 1)))
            return Counter(t=known[key])

        return [-(-total["t"] // 4) for total in totals(program, weigh, loops)]

    def _t_gates(self, ops: Iterable[Op]) -> int:
        undone = 0 if self.feed_forward else T_GATES["unand"]
        prices = T_GATES | {"erase": undone, "unand": undone}
        return sum(
            T_A_ROTATION * (not is_exact(op.angle))
            if KINDS[op.name].cost == "rotation"
            else prices.get(op.name, 0)
            for op in ops
            if isinstance(op, Gate)
        )


def _gates(op: Layer, ancillas: Sequence[int]) -> Iterator[Gate]:
    assert not isinstance(op, Prepare | BasisChange)
    if isinstance(op, Diagonal):
        return direct.diagonal(op, ancillas)
    if isinstance(op, Givens) and op.paired:
        return direct.givens(op, ancillas)
    if isinstance(op, Multiplexor):
        return (each for each in expand(op) if each.name != "ry" or abs(each.angle) > 1e-13)
    return expand(op)
