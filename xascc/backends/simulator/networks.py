"""Runs of rotations on up to six orbitals, small enough to be done in registers.

Orbitals are taken in groups of three. Rotating every pair j < i in row-major order is the same as taking, for
each group in turn, its own pairs and then its pairs with each later group. A *window* is one such piece. It
mixes only strings that agree outside it, and a *network* is what it does to those with one electron count.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

GROUP = 3


class Shape(NamedTuple):
    """The sizes of a window's two groups, and whether it starts with the pairs within the first."""

    first: int
    second: int
    within: bool

    def pairs(self) -> list[tuple[int, int]]:
        """The rotations in order, with the window's orbitals numbered from 0."""
        first, second = range(self.first), range(self.first, self.first + self.second)
        return [
            *(combinations(first, 2) if self.within else ()),
            *sorted(product(first, second), key=sum),  # neighbours in this order are independent
        ]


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

    def shears(self) -> Iterator[tuple[int, int, int, int]]:
        """(target, source, coefficient, sign): row[target] += sign · coefficients[coefficient] · row[source].

        Rotation r of orbitals j < i moves an electron from i to j with coefficient 2r, then back with 2r + 1.
        """
        place = {pattern: row for row, pattern in enumerate(self.patterns())}
        for r, (j, i) in enumerate(self.shape.pairs()):
            both, between = 1 << j | 1 << i, (1 << i) - (2 << j)
            for coefficient, filled in ((2 * r, 1 << j), (2 * r + 1, 1 << i)):
                for x, row in place.items():
                    if x & both == filled:
                        yield row, place[x ^ both], coefficient, (-1) ** (x & between).bit_count()


def windows(orbitals: range) -> Iterator[Window]:
    """Windows that together rotate every pair of these orbitals. Only the first group can be short."""
    starts = range(orbitals.stop - GROUP, orbitals.start - GROUP, -GROUP)[::-1]
    groups = [tuple(range(max(start, orbitals.start), start + GROUP)) for start in starts]
    for (a, first), (b, second) in combinations(enumerate(groups), 2):
        yield Window(Shape(len(first), GROUP, b == a + 1 and len(first) > 1), first + second)
    if len(groups[-1]) > 1:
        yield Window(Shape(len(groups[-1]), 0, True), groups[-1])


_SHAPES = dict.fromkeys(window.shape for size in range(1, 3 * GROUP + 1) for window in windows(range(size)))
NETWORKS = [Network(shape, count) for shape in _SHAPES for count in range(1, shape.first + shape.second)]
