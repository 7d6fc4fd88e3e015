"""What formats with no loops, or with no branches, need of a program."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from xascc.backends.gate_blocks import GateBlocks, targets
from xascc.ir.blocks import tally
from xascc.ir.gates import Gate
from xascc.ir.ops import Call, Op, Repeat
from xascc.ir.program import MAIN
from xascc.support.errors import InputError

MAX_FILE = 3_000_000  # operations, which are 60 MB of OpenQASM or 300 MB of QIR text
MAX_PLAN = 30_000_000
WAY_OUT = (
    "Choose a shorter --time or max_time, or --level rotation, or keep the loops with OpenQASM 3 or QIR's "
    "Adaptive profile, as the targets qiskit, qdk, quantinuum and braket do"
)
LOOPS = "unrolled_loops"  # names the note from which a reader can find the loops again

Run = tuple[list[Op], int]  # operations, and how often they run


def length(layout: GateBlocks, inlined: Callable[[str], bool]) -> int:
    """The operations of main, once its loops and these blocks are written out."""
    sizes: dict[str, int] = {}
    for name, block in layout.blocks.items():
        sizes[name] = sum(
            times * _rounds(op) * (sum(sizes[each] if inlined(each) else 1 for each in targets(op)) or 1)
            for op, times in tally(block).items()
        )
    return sizes[MAIN]


def runs(layout: GateBlocks, inlined: Callable[[str], bool], form: str) -> list[Run]:
    """Main with these blocks written out, cut at its loops. `form` names the format in a refusal."""
    if (size := length(layout, inlined)) > MAX_FILE:
        raise InputError(
            f"{form} has no loops, and with them written out this circuit has {size:,} operations, where the "
            f"limit is {MAX_FILE:,}. {WAY_OUT}"
        )

    def once(op: Op) -> Iterator[Op]:
        for name in targets(op):
            if inlined(name):
                for each in layout.blocks[name]:
                    yield from (each,) if isinstance(each, Gate) else list(once(each)) * _rounds(each)
            else:
                yield Call(name)

    found: list[Run] = []
    for op in layout.blocks[MAIN]:
        ops: list[Op] = [op] if isinstance(op, Gate) else list(once(op))
        if found and found[-1][1] == _rounds(op) == 1:
            found[-1][0].extend(ops)
        else:
            found.append((ops, _rounds(op)))
    return found


def loop_note(found: Sequence[Run]) -> str:
    """Each loop as ROUNDS*LENGTH@START, counting operations from 0."""
    notes, start = [], 0
    for ops, rounds in found:
        if rounds > 1:
            notes.append(f"{rounds}*{len(ops)}@{start}")
        start += rounds * len(ops)
    return ",".join(notes)


def measured_last(layout: GateBlocks, form: str) -> GateBlocks:
    """The program with its measurements after all its gates, for a `form` that has no feed-forward."""
    if layout.erases:
        raise InputError(
            f"{form} cannot branch on a measurement, and this program uncomputes by measuring: compile it "
            "with --no-feed-forward, or lower it with lower-adders{feed_forward=false}"
        )
    gates: list[Op] = []
    measured: dict[int, Op] = {}
    for op in layout.blocks[MAIN]:
        inner = [layout.footprints[name] for name in targets(op)]
        qubits = op.qubits if isinstance(op, Gate) else [qubit for each in inner for qubit in each.qubits]
        if any(each.reports for each in inner) or not measured.keys().isdisjoint(qubits):
            raise InputError(
                f"{form} measures each qubit once, at the end, and this program measures inside a block or "
                "uses a qubit afterwards: write it as portable OpenQASM 3, or in QIR's Adaptive profile"
            )
        if isinstance(op, Gate) and op.name == "measure":
            measured[op.qubits[0]] = op
        else:
            gates.append(op)
    return GateBlocks(replace(layout.program, blocks={**layout.blocks, MAIN: (*gates, *measured.values())}))


def _rounds(op: Op) -> int:
    return op.count // len(op.blocks) if isinstance(op, Repeat) else 1
