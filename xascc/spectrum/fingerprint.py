"""A measured spectrum as a non-negative mix of computed ones. Energies here are in eV, as measured.

    y(E) = Σ_k a_k · (g ∗ s_k)(E − shift) + background(E),    a_k ≥ 0

g is a Gaussian of variance v, and the weight of candidate k is a_k / Σa. For each shift and v the rest is
linear, so only those two are searched.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import fft, optimize, special
from scipy.interpolate import CubicSpline

from xascc.arrays import Floats
from xascc.chem.threads import serial_blas
from xascc.errors import InputError
from xascc.spectrum.measured import Spectrum

FORMAT_VERSION = 1
CONFIDENCE = 0.95
MAX_CANDIDATES = 20
MAX_FITTED_BROADENING_EV = 3.0
UNRESOLVED_WIDTH = 0.3  # a weight whose interval is wider than this is not determined

_VARIANCE = 1 / (2 * math.log(2))  # of a Gaussian of unit half width
_SCAN_STEP, _SCAN_HALF_WIDTH = 0.25, 0.5
_STARTS = 5
_MAX_GRID = 1 << 16
_PRECISION = 1e-3  # no point is trusted beyond this share of the signal's range
_RIVAL = 6.0  # Δχ² within which another minimum is as good: 95% for two parameters
_DETECTED = 25.0  # Δχ² by which the mix must beat the background alone
_STRUCTURED = 1.5  # a residual this many times the noise is a misfit


@dataclass(frozen=True)
class FitOptions:
    """`shift_ev` is added to the computed energies, and `broadening_ev` is the Gaussian's half width at half
    maximum. Each is fitted if None. The background is a polynomial of degree `background`, or nothing if
    None, plus an arctangent step at `step_ev` if that is given. `window_ev` is in measured energies.
    """

    shift_ev: float | None = None
    shift_range_ev: tuple[float, float] = (-40.0, 10.0)
    broadening_ev: float | None = None
    background: int | None = 1
    step_ev: float | None = None
    step_width_ev: float = 1.0
    window_ev: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        low, high = self.shift_range_ev
        first, last = self.window_ev or (0, 1)
        for holds, cause in (
            (abs(self.shift_ev or 0) < 1e5, "the shift must be a number of eV"),
            (abs(low) < 1e5 and 0.01 < high - low <= 500, "the shift's range must rise, by at most 500 eV"),
            (0 <= (self.broadening_ev or 0) <= 20, "the extra broadening must be 0 to 20 eV"),
            (self.background in (None, *range(6)), "the background's degree must be 0 to 5"),
            (abs(self.step_ev or 0) < 1e7, "the step's energy must be a number of eV"),
            (1e-3 <= self.step_width_ev <= 100, "the step's half width must be 0.001 to 100 eV"),
            (-math.inf < first < last < math.inf, "the window must be two rising energies"),
        ):
            if not holds:
                raise InputError(cause)

    @property
    def shifts(self) -> tuple[float, float]:
        return self.shift_range_ev if self.shift_ev is None else (self.shift_ev, self.shift_ev)

    @property
    def variances(self) -> tuple[float, float]:
        given = self.broadening_ev
        least, most = (0.0, MAX_FITTED_BROADENING_EV) if given is None else (given, given)
        return least**2 * _VARIANCE, most**2 * _VARIANCE


class Weight(NamedTuple):
    """A candidate's share of the mix, its standard error, and its 95% interval."""

    name: str
    value: float
    stderr: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """A fit. `components` has a column for each candidate, and `scale` is Σa.

    `unresolved` names the candidates that the data cannot tell apart. `shift_stderr_ev` is None for a given
    shift. `noise` is the residual's scatter from point to point.
    """

    weights: tuple[Weight, ...]
    unresolved: tuple[str, ...]
    shift_ev: float
    shift_stderr_ev: float | None
    broadening_ev: float
    scale: float
    noise: float
    options: FitOptions
    measured: Spectrum
    components: Floats
    background: Floats
    notes: tuple[str, ...]

    @property
    def fit(self) -> Floats:
        return self.components.sum(axis=1) + self.background

    @property
    def residual(self) -> Floats:
        return self.measured.signal - self.fit

    @property
    def verdict(self) -> str:
        if len(self.weights) == 1:
            return "There is one candidate, so there is nothing to tell apart."
        if not self.unresolved:
            return "The data tell the candidates apart."
        names = [f'"{name}"' for name in self.unresolved]
        which = (
            f"{', '.join(names[:-1])} and {names[-1]} apart" if names[1:] else f"{names[0]} from the others"
        )
        return f"The data cannot tell {which}: do not rely on these weights."

    def summary(self) -> dict[str, Any]:
        """The result without its curves, ready for JSON."""
        energy, options = self.measured.energy_ev, self.options
        return {
            "format_version": FORMAT_VERSION,
            "weights": [weight._asdict() for weight in self.weights],
            "confidence": CONFIDENCE,
            "distinguishable": not self.unresolved,
            "unresolved": list(self.unresolved),
            "verdict": self.verdict,
            "shift_ev": {
                "value": self.shift_ev,
                "stderr": self.shift_stderr_ev,
                "fitted": options.shift_ev is None,
            },
            "broadening_ev": {"value": self.broadening_ev, "fitted": options.broadening_ev is None},
            "scale": self.scale,
            "background": {
                "degree": options.background,
                "step_ev": options.step_ev,
                "step_width_ev": options.step_width_ev,
            },
            "residual": {
                "rms": _rms(self.residual),
                "noise": self.noise,
                "r_factor": (_rms(self.residual) / _rms(self.measured.signal)) ** 2,
            },
            "measured": {
                "column": self.measured.column,
                "points": len(energy),
                "window_ev": [float(energy[0]), float(energy[-1])],
            },
            "notes": list(self.notes),
        }


class _Solution(NamedTuple):
    cost: float
    shift: float
    variance: float
    amplitudes: Floats


class _Model:
    """The least-squares problem, in units of each point's error and with the background projected out."""

    def __init__(self, data: Spectrum, candidates: Sequence[Spectrum], options: FitOptions) -> None:
        self.energy, self.options = data.energy_ev, options
        self.weight = np.ones(len(self.energy)) if data.error is None else data.error.min() / data.error
        self.unit = float(np.ptp(data.signal))
        self.basis = _orthonormal(_background_shapes(self.energy, options) * self.weight[:, None])
        self.target = self.projected(data.signal / self.unit * self.weight)

        margin = 1 + 6 * math.sqrt(options.variances[1] + 1)
        low, high = self.energy[0] - options.shifts[1] - margin, self.energy[-1] - options.shifts[0] + margin
        step = min(np.median(np.diff(np.unique(each.energy_ev))) for each in candidates) / 2
        size = fft.next_fast_len(int(min(_MAX_GRID, (high - low) / np.clip(step, 0.005, 0.1))), real=True)
        self.grid = np.linspace(low, high, size)
        sampled = np.array([_resampled(each, self.grid) for each in candidates])
        self.height = float(max(np.abs(each.signal).max() for each in candidates))
        self.transforms = fft.rfft(sampled / self.height)
        self.frequencies = 2 * np.pi * fft.rfftfreq(size, self.grid[1] - self.grid[0])

    def projected(self, values: Floats) -> Floats:
        return values - self.basis @ (self.basis.T @ values)

    def broadened(self, variance: float, derivative: int = 0) -> Floats:
        """g ∗ s_k on the grid, or a derivative of it by energy."""
        kernel = np.exp(-variance * self.frequencies**2 / 2) * (1j * self.frequencies) ** derivative
        return fft.irfft(self.transforms * kernel, len(self.grid))

    def columns(self, curves: Floats, shift: float) -> Floats:
        return np.array([np.interp(self.energy - shift, self.grid, curve) for curve in curves]).T

    def design(self, curves: Floats, shift: float) -> Floats:
        return self.projected(self.columns(curves, shift) * self.weight[:, None])

    def solve(self, design: Floats) -> tuple[Floats, Floats]:
        """The non-negative amplitudes, and the residual."""
        amplitudes = optimize.nnls(design, self.target, maxiter=100 * design.shape[1])[0]
        return amplitudes, self.target - design @ amplitudes

    def minima(self) -> list[_Solution]:
        """Local minima, the best first, from a scan of the shift for the mix and for each candidate."""
        low, high = self.options.shifts
        shifts = np.linspace(low, high, math.ceil((high - low) / _SCAN_STEP) + 1)
        variance = max(self.options.variances[0], _SCAN_HALF_WIDTH**2 * _VARIANCE)
        curves, costs, alone = self.broadened(variance), np.empty(len(shifts)), []
        for i, shift in enumerate(shifts):
            design = self.design(curves, shift)
            costs[i] = np.sum(self.solve(design)[1] ** 2)
            alone.append(self.target @ design / (np.linalg.norm(design, axis=0) + 1e-300))
        padded = np.pad(costs, 1, constant_values=np.inf)
        dips = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
        starts = dict.fromkeys([*dips[np.argsort(costs[dips])[:_STARTS]], *np.argmax(alone, axis=0)])
        hopeless = (costs.min() + self.target @ self.target) / 2
        found = [self.refined(shifts[i], variance) for i in starts if costs[i] <= max(hopeless, costs.min())]
        return sorted(found, key=lambda solution: solution.cost)

    def refined(self, shift: float, variance: float) -> _Solution:
        low, high = np.transpose([self.options.shifts, self.options.variances])
        point, free = np.clip([shift, variance], low, high), low < high

        def residual(values: Floats) -> Floats:
            point[free] = values
            return self.solve(self.design(self.broadened(point[1]), point[0]))[1]

        if free.any():
            bounds = low[free], high[free]
            point[free] = optimize.least_squares(
                residual, point[free], bounds=bounds, ftol=1e-6, gtol=1e-12
            ).x
        amplitudes, left = self.solve(self.design(self.broadened(point[1]), point[0]))
        return _Solution(float(left @ left), float(point[0]), float(point[1]), amplitudes)

    def residual(self, solution: _Solution) -> Floats:
        return (
            self.target - self.design(self.broadened(solution.variance), solution.shift) @ solution.amplitudes
        )

    def influence(self, solution: _Solution) -> tuple[Floats, Floats]:
        """J⁺, how each point moves the amplitudes, then the shift and v if fitted; and each point's leverage.

        Directions that the data do not see are kept, with a huge response, where a pseudo-inverse drops them.
        """
        _, shift, variance, amplitudes = solution
        columns = [self.design(self.broadened(variance), shift)]
        if self.options.shift_ev is None:
            columns.append(-self.design(self.broadened(variance, 1), shift) @ amplitudes)
        if self.options.broadening_ev is None:  # ∂/∂v = ½ ∂²/∂E²
            columns.append(self.design(self.broadened(variance, 2), shift) @ amplitudes / 2)
        jacobian = np.column_stack(columns)
        norms = np.linalg.norm(jacobian, axis=0) + 1e-30
        left, singular, right = np.linalg.svd(jacobian / norms, full_matrices=False)
        inverse = (right.T / np.maximum(singular, 1e-9)) @ left.T / norms[:, None]
        return inverse, np.sum(left**2, axis=1) + np.sum(self.basis**2, axis=1)


class _Noise(NamedTuple):
    """Each point's variance, times the correlation length in points, and Student's t for the interval."""

    variances: Floats
    quantile: float


@serial_blas()
def fit_mix(
    measured: Spectrum, candidates: Mapping[str, Spectrum], options: FitOptions | None = None
) -> Fingerprint:
    """Fit the mix. The candidates must share one scale of intensity, as those that xascc computes do."""
    options = options or FitOptions()
    data = _windowed(measured, candidates, options)
    model = _Model(data, list(candidates.values()), options)
    best, *others = model.minima()
    if best.amplitudes.sum() < 1e-12:
        raise InputError(
            "no mix of the computed spectra fits; check the shift, and that the peaks point upwards"
        )
    residual = model.residual(best)
    inverse, leverage = model.influence(best)
    noise = _noise(residual, leverage)
    point_variance = float(noise.variances.mean())
    rivals = [
        each for each in others if each.cost - best.cost < _RIVAL * point_variance and each.amplitudes.any()
    ]
    detected = model.target @ model.target - best.cost > _DETECTED * point_variance
    weights = _weights(list(candidates), model, [best, *rivals], noise)
    if not detected and len(weights) > 1:
        weights = tuple(weight._replace(stderr=0.5, low=0.0, high=1.0) for weight in weights)
    shift_error = None
    if options.shift_ev is None:
        shift_error = math.sqrt(inverse[len(weights)] ** 2 @ noise.variances)
        shift_error = max([shift_error, *(abs(each.shift - best.shift) / noise.quantile for each in rivals)])

    components = model.columns(model.broadened(best.variance), best.shift) * best.amplitudes * model.unit
    rest = data.signal - components.sum(axis=1)
    background = model.basis @ (model.basis.T @ (rest * model.weight)) / model.weight
    notes = [*measured.notes, *_cautions(model, candidates, best, rivals)]
    if _rms(residual) > max(_STRUCTURED * _scatter(residual), _PRECISION):
        notes.append(
            "The residual is not just noise: a candidate, an edge step or a better background is missing. "
            "The intervals are widened for it, but cannot cover an error that looks like a candidate."
        )
    if not detected:
        notes.append("For a residual of this size, the mix fits hardly better than the background alone.")
    unresolved = tuple(weight.name for weight in weights if weight.high - weight.low > UNRESOLVED_WIDTH)
    if unresolved and detected and options.shift_ev is None:
        notes.append("A fitted shift can stand in for a change of weights; give it if it is known.")
    return Fingerprint(
        weights=weights,
        unresolved=unresolved,
        shift_ev=best.shift,
        shift_stderr_ev=shift_error,
        broadening_ev=math.sqrt(best.variance / _VARIANCE),
        scale=float(best.amplitudes.sum()) * model.unit / model.height,
        noise=_scatter(rest - background),
        options=options,
        measured=data,
        components=components,
        background=background,
        notes=tuple(notes),
    )


def _windowed(measured: Spectrum, candidates: Mapping[str, Spectrum], options: FitOptions) -> Spectrum:
    """The measured points in the window that an allowed shift can bring the computed spectra to."""
    if not 1 <= len(candidates) <= MAX_CANDIDATES:
        raise InputError(f"give 1 to {MAX_CANDIDATES} computed spectra, not {len(candidates)}")
    for name, each in (("the measured spectrum", measured), *candidates.items()):
        energy, signal = each.energy_ev, each.signal
        if (
            energy.shape != signal.shape
            or not np.isfinite([energy, signal]).all()
            or (np.diff(energy) < 0).any()
        ):
            raise InputError(f"{name} needs one finite value at each of its energies, which must rise")
        if len(np.unique(energy)) < 2 or np.ptp(signal) < 1e-100:
            raise InputError(f"{name} is flat")
    energy, (least, most) = measured.energy_ev, options.shifts
    low, high = _extent(candidates)
    first, last = options.window_ev or (low + least, high + most)
    inside = (first <= energy) & (energy <= last)
    needed = 2 * (len(candidates) + (options.background or 0) + 4)
    if len(np.unique(energy[inside])) < needed or last < low + least or first > high + most:
        window = f", the window {first:g}–{last:g} eV" if options.window_ev else ""
        raise InputError(
            f"the fit needs {needed} measured points where the computed spectra lie. The measurement spans "
            f"{energy[0]:g}–{energy[-1]:g} eV{window}, and the computed spectra {low:g}–{high:g} eV, with a "
            f"shift of {' to '.join(f'{shift:g}' for shift in dict.fromkeys((least, most)))} eV"
        )
    if np.ptp(measured.signal[inside]) < 1e-100:
        raise InputError("the measured spectrum is flat where the computed spectra lie")
    error = None if measured.error is None else measured.error[inside]
    return Spectrum(energy[inside], measured.signal[inside], error, measured.column, measured.notes)


def _extent(candidates: Mapping[str, Spectrum]) -> tuple[float, float]:
    ends = [each.energy_ev[end] for each in candidates.values() for end in (0, -1)]
    return float(min(ends)), float(max(ends))


def _resampled(spectrum: Spectrum, grid: Floats) -> Floats:
    """A cubic spline over the spectrum's range, and beyond it the 1/x² tail of a line at its centroid."""
    energy, first = np.unique(spectrum.energy_ev, return_index=True)
    signal, nearest = spectrum.signal[first], np.clip(grid, energy[0], energy[-1])
    centroid = np.average(spectrum.energy_ev, weights=np.abs(spectrum.signal))
    reach = np.maximum(np.abs(nearest - centroid), 1.0)
    return CubicSpline(energy, signal)(nearest) * (reach / (reach + np.abs(grid - nearest))) ** 2


def _background_shapes(energy: Floats, options: FitOptions) -> Floats:
    scaled = 2 * (energy - energy[0]) / np.ptp(energy) - 1
    terms = 0 if options.background is None else options.background + 1
    shapes = scaled[:, None] ** np.arange(terms)
    if options.step_ev is None:
        return shapes
    if not energy[0] < options.step_ev < energy[-1]:
        raise InputError(f"the step at {options.step_ev:g} eV lies outside {energy[0]:g}–{energy[-1]:g} eV")
    return np.column_stack(
        [shapes, 0.5 + np.arctan((energy - options.step_ev) / options.step_width_ev) / np.pi]
    )


def _orthonormal(columns: Floats) -> Floats:
    return np.linalg.qr(columns)[0] if columns.size else columns


def _noise(residual: Floats, leverage: Floats) -> _Noise:
    """Variances (r_i / (1 − h_i))² · τ, which hold for noise that varies with energy or is correlated.

    τ = 1 + 2·Σρ_k, summed while the residual's autocorrelation ρ is positive, or (1 + ρ₁)/(1 − ρ₁) if that is
    more. It leaves n/τ independent points for Student's t.
    """
    n = len(residual)
    covariance = fft.irfft(np.abs(fft.rfft(residual, 2 * n)) ** 2)[:n]
    rho = covariance[1:] / (covariance[0] + 1e-300)
    summed = 1 + 2 * rho[: np.argmax(np.append(rho, 0) <= 0)].sum()
    length = float(np.clip(max(summed, (1 + rho[0]) / (1 - rho[0])), 1, n))
    variances = length * (residual / np.maximum(1 - leverage, 0.1)) ** 2 + _PRECISION**2
    freedom = max(n / length - leverage.sum(), 3)
    return _Noise(variances, float(special.stdtrit(freedom, (1 + CONFIDENCE) / 2)))


def _weights(
    names: list[str], model: _Model, solutions: list[_Solution], noise: _Noise
) -> tuple[Weight, ...]:
    """The first solution's weights, with intervals that span those of all.

    A weight's variance is Σ_i (∂w/∂y_i)² · variance_i, with ∂w_k/∂a_j = (δ_kj − w_k)/Σa.
    """
    values, errors = [], []
    for solution in solutions:
        total, response = solution.amplitudes.sum(), model.influence(solution)[0][: len(names)]
        values.append(solution.amplitudes / total)
        moves = (response - np.outer(values[-1], response.sum(axis=0))) / total
        errors.append(np.sqrt(moves**2 @ noise.variances))
    reach = noise.quantile * np.array(errors)
    low, high = np.min(values - reach, axis=0), np.max(values + reach, axis=0)
    stderr = np.minimum((high - low) / (2 * noise.quantile), 0.5)
    rows = np.column_stack([values[0], stderr, low.clip(0, 1), high.clip(0, 1)]).tolist()
    return tuple(Weight(name, *row) for name, row in zip(names, rows, strict=True))


def _cautions(
    model: _Model, candidates: Mapping[str, Spectrum], best: _Solution, rivals: list[_Solution]
) -> list[str]:
    options, notes = model.options, []
    if options.shift_ev is None and min(abs(best.shift - end) for end in options.shifts) < 0.01:
        notes.append("The shift is at an end of its range; widen the range, or give the shift.")
    if options.broadening_ev is None and best.variance > 0.99 * options.variances[1]:
        notes.append(
            f"The extra broadening is at its limit of {MAX_FITTED_BROADENING_EV:g} eV; give a larger one."
        )
    if elsewhere := [each.shift for each in rivals if abs(each.shift - best.shift) > _SCAN_STEP]:
        notes.append(f"A shift of {elsewhere[0]:+.2f} eV fits as well.")
    energy = model.energy - best.shift
    for name, each in candidates.items():
        total = np.abs(each.signal).sum()
        seen = np.abs(each.signal[(energy[0] <= each.energy_ev) & (each.energy_ev <= energy[-1])]).sum()
        if seen < 0.1 * total:
            notes.append(
                f'Only {seen / total:.0%} of the intensity of "{name}" falls among the fitted points.'
            )
        for end, past in ((0, energy[0] < each.energy_ev[0] - 1), (-1, energy[-1] > each.energy_ev[-1] + 1)):
            if past and abs(each.signal[end]) > 0.2 * np.abs(each.signal).max():
                notes.append(
                    f'"{name}" is cut off while still strong, at {each.energy_ev[end] + best.shift:.1f} eV; '
                    "compute it over a wider window, or fit a narrower one."
                )
    return notes


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _scatter(values: Floats) -> float:
    """The white noise in a curve: second differences have six times its variance, and little of the rest."""
    return _rms(np.diff(values, 2)) / math.sqrt(6)
