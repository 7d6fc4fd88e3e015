"""Rotation-level layers as single gates. The emitters write these gates, and the counts count them."""

from collections.abc import Iterator

import numpy as np

from xascc.ir.gates import Gate, gate, rotation
from xascc.ir.ops import (
    TEST,
    BasisChange,
    Diagonal,
    Givens,
    Layer,
    Multiplexor,
    Prepare,
    Rotations,
    SpinTurn,
    system_qubit,
)
from xascc.ir.program import Program, with_layers
from xascc.support.arrays import Floats
from xascc.support.errors import InputError


def to_gates(program: Program) -> Program:
    """The same program with only gates, calls and repeats."""

    def rule(op: Layer) -> Iterator[Gate]:
        if isinstance(op, Prepare | BasisChange):
            needed = "synthesize-state" if isinstance(op, Prepare) else "givens"
            raise InputError(f"a fragment-level program has no gates yet: run the pass {needed} first")
        return expand(op)

    return with_layers(program, rule)


def expand(op: Rotations) -> Iterator[Gate]:
    """Gates that equal the layer exactly. A rotation by zero is left out."""
    if isinstance(op, Givens):
        yield from _givens(op)
    elif isinstance(op, SpinTurn):
        yield from _spin_turn(op)
    elif isinstance(op, Multiplexor):
        yield from _multiplexor(op)
    else:
        for qubits, angle in pauli_terms(op):
            parity = [gate("cx", qubit, qubits[-1]) for qubit in qubits[:-1]]
            yield from (*parity, rotation("rz", qubits[-1], 2 * angle), *parity)


def pauli_terms(op: Diagonal) -> Iterator[tuple[tuple[int, ...], float]]:
    """(qubits, θ) for each exp(−iθ Z…Z) of the layer, from m_k = −(Z_k↑ + Z_k↓)/2."""
    n = op.orbitals
    for layer in op.halves():
        test, sign = ((TEST,), -1) if layer.control == "signed" else ((), 1)
        for k in np.flatnonzero(layer.linear).tolist():
            for spin in (0, 1):
                yield (*test, system_qubit(n, k, spin)), -sign * layer.linear[k] / 2
        for k, j in np.argwhere(layer.quadratic).tolist():
            angle = sign * layer.quadratic[k, j] / (2 if k == j else 4)
            for first, second in [(0, 1)] if k == j else [(0, 0), (0, 1), (1, 0), (1, 1)]:
                yield (*test, system_qubit(n, k, first), system_qubit(n, j, second)), angle


def sign_gates(op: Givens) -> list[Gate]:
    flipped = np.flatnonzero(op.signs < 0).tolist()
    return [gate("z", system_qubit(op.orbitals, p, spin)) for spin in (0, 1) for p in flipped]


def _givens(op: Givens) -> Iterator[Gate]:
    for pair, angle in zip(op.pairs, op.angles.tolist(), strict=True):
        for spin in (0, 1) if angle else ():
            a, b = (system_qubit(op.orbitals, p, spin) for p in pair)
            yield from _hop(a, b, angle)
    yield from sign_gates(op)


def string_gates(low: int, high: int) -> list[Gate]:
    """Gates that take the Jordan-Wigner string out of a hop between these qubits, or put it back."""
    return [gate("cz", between, low) for between in range(low + 1, high)]


def _hop(a: int, b: int, angle: float) -> list[Gate]:
    frame = [*string_gates(a, b), gate("h", a), gate("cx", a, b)]
    return [*frame, rotation("ry", a, angle), rotation("ry", b, angle), *reversed(frame)]


def _spin_turn(op: SpinTurn) -> Iterator[Gate]:
    for p in np.flatnonzero(op.angles).tolist():
        a, b, angle = system_qubit(op.orbitals, p, 0), system_qubit(op.orbitals, p, 1), op.angles[p]
        if op.axis == "z":
            yield from (rotation("rz", a, -angle), rotation("rz", b, angle))
        else:
            yield from _hop(a, b, angle)


def walsh_coefficients(op: Multiplexor) -> Floats:
    walsh = op.angles
    for level in range(len(op.controls)):
        pairs = walsh.reshape(-1, 2, 1 << level)
        walsh = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1).ravel() / 2
    return walsh


def _multiplexor(op: Multiplexor) -> Iterator[Gate]:
    """One Ry for each Walsh coefficient of the angles, visited in Gray-code order."""
    size, walsh = len(op.angles), walsh_coefficients(op)
    for i in range(size):
        code, following = i ^ (i >> 1), ((i + 1) % size) ^ (((i + 1) % size) >> 1)
        if walsh[code]:
            yield rotation("ry", op.target, 2 * walsh[code])
        if op.controls:
            yield gate("cx", op.controls[(code ^ following).bit_length() - 1], op.target)
