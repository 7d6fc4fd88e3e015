"""The norm in which fragments are fitted to the two-electron integrals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xascc.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Metric:
    """|δg|² = Σ (weights[p, q]·weights[r, s]·δg_pqrs)², on integrals packed as matrices over pairs p ≤ q.

    With `bliss`, any part of δg of the form ξ_pq δ_rs + δ_pq ξ_rs counts for nothing, because it acts as a
    one-body term at a fixed number of electrons. So the symmetry shift is fitted along with the fragments.
    """

    weights: Floats
    bliss: bool = False

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        rows, columns = np.triu_indices(len(self.weights))
        return rows, columns

    @cached_property
    def places(self) -> Ints:
        """The number of the pair (p, q)."""
        places = np.zeros(self.weights.shape, dtype=np.int64)
        places[self.pairs] = places[self.pairs[::-1]] = np.arange(len(self.pairs[0]))
        return places

    @cached_property
    def scale(self) -> Floats:
        return self.weights[self.pairs] * np.where(self.pairs[0] == self.pairs[1], 1, np.sqrt(2))

    @cached_property
    def number(self) -> Floats:
        """The unit vector along the number operator, or zero without BLISS."""
        vector = self.scale * (self.pairs[0] == self.pairs[1])
        return vector / np.linalg.norm(vector) * self.bliss

    def pack(self, two_body: Floats) -> Floats:
        """The matrix whose Frobenius norm is the norm of these integrals."""
        return self._project(self._project(self._scaled(two_body)).T)

    def densities(self, bases: Floats) -> Floats:
        """For each basis, the packed u_k u_kᵀ of its orbitals as columns: a fragment is A Z Aᵀ."""
        rows, columns = self.pairs
        return self._project(bases[..., rows, :] * bases[..., columns, :] * self.scale[:, None])

    def shift(self, two_body: Floats) -> Floats:
        """The ξ for which the integrals less ξ_pq δ_rs + δ_pq ξ_rs are smallest; zero without BLISS."""
        along = self._scaled(two_body) @ self.number
        along -= self.number * (self.number @ along) / 2
        return (along / self.scale)[self.places] / np.linalg.norm(self.weights.diagonal())

    def _scaled(self, two_body: Floats) -> Floats:
        return two_body[self.pairs][:, *self.pairs] * np.outer(self.scale, self.scale)

    def _project(self, columns: Floats) -> Floats:
        return columns - self.number[:, None] * (self.number @ columns)[..., None, :]


def frobenius(orbitals: int, bliss: bool = False) -> Metric:
    return Metric(np.ones((orbitals, orbitals)), bliss)


def state_weighted(occupations: Floats, core: tuple[int, ...], bliss: bool, floor: float = 0.25) -> Metric:
    """A pair of orbitals counts by how freely an electron moves between them in the initial state.

    `occupations` are from 0 to 2. The floor covers the other states that the evolution reaches.
    """
    filled = np.clip(occupations / 2, 0, 1)
    moves = np.outer(filled, 1 - filled)
    weights = np.sqrt(floor + moves + moves.T)
    if len(core) == 1:  # its occupation is fixed, so its repulsion hardly matters
        weights[core, core] = np.sqrt(floor) / 2
    return Metric(weights / np.sqrt(np.mean(weights**2)), bliss)
