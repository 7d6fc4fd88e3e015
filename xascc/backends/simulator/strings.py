"""The occupations of one spin in a sector, and the index tables that the kernels walk."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from xascc.backends.simulator.networks import NETWORKS, Network, Window, windows
from xascc.support.arrays import Floats, Ints

_NUMBERS = {network: number for number, network in enumerate(NETWORKS)}


def occupations(strings: Ints, orbitals: int) -> Ints:
    """Row i holds the bits of strings[i]."""
    return strings[:, None] >> np.arange(orbitals) & 1


def relabelled(strings: Ints, targets: Ints) -> tuple[Ints, Floats]:
    """The strings and their signs after a†_p → a†_targets[p]."""
    bits = occupations(strings, len(targets)).astype(float)
    crossings = np.einsum("ip,ip->i", bits @ np.triu(targets[:, None] > targets), bits).astype(np.int64)
    return (bits @ 2.0**targets).astype(np.int64), 1.0 - 2 * (crossings & 1)


class Strings:
    """All strings with counts[i] electrons in the orbitals parts[i]. Bit p is orbital p.

    They ascend once the bits of `leading` are flipped, so those that hold such an orbital come first.
    """

    def __init__(self, parts: Sequence[range], counts: Sequence[int], leading: int = 0) -> None:
        self.orbitals, self.leading = parts[-1].stop, leading
        self.values = np.zeros(1, dtype=np.int64)
        self.reference = np.zeros(self.orbitals, dtype=np.int64)
        pieces: list[Window] = []
        for part, count in zip(parts, counts, strict=True):
            own = np.fromiter((sum(c) for c in combinations([1 << p for p in part], count)), np.int64)
            self.values = (np.sort(own)[:, None] | self.values).ravel()
            self.reference[part] = 2 * count > len(part)
            pieces += windows(part) if 0 < count < len(part) else ()
        self.values = np.sort(self.values ^ leading) ^ leading
        self.bits = occupations(self.values, self.orbitals).astype(float)
        self._schedule(pieces)
        self._grow_tree()

    def __len__(self) -> int:
        return len(self.values)

    def index(self, strings: Ints) -> Ints:
        return np.searchsorted(self.values ^ self.leading, strings ^ self.leading)

    def coefficients(self, shears: Floats) -> Floats:
        """The entries of a matrix of shears, in the order in which the networks read them."""
        return shears.ravel()[self._entries] * self._signs

    def _schedule(self, pieces: list[Window]) -> None:
        """Sets `runs`, each (network, start and stop in `rows`, first coefficient), to apply the windows.

        A window has two lists of coefficients, for an even and an odd number of electrons between its groups.
        """
        entries: list[int] = []
        signs: list[int] = []
        firsts = {}
        for window in pieces:
            for odd in (0, 1):
                firsts[window, odd] = len(entries)
                for a, b in window.shape.pairs():
                    j, i = window.orbitals[a], window.orbitals[b]
                    entries += [j * self.orbitals + i, i * self.orbitals + j]
                    signs += [-1 if odd and a < window.shape.first <= b else 1] * 2
        self._entries, self._signs = np.array(entries, dtype=np.int64), np.array(signs)

        runs, rows, stop = [], [np.zeros(0, dtype=np.int64)], 0
        strings = self.values
        for window in pieces:
            inside = sum(1 << p for p in window.orbitals)
            between = ((1 << window.orbitals[-1]) - (1 << window.orbitals[0])) & ~inside
            kinds = 2 * np.bitwise_count(strings & inside) + np.bitwise_count(strings & between) % 2
            order = np.lexsort((strings, strings & ~inside))
            for kind in np.unique(kinds).tolist():
                if (number := _NUMBERS.get(Network(window.shape, kind // 2))) is not None:
                    network, own = NETWORKS[number], order[kinds[order] == kind]
                    # An odd set runs beside itself, which is safe: both read a row before either writes it.
                    rows.append(np.concatenate([own, own[len(own) - len(own) % network.rows :]]))
                    start, stop = stop, stop + len(rows[-1])
                    runs.append((number, start, stop, firsts[window, kind % 2]))
        self.runs = np.array(runs, dtype=np.int64).reshape(-1, 4)
        self.rows = np.concatenate(rows).astype(np.uint32)

    def _grow_tree(self) -> None:
        """Sets the tables of each string's product over the orbitals where it differs from `reference`.

        Nodes 0 and 1 of `tree` are roots, for the low and the high orbitals. Any other is (parent, 2 + p):
        its parent times the factor of orbital p. A string's product is that of its two `leaves`.
        Its occupations less ½ are the sum of those two rows of `halves`.
        """
        changed = self.values ^ int(self.reference @ (1 << np.arange(self.orbitals)))
        varying = np.flatnonzero(self.bits.std(axis=0))
        low = (1 << int(varying[len(varying) // 2])) - 1 if len(varying) else 0
        tree = [(0, 0), (1, 1)]

        def node(pattern: int, known: dict[int, int]) -> int:
            if pattern not in known:
                p = pattern.bit_length() - 1
                tree.append((node(pattern ^ 1 << p, known), 2 + p))
                known[pattern] = len(tree) - 1
            return known[pattern]

        self.leaves = np.empty((len(self), 2), dtype=np.int32)
        for root, half in enumerate((changed & low, changed & ~low)):
            known = {0: root}
            patterns, places = np.unique(half, return_inverse=True)
            self.leaves[:, root] = np.array([node(pattern, known) for pattern in patterns.tolist()])[places]
        self.tree = np.array(tree, dtype=np.int32)
        self.halves = np.zeros((len(tree), self.orbitals))
        lower = np.arange(self.orbitals) < low.bit_length()
        self.halves[self.leaves[:, 0]] = (self.bits - 0.5) * lower
        self.halves[self.leaves[:, 1]] = (self.bits - 0.5) * ~lower
