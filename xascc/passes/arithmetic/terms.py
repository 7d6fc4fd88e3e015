"""The terms of a diagonal layer, as functions of bits.

With z_k = n_k↑ ⊕ n_k↓ computed in place of n_k↓, every term is 0 or ±1: m_k is 0 if z_k and else has the
sign of n_k↑; m_k m_l is 0 if z_k or z_l, which is one AND, and else has the product of their signs.
"""

from typing import NamedTuple

import numpy as np

from xascc.ir.gates import Gate, gate
from xascc.ir.ops import Diagonal, system_qubit, to_units
from xascc.passes.arithmetic.adder import adder_toffolis, width_of


class Term(NamedTuple):
    """A phase of units·value, in units of 2π/2^bits for the layer's `bits` + 1.

    The value is 0 if any qubit of `zero` is 1, and else −1 to the parity of `sign`.
    """

    units: int
    zero: tuple[int, ...]
    sign: tuple[int, ...]

    def toffolis(self, bits: int) -> int:
        """Its cost with an adder to itself."""
        return adder_toffolis(width_of([self.units * (1 if self.zero else 2)], bits)) + (len(self.zero) == 2)

    def flag(self, ancilla: int) -> tuple[list[Gate], int]:
        """Gates after which a qubit says that the value is 0, and that qubit."""
        if len(self.zero) == 1:
            return [], self.zero[0]
        a, b = self.zero
        return [gate("and", a, b, ancilla), gate("cx", a, ancilla), gate("cx", b, ancilla)], ancilla


def terms_of(op: Diagonal) -> list[Term]:
    """Terms that sum to −D, or to +D if the layer is signed: the test qubit then turns the sign back."""
    assert op.bits is not None
    n, scale = op.orbitals, 1 if op.control == "signed" else -1
    up, z = ([system_qubit(n, k, spin) for k in range(n)] for spin in (0, 1))
    linear, quadratic = (scale * to_units(angles, op.bits) for angles in (op.linear, op.quadratic))
    terms = [Term(-2 * int(linear[k]), (z[k],), (up[k],)) for k in np.flatnonzero(linear)]
    for k, j in np.argwhere(quadratic):
        units = int(quadratic[k, j])
        terms.append(Term(units, (), (z[k],)) if k == j else Term(2 * units, (z[k], z[j]), (up[k], up[j])))
    return [term for term in terms if term.units % (2 << op.bits)]
