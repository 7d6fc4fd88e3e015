"""The error budget: what each source would cost the spectrum if it were the only one."""

from typing import Any

import numpy as np

from xascc.arrays import Floats
from xascc.chem.exact import Lines
from xascc.driver.circuits import Circuits
from xascc.driver.forecast import Forecast, moved
from xascc.spectrum.plan import noise_of
from xascc.spectrum.transform import kernel


def error_budget(circuits: Circuits) -> list[dict[str, Any]]:
    """Estimates, each with the parameter that controls it and its share of their sum.

    The sources partly cancel, so that sum is above the error itself.
    """
    candidate, design, setting = circuits.candidate, circuits.design, circuits.setting
    evolution, trotter, forecast = design.evolution, candidate.trotter, candidate.forecast
    energies, exact, step = forecast.energies, forecast.exact[0], evolution.step

    def gap(first: Floats, second: Floats) -> float:
        return float(abs(first - second).max() / exact.max())

    def smooth(lines: dict[str, Lines]) -> Floats:
        return setting.broadened(lines, energies)

    whole = Forecast.of(setting, evolution.hamiltonians, evolution.constants)
    fitted, rounded = smooth(candidate.rung.forecast.lines(0)), smooth(whole.lines(0))
    stepped = [
        smooth(
            moved(
                whole.lines(0, trotter, step),
                {axis: sign * each.doubt(step) for axis, each in trotter.items()},
            )
        )
        for sign in (-1, 1)
    ]
    endless = max(design.points, min(int(12 / (setting.broadening * design.interval)) + 1, 4 * design.points))
    weights = kernel(energies, design.interval, endless, setting.broadening)
    terms = (weights * forecast.signal(setting.model_lines(), design.interval, endless)).real
    decay = setting.broadening * design.interval
    shots = 2 * sum(int(plan.shots.sum()) for plan in circuits.plans.values())
    noise = max(noise_of(plan.shots.astype(float), decay) for plan in circuits.plain_plans.values())
    cut, uncut = terms[:, : design.points + 1].sum(axis=1), terms.sum(axis=1)
    sources = [
        ("fragments", "fragments", len(candidate.rung.fit), gap(fitted, exact)),
        ("rotation precision", "diagonal_bits", evolution.truncate.diagonal, gap(rounded, fitted)),
        ("trotter step", "step", step, max(gap(each, rounded) for each in stepped)),
        ("truncation", "max_time", design.points * design.interval, gap(cut, uncut)),
        ("discretization", "interval", design.interval, gap(uncut, exact)),
        (
            "determinants",
            "determinants",
            kept_determinants(circuits),
            gap(smooth(forecast.lines(0)), rounded),
        ),
        ("shots", "shots", shots, noise),
    ]
    everything = np.sum([error for *_, error in sources])
    return [
        {
            "source": source,
            "parameter": name,
            "value": value,
            "error": error,
            "share": float(error / everything),
        }
        for source, name, value, error in sources
    ]


def kept_determinants(circuits: Circuits) -> int:
    """The job's number, or else the most that any axis prepares."""
    setting, cap = circuits.setting, circuits.design.determinants
    return setting.options.determinants or max(len(setting.state(axis, cap)) for axis in circuits.plans)
