"""What stays fixed while the parameters are chosen."""

import math
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Any, TypeVar

import numpy as np

from xascc.chem.determinants.state import State
from xascc.chem.exact_spectrum import Lines
from xascc.chem.problem import Problem, initial_energy
from xascc.frontend.factorize.fit import Factorization, grown
from xascc.frontend.factorize.metric import Metric, state_weights
from xascc.frontend.initial_state import leading, spin_symmetric
from xascc.job.chemistry import lines_of
from xascc.job.given_factorization import with_given
from xascc.job.presets import Method
from xascc.job.schema import Job
from xascc.measurement.transform import spectrum_error
from xascc.support.arrays import Floats
from xascc.support.cache import Arrays, cached, digest
from xascc.support.errors import InputError
from xascc.support.units import HARTREE_EV
from xascc.tuning import calibration
from xascc.tuning.disturbance import Steadying
from xascc.tuning.leak import LeakSpace
from xascc.tuning.model_space import ModelSpace
from xascc.tuning.unseen import MeanField
from xascc.tuning.window import Sticks, automatic_window

_GRID_POINTS = 10  # to a half width
_MODEL_DOUBT_EV = 1.0  # the least margin round the lines of a model space that is not the whole space

_T = TypeVar("_T")


class SearchContext:
    """The problem, the method, each axis's model space and the photon energies, all in atomic units."""

    def __init__(self, job: Job, problem: Problem) -> None:
        job, problem, self.given = with_given(job, problem)
        self.job, self.options, self.method = job, job.compile, Method.of(job.compile)
        self.broadening = job.spectrum.broadening_ev / HARTREE_EV
        self.tolerance = job.spectrum.tolerance
        self.symmetric: dict[str, bool] = {}
        axes = {}
        for name, axis in problem.axes.items():
            possible = self.method.spin_symmetry and problem.hamiltonian.spinor is None
            even = spin_symmetric(axis.state) if possible else None
            self.symmetric[name], axes[name] = even is not None, replace(axis, state=even or axis.state)
        self.problem = problem = replace(problem, axes=axes)
        self.orbitals, self.electrons = problem.hamiltonian.orbitals, problem.hamiltonian.electrons
        if problem.hamiltonian.spinor is not None and job.compile.formula is None and self.method.alternating:
            self.method = replace(self.method, formula="second")  # whose leak from the core is calibrated
        self.method = replace(self.method, centred=self.method.refit and problem.hamiltonian.spinor is None)
        self.model_size = calibration.MODEL_SIZE
        self.models = self._models({})
        weights = np.ones((self.orbitals, self.orbitals))
        if self.method.weighted_fit:
            occupations = [self.density(name).diagonal() for name in axes]
            strengths = [axis.strength for axis in axes.values()]
            weights = state_weights(np.average(occupations, axis=0, weights=strengths))
        self.metric = Metric(weights, self.options.bliss, problem.core if self.method.separate_core else ())
        self.target = self.metric.pack(problem.hamiltonian.two_body)
        self.leaks = {
            name: LeakSpace(problem, name, self.broadening) for name in axes if len(self.metric.core) > 1
        }
        spin_free = problem.hamiltonian.spinor is None
        self.ground_filling = problem.occupations if spin_free else None
        self._fits = {0: Factorization.empty(self.orbitals)}
        self._steadyings: dict[str, Steadying] = {}
        self.large = self.orbitals > calibration.LARGE_ORBITALS

    def _models(self, smaller: Mapping[str, ModelSpace]) -> dict[str, ModelSpace]:
        arguments = self.broadening, self.tolerance * calibration.MODEL_ACCURACY, self.model_size
        return {
            name: ModelSpace(self.problem, name, *arguments, smaller.get(name)) for name in self.problem.axes
        }

    def with_larger_models(self) -> "SearchContext | None":
        """The same but for those, or None if they cannot grow."""
        size = self.model_size * calibration.VIEW_DIVISOR
        full = all(len(model.space) < self.model_size or model.whole for model in self.models.values())
        if full or size > calibration.LARGEST_MODEL_SIZE:
            return None
        other = copy(self)
        other.model_size = size
        other.models = other._models(self.models)
        return other

    def switched(self, **switches: Any) -> "SearchContext":
        """The same problem, model spaces and fits under a method with other switches."""
        other = copy(self)
        other.method = replace(self.method, **switches)
        return other

    def density(self, axis: str) -> Floats:
        """Of the axis's initial state, or in an ensemble the mean over its direction."""
        axes, alike = self.problem.axes, self._alike(axis)
        return np.sum([axes[name].share * self.models[name].densities[0] for name in alike], axis=0)

    @cached_property
    def mean_fields(self) -> dict[str, MeanField]:
        problem = self.problem
        return self.by_direction(
            lambda axis: MeanField(problem.hamiltonian, self.density(axis), problem.core)
        )

    def steadying(self, axis: str) -> Steadying | None:
        """None without the one-body correction, or with spin-orbit coupling."""
        problem, alike = self.problem, self._alike(axis)
        if not self.method.one_body_correction or problem.hamiltonian.spinor is not None:
            return None
        if alike[0] not in self._steadyings:
            models = [(problem.axes[name].share, self.models[name]) for name in alike]
            self._steadyings[alike[0]] = Steadying(models, problem.hamiltonian, self.mean_fields[axis])
        return self._steadyings[alike[0]]

    def by_direction(self, make: Callable[[str], _T]) -> dict[str, _T]:
        """For each axis, what `make` gives for the first of its direction: those share their evolution."""
        made = {axis: make(axis) for axis in self.problem.axes if axis == self._alike(axis)[0]}
        return {axis: made[self._alike(axis)[0]] for axis in self.problem.axes}

    def _alike(self, axis: str) -> list[str]:
        axes = self.problem.axes
        return [name for name in axes if (axes[name].directions or name) == (axes[axis].directions or axis)]

    def state(self, axis: str, determinants: int) -> State:
        return leading(self.problem.axes[axis].state, determinants, self.symmetric[axis])

    def dropped_weight(self, determinants: int) -> float:
        """The mean over the axes, by strength."""
        axes = self.problem.axes.values()
        kept = [axis.state.weight(determinants) for axis in axes]
        return 1 - float(np.average(kept, weights=[axis.strength for axis in axes]))

    def fit(self, fragments: int) -> Factorization:
        """Each fit grows from the one before, so asking for them in order costs no more than the last."""
        if self.given:
            return self.given.fit
        joint, seed = self.options.fitting == "joint", self.options.seed
        starts = calibration.LARGE_STARTS if self.large else calibration.STARTS
        if self.options.preset == "paper":
            starts = 1

        def compute() -> Arrays:
            counts = (
                takewhile(lambda count: count < fragments, self.ladder())
                if self.large
                else range(1, fragments)
            )
            for before, count in pairwise([0, *counts, fragments]):
                if count not in self._fits:
                    arguments = self.target, self._fits[before], self.metric
                    self._fits[count] = grown(
                        *arguments, joint=joint, seed=seed, count=count - before, starts=starts
                    )
            return vars(self._fits[fragments])

        key = digest(
            self.target,
            self.metric.weights,
            self.metric.bliss,
            self.metric.core,
            fragments,
            joint,
            seed,
            starts,
        )
        return Factorization(**cached("fit", key, compute))

    def ladder(self) -> Iterator[int]:
        """The numbers of fragments that are worth trying, without end."""
        fragments, growth = 1, calibration.LARGE_LADDER_GROWTH if self.large else calibration.LADDER_GROWTH
        while True:
            yield fragments
            fragments += 1 + fragments // growth

    def broadened(self, lines: Mapping[str, Lines], energies: Floats) -> Floats:
        """The intensity of these lines at these photon energies."""
        problem = self.problem
        parts = (
            problem.axes[name].strength
            * each.broadened(energies + initial_energy(problem, name), self.broadening)
            for name, each in lines.items()
        )
        return np.sum(list(parts), axis=0)

    def model_lines(self, view: int = 0) -> dict[str, Lines]:
        return {name: model.reference[view].lines for name, model in self.models.items()}

    @cached_property
    def exact_lines(self) -> dict[str, Lines]:
        """Only for jobs small enough to simulate."""
        return {axis: lines_of(self.problem, axis, self.broadening) for axis in self.problem.axes}

    @property
    def views(self) -> range:
        """Those in which a design's error counts."""
        return range(1 if all(model.whole for model in self.models.values()) else 2)

    @property
    def rough_view(self) -> int:
        """The one in which many designs can be compared."""
        return int(max(len(model.space) for model in self.models.values()) > calibration.ROUGH_SIZE)

    @cached_property
    def ground_error(self) -> float:
        """What an approximate ground state may cost: a shift of all the lines, and its missing weight."""
        problem, lines = self.problem, self.model_lines()
        exact, moved = (self.broadened(lines, self.energies + each) for each in (0, problem.ground_doubt))
        shape = problem.ground_missing + calibration.MISSING_AMPLITUDE_ERROR * math.sqrt(
            problem.ground_missing
        )
        return math.hypot(spectrum_error(moved, exact), shape)

    @cached_property
    def window_ev(self) -> tuple[float, float]:
        """The job's, or one from the model spaces alone, so that simulating does not change it."""
        if self.job.spectrum.window_ev:
            return self.job.spectrum.window_ev[0], self.job.spectrum.window_ev[1]
        sticks, band = self.sticks(self.model_lines()), float(np.ptp(self.support())) * HARTREE_EV
        doubt = _MODEL_DOUBT_EV * (len(self.views) > 1)
        return automatic_window(sticks, self.job.spectrum.broadening_ev, band, doubt)

    def sticks(self, lines: Mapping[str, Lines]) -> Sticks:
        centres = np.concatenate(
            [lines[name].energies - initial_energy(self.problem, name) for name in lines]
        )
        weights = np.concatenate([self.problem.axes[name].strength * lines[name].weights for name in lines])
        order = np.argsort(centres)
        heights = self.broadened(lines, centres[order])
        return Sticks(centres[order] * HARTREE_EV, weights[order] / weights.sum(), heights / heights.max())

    def unplaced(self) -> float:
        """The share of the intensity on determinants that the model spaces lack.

        Each axis's lines sum exactly to its strength, so this much may lie anywhere.
        """
        held = [np.vdot(model.vector, model.vector).real for model in self.models.values()]
        strengths = [axis.strength for axis in self.problem.axes.values()]
        return max(0.0, round(1 - float(np.average(held, weights=strengths)), 12))

    @cached_property
    def energies(self) -> Floats:
        low, high = self.window_ev
        points = math.ceil((high - low) / self.job.spectrum.broadening_ev * _GRID_POINTS - 1e-9)
        energies = np.linspace(low, high, max(points, 2) + 1) / HARTREE_EV
        centres = self.support()
        peak = self.broadened(self.model_lines(), centres)
        if self.broadened(self.model_lines(), energies).max() < 0.003 * peak.max():
            raise InputError(
                f"window_ev = [{low:g}, {high:g}] holds no absorption: this model's strongest line is near "
                f"{centres[peak.argmax()] * HARTREE_EV:.0f} eV. Leave window_ev out to have it found"
            )
        return energies

    def support(self) -> Floats:
        """The photon energies of the lines that are strong enough to matter."""
        problem = self.problem
        total = sum(axis.strength for axis in problem.axes.values())

        def strong() -> Iterator[Floats]:
            for name, lines in self.model_lines().items():
                shares = lines.weights * problem.axes[name].strength / problem.axes[name].share / total
                least = min(self.tolerance * calibration.STRONG_LINE, shares.max())
                yield lines.energies[shares >= least] - initial_energy(problem, name)

        return np.concatenate(list(strong()))

    @cached_property
    def longest_interval(self) -> float:
        """Samples this far apart put every image of a strong line well outside the window."""
        edges = np.concatenate([self.support(), self.energies[[0, -1]]])
        tails = np.sqrt(calibration.ALIASING_SHARE * self.tolerance) / self.broadening
        return float(min(np.pi / np.ptp(edges), tails))
