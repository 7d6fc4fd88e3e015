"""Making the designs that the search asks for, and judging them in the rough model space.

What error a design leaves decides its determinants and its time.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from xascc.measurement.transform import errors_by_length, kernel
from xascc.support.arrays import Floats
from xascc.tuning import calibration
from xascc.tuning.candidates import Candidate, Rung, cost_of, rank_of, state_cost, trotter_of
from xascc.tuning.context import SearchContext
from xascc.tuning.design import Design, Evolution
from xascc.tuning.error_model import ErrorModel, Trotter
from xascc.tuning.time_grid import advance, grid


class Aim(NamedTuple):
    """The error to meet, and whether by the careful estimate or by one that a simulation will follow."""

    target: float
    careful: bool


class Trial(NamedTuple):
    """A design to try. `level` is the power of 4 in the price of a Toffoli."""

    fragments: int
    level: float
    step: float


class Hope(NamedTuple):
    """By how many steps of 10% a design would miss the target at this `step`, and its cost and time there."""

    misses: int
    cost: float
    step: float
    time: float


class Trials:
    """Each stage of a design is made when it is first asked for: gates, spectra, and Trotter error."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.options = context, context.options
        self._rungs: dict[int, Rung] = {}
        self._evolutions: dict[Trial, Evolution] = {}
        self._models: dict[Trial, tuple[ErrorModel, int, int]] = {}
        self._made: dict[Trial, Candidate] = {}

    def forget(self) -> None:
        """Drop what was chosen for a target."""
        self._models, self._made = {}, {}

    def rung(self, fragments: int) -> Rung:
        if fragments not in self._rungs:
            self._rungs[fragments] = Rung(self.context, fragments)
        return self._rungs[fragments]

    def evolution(self, point: Trial) -> Evolution:
        if point not in self._evolutions:
            self._evolutions[point] = self.rung(point.fragments).builder(point.level).evolution(point.step)
        return self._evolutions[point]

    def floor(self, point: Trial, aim: Aim) -> float:
        """Its error with a perfect step and no end to the signal."""
        return self._modelled(point, aim)[0].floor(aim.careful)

    def _modelled(self, point: Trial, aim: Aim) -> tuple[ErrorModel, int, int]:
        """With its determinants and its stride."""
        if point not in self._models:
            rung, evolution, step = self.rung(point.fragments), self.evolution(point), point.step
            earlier = next((each.trotter for each in reversed(self._made.values())), None)
            stride, errors = self._errors(rung.error_model, earlier or rung.trotter, step, aim)
            share = calibration.STEP_SHARE * aim.target
            determinants = self._cheapest(errors, evolution.toffolis, step, stride, share)[1]
            model = ErrorModel.of(
                self.context, evolution.hamiltonians, evolution.constants, determinants, rough=True
            )
            self._models[point] = model, determinants, stride
        return self._models[point]

    def candidate(self, point: Trial, aim: Aim) -> Candidate:
        if point not in self._made:
            evolution, (model, determinants, stride) = self.evolution(point), self._modelled(point, aim)
            trotter = trotter_of(model, evolution.fragments)
            design = Design(evolution, determinants, stride, 1, model.references(trotter, point.step))
            candidate = Candidate(design, self.rung(point.fragments), model, trotter, 0, 0)
            self._made[point] = self._with_best_state(self.timed(candidate, aim), aim)
        return self._made[point]

    def _with_best_state(self, best: Candidate, aim: Aim) -> Candidate:
        """Where the state is dear, with its determinants halved or else doubled while that pays."""
        sizes, first = sorted(size for size, _ in self._determinants), best
        for direction in (-2, 2):
            while state_cost(self.context, best.design.determinants) > calibration.DEAR_STATE * best.cost:
                place = sizes.index(best.design.determinants) + direction
                if not 0 <= place < len(sizes):
                    break
                evolution = best.design.evolution
                model = best.error_model.keeping(evolution.hamiltonians, sizes[place])
                references = model.references(best.trotter, evolution.step)
                design = replace(best.design, determinants=sizes[place], references=references)
                other = self.timed(replace(best, design=design, error_model=model), aim)
                if other.rank(aim.target) >= best.rank(aim.target):
                    break
                best = other
            if best is not first:
                break
        return best

    def first_step(self, fragments: int, aim: Aim) -> float:
        """The best for this fit before it is rounded."""
        rung, guess = self.rung(fragments), calibration.TOFFOLIS_A_STEP * fragments * self.context.orbitals**2
        steps = [self.options.step] if self.options.step else self._steps
        return self._best_step(rung.error_model, rung.trotter, (0.0, guess), steps, aim).step

    def least_time(self, step: float, aim: Aim) -> float:
        """At which the true Hamiltonian's signal could end, were it evolved exactly."""
        context, model = self.context, next(iter(self._rungs.values())).error_model
        stride, points = grid(context, step, self._reach(aim.target))
        interval, view = stride * advance(context, step), model.views[0]
        weights = kernel(model.energies, interval, points, context.broadening)
        errors = errors_by_length(
            weights, model.signal(context.model_lines(view), interval, points), model.exact[view]
        )
        return interval * self.enough_points(errors, aim.target)

    @cached_property
    def _steps(self) -> list[float]:
        return list(self._step_sizes())

    def steps_near(self, step: float, reach: int) -> list[float]:
        if self.options.step:
            return [self.options.step]
        place = self._steps.index(step)
        return self._steps[max(place - reach, 0) : place + reach + 1]

    def hope(self, point: Trial, aim: Aim) -> Hope:
        """What a design would cost at the best step nearby, if it were rounded as luckily there."""
        candidate = self.candidate(point, aim)
        design, hopes, best = candidate.design, dict[float, Hope](), point.step
        while steps := [step for step in self.steps_near(best, calibration.STEP_REACH) if step not in hopes]:
            for step in steps:
                stride, errors = self._errors(candidate.error_model, candidate.trotter, step, aim)
                points = self.enough_points(errors, aim.target)
                cost = cost_of(
                    self.context, design.evolution.toffolis, design.determinants, step, stride, points
                )
                time = points * stride * advance(self.context, step)
                hopes[step] = Hope(*rank_of(errors[points], cost, aim.target), step, time)
            best = min(hopes.values()).step
        return hopes[best]

    def _best_step(
        self, model: ErrorModel, trotter: Trotter, toffolis: tuple[float, float], steps: list[float], aim: Aim
    ) -> Hope:
        """Of these falling steps, leaving room for rounding."""
        hopes, allowed = [], aim.target * self.context.broadening
        for step in steps:
            doubt = max(each.doubt(step) for each in trotter.values())
            if doubt > calibration.HOPELESS_DOUBT * allowed and step != steps[-1]:
                continue
            stride, errors = self._errors(model, trotter, step, aim)
            rank = self._cheapest(errors, toffolis, step, stride, calibration.STEP_SHARE * aim.target)[0]
            hopes.append(Hope(*rank, step, math.inf))
            settled = not min(hopes).misses or doubt < calibration.NEGLIGIBLE_DOUBT * allowed
            if settled and len(hopes) > hopes.index(min(hopes)) + calibration.STEPS_AN_OCTAVE // 2:
                break
        return min(hopes)

    def _step_sizes(self) -> Iterator[float]:
        """Falling from where the window is as wide as the band. With `max_time` fixed, they divide it."""
        context, time = self.context, self.options.max_time
        band = max(
            float(np.ptp(context.energies)), np.pi / (calibration.FIRST_INTERVALS * context.longest_interval)
        )
        largest = 2 * np.pi / band / advance(context, 1)
        top = math.floor(math.log2(largest) * calibration.STEPS_AN_OCTAVE)
        steps = (
            float(f"{2 ** (k / calibration.STEPS_AN_OCTAVE):.3g}")
            for k in islice(count(top, -1), calibration.OCTAVES * calibration.STEPS_AN_OCTAVE)
        )
        if time:
            steps = (time / advance(context, math.ceil(time / advance(context, step))) for step in steps)
        yield from dict.fromkeys(steps)

    def _reach(self, target: float) -> float:
        """A time by which the cut-off costs a small part of the target."""
        return math.log(calibration.TAIL_DIVISOR / target) / self.context.broadening

    def timed(self, candidate: Candidate, aim: Aim) -> Candidate:
        """With the shortest signal that meets the aim."""
        step = candidate.design.evolution.step
        _, errors = self._errors(candidate.error_model, candidate.trotter, step, aim)
        points = self.enough_points(errors, aim.target)
        return candidate.with_points(points, float(errors[points]))

    def _errors(self, model: ErrorModel, trotter: Trotter, step: float, aim: Aim) -> tuple[int, Floats]:
        """The stride, and the error for each length of the signal."""
        stride, points = grid(self.context, step, self._reach(aim.target))
        return stride, model.errors(trotter, step, stride * advance(self.context, step), points, aim.careful)

    def _cheapest(
        self, errors: Floats, toffolis: tuple[float, float], step: float, stride: int, target: float
    ) -> tuple[tuple[int, float], int]:
        """The rank and the determinants of the best trade between them and the time.

        Dropped determinants are taken to add their weight to the `errors`.
        """
        options = []
        for determinants, dropped in self._determinants:
            points = self.enough_points(errors + dropped, target)
            cost = cost_of(self.context, toffolis, determinants, step, stride, points)
            options.append((rank_of(errors[points] + dropped, cost, target), determinants))
        return min(options)

    @cached_property
    def _determinants(self) -> list[tuple[int, float]]:
        """The numbers to choose from, each with the weight that it drops."""
        context = self.context
        most = max(len(axis.state) for axis in context.problem.axes.values())
        sizes = [self.options.determinants or min(most, calibration.MAX_DETERMINANTS)]
        if not self.options.determinants:
            sizes += [size for k in range(2, 40) if (size := int(2 ** (k / 2))) < sizes[0]]
        options = [(size, context.dropped_weight(size)) for size in sizes]
        return options[:1] + [
            option for option in options[1:] if option[1] < calibration.DROPPED_SHARE * context.tolerance
        ]

    def enough_points(self, errors: Floats, target: float) -> int:
        """The fewest that meet the target, or come near the best that any number does."""
        if self.options.max_time or self.options.preset == "paper":
            return len(errors) - 1
        least = errors[1:].min()
        return 1 + int(
            np.argmax(errors[1:] <= (target if least <= target else calibration.NEAR_LEAST_ERROR * least))
        )
