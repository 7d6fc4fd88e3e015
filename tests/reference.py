"""A plain sparse simulator of gates, written apart from the product's, for small programs."""

import numpy as np
from scipy.linalg import expm

from xascc.ir.expand import expand
from xascc.ir.gates import Gate
from xascc.ir.ops import BasisChange, Call, Prepare, Repeat


def unrolled(program, block="main"):
    for op in program.blocks[block]:
        if isinstance(op, Call):
            yield from unrolled(program, op.block)
        elif isinstance(op, Repeat):
            for i in range(op.count):
                yield from unrolled(program, op.blocks[i % len(op.blocks)])
        elif isinstance(op, Gate | Prepare | BasisChange):
            yield op
        else:
            yield from expand(op)


class Sparse:
    """A state as basis states (one row of booleans a qubit) and their amplitudes."""

    def __init__(self, qubits):
        self.bits = np.zeros((qubits, 1), dtype=bool)
        self.amplitudes = np.ones(1, dtype=complex)

    def run(self, ops):
        """Runs up to the first measurement of an output."""
        for op in ops:
            if isinstance(op, Prepare):
                self._prepare(op)
            elif isinstance(op, BasisChange):
                self._change_basis(op.matrix)
            elif op.name == "measure":
                break
            else:
                self._gate(op)
        return self

    def vector(self, qubits):
        """The dense state of these qubits. All the others must be |0⟩."""
        assert not np.delete(self.bits, list(qubits), axis=0).any()
        vector = np.zeros(2 ** len(qubits), dtype=complex)
        vector[(1 << np.arange(len(qubits))) @ self.bits[list(qubits)]] = self.amplitudes
        return vector

    def _gate(self, op):
        *controls, target = op.qubits
        active = self.bits[controls].all(axis=0)
        if op.name == "and":
            assert not self.bits[target].any()
        if op.name in ("unand", "erase"):
            assert (self.bits[target] == active).all()  # so both outcomes of `erase` leave the same state
        if op.name in ("x", "cx", "ccx", "and", "unand", "erase"):
            self.bits[target] ^= active
        elif op.name in ("z", "cz", "s", "sdg"):
            self.amplitudes[active & self.bits[target]] *= {"s": 1j, "sdg": -1j}.get(op.name, -1)
        elif op.name == "rz":
            self.amplitudes *= np.exp(1j * op.angle * (self.bits[target] - 0.5))
        elif op.name == "h":
            self._dense([target], np.array([[1, 1], [1, -1]]) / np.sqrt(2))
        else:
            self._dense([target], expm(op.angle / 2 * np.array([[0, -1], [1, 0]])))

    def _dense(self, qubits, matrix):
        local = (1 << np.arange(len(qubits))) @ self.bits[qubits]
        self.bits[qubits] = False
        packed = np.ascontiguousarray(np.packbits(self.bits, axis=0).T)
        _, first, group = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
        table = np.zeros((len(matrix), len(first)), dtype=complex)
        table[local, group] = self.amplitudes
        table = matrix @ table
        local, group = np.nonzero(abs(table) > 1e-13)
        self.bits = self.bits[:, first[group]]
        self.bits[qubits] = local >> np.arange(len(qubits))[:, None] & 1
        self.amplitudes = table[local, group]

    def _prepare(self, op):
        assert not op.undo
        matrix = np.zeros((2 ** len(op.qubits),) * 2)
        matrix[op.patterns, 0] = op.amplitudes
        self._dense(list(op.qubits), matrix)

    def _change_basis(self, matrix):
        """Between occupations of one spin, the amplitude is a minor of the matrix."""
        n = len(matrix)
        occupied = [np.flatnonzero(x >> np.arange(n) & 1) for x in range(2**n)]
        minors = [
            [np.linalg.det(matrix[np.ix_(a, b)]) if len(a) == len(b) else 0 for b in occupied]
            for a in occupied
        ]
        for first in (1, 1 + n):
            self._dense(list(range(first, first + n)), np.array(minors))


def expectation(program):
    """P(0) − P(1) of the test qubit."""
    state = Sparse(program.qubits).run(unrolled(program))
    return float(abs(state.amplitudes) ** 2 @ (1 - 2 * state.bits[0]))
