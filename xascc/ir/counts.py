"""What a program costs. A block is counted once, and its count multiplied."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xascc.ir.blocks import tally
from xascc.ir.expand import expand, walsh_coefficients
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import BasisChange, Call, Diagonal, Givens, Multiplexor, Op, Prepare, Repeat
from xascc.ir.program import MAIN, Program


@dataclass(frozen=True)
class Counts:
    """The gates that one shot runs, as they are emitted.

    `rotations` leaves out those that prepare the phase gradient. The CZ that half of all measured
    uncomputations need is not among the `cliffords`. `t_count` is the T and T† gates written as such.
    """

    rotations: int
    toffoli: int
    cliffords: int
    measurements: int
    gradient_rotations: int
    qubits: int
    t_count: int = 0


def count(program: Program) -> Counts:
    """The gates and qubits of one shot. A repeat multiplies, so nothing is unrolled."""
    gates = gate_counts(program)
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
        t_count=costs["t"],
    )


def gate_counts(program: Program) -> Counter[str]:
    """How often each gate runs, by name. Rotations of the `gradient` register are named "gradient".

    A basis change counts as a full set of Givens rotations, and a state of D terms as D − 1 rotations:
    their gates come with the passes that synthesize them.
    """
    return totals(program, _gate_weights(program))[0]


def gate_counts_by_steps(program: Program, steps: Sequence[int]) -> list[Counter[str]]:
    """`gate_counts` of `program.with_steps` for each of these."""
    return totals(program, _gate_weights(program), steps)


def _gate_weights(program: Program) -> Callable[[Op], Mapping[str, int]]:
    gradient = program.register("gradient")

    def gates_of(op: Op) -> Mapping[str, int]:
        if isinstance(op, Gate):
            apart = KINDS[op.name].cost == "rotation" and op.qubits[0] in gradient
            return {"gradient" if apart else op.name: 1}
        if isinstance(op, Prepare):
            return Counter(ry=len(op.amplitudes) - 1)
        if isinstance(op, BasisChange):
            number = 2 * len(op.matrix) * (len(op.matrix) - 1)
            return Counter(ry=number, cx=number, h=number)
        if isinstance(op, Diagonal):
            return _diagonal(op)
        if isinstance(op, Givens):
            return _givens(op)
        if isinstance(op, Multiplexor):
            return +Counter(
                ry=int(np.count_nonzero(walsh_coefficients(op))), cx=len(op.angles) * bool(op.controls)
            )
        assert not isinstance(op, Call | Repeat)
        return Counter(each.name for each in expand(op))

    return gates_of


def totals(
    program: Program, weigh: Callable[[Op], Mapping[str, int]], steps: Sequence[int] = ()
) -> list[Counter[str]]:
    """`weigh` summed over the gates and layers that run: as is, or with each of `steps` in the loop."""
    known: dict[str, Counter[str]] = {}

    def total_of(block: Iterable[Op]) -> Counter[str]:
        total: Counter[str] = Counter()
        for op, times in tally(block).items():
            if isinstance(op, Repeat):
                for callee, number in op.calls():
                    total.update({key: value * number * times for key, value in known[callee].items()})
            else:
                for key, value in (known[op.block] if isinstance(op, Call) else weigh(op)).items():
                    total[key] += value * times
        return total

    for name in program.order[:-1]:
        known[name] = total_of(program.blocks[name])
    if not len(steps):
        return [total_of(program.blocks[MAIN])]
    loops = [op for op in program.blocks[MAIN] if isinstance(op, Repeat)]
    rest = total_of(op for op in program.blocks[MAIN] if not isinstance(op, Repeat))
    return [rest + total_of(replace(loop, count=int(number)) for loop in loops) for number in steps]


def _givens(op: Givens) -> Counter[str]:
    """The count of `expand(op)`, without making its gates."""
    gaps = [q - p - 1 for (p, q), angle in zip(op.pairs, op.angles.tolist(), strict=True) if angle]
    each = 4 * len(gaps)
    return +Counter(cz=4 * sum(gaps), h=each, cx=each, ry=each, z=2 * int(np.sum(op.signs < 0)))


def _diagonal(op: Diagonal) -> Counter[str]:
    """The count of `expand(op)`, without making its gates."""
    singles = 2 * int(np.count_nonzero(op.linear))
    pairs = 4 * int(np.count_nonzero(op.quadratic)) - 3 * int(np.count_nonzero(op.quadratic.diagonal()))
    gates: Counter[str] = Counter()
    for layer in op.halves():
        gates["rz"] += singles + pairs
        gates["cx"] += 2 * pairs + 2 * (singles + pairs) * (layer.control == "signed")
    return gates
