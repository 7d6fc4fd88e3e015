"""The Hamiltonian between listed determinants, by the Slater-Condon rules."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from xascc.chem.determinants import bitmasks
from xascc.chem.hamiltonian import Hamiltonian
from xascc.support.arrays import Floats, Ints
from xascc.support.threads import ranges, spread

if TYPE_CHECKING:
    from xascc.chem.determinants.kernels import Columns, Field, Groups, Ranked

_ROWS = 2048  # rows of the matrix that one thread builds at a time
_REACHED = 8_000_000
_LANES = 8  # partial sums of a product; fixed, so that results do not depend on the number of cores
_RANKED: WeakKeyDictionary[Hamiltonian, Ranked] = WeakKeyDictionary()  # of the last Hamiltonian


def plain(array: np.ndarray) -> np.ndarray:
    """The array in the one layout that each kernel is compiled for."""
    return np.require(array, np.int64 if array.dtype.kind == "i" else np.float64, ["C", "W", "E"])


def field(hamiltonian: Hamiltonian, alpha: int, beta: int) -> Field:
    """The mean field of one determinant, relative to which the kernels take those near it."""
    h, g = hamiltonian.one_body, hamiltonian.two_body
    direct = np.einsum("pqkk->pqk", g)
    added = np.array([direct - np.einsum("pkkq->pqk", g), direct])
    filled = bitmasks.occupations(np.array([alpha, beta]), len(h))
    fock = np.array([h + added[0] @ own + added[1] @ other for own, other in (filled, filled[::-1])])
    energy = hamiltonian.constant + np.vdot(np.einsum("spp->sp", h + fock), filled) / 2
    return int(alpha), int(beta), float(energy), plain(fock), plain(added)


def groups(own: Ints, other: Ints) -> tuple[Ints, Groups]:
    """The distinct strings of one spin, and the determinants gathered by them."""
    distinct, group = np.unique(own, return_inverse=True)
    members = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[members], np.arange(len(distinct) + 1))
    return distinct, (group, starts, members, other[members])


def links(targets: Ints, sources: Ints, orbitals: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Every ⟨target|a†_p a_q|source⟩ ≠ 0 between two rising lists of strings, by target.

    Returns where each target's links start, and for each link the source's position, the pair
    max(p, q)·orbitals + min(p, q), and the sign.
    """
    parts = []
    for p in range(orbitals):
        for q in range(orbitals):
            where, signs = bitmasks.hop(sources, p, q)
            moved = sources[where] ^ bitmasks.mask((p,)) ^ bitmasks.mask((q,))
            places = np.minimum(np.searchsorted(targets, moved), len(targets) - 1)
            kept = targets[places] == moved
            pair = np.full(kept.sum(), max(p, q) * orbitals + min(p, q))
            parts.append((places[kept], where[kept], pair, signs[kept]))
    target, source, pair, sign = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(target, kind="stable")
    starts = np.searchsorted(target[order], np.arange(len(targets) + 1))
    return starts, source[order], pair[order], sign[order]


class Connections:
    """Finds which of a list of distinct determinants a two-body operator can connect."""

    def __init__(self, orbitals: int, alpha: Ints, beta: Ints) -> None:
        from xascc.chem.determinants import kernels

        self.alpha, self.beta = np.array(alpha, dtype=np.int64), np.array(beta, dtype=np.int64)
        ups, self._by_alpha = groups(self.alpha, self.beta)
        downs, self._by_beta = groups(self.beta, self.alpha)
        near = kernels.neighbours(ups, orbitals)
        self._near = near, near if np.array_equal(ups, downs) else kernels.neighbours(downs, orbitals)

    def pattern(self, first: int, last: int, *, lower: bool) -> tuple[Ints, Columns]:
        """Row starts and columns for rows first…last − 1; with `lower`, of the lower triangle only."""
        from xascc.chem.determinants import kernels

        return kernels.connections(
            first, last, lower, self._by_alpha, self._by_beta, self.alpha, self.beta, *self._near
        )

    def values(self, hamiltonian: Hamiltonian, first: int, starts: Ints, columns: Columns) -> Floats:
        """The matrix elements on a pattern, with the constant."""
        from xascc.chem.determinants import kernels

        mean = field(hamiltonian, self.alpha[0], self.beta[0])
        return kernels.elements(
            mean, plain(hamiltonian.two_body), self.alpha, self.beta, first, starts, columns
        )

    def triangle(self, hamiltonian: Hamiltonian, first: int, last: int) -> tuple[int, Ints, Columns, Floats]:
        """Some rows of the matrix's lower triangle, as `kernels.add_symmetric_product` takes them."""
        starts, columns = self.pattern(first, last, lower=True)
        return first, starts, columns, self.values(hamiltonian, first, starts, columns)


def diagonal(hamiltonian: Hamiltonian, alpha: Ints, beta: Ints) -> Floats:
    """⟨D|H|D⟩ of each determinant, with the constant."""
    from xascc.chem.determinants import kernels

    if not len(alpha):
        return np.zeros(0)
    return kernels.diagonal(field(hamiltonian, alpha[0], beta[0]), plain(alpha), plain(beta))


def operator(hamiltonian: Hamiltonian, alpha: Ints, beta: Ints) -> Callable[[Floats], Floats]:
    """The product with H in the span of these determinants. The lower triangle is kept, 12 bytes an entry."""
    from xascc.chem.determinants import kernels

    finder = Connections(hamiltonian.orbitals, alpha, beta)
    pieces = spread(lambda rows: finder.triangle(hamiltonian, *rows), ranges(len(alpha), _ROWS))
    lanes = _LANES if len(pieces) >= _LANES else 1

    def product(vector: Floats) -> Floats:
        def lane(index: int) -> Floats:
            result = np.zeros(len(vector))
            for piece in pieces[index::lanes]:
                kernels.add_symmetric_product(*piece, vector, result)
            return result

        return np.sum(spread(lane, range(lanes)), axis=0)

    return product


def expectation(hamiltonian: Hamiltonian, alpha: Ints, beta: Ints, amplitudes: Floats) -> float:
    """⟨ψ|H|ψ⟩, a few rows at a time so that the matrix is never held."""
    from xascc.chem.determinants import kernels

    finder = Connections(hamiltonian.orbitals, alpha, beta)
    vector = np.array(amplitudes, dtype=np.float64)

    def part(rows: tuple[int, int]) -> float:
        result = np.zeros(len(vector))
        kernels.add_symmetric_product(*finder.triangle(hamiltonian, *rows), vector, result)
        return float(np.sum(result * vector))

    return sum(spread(part, ranges(len(alpha), _ROWS)))


def coupled(
    hamiltonian: Hamiltonian, alpha: Ints, beta: Ints, amplitudes: Floats, cutoff: float
) -> tuple[bitmasks.Keys, Floats]:
    """Σ_i ⟨D|H|D_i⟩·c_i over D_i ≠ D, without terms under `cutoff`: the rising keys of D, and the sums."""
    *strings, sums = reached(hamiltonian, alpha, beta, amplitudes, cutoff)
    keys = bitmasks.pack(*strings)[sums != 0]
    rising = bitmasks.order(keys)
    return keys[rising], sums[sums != 0][rising]


def strongest(
    hamiltonian: Hamiltonian, alpha: Ints, beta: Ints, amplitudes: Floats, terms: float, count: int
) -> tuple[Ints, Ints, Floats]:
    """The `count` largest sums of `coupled` outside the given determinants, from about `terms` terms."""
    cutoff = max(cutoff_for(hamiltonian, alpha, beta, amplitudes, terms), 1e-9)
    ups, downs, sums = reached(hamiltonian, alpha, beta, amplitudes, cutoff, int(terms))
    if len(sums) > len(alpha) + count:
        new = len(alpha) + np.argpartition(-np.abs(sums[len(alpha) :]), count)[:count]
    else:
        new = np.arange(len(alpha), len(sums))
    return ups[new], downs[new], sums[new]


def reached(
    hamiltonian: Hamiltonian, alpha: Ints, beta: Ints, amplitudes: Floats, cutoff: float, expected: int = 0
) -> tuple[Ints, Ints, Floats]:
    """The sums of `coupled` beside their α and β strings, unsorted but with the given determinants first.

    To bound the memory, only the first few million are kept, which the largest amplitudes reach.
    """
    from xascc.chem.determinants import kernels

    falling = np.argsort(-np.abs(amplitudes), kind="stable")
    alpha, beta, amplitudes = alpha[falling], beta[falling], plain(amplitudes[falling])
    mean = field(hamiltonian, alpha[0], beta[0])
    room = len(alpha) + min(_REACHED, len(alpha) * hamiltonian.orbitals**4)
    return kernels.couplings(
        mean, _ranked(hamiltonian), alpha, beta, amplitudes, float(cutoff), room, expected
    )


def cutoff_for(hamiltonian: Hamiltonian, alpha: Ints, beta: Ints, amplitudes: Floats, terms: float) -> float:
    """The cutoff that leaves about so many terms, if every determinant's elements are like the largest's."""
    leading = [np.argmax(np.abs(amplitudes))]
    elements = reached(hamiltonian, alpha[leading], beta[leading], np.ones(1), 0.0)[2]
    edges = np.linspace(-24, 4, 281)
    one, other = (np.histogram(np.log(np.abs(each[each != 0])), edges)[0] for each in (amplitudes, elements))
    too_many = np.flatnonzero(np.cumsum(np.convolve(one, other)[::-1])[::-1] > terms)
    return float(np.exp(2 * edges[0] + (edges[1] - edges[0]) * (too_many.max(initial=0) + 1)))


def double_excitations(hamiltonian: Hamiltonian) -> Floats:
    """[same, q, s, p, r]: the element that moves two electrons, of one spin or not, from q to p and s to r.

    Those of one spin are listed once, with q > s and p > r.
    """
    direct = hamiltonian.two_body.transpose(1, 3, 0, 2)
    q, s, p, r = np.ix_(*[np.arange(len(direct))] * 4)
    opposite = np.where((p != q) & (r != s), direct, 0.0)
    listed = (q > s) & (p > r) & (p != q) & (r != s) & (p != s) & (r != q)
    return np.array([opposite, np.where(listed, direct - direct.swapaxes(0, 1), 0.0)])


def _ranked(hamiltonian: Hamiltonian) -> Ranked:
    """The double excitations by falling size, so that a search can stop at its cutoff."""
    if (ranked := _RANKED.get(hamiltonian)) is None:
        n = hamiltonian.orbitals
        integrals = double_excitations(hamiltonian).reshape(2, n, n, n * n)
        falling = np.argsort(-np.abs(integrals))
        targets = (np.arange(n)[:, None] << 8 | np.arange(n)).astype(np.uint16).ravel()
        integrals = plain(np.take_along_axis(integrals, falling, -1))
        ranked = integrals, np.ascontiguousarray(targets[falling]), plain(abs(integrals[..., 0]))
        _RANKED.clear()
        _RANKED[hamiltonian] = ranked
    return ranked
