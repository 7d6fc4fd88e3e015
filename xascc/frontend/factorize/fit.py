"""Compressed double factorization: (pq|rs) ≈ Σ_ℓ Σ_kl U^ℓ_pk U^ℓ_qk Z^ℓ_kl U^ℓ_rl U^ℓ_sl.

If the metric names a core, each U^ℓ is a frame that keeps core and valence apart, with the core's orbitals
first, times a fixed mixer. A mixer turns each core orbital by 45° into one valence orbital, and Z^ℓ treats
the two results alike. That gives the exchange with the hole, and no fragment can move a single electron
into the core or out of it.
"""

from dataclasses import dataclass, replace

import numpy as np

from xascc.frontend.factorize.descent import descend
from xascc.frontend.factorize.guess import first_guess
from xascc.frontend.factorize.metric import Metric
from xascc.frontend.factorize.sparsity import spending
from xascc.support.arrays import Floats, Ints
from xascc.support.threads import ranges

RIDGE = 2e-4
_ROUND = 60  # L-BFGS steps between renewals of the starting bases and the preconditioner
_WINDOW_WORK, _LEAST_WINDOW = 1e7, 4  # pairs² × orbitals × fragments of a refit along a chain; its fragments
_SINGLE_PAIRS, _SINGLE_RESIDUAL = 50, 1e-3  # from which single precision pays; and of the target, is enough
_RANKS = 3  # the starts take the best first guesses in turn, up to this many
_CLEARLY = 0.97  # times the squared error. Starts that end in one minimum differ by less
_STRIP = 128  # rows of a symmetric product at a time


@dataclass(frozen=True, eq=False)
class Factorization:
    """U^ℓ is frames[ℓ] @ mixers[ℓ], with orbitals as columns, and `couplings[ℓ]` is the symmetric Z^ℓ."""

    frames: Floats
    mixers: Floats
    couplings: Floats

    @classmethod
    def empty(cls, orbitals: int) -> "Factorization":
        nothing = np.zeros((0, orbitals, orbitals))
        return cls(nothing, nothing, nothing)

    @property
    def bases(self) -> Floats:
        return self.frames @ self.mixers

    @property
    def partners(self) -> Ints:
        """For each orbital of each fragment, the one that it is mixed with, or else itself."""
        return np.argmax(abs(self.mixers) - np.eye(self.mixers.shape[-1]) / 2, axis=-1)

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, some: slice) -> "Factorization":
        return Factorization(self.frames[some], self.mixers[some], self.couplings[some])

    def __add__(self, other: "Factorization") -> "Factorization":
        return Factorization(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def two_body(self) -> Floats:
        return integrals(self.bases, self.couplings)

    def packed(self, metric: Metric) -> Floats:
        return _sum_of_fragments(metric.densities(self.bases).mT, self.couplings)


def integrals(bases: Floats, couplings: Floats) -> Floats:
    plain = Metric(np.ones(bases.shape[1:]))
    rows, columns = plain.pairs
    packed = _sum_of_fragments((bases[:, rows] * bases[:, columns]).mT, couplings)
    return packed.take(plain.places, axis=1).take(plain.places, axis=0)


def factorize(
    two_body: Floats, fragments: int, metric: Metric, *, joint: bool = True, seed: int = 0, steps: int = 60
) -> Factorization:
    target, fit = metric.pack(two_body), Factorization.empty(len(two_body))
    for _ in range(fragments):
        fit = grown(target, fit, metric, joint=joint, seed=seed, steps=steps)
    return fit


def grown(
    target: Floats,
    fit: Factorization,
    metric: Metric,
    *,
    joint: bool = True,
    seed: int = 0,
    steps: int = 60,
    count: int = 1,
    starts: int = 1,
) -> Factorization:
    """The fit with `count` more fragments, each fitted to what the others leave of the packed `target`.

    If `joint`, all the fragments then take `steps` steps of L-BFGS together.

    The fit has many local minima, so it is made from several `starts`. The last is drawn from the `seed`, and
    the others are always the same. A start displaces those before it only if it is clearly better.
    """
    best, least = fit, np.inf
    for start in range(starts):
        key = [seed] if start == starts - 1 else [start, 0]
        found = _grown_once(target, fit, metric, joint, key, steps, count, start % _RANKS)
        if (error := float(np.sum((found.packed(metric) - target) ** 2))) < _CLEARLY * least:
            best, least = found, error
    return best


def _grown_once(
    target: Floats,
    fit: Factorization,
    metric: Metric,
    joint: bool,
    key: list[int],
    steps: int,
    count: int,
    rank: int,
) -> Factorization:
    residual = target - fit.packed(metric)
    for _ in range(count):
        guess = first_guess(residual, metric, np.random.default_rng([*key, len(fit)]), rank)
        start = Factorization(*(part[None] for part in guess))
        added = refine(residual, start, metric, steps // 2 if joint else 2 * steps)
        fit, residual = fit + added, residual - added.packed(metric)
    return refine(target, fit, metric, steps) if joint else fit


def ridge(residual: Floats, couplings: Floats) -> float:
    """The weight of |Z|², which stops fragments growing large and cancelling. It fades as the fit closes."""
    return min(RIDGE, float(np.sum(residual**2) / (np.sum(couplings**2) + 1e-12))) + 1e-14


def refine(
    target: Floats, fit: Factorization, metric: Metric, steps: int, fixed: int = 0, price: float = 0.0
) -> Factorization:
    """Lower ½|fit − target|² + ½·ridge·|Z|², leaving the first `fixed` frames as they are.

    With a `price`, the squared error that a Toffoli is worth, the couplings' Toffolis are lowered too.

    Frames are fixed one after another along a chain. So that this stays linear in the number of fragments, a
    large fit then moves only the last fixed fragment and the next few.
    """
    window = max(_LEAST_WINDOW, int(_WINDOW_WORK / (target.size * len(metric.weights))))
    if fixed and len(fit) > window:
        first = min(fixed - 1, len(fit) - window)
        before, moving, after = fit[:first], fit[first : first + window], fit[first + window :]
        left = target - (before + after).packed(metric)
        return before + refine(left, moving, metric, steps, fixed - first, price) + after
    for done in range(0, steps, _ROUND):
        loss = Loss(target, fit, metric, fixed, price)
        fit = loss.factorization(descend(loss, loss.start, min(_ROUND, steps - done)))
    return fit


class Loss:
    """The loss and its gradient in (X, Z), where a frame is turned by (1 − X/2)⁻¹(1 + X/2), X antisymmetric.

    X is scaled by the curvature that Z gives it, so that small fragments turn as readily as large ones.
    """

    def __init__(
        self, target: Floats, fit: Factorization, metric: Metric, fixed: int = 0, price: float = 0.0
    ) -> None:
        self.fit, self.metric, self.price = fit, metric, price
        self.swaps = np.eye(len(metric.weights))[fit.partners]
        residual = fit.packed(metric) - target
        self.ridge = ridge(residual, fit.couplings)
        rows = fit.couplings
        curvature = 4 * np.sum((rows[:, :, None] - rows[:, None]) ** 2, axis=-1)
        floor = 0.1 * curvature.mean(axis=(1, 2), keepdims=True) + np.sum(residual**2) / len(residual) + 1e-14
        self.scale = 1 / np.sqrt(curvature / 2 + floor)
        cores = len(metric.core)
        self.scale[:fixed] = self.scale[:, :cores, cores:] = self.scale[:, cores:, :cores] = 0
        self.start = np.stack([np.zeros_like(rows), rows])
        rough = len(target) > _SINGLE_PAIRS and np.linalg.norm(residual) > _SINGLE_RESIDUAL * np.linalg.norm(
            target
        )
        self.kind = np.float32 if rough else np.float64
        self.target, self.numbers = target.astype(self.kind), metric.numbers.astype(self.kind)

    def factorization(self, point: Floats) -> Factorization:
        return replace(self.fit, frames=self._turned(point[0])[0], couplings=point[1])

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        from xascc.frontend.factorize import pairs

        (frames, inverse), couplings = self._turned(point[0]), point[1]
        orbitals = (self.fit.mixers.mT @ frames.mT).reshape(-1, frames.shape[-1])
        flat, coupled = np.empty((len(orbitals), len(self.target)), self.kind), couplings.astype(self.kind)
        pairs.products(orbitals, self.metric.scale, flat)
        flat -= np.dot(flat @ self.numbers.T, self.numbers)
        densities = flat.reshape(*frames.shape[:2], -1)
        residual = _symmetric_product(flat, (coupled @ densities).reshape(flat.shape))
        residual -= self.target
        pulled = (flat @ residual).reshape(densities.shape)
        spent, by_spending = spending(couplings, self.price)
        by_couplings = densities @ pulled.mT + self.ridge * couplings + by_spending / 2
        by_couplings = (by_couplings + self.swaps @ by_couplings @ self.swaps) / 2
        by_orbitals = pairs.slopes(orbitals, self.metric.scale, (2 * coupled @ pulled).reshape(flat.shape))
        by_bases = by_orbitals.reshape(frames.shape).mT
        by_turn = inverse.mT @ self.fit.frames.mT @ by_bases @ self.fit.mixers.mT @ inverse.mT * self.scale
        loss = np.vecdot(residual, residual).sum(dtype=float) + self.ridge * np.vdot(couplings, couplings)
        return float(loss + spent) / 2, np.stack([by_turn - by_turn.mT, by_couplings + by_couplings.mT]) / 2

    def _turned(self, turn: Floats) -> tuple[Floats, Floats]:
        identity = np.eye(turn.shape[-1])
        inverse = np.linalg.inv(identity - turn * self.scale / 2)
        return self.fit.frames @ (2 * inverse - identity), inverse


def _symmetric_product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """firstᵀ·second, which is known to be symmetric, for little over half the work."""
    size = first.shape[1]
    result = np.empty((size, size), first.dtype)
    for start, stop in ranges(size, _STRIP):
        np.matmul(first[:, start:stop].T, second[:, start:], out=result[start:stop, start:])
        result[stop:, start:stop] = result[start:stop, stop:].T
    return result


def _sum_of_fragments(densities: Floats, couplings: Floats) -> Floats:
    """Σ_ℓ Aᵀ Z A, where A has a row for each orbital and a column for each pair."""
    shape = -1, densities.shape[-1]
    return _symmetric_product(densities.reshape(shape), (couplings @ densities).reshape(shape))
