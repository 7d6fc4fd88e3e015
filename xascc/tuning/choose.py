"""Choosing a design, and checking it by simulation where that is affordable."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xascc.chem.problem import initial_energy
from xascc.measurement.transform import errors_by_length, kernel
from xascc.support import memory
from xascc.support.arrays import Complexes, Floats
from xascc.support.clock import Clock
from xascc.tuning import calibration
from xascc.tuning.candidates import Candidate
from xascc.tuning.context import SearchContext
from xascc.tuning.design import Design
from xascc.tuning.search import Search
from xascc.tuning.simulation import affordable, simulated, simulation_bytes


@dataclass(frozen=True, eq=False)
class Checked:
    """The chosen design. If it was simulated, each axis's signal at its times and the exact intensity."""

    candidate: Candidate
    signals: dict[str, Complexes] | None = None
    exact: Floats | None = None


def choose(context: SearchContext, clock: Clock, spectrum: bool) -> Checked:
    """With `spectrum`, a design chosen by its estimate is simulated afterwards if that is affordable."""
    search, possible = Search(context), affordable(context)
    if context.options.trotter_estimate == "difference":
        memory.require(simulation_bytes(context), 'trotter_estimate = "difference"')
    if context.options.check == "estimate" or not possible:
        with clock.timing("factorize"):
            candidate = search.best(_left_by_the_ground_state(context), careful=True)
        if not (spectrum and possible):
            return Checked(candidate)
        return Checked(candidate, _signals(candidate.design, clock), _exact(candidate.rung.context, clock))
    exact, target = _exact(context, clock), calibration.SIMULATED_MARGIN * context.tolerance
    best: Checked | None = None
    seen = set()
    for careful, tightening in calibration.ATTEMPTS:
        with clock.timing("factorize"):
            candidate = search.best(target * tightening, careful, settle=False)
        key = _identity(candidate.design)
        met = best is not None and best.candidate.error <= target
        if key not in seen and not (best and met and best.candidate.cost <= candidate.cost):
            seen.add(key)
            checked = _check(search, candidate, exact, target, clock)
            if best is None or checked.candidate.rank(target) < best.candidate.rank(target):
                best = checked
        assert best is not None
        if best.candidate.error <= target and (
            careful or best.candidate.cost <= calibration.NEAR_ENOUGH * candidate.cost
        ):
            break
        if careful and candidate.error > target * tightening:
            break  # what the job fixes allows no better
    assert best is not None
    return best


def _left_by_the_ground_state(context: SearchContext) -> float:
    """The error that the circuits may have, so that the whole estimate keeps its margin."""
    ground = min(context.ground_error, calibration.GROUND_SHARE * context.tolerance)
    return math.sqrt((calibration.ESTIMATE_MARGIN * context.tolerance) ** 2 - ground**2)


def chosen_by(context: SearchContext, simulated: bool) -> str:
    """Whether a simulation, or the exact spectrum, had a say in any parameter."""
    options = context.options
    searched = ("fragments", "step", "max_time", "determinants", "givens_bits", "diagonal_bits")
    free = options.preset != "paper" and not all(getattr(options, name) for name in searched)
    checked = simulated and free and options.check != "estimate"
    return "simulation" if checked or options.trotter_estimate == "difference" else "estimate"


def _signals(design: Design, clock: Clock) -> dict[str, Complexes]:
    with clock.timing("simulate"):
        return {
            axis: each.overlaps
            for axis, each in simulated(design, dict.fromkeys(design.references, "off")).items()
        }


def _exact(context: SearchContext, clock: Clock) -> Floats:
    energies = context.energies
    with clock.timing("reference"):
        return context.broadened(context.exact_lines, energies)


def _check(search: Search, candidate: Candidate, exact: Floats, target: float, clock: Clock) -> Checked:
    """Simulate the candidate, and cut its signal where the simulated error first meets the target."""
    context, design = search.context, candidate.design
    if not context.options.max_time and context.options.preset != "paper":
        design = replace(design, points=math.ceil(calibration.CHECK_LENGTH * design.points))
    signals, times = _signals(design, clock), design.interval * np.arange(design.points + 1)
    problem = context.problem
    parts = [
        problem.axes[axis].strength
        * signal
        * np.exp(-1j * (design.references[axis] - initial_energy(problem, axis)) * times)
        for axis, signal in signals.items()
    ]
    weights = kernel(context.energies, design.interval, design.points, context.broadening)
    errors = errors_by_length(weights, np.sum(parts, axis=0), exact)
    points = search.trials.enough_points(errors, target)
    signals = {axis: signal[: points + 1] for axis, signal in signals.items()}
    return Checked(candidate.with_points(points, float(errors[points])), signals, exact)


def _identity(design: Design) -> tuple[object, ...]:
    return design.evolution.step, design.evolution.toffolis, design.determinants, design.points
