"""What the emitters share: a program as gates, with the qubits and measurements of each block."""

from collections.abc import Callable
from dataclasses import dataclass

from xascc.ir.blocks import non_gates, spliced, tally
from xascc.ir.expand import to_gates
from xascc.ir.gates import Gate
from xascc.ir.ops import Call, Op, Repeat
from xascc.ir.program import MAIN, Program, layers
from xascc.support.errors import InputError

MAX_WRITTEN_GATES = 30_000_000


@dataclass(frozen=True)
class Footprint:
    """What a block does, with the blocks that it calls: `reports` means that it measures an output."""

    qubits: tuple[int, ...]
    erases: bool
    reports: bool
    loops: bool


class GateBlocks:
    """`blocks` holds only gates, calls and repeats of two or more whole rounds, callees first.

    Blocks that do nothing or never run are left out.
    """

    def __init__(self, program: Program) -> None:
        if any(layers(program)):
            program = to_gates(program)
        blocks: dict[str, tuple[Op, ...]] = {}
        self.footprints: dict[str, Footprint] = {}
        for name in program.order:
            block = program.blocks[name]
            others = non_gates(block).items()
            block = spliced(
                block, {i: new for i, op in others if (new := _whole_rounds(op, blocks)) is not None}
            )
            if block or name == MAIN:
                blocks[name] = block
                self.footprints[name] = self._footprint(block)
        self.program = Program(program.registers, blocks, program.outputs)
        self.blocks = {name: blocks[name] for name in self.program.order}

    @property
    def erases(self) -> bool:
        return self.footprints[MAIN].erases

    def check_size(self, inlined: Callable[[str], bool]) -> None:
        """Refuse a program that would be too long with these blocks written out at every call."""
        sizes: dict[str, int] = {}
        for name, block in self.blocks.items():
            sizes[name] = sum(
                times * sum(sizes[callee] if inlined(callee) else 1 for callee in targets(op)) or times
                for op, times in tally(block).items()
            )
        if sizes[MAIN] > MAX_WRITTEN_GATES:
            raise InputError(
                f"with its calls inlined the program has {sizes[MAIN]:,} gates, and the limit is "
                f"{MAX_WRITTEN_GATES:,}: emit structured OpenQASM, or QIR with functions"
            )

    def _footprint(self, block: tuple[Op, ...]) -> Footprint:
        ops = tally(block)
        gates = [op for op in ops if isinstance(op, Gate)]
        inner = [self.footprints[callee] for op in ops for callee in targets(op)]
        qubits = {qubit for part in (gates, inner) for each in part for qubit in each.qubits}
        return Footprint(
            qubits=tuple(sorted(qubits)),
            erases=any(each.name == "erase" for each in gates) or any(each.erases for each in inner),
            reports=any(each.name == "measure" for each in gates) or any(each.reports for each in inner),
            loops=any(isinstance(op, Repeat) for op in ops) or any(each.loops for each in inner),
        )


def targets(op: Op) -> tuple[str, ...]:
    """The blocks that an operation calls."""
    return (op.block,) if isinstance(op, Call) else op.blocks if isinstance(op, Repeat) else ()


def routine_name(block: str) -> str:
    """A name that no keyword, standard gate or runtime function has."""
    return f"do_{block}"


def _whole_rounds(op: Op, filled: dict[str, tuple[Op, ...]]) -> list[Op] | None:
    """What stands for `op` among the `filled` blocks, or None if it stays."""
    if isinstance(op, Call):
        return None if op.block in filled else []
    if not isinstance(op, Repeat):
        return None
    rounds, rest = divmod(op.count, len(op.blocks))
    cycle = tuple(name for name in op.blocks if name in filled)
    calls = [Call(name) for name in cycle * (rounds == 1) + op.blocks[:rest] if name in filled]
    return [Repeat(rounds * len(cycle), cycle), *calls] if rounds > 1 and cycle else [*calls]
