"""How finely rotations are made from T gates, from a bound on what that costs the spectrum.

Words that are within ε of R rotations change a circuit by at most Rε in the operator norm, and so the mean of
an outcome by at most 2Rε. The spectrum is a weighted sum of such means. No error is taken to cancel.
"""

import math
from collections.abc import Mapping

import numpy as np

from xascc.ir.counts import totals
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import Op
from xascc.ir.program import Program, distinct
from xascc.measurement.shot_plan import ShotPlan
from xascc.measurement.transform import kernel
from xascc.passes.synthesize_rotations import FEWEST_BITS, MOST_BITS, is_exact, word
from xascc.support.arrays import Floats, Ints
from xascc.tuning import calibration
from xascc.tuning.candidates import Candidate

# Of the tolerance: half of what the search leaves. The other half is for second measurements.
_SHARE = (1 - calibration.SIMULATED_MARGIN) / 2


def word_bits(candidate: Candidate, words: Mapping[str, Ints]) -> int:
    """The accuracy for each axis's `words` at each time to keep to their share of the tolerance."""
    slope = spectrum_shift(candidate, {axis: 2 * each for axis, each in words.items()})
    needed = math.log2(max(slope / (_SHARE * candidate.rung.context.tolerance), 1))
    return min(max(math.ceil(needed), FEWEST_BITS), MOST_BITS)


def spectrum_shift(candidate: Candidate, changes: Mapping[str, Floats | Ints]) -> float:
    """The most that the spectrum's error grows if both parts of each axis's signal change by so much."""
    context, design = candidate.rung.context, candidate.design
    weights = abs(kernel(np.zeros(1), design.interval, design.points, context.broadening))[0, 1:]
    drift = sum(context.problem.axes[axis].strength * weights @ change for axis, change in changes.items())
    return math.sqrt(2) * float(drift / candidate.error_model.exact[0].max())


def estimated_change(plan: ShotPlan, changes: Floats) -> Floats:
    """How far the estimate of the signal can move, if the mean of each outcome moves by `changes`.

    Under double phase a second measurement adds λ(Ĝ² − W) to it, with Ĝ from half the time.
    """
    halves = changes[(np.arange(len(changes)) - 1) // 2]
    return changes + plan.signed * abs(plan.mix) * (changes + 2 * halves)


def word_counts(program: Program, loops: Ints) -> Ints:
    """The rotations that Clifford+T gates cannot make exactly, with each count of the loop."""

    def weigh(op: Op) -> dict[str, int]:
        return {"words": 1} if isinstance(op, Gate) and not is_exact(op.angle) else {}

    return np.array([total["words"] for total in totals(program, weigh, loops.tolist())])


def gradient_t_gates(program: Program, bits: int) -> int:
    """The T gates that the rotations of a Toffoli-level program become. Each of those runs once."""
    gates = (op for op in set(distinct(program)) if isinstance(op, Gate))
    words = (word(op.angle, bits) for op in gates if KINDS[op.name].cost == "rotation")
    return sum(name in ("t", "tdg") for names in words for name in names)
