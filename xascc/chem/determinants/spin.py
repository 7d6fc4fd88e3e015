"""Configuration state functions: a basis in which every vector has S = M exactly.

Transition-metal clusters have states of different spin within a millihartree of each other, which a
penalty on S² separates only slowly. In this basis the other spins are simply absent.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from xascc.chem.determinants import bitmasks
from xascc.chem.determinants.bitmasks import Keys
from xascc.support.arrays import Floats, Ints


def configurations(keys: Keys) -> Keys:
    """The spatial occupation of each determinant, packed as (doubly occupied, singly occupied)."""
    alpha, beta = bitmasks.unpack(keys)
    return bitmasks.pack(alpha & beta, alpha ^ beta)


def open_shells(packed: Keys) -> Ints:
    """The number of singly occupied orbitals in each configuration."""
    return bitmasks.filled(bitmasks.unpack(packed)[1])


@cache
def _coupling(shells: int, excess: int) -> tuple[Ints, Floats]:
    """The patterns of up spins with 2M = `excess`, and as columns the genealogical functions with S = M.

    Spins are added one at a time, each raising or lowering S by ½. An entry is the product of the
    Clebsch-Gordan coefficients along the way.
    """
    patterns = bitmasks.strings(shells, (shells + excess) // 2)
    steps = 2 * bitmasks.occupations(patterns, shells) - 1
    totals = np.cumsum(steps, axis=1)
    allowed = (totals >= 0).all(axis=1)
    matrix = np.ones((len(patterns), int(allowed.sum())))
    for i in range(shells):
        up, m = steps[:, i, None], totals[:, i, None]
        rises, s = steps[allowed, i] > 0, totals[allowed, i]
        square = np.where(rises, (s + up * m) / np.maximum(2 * s, 1), (s + 2 - up * m) / (2 * s + 4))
        matrix *= np.where(rises, 1, -up) * np.sqrt(np.maximum(square, 0)) * (np.abs(m) <= s)
    return patterns, matrix


class SpinBasis:
    """The functions with S = M = (α − β)/2 on some configurations, and the determinants that they span."""

    def __init__(self, electrons: tuple[int, int], packed: Keys) -> None:
        excess = electrons[0] - electrons[1]
        packed = bitmasks.distinct(packed)
        shells = open_shells(packed)
        keys, self._matrices, self._counts = [], [], []
        for size in np.unique(shells):
            patterns, matrix = _coupling(int(size), excess)
            double, single = bitmasks.unpack(packed[shells == size])
            up, rest = np.zeros((len(single), len(patterns)), dtype=np.int64), single
            for i in range(size):
                up |= (rest & -rest)[:, None] * (patterns >> i & 1)
                rest = rest & (rest - 1)
            keys.append(bitmasks.pack(double[:, None] | up, (double | single)[:, None] ^ up).ravel())
            self._matrices.append(matrix)
            self._counts.append(len(single))
        grouped = np.concatenate(keys)
        order = bitmasks.order(grouped)
        self.keys: Keys = grouped[order]
        self._places = np.argsort(order)
        self._signs = bitmasks.interleaving_signs(grouped)  # spins were coupled in order of orbital

    def _apply(self, vector: Floats, matrices: list[Floats]) -> Floats:
        parts, start = [], 0
        for count, matrix in zip(self._counts, matrices, strict=True):
            end = start + count * len(matrix)
            parts.append((vector[start:end].reshape(count, -1) @ matrix).ravel())
            start = end
        return np.concatenate(parts)

    def expand(self, coefficients: Floats) -> Floats:
        """The amplitudes of the determinants `keys`."""
        amplitudes = np.empty(len(self.keys))
        amplitudes[self._places] = self._signs * self._apply(coefficients, [m.T for m in self._matrices])
        return amplitudes

    def project(self, amplitudes: Floats) -> Floats:
        """The transpose of `expand`: the part of a vector that has S = M."""
        return self._apply(self._signs * amplitudes[self._places], self._matrices)

    def restrict(self, product: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        """An operator on the determinants as one on the functions."""
        return lambda coefficients: self.project(product(self.expand(coefficients)))

    def average(self, values: Floats) -> Floats:
        """For each function, the mean of `values` over its determinants, weighted by amplitude²."""
        return self._apply(values[self._places], [m**2 for m in self._matrices])
