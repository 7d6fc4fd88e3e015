"""The error that a design will have, from the model spaces alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xascc.arrays import Complexes, Floats
from xascc.chem.exact import Lines
from xascc.chem.hamiltonian import Hamiltonian
from xascc.driver.setting import Setting
from xascc.driver.trotter import StepError
from xascc.frontend.model import Ritz
from xascc.spectrum.transform import errors_by_length, kernel, line_signal, spectrum_error

_THINNING = 2  # of the energy grid


@dataclass(frozen=True, eq=False)
class Forecast:
    """The model spectra of the Hamiltonians that the programs evolve under, for each axis and view.

    `constants` turn their energies into absolute ones.
    """

    setting: Setting
    spectra: dict[str, list[Ritz]]
    constants: dict[str, float]

    @classmethod
    def of(
        cls,
        setting: Setting,
        hamiltonians: dict[str, Hamiltonian],
        constants: dict[str, float],
        determinants: int | None = None,
    ) -> "Forecast":
        """With the one-body correction, the constants are reset to keep each initial state's mean energy."""
        spectra, constants = {}, dict(constants)
        for axis, model in setting.models.items():
            kept = (
                setting.state(axis, determinants)
                if determinants and determinants < len(model.state)
                else None
            )
            spectra[axis] = model.spectra(hamiltonians[axis], kept)
            if setting.method.one_body_correction:
                constants[axis] = model.mean(setting.problem.hamiltonian) - model.mean(hamiltonians[axis])
        return cls(setting, spectra, constants)

    @cached_property
    def energies(self) -> Floats:
        return self.setting.energies[::_THINNING]

    @cached_property
    def exact(self) -> list[Floats]:
        return [
            self.setting.broadened(self.setting.model_lines(view), self.energies)
            for view in self.setting.views
        ]

    def references(self, trotter: dict[str, StepError], step: float) -> dict[str, float]:
        """E_ref for each axis, with the predicted Trotter shift absorbed."""
        absorb = self.setting.method.absorb_shift
        return {
            axis: constant - absorb * trotter[axis].shift(step) for axis, constant in self.constants.items()
        }

    def lines(
        self, view: int, trotter: dict[str, StepError] | None = None, step: float = 0.0
    ) -> dict[str, Lines]:
        """The lines that the circuits should show: those of exact evolution if there is no `trotter`."""
        found = {}
        for axis, spectra in self.spectra.items():
            lines, offset = spectra[view].lines, self.constants[axis]
            if trotter is not None:
                lines = trotter[axis].lines(spectra[view], view, step)
                offset = self.references(trotter, step)[axis] + trotter[axis].shift(step)
            found[axis] = replace(lines, energies=lines.energies + offset)
        return found

    def floor(self, careful: bool) -> float:
        """The error with a perfect step and no end to the signal."""
        views = self.setting.views if careful else [0]
        return (self.setting.caution if careful else 1) * max(
            spectrum_error(self.setting.broadened(self.lines(v), self.energies), self.exact[v]) for v in views
        )

    def errors(
        self, trotter: dict[str, StepError], step: float, interval: float, points: int, careful: bool
    ) -> Floats:
        """The error for each number of points up to `points`.

        A `careful` forecast is the worst over the views, with the lines moved either way by all the doubt.
        """
        weights = kernel(self.energies, interval, points, self.setting.broadening)
        errors = []
        for view in self.setting.views if careful else [0]:
            lines = self.lines(view, trotter, step)
            for sign in (-1, 1):
                moves = {
                    axis: sign * each.doubt(step) * (1 if careful else 0.4) for axis, each in trotter.items()
                }
                signal = self.signal(moved(lines, moves), interval, points)
                errors.append(errors_by_length(weights, signal, self.exact[view]))
        return np.max(errors, axis=0) * (self.setting.caution if careful else 1)

    def signal(self, lines: dict[str, Lines], interval: float, points: int) -> Complexes:
        """The axes' signals summed by strength, with energies counted from the ground state."""
        problem = self.setting.problem
        parts = [
            problem.axes[axis].strength
            * line_signal(each.energies - problem.ground_energy, each.weights, interval, points)
            for axis, each in lines.items()
        ]
        return np.sum(parts, axis=0)


def moved(lines: dict[str, Lines], moves: dict[str, float]) -> dict[str, Lines]:
    return {axis: replace(each, energies=each.energies + moves[axis]) for axis, each in lines.items()}
