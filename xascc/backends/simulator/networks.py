"""Runs of rotations on up to six orbitals, small enough to be done in registers.

Rotating every pair j < i in row-major order is the same as taking a first group of orbitals, rotating its own
pairs and then its pairs with each later group, and going on without it. A *window* is one such piece. It
mixes only strings that agree outside it, and a *network* is what it does to those with one electron count.
"""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb
from typing import NamedTuple

WINDOW = 6
_FEW_ROWS = 7  # twice as many still fit in the registers


class Shape(NamedTuple):
    """The sizes of a window's two groups, and whether it starts with the pairs within the first."""

    first: int
    second: int
    within: bool

    def pairs(self) -> list[tuple[int, int]]:
        """The rotations in order, with the window's orbitals numbered from 0."""
        first, second = range(self.first), range(self.first, self.first + self.second)
        pairs = [*(combinations(first, 2) if self.within else ()), *product(first, second)]
        return sorted(pairs, key=sum)  # neighbours in this order are independent


class Window(NamedTuple):
    shape: Shape
    orbitals: tuple[int, ...]


class Network(NamedTuple):
    shape: Shape
    electrons: int

    def patterns(self) -> list[int]:
        """The occupations of the window, ascending."""
        return [
            x for x in range(1 << self.shape.first + self.shape.second) if x.bit_count() == self.electrons
        ]

    @property
    def size(self) -> int:
        """The rows in a set, one for each pattern."""
        return comb(self.shape.first + self.shape.second, self.electrons)

    @property
    def sets(self) -> int:
        """The sets of rows that it takes at once. A small one alone would wait for each result in turn."""
        return 2 if self.size <= _FEW_ROWS else 1

    @property
    def rows(self) -> int:
        return self.sets * self.size

    def shears(self) -> Iterator[tuple[int, int, int, int]]:
        """(target, source, coefficient, sign): row[target] += sign · coefficients[coefficient] · row[source].

        Rotation r of orbitals j < i moves an electron from i to j with coefficient 2r, then back with 2r + 1.
        """
        place = {pattern: row for row, pattern in enumerate(self.patterns())}
        tops = range(0, self.rows, len(place))
        for r, (j, i) in enumerate(self.shape.pairs()):
            both, between = 1 << j | 1 << i, (1 << i) - (2 << j)
            for coefficient, filled in ((2 * r, 1 << j), (2 * r + 1, 1 << i)):
                for x, row in place.items():
                    if x & both == filled:
                        sign = (-1) ** (x & between).bit_count()
                        for top in tops:
                            yield top + row, top + place[x ^ both], coefficient, sign


def windows(orbitals: range) -> Iterator[Window]:
    """Windows that together rotate every pair of these orbitals. Each costs a store of every row."""
    while len(orbitals) > WINDOW:
        size = 4 if len(orbitals) == 10 else 3  # ten orbitals then take four windows, and not six
        first, orbitals = orbitals[:size], orbitals[size:]
        for start in range(0, len(orbitals), WINDOW - size):
            second = orbitals[start : start + WINDOW - size]
            yield Window(Shape(size, len(second), not start), (*first, *second))
    if len(orbitals) > 1:
        yield Window(Shape(len(orbitals), 0, True), tuple(orbitals))


_SHAPES = dict.fromkeys(window.shape for size in range(2 * WINDOW) for window in windows(range(size)))
NETWORKS = [Network(shape, count) for shape in _SHAPES for count in range(1, shape.first + shape.second)]
