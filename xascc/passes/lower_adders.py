"""The pass lower-adders."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from xascc.ir.blocks import non_gates, spliced, substituted
from xascc.ir.gates import KINDS, Gate, gate
from xascc.ir.ops import Call, Diagonal, Givens, Multiplexor, Op, Rotations, SpinTurn
from xascc.ir.program import MAIN, Block, Program, distinct, fresh_name, layers, with_substitutes
from xascc.passes.arithmetic.adder import Workspace, measured
from xascc.passes.arithmetic.diagonal import diagonal
from xascc.passes.arithmetic.lanes import Lanes
from xascc.passes.arithmetic.multiplexors import continues, multiplexors
from xascc.passes.arithmetic.rotations import givens
from xascc.passes.arithmetic.spin_turns import spin_turn
from xascc.passes.base import Pass
from xascc.support.errors import InputError

SPARE_QUBITS = 64  # beside the system, the paper's state preparation takes this many for 10,000 determinants


class OverCapError(InputError):
    def __init__(self, needed: int, cap: int) -> None:
        super().__init__(needed, cap)
        self.needed, self.cap = needed, cap

    def __str__(self) -> str:
        return f"this program needs {self.needed} qubits, and the cap is {self.cap}"


@dataclass(frozen=True)
class LowerAdders(Pass):
    """Fixed-point rotations become additions to a phase gradient, and ANDs are uncomputed by measurement.

    Work qubits that save Toffolis are taken up to `qubits` in all, by default 2N + 64. With no
    `feed_forward` a Toffoli uncomputes each AND, and only the outputs are measured. With `parallel` the
    qubits go to adders that run side by side, by default one an orbital.
    """

    name = "lower-adders"
    qubits: int | None = None
    feed_forward: bool = True
    parallel: bool = False

    def workspace(self, program: Program) -> Workspace:
        first = program.register("work").start
        widths = [_width(op) for op in layers(program) if isinstance(op, Rotations)]
        cap = 2 * program.orbitals + SPARE_QUBITS if self.qubits is None else self.qubits
        space = Workspace(first, cap - first - max(max(widths, default=0) - 2, 0), program.blocks, True)
        if not self.parallel:
            return space
        return Lanes.within(space, self.qubits and cap - first, program.orbitals, max(widths, default=0))

    def apply(self, program: Program) -> Program:
        self.needs_rotation_level(program)
        for op in distinct(program):
            if isinstance(op, Rotations) and op.bits is None:
                raise InputError(f"{self.name} needs fixed-point angles: truncate must come first")
            if isinstance(op, Gate) and KINDS[op.name].cost == "rotation":
                raise InputError(f"{self.name} cannot lower a lone {op.name}: write it as a layer")
        space = self.workspace(program)
        space.used = len(program.register("work"))
        blocks: dict[str, Block] = {}
        calls: dict[tuple[object, ...], Call] = {}

        def outlined(stem: str, ops: Iterable[Op]) -> Call:
            name = fresh_name(stem, {*program.blocks, *blocks})
            blocks[name] = tuple(ops)
            return Call(name)

        def lower(block: Block) -> Block:
            changes: dict[int, Block] = {}
            starts = runs(block)
            for index, op in non_gates(block).items():
                if isinstance(op, Multiplexor):
                    changes[index] = tuple(multiplexors(space, starts[index])) if index in starts else ()
                elif isinstance(op, Diagonal | Givens | SpinTurn):
                    if (key := op.key()) not in calls:
                        calls[key] = outlined(type(op).__name__.lower(), _additions(space, op))
                    changes[index] = (calls[key],)
            erased = substituted(block, lambda op: [measured(op) if isinstance(op, Gate) else op])
            return spliced(erased, changes)

        for name in program.order:
            blocks[name] = lower(program.blocks[name])
        if space.gradient:
            blocks[MAIN] = (outlined("make_gradient", space.preparation()), *blocks[MAIN])
        registers = {**program.registers, "work": space.used, "gradient": len(space.gradient)}
        registers = {name: size for name, size in registers.items() if size}
        lowered = Program(registers, {**blocks, **space.adders()}, program.outputs)
        if self.qubits is not None and lowered.qubits > self.qubits:
            raise OverCapError(lowered.qubits, self.qubits)
        return lowered if self.feed_forward else unmeasured(lowered)


def unmeasured(program: Program) -> Program:
    """The program with a Toffoli in place of each measured uncomputation."""
    return with_substitutes(
        program, lambda op: [gate("unand", *op.qubits) if isinstance(op, Gate) and op.name == "erase" else op]
    )


def runs(block: Block) -> dict[int, list[Multiplexor]]:
    """The block's multiplexors, gathered into the runs that are lowered together, by where those start."""
    found: dict[int, list[Multiplexor]] = {}
    run: list[Multiplexor] = []
    for index, op in non_gates(block).items():
        if isinstance(op, Multiplexor):
            if not (run and block[index - 1] is run[-1] and continues(run[-1], op)):
                run = found[index] = []
            run.append(op)
    return found


def _additions(space: Workspace, op: Diagonal | Givens | SpinTurn) -> Iterator[Op]:
    if isinstance(op, SpinTurn):
        return spin_turn(space, op)
    if isinstance(space, Lanes):
        return space.additions(op)
    return diagonal(space, op) if isinstance(op, Diagonal) else givens(space, op)


def _width(op: Rotations) -> int:
    """A bound on the widest adder of the layer."""
    if isinstance(op, Diagonal):
        return (op.bits or 0) + (op.form == "pauli") + (op.control == "controlled")
    return op.bits or 0
