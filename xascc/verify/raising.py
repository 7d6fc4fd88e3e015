"""Clifford+T gates back into Toffolis and rotations, from the gates alone, for the lifter.

A Toffoli is known by its exact gates. A run of gates on one qubit is multiplied out, and stands as the
rotation that it is near. Any other T gate stays, as the phase that it is.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from xascc.ir.blocks import indexed, tally
from xascc.ir.clifford_t import EIGHTHS, LETTERS, PATTERNS, as_rotation, expansion, multiplied
from xascc.ir.gates import Gate, gate, rotation
from xascc.ir.ops import TEST, Call, Op, Repeat
from xascc.ir.program import MAIN, Program, callees
from xascc.verify.reading import Listing

MAX_DISTANCE = 1e-3  # of a word from its rotation

_T = ("t", "tdg")
_FRAME = 3  # the most Clifford gates at either end of a run that are not part of its word
# The 4-T gates are right only on a target that starts, or ends, in |0⟩. The lifter checks that of an erasure.
_CHECKED = {"and": ("and", "erase", "and"), "unand": ("erase",), "ccx": ("ccx",)}
_Piece = tuple[int, Sequence[Op], float]  # how many operations, what stands for them, and how far off it is


def raised(listing: Listing) -> tuple[Listing, float]:
    """The listing with no T gate, and a bound on its distance from the original in the operator norm."""
    blocks, origins, distances = {}, {}, {}
    for name, block in listing.blocks.items():
        if any(isinstance(op, Gate) and op.name in _T for op in tally(block)):
            ops: list[Op] = []
            places: list[int] = []
            index, distances[name] = 0, 0.0
            for length, new, distance in _pieces(block):
                ops += new
                places += [index] * len(new)
                index, distances[name] = index + length, distances[name] + distance
            block, origins[name] = ops, places
        blocks[name] = block
    blocks[MAIN], origins[MAIN] = _measured_at_once(blocks, origins.get(MAIN, range(len(blocks[MAIN]))))

    def line(block: str, index: int) -> int | None:
        return listing.line(block, origins[block][index] if block in origins else index)

    program = listing.program and replace(
        listing.program, blocks={name: indexed(ops) for name, ops in blocks.items()}
    )
    distance = summed(listing.blocks, lambda name, _: distances.get(name, 0.0)) if distances else 0.0
    return replace(listing, blocks=blocks, line=line, program=program), distance


def raised_program(program: Program) -> tuple[Program, float]:
    listing, distance = raised(Listing.of(program))
    assert listing.program is not None
    return listing.program, distance


def t_count(listing: Listing) -> int:
    """The T and T† gates that one shot runs."""

    def own(_: str, ops: Mapping[Op, int]) -> int:
        return sum(times for op, times in ops.items() if isinstance(op, Gate) and op.name in _T)

    return int(summed(listing.blocks, own))


def summed(blocks: Mapping[str, Sequence[Op]], own: Callable[[str, Mapping[Op, int]], float]) -> float:
    """What each block has of its `own`, times how often it runs."""
    totals: dict[str, float] = {}
    for name, block in blocks.items():
        ops = tally(block)
        totals[name] = own(name, ops)
        for op, times in ops.items():
            if isinstance(op, Call | Repeat):
                calls = op.calls() if isinstance(op, Repeat) else [(op.block, 1)]
                totals[name] += times * sum(number * totals[callee] for callee, number in calls)
    return totals[MAIN]


def _pieces(block: Sequence[Op]) -> Iterator[_Piece]:
    run: list[Gate] = []
    index = 0
    while index < len(block):
        op = block[index]
        letter = op if isinstance(op, Gate) and op.name in LETTERS else None
        toffoli = letter and letter.name in ("h", "sdg") and _toffoli_at(block, index)
        if run and (toffoli or not letter or letter.qubits != run[0].qubits):
            yield from _word(run)
            run = []
        if toffoli:
            yield len(expansion(toffoli)), [gate(name, *toffoli.qubits) for name in _CHECKED[toffoli.name]], 0
            index += len(expansion(toffoli))
            continue
        if letter:
            run.append(letter)
        else:
            yield 1, (op,), 0
        index += 1
    yield from _word(run)


def _first_uses(gates: Sequence[Gate]) -> list[tuple[int, int]]:
    """For each of a pattern's qubits, a gate that has it and its place among that gate's qubits."""
    return [
        next((i, each.qubits.index(qubit)) for i, each in enumerate(gates) if qubit in each.qubits)
        for qubit in range(3)
    ]


_USES = {name: _first_uses(gates) for name, gates in PATTERNS.items()}


def _toffoli_at(block: Sequence[Op], index: int) -> Gate | None:
    for name, pattern in PATTERNS.items():
        if index + len(pattern) > len(block) or getattr(block[index + 4], "name", "") != pattern[4].name:
            continue
        gates = tuple(block[index : index + len(pattern)])
        places = [getattr(gates[i], "qubits", ())[j : j + 1] for i, j in _USES[name]]
        qubits = [qubit for place in places for qubit in place]
        if len(set(qubits)) == 3 and gates == expansion(gate(name, *qubits)):
            return gate(name, *qubits)
    return None


def _word(run: Sequence[Gate]) -> Iterator[_Piece]:
    names = tuple(each.name for each in run)
    start, end, name, angle, distance = _core(names) or (0, 0, "", 0.0, 0.0)
    for index, each in enumerate(run):
        if index == start < end:
            yield end - start, [rotation(name, each.qubits[0], angle)], distance
        elif not start <= index < end:
            phase = math.pi / 4 * EIGHTHS.get(each.name, 0)
            yield 1, [rotation("rz", each.qubits[0], phase) if each.name in _T else each], 0


@lru_cache(maxsize=1 << 14)
def _core(names: tuple[str, ...]) -> tuple[int, int, str, float, float] | None:
    """Where the run's word starts and ends, the rotation that it is, and its distance from that."""
    if "t" not in names and "tdg" not in names:
        return None
    options = []
    for start in range(min(_FRAME + 1, len(names))):
        least = max(start + 1, len(names) - _FRAME)
        matrix = multiplied(names[start : least - 1])
        for end in range(least, len(names) + 1):
            matrix = multiplied(names[end - 1 : end], matrix)
            options.append((abs(matrix[1]), start, end, matrix))
    nearest = min(option[0] for option in options)
    _, start, end, matrix = max(
        (option for option in options if option[0] <= 1.01 * nearest + 1e-14), key=lambda o: o[2] - o[1]
    )
    angle, distance = as_rotation(matrix)
    if distance > MAX_DISTANCE:
        return None
    if names[max(start - 2, 0) : start] == ("sdg", "h") and names[end : end + 2] == ("h", "s"):
        return start - 2, end + 2, "ry", angle, distance
    return start, end, "rz", angle, distance


def _measured_at_once(
    blocks: Mapping[str, Sequence[Op]], places: Sequence[int]
) -> tuple[list[Op], list[int]]:
    """Main, with the test qubit's measurement moved back over what leaves that qubit and the outputs alone.

    QIR's Base profile puts every measurement last.
    """
    idle: dict[str, bool] = {}

    def passes(op: Op) -> bool:
        if isinstance(op, Gate):
            return TEST not in op.qubits and op.name != "measure"
        return isinstance(op, Call | Repeat) and all(map(block_passes, callees((op,))))

    def block_passes(name: str) -> bool:
        if name not in idle:
            idle[name] = all(map(passes, tally(blocks[name])))
        return idle[name]

    ops, order = list(blocks[MAIN]), list(places)
    if (output := Gate("measure", (TEST,))) in ops:
        index = target = ops.index(output)
        while target and passes(ops[target - 1]):
            target -= 1
        ops.insert(target, ops.pop(index))
        order.insert(target, order.pop(index))
    return ops, order
