"""What the error δH of a fitted Hamiltonian may do beyond a model space.

A model space that is a small part of the whole lacks most of the states that δH mixes with the bright ones,
and a design may be lucky in just the part that it holds. So the size of δH is also taken with no model: by
perturbation theory over all the single and double excitations of the initial state's mean field.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from xascc.chem.hamiltonian import Hamiltonian
from xascc.frontend.factorize.metric import Metric
from xascc.frontend.splitting import symmetry_shift
from xascc.support.arrays import Floats
from xascc.tuning import calibration
from xascc.tuning.cumulants import mean_field, pairs_of, rotated

_TIE_BREAK = 0.01  # per hartree: orbitals that are equally filled are told apart by their levels


@dataclass(frozen=True)
class Unseen:
    """δH mixes other states in with a total `amplitude`, and at second order lowers the lines by `energy`.

    `shift` is the doubt of its first-order move of the lines, whose states a model knows only roughly.
    """

    amplitude: float = 0.0
    energy: float = 0.0
    shift: float = 0.0

    def beyond(self, outside: float, coverage: float) -> "Unseen":
        """What is left for a model that lacks this share of the determinants, the least important ones.

        It has `coverage` determinants for each single excitation, and needs several to relax its states.
        """
        part, coupling = 1 - math.sqrt(1 - outside), self.energy / (self.amplitude + 1e-300)
        shift = (
            outside * calibration.UNRELAXED_DOUBT * coupling / (1 + coverage / calibration.RELAXED_COVERAGE)
        )
        return Unseen(part * self.amplitude, part * self.energy, shift)

    @property
    def doubt(self) -> float:
        """How far the lines may be from where the model puts them."""
        return math.hypot(calibration.UNSEEN_DOUBT * self.energy, self.shift)

    def error(self, broadening: float) -> float:
        narrow = math.sqrt((1 + (calibration.UNSEEN_WIDTH_HA / broadening) ** 2) / 2)
        return calibration.UNSEEN_ERROR * narrow * self.amplitude


class MeanField:
    """The orbitals of a state with the density matrix `density`, with their fillings and levels."""

    def __init__(self, hamiltonian: Hamiltonian, density: Floats, core: tuple[int, ...]) -> None:
        self._hamiltonian, self._density = hamiltonian, density / 2
        self._metric = Metric(np.ones_like(density), True, core)
        inside = self._metric.in_core
        self._blocks = np.equal.outer(inside, inside)
        fock = hamiltonian.one_body + mean_field(pairs_of(hamiltonian, inside), self._density)
        ordering = self._density - _TIE_BREAK * fock * np.outer(1 - inside, 1 - inside) + np.diag(3 * inside)
        self._frame = frame = np.linalg.eigh(ordering)[1]
        self._filled = np.clip((frame.T @ self._density @ frame).diagonal(), 0, 1)
        self._levels = (frame.T @ fock @ frame).diagonal()

    def singles(self) -> tuple[Floats, Floats]:
        """Its orbitals, and for each two the squared amplitude that a one-body term of unit norm excites."""
        flow, gap = np.outer(1 - self._filled, self._filled), self._levels[:, None] - self._levels
        return self._frame, (flow + flow.T) / (gap**2 + calibration.UNSEEN_GAP_HA**2) * (1 - np.eye(len(gap)))

    def unseen(self, fitted: Hamiltonian) -> Unseen:
        true, metric, frame, filled = self._hamiltonian, self._metric, self._frame, self._filled
        error = replace(
            true, one_body=fitted.one_body - true.one_body, two_body=fitted.two_body - true.two_body
        )
        for group in metric.groups:
            number = round(float(2 * group @ self._density.diagonal()))
            error = symmetry_shift(error, np.diag(group), number, metric.shift(error.two_body, group))
        pairs = pairs_of(error, metric.in_core)
        field = frame.T @ ((error.one_body + mean_field(pairs, self._density)) * self._blocks) @ frame
        pairs, flow = rotated(pairs, frame), np.outer(1 - filled, filled)
        singles = 2 * (field - np.diag(field.diagonal())) ** 2 * flow
        doubles = pairs * (2 * pairs - pairs.swapaxes(2, 3)) * flow[:, None, :, None] * flow[:, None, :]
        gap = self._levels[:, None] - self._levels
        gaps, near = gap[:, None, :, None] + gap[:, None, :], calibration.UNSEEN_GAP_HA**2
        weight = np.sum(singles / (gap**2 + near)) + np.sum(doubles / (gaps**2 + near))
        energy = np.sum(doubles * gaps / (gaps**2 + calibration.PERTURBATIVE_GAP_HA**2))
        return Unseen(math.sqrt(max(weight, 0)), max(float(energy), 0))
