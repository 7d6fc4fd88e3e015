"""What a program costs. A block is counted once, and its count multiplied."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xascc.ir.expand import expand
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import BasisChange, Call, Diagonal, Op, Prepare, Repeat
from xascc.ir.program import MAIN, Program


@dataclass(frozen=True)
class Counts:
    """The gates that one shot runs, as they are emitted.

    `rotations` leaves out those that prepare the phase gradient. The CZ that half of all measured
    uncomputations need is not among the `cliffords`.
    """

    rotations: int
    toffoli: int
    cliffords: int
    measurements: int
    gradient_rotations: int
    qubits: int


def count(program: Program, block: str = MAIN) -> Counts:
    gates = gate_counts(program, block)
    costs: Counter[str] = Counter()
    for name, number in gates.items():
        costs[KINDS[name].cost if name in KINDS else name] += number
    return Counts(
        rotations=costs["rotation"],
        toffoli=costs["toffoli"],
        cliffords=costs["clifford"] + gates["erase"],
        measurements=costs["measurement"],
        gradient_rotations=costs["gradient"],
        qubits=program.qubits,
    )


def gate_counts(program: Program, block: str = MAIN) -> Counter[str]:
    """How often each gate runs, by name. Rotations of the `gradient` register are named "gradient".

    A basis change counts as a full set of Givens rotations, and a state of D terms as D − 1 rotations:
    their gates come with the passes that synthesize them.
    """
    gradient = program.register("gradient")

    def gates_of(op: Op) -> Counter[str]:
        if isinstance(op, Gate):
            apart = KINDS[op.name].cost == "rotation" and op.qubits[0] in gradient
            return Counter({"gradient" if apart else op.name: 1})
        if isinstance(op, Prepare):
            return Counter(ry=len(op.amplitudes) - 1)
        if isinstance(op, BasisChange):
            number = 2 * len(op.matrix) * (len(op.matrix) - 1)
            return Counter(ry=number, cx=number, h=number)
        if isinstance(op, Diagonal):
            return _diagonal(op)
        assert not isinstance(op, Call | Repeat)
        return Counter(each.name for each in expand(op))

    return block_totals(program, gates_of)[block]


def block_totals(program: Program, weigh: Callable[[Op], Counter[str]]) -> dict[str, Counter[str]]:
    """For each block, the sum of `weigh` over the gates and layers that it runs."""
    totals: dict[str, Counter[str]] = {}
    for name in program.order:
        total = totals[name] = Counter()
        for op, times in Counter(program.blocks[name]).items():
            if isinstance(op, Repeat):
                parts = [(totals[callee], number) for callee, number in op.calls()]
            else:
                parts = [(totals[op.block] if isinstance(op, Call) else weigh(op), 1)]
            for part, number in parts:
                for key, value in part.items():
                    total[key] += value * number * times
    return totals


def _diagonal(op: Diagonal) -> Counter[str]:
    """The count of `expand(op)`, without making its gates."""
    singles = 2 * int(np.count_nonzero(op.linear))
    pairs = 4 * int(np.count_nonzero(op.quadratic)) - 3 * int(np.count_nonzero(op.quadratic.diagonal()))
    gates: Counter[str] = Counter()
    for layer in op.halves():
        gates["rz"] += singles + pairs
        gates["cx"] += 2 * pairs + 2 * (singles + pairs) * (layer.control == "signed")
    return gates
