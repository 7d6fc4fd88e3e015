"""Every tuned constant of the search and of the error estimate, with where it came from.

There are three sources:

- *Calibrated*: set on the calibration systems of docs/errors.md, so that the estimate lies above the
  simulated error, and then judged on the systems held out there. A change needs both sets run again.
- *Effort*: chosen by trial, to trade compile time against Toffolis. A poor value costs either, but cannot
  make a design pass: its error is estimated or simulated all the same.
- *Derived*: follows from the argument beside it.

The rules of the `paper` preset are the paper's, and stand at the end.
"""

import math

# The estimate. Calibrated.

MODEL_SIZE, LARGEST_MODEL_SIZE = 8000, 32_000  # determinants in an axis's model space, at first and at most
MODEL_ACCURACY = 0.1  # of the tolerance, to which a model's Lanczos spectrum is converged
VIEW_DIVISOR = 4  # the second view is the most important quarter of the model space, which grows as much
SETTLED = 0.15  # of the tolerance: the estimate has settled if the two views give errors this close
UNSETTLED_SHARE = 0.8  # of the target, which a design must meet if the largest model leaves it unsettled
BRIGHT_STATES = 12  # on which the Trotter error is evaluated
FAINT_GROUPS = 12  # into which the other states are gathered for that
NEAR_GAP_HA = 0.15  # the Trotter error mixes states that are closer, and only turns those further apart
BRIGHT_SPINOR_STATES = 24  # with spin-orbit coupling, whose multiplets have more lines
ESTIMATE_MARGIN = 0.9  # of the tolerance, for a design that no simulation checks
CAUTION = 1.1  # on a careful estimate, since the search favours designs whose error it takes too low
SPINOR_CAUTION = 1.2  # with spin-orbit coupling, where a step also moves intensity between the edges
FAINT_SLOPE = 1e-3  # of the whole spectrum's squared slope. An axis with less has its lines hardly moved

# What a model space cannot see of the Hamiltonian's error, as in unseen.py.

UNSEEN_GAP_HA = 0.15  # excitations closer than this to the state count as if they were this far
UNSEEN_ERROR = 0.42  # the error, over the amplitude that all those excitations get
UNSEEN_CORRELATION = 0.5  # between that error and the one that the model sees
UNSEEN_WIDTH_HA = 0.045  # under this half width, that error grows as lines' shifts do
UNSEEN_SHIFT, UNSEEN_DOUBT = 0.4, 0.3  # of the second-order energy: what is absorbed, and the doubt of that
UNRELAXED_DOUBT = 0.28  # of δH's typical coupling: the doubt of its shift in a very small model space
RELAXED_COVERAGE = 5  # determinants for each single excitation, at which that doubt is halved
PERTURBATIVE_GAP_HA = 0.5  # closer excitations push lines either way, and add nothing to that energy

# The doubt left by each formula, in units of Δ²·|Y₃|: a constant, and a factor of (typical gap × Δ)².
# Only the second-order formulas have a predicted shift. The others are bounded by way of Y₃, roughly.
DOUBT = {
    "second": (0.04, 1 / 200),
    "alternating": (0.04, 1 / 200),
    "randomised": (0.2, 1 / 20),
    "fourth": (0.0, 1 / 30),
    "first": (2.0, 1 / 4),
    "qdrift": (4.0, 1.0),
}
SPINOR_DOUBT = (0.1, 1 / 40)  # of the second-order formulas with spin-orbit coupling, whose gaps are wide
UNCENTRED_DOUBT = 0.08  # in place of the constant in DOUBT, where the fragments keep their mean fields
CUMULANT_DOUBT = 0.12  # of the part of the shift that comes from outside the model space
ORDER_DOUBT = 0.5  # of the part that the two-body fragments make among themselves, which only the model sees
DISTORTION = 0.1  # the error in shape, over (the shift in half widths) × (typical gap × Δ/π)²
RESONANT_TURN, MOST_RESONANCE = 0.9, 3  # that doubles where typical gap × Δ/π is this, and at most triples
DRIVEN_ERROR = 0.5  # the error, over the shift in half widths that the alternation drives
DRIVE_STEPS, DRIVE_BLUR_HA = 24, 0.06  # the Lanczos steps that find the driven states, and their width
GAP_BLUR = 0.1  # the share by which an excitation's energy may differ from the gap between levels

# The one-body correction for the bright states, as in disturbance.py. Effort, on the calibration systems.

DISTURBED_SIZE = 500  # determinants, and never more than half of the whole space
DISTURBED_WIDTH_HA = 0.04  # the half width at which their brightest states are chosen
BLUR_HA = 0.06  # γ: about how far so few determinants misplace a state
STEADYING_SINGLES = 4.0  # times the squared amplitude of the single excitations that the correction makes
STEADYING_RIDGE = 0.15  # 1/Ha², on the squared norm of the correction
LARGEST_SHIFT_HA = 0.1  # that E_ref takes up between a fit's tall lines and its mean energy

# The approximate ground state. Calibrated on selected CI beside FCI.

MISSING_AMPLITUDE_ERROR = 0.1  # a missing weight w costs w, and this times its root
GROUND_SHARE = 0.5  # of the tolerance: the most that the search sets aside for it, since no gate can mend it

# The leak to three core holes, as in leak.py. Calibrated on the ions of docs/l-edges.md.

LEAK_SHIFT = 0.5  # of the bound on a line's shift, whose terms have both signs
LEAK_LOSS = 1.5  # derived: a lost weight w does the harm of a shift of 1.5·w half widths
LEAK_UNCANCELLED = 0.1  # times Δ²: the share of the leak's weight that the alternating formula keeps
LEAK_RESONANCE = 1.5  # radians, at which the tangent is cut off
LEAK_SIZE = 1500  # determinants with three holes

# The choice of a model space's determinants. Calibrated, with the estimate.

RESONANCE_HA = 0.25  # δ: determinants this close to the state's mean energy count as resonant with it
SNAPSHOT_TIMES = (3.0, 12.0)  # 1/Ha, at which the evolved state is looked at
SNAPSHOT_KRYLOV = 60  # vectors, for that evolution
COUPLING_CUTOFF_HA = 5e-5

# The estimate's own cost. Effort.

DENSITY_DETERMINANTS = 50_000  # of the initial state, for its density matrices
FIRST_LANCZOS_STEPS, MOST_LANCZOS_STEPS = 32, 400
FIT_ERROR_HA = 0.05  # over N, about what a fit leaves in one integral. Such noise breaks the point group
GRID_THINNING = 2  # the estimate looks at every second energy of the grid

# The time grid. Derived.

STRONG_LINE = 0.01  # times the tolerance: a line with less of the strength cannot spoil it by aliasing
ALIASING_SHARE = 0.1  # of the tolerance. The images' tails add (ητ)²/12 of a line, so this bounds τ
TAIL_DIVISOR = 12  # the signal is followed until exp(−ηt) is the target over this

# Checking by simulation. Effort.

SIMULATED_MARGIN = 0.96  # of the tolerance, which leaves room for the energies between those of the grid
CHECK_LENGTH = 1.4  # a check runs this much past the estimated time, in case that was too short
BOLD_DOUBT = 0.4  # the share of the doubt that a bold estimate counts, since a simulation follows it
# Whether the estimate is careful, and the factor on its target, in the order tried.
ATTEMPTS = ((False, 1.0), (True, 1.0), (True, 0.6), (True, 0.35), (True, 0.2))
NEAR_ENOUGH = 1.15  # a bold design that passes at this multiple of its estimated cost ends the attempts

# The search over fragments, steps, rounding and determinants. Effort.

ROUGH_SIZE = 2500  # determinants. Designs are first compared in the second view of a larger model space
COMMUTATOR_SIZE = 8000  # determinants, likewise for the commutators of a finalist's fragments
LARGE_ORBITALS = 16  # past this many, a design is dear to make and fewer are tried
FRAGMENTS_AN_ORBITAL = 4  # the most that are tried
LADDER_GROWTH, LARGE_LADDER_GROWTH = 7, 4  # L fragments are followed by L + 1 + L // 7
STARTS, LARGE_STARTS = 4, 2  # from which each number of fragments is fitted
FIT_SHARE = 0.85  # of the target. A fit that alone takes more is passed over
PATIENCE, LARGE_PATIENCE = 2, 1  # numbers of fragments with no gain, after which the search ends
MOST_FITS = 5  # or after rounding so many, since among further ones only luck gains
POLISHED, LARGE_POLISHED = 12, 3  # further designs next to the best
PASSED_EFFORT = 0.4  # what one counts for that is passed over for its Toffolis or its Hamiltonian's error
LONGER_TIME = 1.25  # about how much longer a good design's signal is than exact evolution would need
NEIGHBOUR_COST, MISS_COST = 1.03, 1.35  # handicaps: for each place down a design's neighbours, and each miss
FINALISTS = 5  # designs that get the whole model space and the Trotter error of their own fragments
ROUNDS, LEAST_TIGHTENING = 3, 0.9  # if they all miss the target, the search is repeated with a tighter one
REPEATED_COST = 1.3  # or if the best of them costs this multiple of what the rough model promised
ROUGH_SHARE = 0.93  # of the target, at first: a larger model space mostly finds more error
STEPS_AN_OCTAVE, OCTAVES = 6, 11
STEP_REACH = 2  # a design is judged at so many steps on either side of the one that suits it best
KEPT_TARGET = 0.8  # a search keeps its designs for another target of at least this share of the last
FIRST_INTERVALS = 8  # the largest step advances the signal by at most twice this many alias-free intervals
HOPELESS_DOUBT, NEGLIGIBLE_DOUBT = 3, 0.02  # of a step, in units of the target times the half width
STEP_SHARE = 0.9  # of the target, for an unrounded design. The rest is left for rounding
COARSEST_PRICE, FIRST_PRICE, FINEST_PRICE = 7, 5, -5  # powers of 4, times the base price of a Toffoli
ROUNDING_LOSS, MOST_PRICES = 1.5, 5  # past this multiple of the fit's error, go on to so many finer prices
DEAR_STATE = 0.06  # of a design's cost. A dearer state is tried with half and twice the determinants
MAX_DETERMINANTS = 60_000
DROPPED_SHARE = 0.4  # of the tolerance: the most weight that the prepared state may drop
NEAR_LEAST_ERROR = 1.05  # where no length of signal meets the target, the shortest within this of the best
ERROR_RATIO = 1.1  # designs that miss the target tie within this ratio of errors, and go by cost
TOFFOLIS_A_STEP = 2.0  # times L·N²: a rough count of a step, before any is compiled
TOFFOLIS_A_DETERMINANT = 1.4  # a rough count of the state preparation, likewise

# The widths of the adders. Effort.

REFITTED_PRECISION, PLAIN_PRECISION = 0.6, 0.4  # an energy is rounded to this times tolerance × half width
# The energy, in Ha, that an error of one radian in a basis change is taken to cost.
REFITTED_ANGLE_HA, PLAIN_ANGLE_HA, FIRST_ORDER_ANGLE_HA = 0.7, 2.0, 16.0
SPINOR_RESOLUTION = 0.7  # times the root of the price: the error in the spinor term that is worth a digit
# The factors on the price for the two halves of the one-body term. The second makes up for the first.
HALF_PRICES = ((8, 1), (2, 1), (2, 1 / 4), (1 / 2, 1 / 8))
SLIGHT_HARM = 0.3  # of their Toffolis' worth: a rounding that disturbs less is not followed by finer ones
DISTURBANCE_HA = 0.8  # a disturbance counts as its root times this would in the fit's error
CENTRING_HA = 0.015  # the error in a fragment's linear term that is worth one Toffoli
STATE_ANGLE_SHARE = 0.25  # of the tolerance: the unit of the state preparation's angles
FEWEST_BITS = 8  # to which `max_qubits` may narrow an adder

# The paper's rules (arXiv:2506.15784): Δ² |Y₃| ≤ η with |Y₃| at least 1 Ha, τ = π/4, 200 times at
# η = 0.05 Ha, 10⁴ determinants, coefficients to 10⁻³ Ha and 10-bit angles.

PAPER_INTERVAL = math.pi / 4
PAPER_DECAY = 200 * math.pi / 4 * 0.05
PAPER_DETERMINANTS = 10_000
PAPER_PRECISION_HA = 1e-3
PAPER_STATE_BITS = 10
