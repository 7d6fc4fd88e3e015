"""The error that a design will have, from the model spaces alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xascc.chem.exact_spectrum import Lines
from xascc.chem.hamiltonian import Hamiltonian
from xascc.chem.problem import initial_energy
from xascc.measurement.transform import errors_by_length, kernel, line_signal, spectrum_error
from xascc.support.arrays import Complexes, Floats
from xascc.tuning import calibration
from xascc.tuning.context import SearchContext
from xascc.tuning.model_space import Ritz
from xascc.tuning.trotter import TrotterEstimate
from xascc.tuning.unseen import Unseen

Trotter = dict[str, TrotterEstimate]


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """The model spectra of the Hamiltonians that the programs evolve under, for each axis and view.

    `constants` turn their energies into absolute ones. The error counts in the `views`, the best first, and
    `unseen` is what the model spaces miss of each Hamiltonian's error.
    """

    context: SearchContext
    spectra: dict[str, dict[int, Ritz]]
    constants: dict[str, float]
    views: list[int]
    unseen: dict[str, Unseen]

    @classmethod
    def of(
        cls,
        context: SearchContext,
        hamiltonians: dict[str, Hamiltonian],
        constants: dict[str, float],
        determinants: int | None = None,
        *,
        rough: bool = False,
    ) -> "ErrorModel":
        """A `rough` one leaves out the larger view where that is dear.

        With the one-body correction the constants are reset, so that the tall lines keep their mean energy.
        That is taken in the largest view that is not the whole space, whose spectrum would be the exact one.
        """
        views = [1] if rough and context.rough_view else list(context.views)
        constants, unseen = dict(constants), dict.fromkeys(constants, Unseen())
        if context.method.one_body_correction:
            for axis, model in context.models.items():
                constants[axis] = model.mean(context.problem.hamiltonian) - model.mean(hamiltonians[axis])
        if len(context.views) > 1:
            found = context.by_direction(lambda axis: context.mean_fields[axis].unseen(hamiltonians[axis]))
            unseen = {
                axis: found[axis].beyond(model.outside(0), model.coverage)
                for axis, model in context.models.items()
            }
        return cls(context, {}, constants, views, unseen).keeping(hamiltonians, determinants)

    def keeping(self, hamiltonians: dict[str, Hamiltonian], determinants: int | None) -> "ErrorModel":
        """The model of the same Hamiltonians, from so many determinants of each state or else from all."""
        context, spectra = self.context, {}
        for axis, model in context.models.items():
            kept = (
                context.state(axis, determinants)
                if determinants and determinants < len(model.state)
                else None
            )
            spectra[axis] = {
                view: model.spectrum(hamiltonians[axis], view, kept) for view in {*self.views, 1}
            }
        made, view = replace(self, spectra=spectra), 1 if len(context.views) == 1 else self.views[0]
        return made._aligned(view) if context.method.one_body_correction else made

    def _aligned(self, view: int) -> "ErrorModel":
        """With each constant less the shift of its axis's spectrum, weighed by the slope that shows it."""
        context, energies, constants = self.context, self.energies, dict(self.constants)
        true, fitted = context.model_lines(view), self.lines(view)
        faint = calibration.FAINT_SLOPE * np.sum(np.gradient(self.exact[view], energies) ** 2) / len(true)
        spacing = energies[1] - energies[0]
        reach = math.ceil(min(max(calibration.LARGEST_SHIFT_HA, context.broadening) / spacing, 200))
        for axis in constants:
            exact = context.broadened({axis: true[axis]}, energies)
            wide = context.broadened(
                {axis: fitted[axis]}, energies[0] + spacing * np.arange(-reach, len(energies) + reach)
            )
            shifts = spacing * np.arange(-reach, reach + 1)
            misfits = np.sum((sliding_window_view(wide, len(energies)) - exact) ** 2, axis=1)
            start = shift = float(shifts[np.argmin(misfits + faint * shifts**2)])
            for _ in range(3):
                found = context.broadened({axis: fitted[axis]}, energies + shift)
                slope = np.gradient((exact + found) / 2, energies)
                shift -= float((slope @ (found - exact) + faint * shift) / (slope @ slope + faint))
            constants[axis] -= float(np.clip(shift, start - spacing, start + spacing))
        return replace(self, constants=constants)

    @cached_property
    def energies(self) -> Floats:
        return self.context.energies[:: calibration.GRID_THINNING]

    @cached_property
    def exact(self) -> list[Floats]:
        return [self.context.broadened(self.context.model_lines(view), self.energies) for view in (0, 1)]

    @cached_property
    def unseen_error(self) -> float:
        return self._mean({axis: each.error(self.context.broadening) for axis, each in self.unseen.items()})

    def distortion(self, trotter: Trotter, step: float) -> float:
        return self._mean({axis: each.distortion(step) for axis, each in trotter.items()})

    def _mean(self, errors: Mapping[str, float]) -> float:
        """Over the axes, by strength."""
        strengths = [self.context.problem.axes[axis].strength for axis in errors]
        return float(np.average(list(errors.values()), weights=strengths))

    def references(self, trotter: Trotter, step: float) -> dict[str, float]:
        """E_ref for each axis, with the predicted shifts absorbed: the step's, and δH's beyond the model."""
        method, found = self.context.method, {}
        for axis, constant in self.constants.items():
            lowering = calibration.UNSEEN_SHIFT * self.unseen[axis].energy * method.one_body_correction
            found[axis] = constant + lowering - method.absorb_shift * trotter[axis].shift(step)
        return found

    def lines(self, view: int, trotter: Trotter | None = None, step: float = 0.0) -> dict[str, Lines]:
        """The lines that the circuits should show: those of exact evolution if there is no `trotter`."""
        found = {}
        for axis, spectra in self.spectra.items():
            lines, offset = spectra[view].lines, self.constants[axis]
            if trotter is not None:
                lines = trotter[axis].lines(spectra[view], view, step)
                offset += trotter[axis].shift(step) * (not self.context.method.absorb_shift)
            found[axis] = replace(lines, energies=lines.energies + offset)
        return found

    def floor(self, careful: bool) -> float:
        """The error with a perfect step and no end to the signal."""
        view = self.views[0]
        seen = spectrum_error(self.context.broadened(self.lines(view), self.energies), self.exact[view])
        return float(_joined(np.array(seen), self.unseen_error * careful))

    def errors(self, trotter: Trotter, step: float, interval: float, points: int, careful: bool) -> Floats:
        """The error for each number of points up to `points`, from the ground state as it was found.

        A `careful` estimate moves the lines either way by all the doubt, and heeds the smaller view where
        that is worse, as far as the larger falls short of the whole space.
        """
        share, views = (1.0, self.views) if careful else (calibration.BOLD_DOUBT, self.views[:1])
        seen = [self.seen(view, trotter, step, interval, points, share) for view in views]
        outside = max(model.outside(0) for model in self.context.models.values())
        worse = outside * np.maximum(seen[-1] - seen[0], 0)
        unseen = share * math.hypot(self.unseen_error, self.distortion(trotter, step))
        return _joined(seen[0] + worse, unseen) * (self._caution if careful else 1)

    @property
    def _caution(self) -> float:
        spin_free = self.context.problem.hamiltonian.spinor is None
        return calibration.CAUTION if spin_free else calibration.SPINOR_CAUTION

    def seen(
        self, view: int, trotter: Trotter, step: float, interval: float, points: int, share: float = 1.0
    ) -> Floats:
        """The errors in one view, with the lines moved either way by a `share` of the doubt."""
        weights = kernel(self.energies, interval, points, self.context.broadening)
        signals = (self.signal(each, interval, points) for each in self._doubted(view, trotter, step, share))
        return np.max([errors_by_length(weights, signal, self.exact[view]) for signal in signals], axis=0)

    def gaps(
        self, trotter: Trotter, step: float, interval: float, points: int, factors: Mapping[str, float]
    ) -> tuple[Floats, Floats]:
        """How far the spectrum may be off at each energy, and the spectrum, with a factor on each axis."""
        context, gaps, exact = self.context, [], []
        weights = kernel(self.energies, interval, points, context.broadening)
        for view in self.views:
            true, scale = context.model_lines(view), self.exact[0].max() / self.exact[view].max()
            parts = [f * context.broadened({a: true[a]}, self.energies) for a, f in factors.items()]
            exact.append(np.sum(parts, axis=0))
            for lines in self._doubted(view, trotter, step, 1.0):
                signal = sum(f * self.signal({a: lines[a]}, interval, points) for a, f in factors.items())
                gaps.append(scale * abs((weights @ signal).real - exact[-1]))
        unseen = math.hypot(self.unseen_error, self.distortion(trotter, step))
        own = self._caution * _joined(np.max(gaps, axis=0), unseen * exact[0])
        return np.hypot(own, context.ground_error * exact[0]), exact[0]

    def _doubted(self, view: int, trotter: Trotter, step: float, share: float) -> list[dict[str, Lines]]:
        lines = self.lines(view, trotter, step)
        doubts = {
            axis: share * math.hypot(each.doubt(step), self.unseen[axis].doubt)
            for axis, each in trotter.items()
        }
        return [moved(lines, {axis: sign * doubt for axis, doubt in doubts.items()}) for sign in (-1, 1)]

    def signal(self, lines: dict[str, Lines], interval: float, points: int) -> Complexes:
        """The axes' signals summed by strength, with energies counted from the initial states."""
        problem = self.context.problem
        parts = [
            problem.axes[axis].strength
            * line_signal(each.energies - initial_energy(problem, axis), each.weights, interval, points)
            for axis, each in lines.items()
        ]
        return np.sum(parts, axis=0)


def _joined(seen: Floats, unseen: Floats | float) -> Floats:
    """Both errors mostly lower the tall lines, so they add up to more than independent ones would."""
    return np.sqrt(seen**2 + unseen**2 + 2 * calibration.UNSEEN_CORRELATION * seen * unseen)


def moved(lines: dict[str, Lines], moves: dict[str, float]) -> dict[str, Lines]:
    return {axis: replace(each, energies=each.energies + moves[axis]) for axis, each in lines.items()}
