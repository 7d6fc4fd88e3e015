"""The spectrum that the circuits give, without shot noise and with the planned shots."""

import numpy as np

from xascc.arrays import Floats
from xascc.driver.checking import Checked, simulated
from xascc.driver.circuits import Circuits
from xascc.spectrum.estimator import probabilities, reconstruct, sample
from xascc.spectrum.transform import cross_section_mb, kernel
from xascc.units import HARTREE_EV


def simulated_spectrum(circuits: Circuits, checked: Checked) -> dict[str, Floats]:
    """The columns of spectrum.csv."""
    assert checked.signals is not None
    assert checked.exact is not None
    setting, design = circuits.setting, circuits.design
    energies, rng = setting.energies, np.random.default_rng(setting.options.seed)
    intensity, sampled, variance = np.zeros((3, len(energies)))
    twice = simulated(design, {axis: plan.second for axis, plan in circuits.plans.items() if plan.mix.any()})
    for axis, plan in circuits.plans.items():
        signal, returns = checked.signals[axis].copy(), None
        if doubled := twice.get(axis):
            assert doubled.returns is not None
            signal[1:], returns = np.where(plan.mix, doubled.overlaps[1:], signal[1:]), doubled.returns[1:]
        weights = kernel(energies - plan.offset, plan.interval, design.points, plan.broadening)
        intensity += plan.strength * (weights @ signal).real
        mean, spread = reconstruct(
            plan, sample(plan, probabilities(plan, signal[1:], returns), rng), energies
        )
        sampled, variance = sampled + mean, variance + spread
    return {
        "energy_ev": energies * HARTREE_EV,
        "intensity": intensity,
        "sampled": sampled,
        "stderr": np.sqrt(variance),
        "cross_section_mb": cross_section_mb(energies, intensity),
        "reference": checked.exact,
    }
