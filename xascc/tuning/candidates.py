"""What the search compares: a fit, a design with its estimated error, and their order."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xascc.frontend.splitting import Fragment, halved, hamiltonian_of
from xascc.measurement.shot_plan import allocate
from xascc.support.choices import unknown
from xascc.tuning import calibration
from xascc.tuning.context import SearchContext
from xascc.tuning.design import Builder, Design, base_price, fragments_of
from xascc.tuning.error_model import ErrorModel
from xascc.tuning.objective import rotation_cost
from xascc.tuning.time_grid import advance
from xascc.tuning.trotter import TrotterEstimate, trotter_estimate

_PROBE_STEP = 0.5  # sets only the core's level, which one-hole states do not feel


class Rung:
    """One number of fragments, before any rounding."""

    def __init__(self, context: SearchContext, fragments: int) -> None:
        self.context, self.fit = context, context.fit(fragments)
        parts = context.by_direction(lambda axis: fragments_of(context, self.fit, axis, _PROBE_STEP))
        chain = halved if context.method.alternating else list
        self.fragments = {axis: chain(part[0]) for axis, part in parts.items()}
        self.constants = {axis: part[1] for axis, part in parts.items()}
        self.error_model = self.modelled(context)
        self._builders: dict[float, Builder] = {}

    def modelled(self, context: SearchContext) -> ErrorModel:
        hamiltonians = context.by_direction(
            lambda axis: hamiltonian_of(self.fragments[axis], context.electrons)
        )
        return ErrorModel.of(context, hamiltonians, self.constants, rough=True)

    @cached_property
    def trotter(self) -> dict[str, TrotterEstimate]:
        return trotter_of(self.error_model, self.fragments)

    def builder(self, level: float) -> Builder:
        if level not in self._builders:
            if self.context.large:  # each holds a factor of a Gram matrix
                self._builders.clear()
            self._builders[level] = Builder(self.context, self.fit, base_price(self.context) * 4.0**level)
        return self._builders[level]


def trotter_of(error_model: ErrorModel, fragments: dict[str, list[Fragment]]) -> dict[str, TrotterEstimate]:
    context, spectra = error_model.context, error_model.spectra
    return {axis: trotter_estimate(context, fragments[axis], axis, spectra[axis]) for axis in spectra}


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design with its estimated error, and its cost by the job's objective, the state's roughly."""

    design: Design
    rung: Rung
    error_model: ErrorModel
    trotter: dict[str, TrotterEstimate]
    error: float
    cost: float

    def rank(self, target: float) -> tuple[int, float]:
        return rank_of(self.error, self.cost, target)

    def estimate(self) -> float:
        """The careful estimate of its error, with that of an approximate ground state."""
        return math.hypot(self.error_at(careful=True), self.error_model.context.ground_error)

    def error_at(self, careful: bool) -> float:
        """The circuits' own error at the end of its signal."""
        return float(self.error_model.errors(self.trotter, *self._grid, careful)[-1])

    def change(self) -> float:
        """How much the error changes from the smaller view to the larger. It is 0 in the whole space."""
        seen = [self.error_model.seen(view, self.trotter, *self._grid)[-1] for view in self.error_model.views]
        return float(abs(seen[0] - seen[-1]))

    def settled(self) -> bool:
        """Two views that are both too small to relax their states may agree by chance."""
        models = self.error_model.context.models.values()
        ample = all(model.whole or model.coverage >= calibration.RELAXED_COVERAGE for model in models)
        return ample and self.change() <= calibration.SETTLED * self.rung.context.tolerance

    @property
    def _grid(self) -> tuple[float, float, int]:
        return self.design.evolution.step, self.design.interval, self.design.points

    def with_points(self, points: int, error: float) -> "Candidate":
        design = replace(self.design, points=points)
        cost = cost_of(
            self.rung.context,
            design.evolution.toffolis,
            design.determinants,
            design.evolution.step,
            design.stride,
            points,
        )
        return replace(self, design=design, error=error, cost=cost)


def rank_of(error: float, cost: float, target: float) -> tuple[int, float]:
    """Designs that meet the target come first. The rest go by their error, in steps of 10%, then cost."""
    return max(0, math.ceil(math.log(max(error, 1e-12) / target, calibration.ERROR_RATIO))), cost


def state_cost(context: SearchContext, determinants: int) -> float:
    """At a rough count for each determinant that symmetry does not give."""
    plain = calibration.TOFFOLIS_A_DETERMINANT / (1 + all(context.symmetric.values()))
    return (plain + rotation_cost(context.method)) * determinants


def cost_of(
    context: SearchContext,
    toffolis: tuple[float, float],
    determinants: int,
    step: float,
    stride: int,
    points: int,
) -> float:
    costs = state_cost(context, determinants) + toffolis[0] + toffolis[1] * stride * np.arange(1, points + 1)
    if context.options.objective in ("longest", "depth"):
        return float(costs[-1])
    if context.options.objective != "total":
        raise unknown("objective", context.options.objective, ("longest", "total", "depth"))
    decay = context.broadening * stride * advance(context, step)
    return float(allocate("cost", costs, decay, context.job.spectrum.noise) @ costs)
