"""Expectation values and signals of programs."""

from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from xascc import memory, progress
from xascc.arrays import Complexes
from xascc.backends.simulator.circuit import Circuit, SystemLayer, take_apart
from xascc.backends.simulator.cost import Precision, memory_needed
from xascc.backends.simulator.prepare import prepared_state
from xascc.ir.decompose import decompose
from xascc.ir.ops import Diagonal
from xascc.ir.program import Program


@dataclass(frozen=True, eq=False)
class Signal:
    """With n steps, overlaps[n] is ⟨branch 0|branch 1⟩ and returns[n, b] is ⟨prepared state|branch b⟩."""

    overlaps: Complexes
    returns: Complexes | None = None


def expectation(program: Program, *, precision: Precision = "double") -> float:
    """P(0) − P(1) of output 0."""
    circuit = take_apart(program)
    return circuit.expectation(complex(_evolve(program, circuit, precision, False).overlaps[-1]))


def signal(
    program: Program,
    *,
    precision: Precision = "double",
    returns: bool = False,
    checkpoint: Path | None = None,
) -> Signal:
    """The overlaps for every count of the repeat in `main`, up to its own, from one evolution."""
    return _evolve(program, take_apart(program, stepped=True), precision, returns)


def _evolve(program: Program, circuit: Circuit, precision: Precision, returns: bool) -> Signal:
    n = program.orbitals
    patterns, amplitudes = prepared_state(program, circuit.head)
    halves = np.array([patterns & ((1 << n) - 1), patterns >> n])
    numbers = np.bitwise_count(halves)
    layers = [*circuit.before, *circuit.after, *(op for step in circuit.steps for op in step)]
    conjugate = not amplitudes.imag.any() and all(
        op.control == "signed" for op in layers if isinstance(op, Diagonal)
    )
    result = np.zeros((circuit.count + 1, 3), dtype=complex)
    for electrons in np.unique(numbers, axis=1).T.tolist():
        memory.require(6 * memory_needed(n, tuple(electrons), precision), f"simulating {n} orbitals")
        sector = _Sector(n, electrons)
        inside = (electrons == numbers.T).all(axis=1)
        start = np.zeros([len(s) for s in sector.strings], dtype=complex)
        start[tuple(map(np.searchsorted, sector.strings, halves[:, inside]))] = amplitudes[inside]
        states = {b: sector.apply(start, circuit.before, b) for b in ([1] if conjugate else [0, 1])}
        with progress.task("Simulating", circuit.count) as advance:
            for i in range(circuit.count + 1):
                ends = {b: sector.apply(state, circuit.after, b) for b, state in states.items()}
                zero = ends[1].conj() if conjugate else ends[0]
                result[i] += (
                    (zero.conj() * ends[1]).sum(),
                    (start.conj() * zero).sum(),
                    (start.conj() * ends[1]).sum(),
                )
                if i < circuit.count:
                    step = circuit.steps[i % len(circuit.steps)]
                    states = {b: sector.apply(state, step, b) for b, state in states.items()}
                    advance()
    return Signal(result[:, 0], result[:, 1:] if returns else None)


class _Sector:
    def __init__(self, n: int, electrons: list[int]) -> None:
        self.n = n
        self.strings = [
            np.sort([sum(1 << p for p in c) for c in combinations(range(n), k)]) for k in electrons
        ]
        self.pairs = []
        for s in self.strings:
            first = [np.flatnonzero(s >> p & 3 == 1) for p in range(max(n - 1, 1))]
            pairs = [np.stack([i, np.searchsorted(s, s[i] ^ 3 << p)], axis=1) for p, i in enumerate(first)]
            self.pairs.append(np.array(pairs))
        self.bits = [(s[:, None] >> np.arange(n) & 1) - 0.5 for s in self.strings]

    def apply(self, state: Complexes, layers: list[SystemLayer], branch: int) -> Complexes:
        matrix = np.eye(self.n)
        for op in layers:
            if not isinstance(op, Diagonal):
                matrix = op.matrix @ matrix
            elif sign := 1 if branch else {"uncontrolled": 1, "controlled": 0, "signed": -1}[op.control]:
                state, matrix = self._rotate(state, matrix), np.eye(self.n)
                a, b = (x @ op.linear + ((x @ np.triu(op.quadratic, 1)) * x).sum(axis=1) for x in self.bits)
                both = self.bits[0] @ (op.quadratic + op.quadratic.T) @ self.bits[1].T
                state = state * np.exp(-1j * sign * (a[:, None] + b + both))
        return self._rotate(state, matrix)

    def _rotate(self, state: Complexes, matrix: np.ndarray) -> Complexes:
        from xascc.backends.simulator.kernels import rotate

        op = decompose(matrix)
        if len(op.lower) == 0 and (op.signs > 0).all():
            return state
        for spin in (1, 0):
            state = state.T.copy()
            rotate(state.view(float), self.pairs[spin], op.lower, op.angles)
            state *= np.where(self.bits[spin] > 0, op.signs, 1).prod(axis=1)[:, None]
        return state
