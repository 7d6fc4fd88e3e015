"""Compressed double factorization: (pq|rs) ≈ Σ_ℓ Σ_kl U^ℓ_pk U^ℓ_qk Z^ℓ_kl U^ℓ_rl U^ℓ_sl."""

from dataclasses import dataclass

import numpy as np

from xascc.arrays import Floats
from xascc.frontend.metric import Metric

RIDGE = 2e-4
_ROUND = 60  # L-BFGS steps between renewals of the starting bases and the preconditioner


@dataclass(frozen=True, eq=False)
class Factorization:
    """`bases[ℓ]` is U^ℓ, with orbitals as columns, and `couplings[ℓ]` is the symmetric Z^ℓ."""

    bases: Floats
    couplings: Floats

    @classmethod
    def empty(cls, orbitals: int) -> "Factorization":
        return cls(np.zeros((0, orbitals, orbitals)), np.zeros((0, orbitals, orbitals)))

    def __len__(self) -> int:
        return len(self.bases)

    def __getitem__(self, which: slice) -> "Factorization":
        return Factorization(self.bases[which], self.couplings[which])

    def __add__(self, other: "Factorization") -> "Factorization":
        pairs = (self.bases, other.bases), (self.couplings, other.couplings)
        return Factorization(*map(np.concatenate, pairs))

    def two_body(self) -> Floats:
        count, n, _ = self.bases.shape
        densities = (self.bases[:, :, None, :] * self.bases[:, None, :, :]).reshape(count, n * n, n)
        return _sum_of_fragments(densities, densities @ self.couplings).reshape(n, n, n, n)

    def packed(self, metric: Metric) -> Floats:
        densities = metric.densities(self.bases)
        return _sum_of_fragments(densities, densities @ self.couplings)


def factorize(
    two_body: Floats, fragments: int, metric: Metric, *, joint: bool = True, seed: int = 0, steps: int = 60
) -> Factorization:
    target, fit = metric.pack(two_body), Factorization.empty(len(two_body))
    for _ in range(fragments):
        fit = grown(target, fit, metric, joint=joint, seed=seed, steps=steps)
    return fit


def grown(
    target: Floats, fit: Factorization, metric: Metric, *, joint: bool = True, seed: int = 0, steps: int = 60
) -> Factorization:
    """The fit with one more fragment, fitted to what the others leave of the packed `target`.

    If `joint`, all the fragments then take `steps` steps of L-BFGS together.
    """
    residual = target - fit.packed(metric)
    start = _start(residual, metric, np.random.default_rng([seed, len(fit)]))
    fit += refine(residual, start, metric, steps // 2 if joint else 2 * steps)
    return refine(target, fit, metric, steps) if joint else fit


def ridge(residual: Floats, couplings: Floats) -> float:
    """The weight of |Z|², which stops fragments growing large and cancelling. It fades as the fit closes."""
    return min(RIDGE, float(np.sum(residual**2) / (np.sum(couplings**2) + 1e-12))) + 1e-14


def refine(target: Floats, fit: Factorization, metric: Metric, steps: int, fixed: int = 0) -> Factorization:
    """Lower ½|fit − target|² + ½·ridge·|Z|², leaving the first `fixed` bases as they are."""
    for done in range(0, steps, _ROUND):
        loss = Loss(target, fit, metric, fixed)
        fit = loss.factorization(_descend(loss, min(_ROUND, steps - done)))
    return fit


class Loss:
    """The loss and its gradient in (X, Z), where U = U₀(1 − X/2)⁻¹(1 + X/2) and X is antisymmetric.

    X is scaled by the curvature that Z gives it, so that small fragments turn as readily as large ones.
    """

    def __init__(self, target: Floats, fit: Factorization, metric: Metric, fixed: int = 0) -> None:
        self.target, self.bases, self.metric = target, fit.bases, metric
        residual = fit.packed(metric) - target
        self.ridge = ridge(residual, fit.couplings)
        rows = fit.couplings
        curvature = 4 * np.sum((rows[:, :, None] - rows[:, None]) ** 2, axis=-1)
        floor = 0.1 * curvature.mean(axis=(1, 2), keepdims=True) + np.sum(residual**2) / len(residual) + 1e-14
        self.scale = 1 / np.sqrt(curvature / 2 + floor)
        self.scale[:fixed] = 0
        self.start = np.stack([np.zeros_like(rows), rows])
        rows_of_pair, columns_of_pair = metric.pairs
        self.unpacking = metric.scale * np.where(rows_of_pair == columns_of_pair, 2, 1)

    def factorization(self, point: Floats) -> Factorization:
        return Factorization(self._turned(point[0])[0], point[1])

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        (bases, inverse), couplings = self._turned(point[0]), point[1]
        densities = self.metric.densities(bases)
        residual = _sum_of_fragments(densities, densities @ couplings) - self.target
        pulled = residual @ densities
        by_couplings = densities.mT @ pulled + self.ridge * couplings
        by_pairs = (2 * self.unpacking[:, None] * (pulled @ couplings))[:, self.metric.places]
        by_bases = np.einsum("lpqk,lqk->lpk", by_pairs, bases)
        by_turn = inverse.mT @ self.bases.mT @ by_bases @ inverse.mT * self.scale
        loss = (np.vdot(residual, residual) + self.ridge * np.vdot(couplings, couplings)) / 2
        return float(loss), np.stack([by_turn - by_turn.mT, by_couplings + by_couplings.mT]) / 2

    def _turned(self, turn: Floats) -> tuple[Floats, Floats]:
        identity = np.eye(turn.shape[-1])
        inverse = np.linalg.inv(identity - turn * self.scale / 2)
        return self.bases @ (2 * inverse - identity), inverse


def _descend(loss: Loss, steps: int) -> Floats:
    from scipy.optimize import minimize

    def flat(point: Floats) -> tuple[float, Floats]:
        value, gradient = loss(point.reshape(loss.start.shape))
        return value, gradient.ravel()

    options = {"maxiter": steps, "ftol": 0, "gtol": 1e-12, "maxcor": 8}
    result = minimize(flat, loss.start.ravel(), jac=True, method="L-BFGS-B", options=options)
    return result.x.reshape(loss.start.shape)


def _sum_of_fragments(densities: Floats, weighted: Floats) -> Floats:
    return np.tensordot(weighted, densities, axes=([0, 2], [0, 2]))


def _start(residual: Floats, metric: Metric, rng: np.random.Generator) -> Factorization:
    """The best of the bases that diagonalise the residual's leading eigenvectors, by magnitude.

    A little noise lifts the zero gradients that point-group symmetry leaves between its blocks.
    """
    values, vectors = np.linalg.eigh(residual)
    leading = vectors[:, np.argsort(-abs(values))[:6]].T
    matrices = (leading / metric.scale)[:, metric.places]
    noise = rng.normal(scale=0.02 / len(metric.places), size=matrices.shape)
    bases = np.linalg.eigh(matrices + noise + noise.mT)[1]
    densities = metric.densities(bases)
    inverses = np.linalg.pinv(densities, rcond=1e-6)
    couplings = inverses @ residual @ inverses.mT
    best = int(np.argmax(np.linalg.norm(densities @ couplings @ densities.mT, axis=(1, 2))))
    return Factorization(bases, (couplings + couplings.mT) / 2)[best : best + 1]
