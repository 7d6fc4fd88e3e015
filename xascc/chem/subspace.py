"""A few thousand determinants that stand in for the whole space, where no full state vector is affordable."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from xascc.arrays import Floats, Ints
from xascc.chem import determinants, slater
from xascc.chem.hamiltonian import Hamiltonian
from xascc.chem.problem import Problem
from xascc.chem.sector import Sector, sector_size
from xascc.chem.state import State
from xascc.errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

    from xascc.chem.kernels import Columns

_NEAR = 0.25  # Ha; determinants this close to the state's mean diagonal energy count as resonant with it


@dataclass(frozen=True, eq=False)
class Subspace:
    """The span of the distinct determinants |alpha[i], beta[i]⟩, in that order, with the signs of `State`."""

    orbitals: int
    alpha: Ints
    beta: Ints

    def __len__(self) -> int:
        return len(self.alpha)

    @cached_property
    def _pattern(self) -> tuple[slater.Connections, Ints, Columns]:
        from scipy.sparse import csr_matrix

        finder = slater.Connections(self.orbitals, self.alpha, self.beta)
        starts, columns = finder.pattern(0, len(self), lower=False)
        pattern = csr_matrix((np.ones(len(columns), dtype=bool), columns, starts), shape=(len(self),) * 2)
        pattern.sort_indices()
        return finder, starts, pattern.indices.astype(np.int32)

    def matrix(self, hamiltonian: Hamiltonian) -> csr_matrix:
        """⟨D_i|H|D_j⟩ with the constant. The connections are found on the first call and kept."""
        from scipy.sparse import csr_matrix

        if hamiltonian.orbitals != self.orbitals:
            raise InputError(
                f"the subspace has {self.orbitals} orbitals and the Hamiltonian {hamiltonian.orbitals}"
            )
        finder, starts, columns = self._pattern
        values = finder.values(hamiltonian, 0, starts, columns)
        return csr_matrix((values, columns.copy(), starts.copy()), shape=(len(self),) * 2)

    def vector(self, state: State) -> Floats:
        """⟨D_i|state⟩. It is not renormalised: its squared norm is the weight that the subspace holds."""
        return determinants.pick(*state.by_key(), determinants.pack(self.alpha, self.beta))


def model_space(problem: Problem, axis: str, size: int = 4000) -> Subspace:
    """At most `size` determinants with one core hole that matter most for one axis's spectrum.

    If there are more, the state's leading determinants fill up to half the room. The others are ranked by
    c_D² + (Σ_i ⟨D|H|D_i⟩ c_i)² / ((H_DD − Ē)² + δ²): the weight they have, plus the weight that evolution
    brings them to first order, with Ē the state's mean diagonal energy.
    """
    if size < 1:
        raise InputError(f"a model space needs at least one determinant, not {size}")
    hamiltonian, state = problem.hamiltonian, problem.axes[axis].state
    if sector_size(hamiltonian, problem.core) <= size:
        return Subspace(hamiltonian.orbitals, *determinants.unpack(Sector(hamiltonian, problem.core).keys()))
    leading = state.largest(max(1, size // 2))
    mean = leading.amplitudes**2 @ slater.diagonal(hamiltonian, leading.alpha, leading.beta)
    own_keys, own = state.by_key()
    core = determinants.mask(problem.core) * (1 + (1 << determinants.MAX_ORBITALS))
    chosen = newest = determinants.pack(leading.alpha, leading.beta)
    amplitudes = leading.amplitudes
    while len(newest) and len(chosen) < size:
        cutoff = 1e-4 * np.abs(amplitudes).max()
        keys, sums = slater.coupled(hamiltonian, *determinants.unpack(newest), amplitudes, cutoff)
        spare = determinants.pack(state.alpha[:size], state.beta[:size])
        keys, sums = determinants.merge([keys, spare], [sums, np.zeros(len(spare))])
        wanted = (np.bitwise_count(~keys & core) == min(len(problem.core), 1)) & ~np.isin(keys, chosen)
        keys, sums = keys[wanted], sums[wanted]
        gaps = slater.diagonal(hamiltonian, *determinants.unpack(keys)) - mean
        brought = sums / np.hypot(gaps, _NEAR)
        scores = np.hypot(brought, determinants.pick(own_keys, own, keys))
        best = np.argsort(-scores, kind="stable")[: size - len(chosen)]
        newest, amplitudes = keys[best], np.copysign(scores[best], brought[best])
        chosen = np.concatenate([chosen, newest])
    return Subspace(hamiltonian.orbitals, *determinants.unpack(chosen))
