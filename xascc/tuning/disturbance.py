"""How far a change δH of the Hamiltonian disturbs the bright states, and the one-body term that least does.

The disturbance is Σ_k w_k Σ_l |⟨l|δH − c|k⟩|² / ((E_l − E_k)² + γ²), where k runs over the bright states
with their shares w, and l over all the eigenstates of a few hundred determinants. The constant c is free.
It is a sum of thousands of squares and holds no spectrum, so it cannot be lowered by letting errors cancel.
A mean field misses its largest terms, which couple a bright state to a dark one of nearly the same energy.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xascc.chem.determinants import bitmasks
from xascc.chem.determinants.subspace import Subspace
from xascc.chem.hamiltonian import Hamiltonian
from xascc.frontend.factorize.metric import Metric
from xascc.support.arrays import Floats
from xascc.tuning import calibration
from xascc.tuning.model_space import ModelSpace, Ritz, bright_states
from xascc.tuning.unseen import MeanField


class Disturbance:
    """Of one axis. Its square root is the norm of `vector`, whose `slopes` are by packed one-body terms."""

    def __init__(self, model: ModelSpace, hamiltonian: Hamiltonian, packing: Metric) -> None:
        self._space = space = model.space.part(model.smallest)
        energies, self._states = np.linalg.eigh(space.matrix(hamiltonian).toarray())
        ritz = Ritz(energies, self._states, model.vector[model.smallest] @ self._states)
        self._bright, shares = bright_states(ritz, calibration.DISTURBED_WIDTH_HA, calibration.BRIGHT_STATES)
        overlaps = self._states.T @ self._bright
        levels = energies @ overlaps**2
        self._exact = overlaps * levels
        self._weights = np.sqrt(shares / ((energies[:, None] - levels) ** 2 + calibration.BLUR_HA**2))
        self._constant = (overlaps * self._weights).ravel() / np.linalg.norm(overlaps * self._weights)
        self.slopes = self._weighed(self._states.T @ _moved(space, hamiltonian, packing, self._bright))

    def vector(self, fitted: Hamiltonian) -> Floats:
        return self._weighed(self._states.T @ (self._space.operator(fitted) @ self._bright) - self._exact)

    def _weighed(self, elements: Floats) -> Floats:
        rows = (elements * self._weights).reshape(*elements.shape[:-2], -1)
        return rows - np.multiply.outer(rows @ self._constant, self._constant)


class Steadying:
    """For the axes that share an evolution, each with its share.

    A ridge stands for the states that so few determinants lack, above all the single excitations.
    """

    def __init__(
        self, models: Sequence[tuple[float, ModelSpace]], hamiltonian: Hamiltonian, mean_field: MeanField
    ) -> None:
        self._packing = packing = Metric(np.ones_like(hamiltonian.one_body))
        self._parts = [(share, Disturbance(model, hamiltonian, packing)) for share, model in models]
        (frame, singles), (p, q) = mean_field.singles(), packing.pairs
        turn = (
            (frame[p][:, p] * frame[q][:, q] + frame[p][:, q] * frame[q][:, p])
            * np.outer(packing.scale, packing.scale)
            / 2
        )
        ridge = turn * (calibration.STEADYING_RIDGE + calibration.STEADYING_SINGLES * singles[p, q]) @ turn.T
        self._stiffness = ridge + sum(share * each.slopes @ each.slopes.T for share, each in self._parts)
        self._inverse = np.linalg.inv(self._stiffness)

    def field(self, fitted: Hamiltonian) -> Floats:
        """The one-body matrix to add to a fitted Hamiltonian."""
        pull = np.sum([share * each.slopes @ each.vector(fitted) for share, each in self._parts], axis=0)
        return -(self._inverse @ pull / self._packing.scale)[self._packing.places]

    def levels(self, exact: Floats, frames: Sequence[Floats]) -> tuple[Floats, float]:
        """The levels whose mean matrix over these frames is nearest `exact`, and the disturbance added."""
        (p, q), scale = self._packing.pairs, self._packing.scale
        densities, aim = (
            np.mean([frame[p] * frame[q] for frame in frames], axis=0) * scale[:, None],
            exact[p, q] * scale,
        )
        pulled = densities.T @ self._stiffness
        levels = np.linalg.lstsq(pulled @ densities, pulled @ aim, 1e-9)[0]
        error = densities @ levels - aim
        return levels, float(error @ self._stiffness @ error)


def _moved(space: Subspace, hamiltonian: Hamiltonian, packing: Metric, vectors: Floats) -> Floats:
    """For each pair of orbitals, its symmetric one-body operator of unit norm applied to the vectors."""
    n, count = space.orbitals, len(packing.scale)
    labels = (1.0 + packing.places) * (1 - np.eye(n))  # so that each element names its pair, with its sign
    moves = space.matrix(
        replace(hamiltonian, constant=0.0, one_body=labels, two_body=np.zeros((n,) * 4))
    ).tocoo()
    moves.eliminate_zeros()
    moved = np.zeros((count, *vectors.shape))
    pairs = np.rint(abs(moves.data)).astype(int) - 1
    np.add.at(moved, (pairs, moves.row), np.sign(moves.data)[:, None] * vectors[moves.col] / np.sqrt(2))
    filled = bitmasks.occupations(space.alpha, n) + bitmasks.occupations(space.beta, n)
    moved[packing.places.diagonal()] = filled.T[:, :, None] * vectors
    return moved
