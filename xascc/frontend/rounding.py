"""Fitting the fragments to the angles that the hardware will have.

A rounded basis change is only another choice of U^ℓ, so the chain of basis changes is rounded one link at a
time and the rest of the factorization refitted. Then the couplings are rounded one at a time, each making
up for those before it. Every choice weighs the error that it adds, in the fit's own norm, against the
Toffolis that it saves, at one `price`: squared error per Toffoli. So each layer gets its own adder width.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xascc.arrays import Floats, Ints
from xascc.frontend.factorize import Factorization, refine, ridge
from xascc.frontend.metric import Metric
from xascc.frontend.splitting import Fragment
from xascc.ir.decompose import decompose

_UNABSORBED = 0.4  # about how much of a link's squared rounding error is left after refitting
_ONE_BODY_WEIGHT = 2.0  # what an error in the one-body matrix counts for, beside one in the integrals


def round_chain(
    target: Floats, fit: Factorization, metric: Metric, price: float, bits: int, steps: int = 20
) -> Factorization:
    """The fit with each basis change U^ℓᵀ U^(ℓ−1) made of Givens angles of at most `bits` bits."""
    n = fit.bases.shape[-1]
    for link in range(1, len(fit)):
        bases, couplings = fit.bases.copy(), fit.couplings.copy()
        order = _nearest_order(bases[link - 1], bases[link])
        basis, couplings[link] = bases[link][:, order], couplings[link][np.ix_(order, order)]
        rows = couplings[link] - couplings[link].mean(axis=0)
        curvature = _UNABSORBED * 8 * np.sum(rows**2) / max(n - 1, 1) + 1e-30
        resolution = min(np.sqrt(2 * price / curvature), 0.05)  # a link runs twice a step
        bases[link] = bases[link - 1] @ decompose(basis.T @ bases[link - 1], bits, resolution).matrix.T
        fit = refine(target, Factorization(bases, couplings), metric, steps, fixed=link + 1)
    return fit


def _nearest_order(previous: Floats, basis: Floats) -> Ints:
    """The order of a fragment's orbitals that brings the basis change nearest to the identity."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment((previous.T @ basis) ** 2, maximize=True)[1]


@dataclass(frozen=True, eq=False)
class CouplingRounder:
    """Least squares for the couplings in fixed bases, solved on a grid by Babai's nearest planes."""

    target: Floats
    fit: Factorization
    metric: Metric

    @cached_property
    def _triangle(self) -> tuple[Floats, Floats]:
        """R and y such that the squared error is |Rq − y|² and a constant, q being the layers' terms."""
        from scipy.linalg import cholesky, solve_triangular

        count, n, _ = self.fit.bases.shape
        k, j = (np.add.outer(n * np.arange(count), index).ravel() for index in np.triu_indices(n))
        densities = np.concatenate(self.metric.densities(self.fit.bases), axis=1)
        overlaps = densities.T @ densities
        gram = overlaps[k][:, k] * overlaps[j][:, j]
        gram += overlaps[k][:, j] * overlaps[j][:, k]
        weight = ridge(self.fit.packed(self.metric) - self.target, self.fit.couplings) + 1e-11
        gram[np.diag_indices_from(gram)] += weight * np.where(k == j, 2, 1)
        triangle = cholesky(2 * gram, overwrite_a=True, check_finite=False)
        pull = 2 * (densities.T @ self.target @ densities)[k, j]
        return np.ascontiguousarray(triangle), solve_triangular(triangle, pull, trans="T")

    def rounded(self, units: Floats, price: float) -> Factorization:
        """The fit with the terms of fragment ℓ in multiples of units[ℓ], in hartree."""
        triangle, rest = self._triangle
        count, n, _ = self.fit.bases.shape
        rows, columns = np.triu_indices(n)
        terms = np.zeros(len(rest))
        for i in reversed(range(len(terms))):
            fragment, term = divmod(i, len(rows))
            ideal = (rest[i] - triangle[i, i + 1 :] @ terms[i + 1 :]) / triangle[i, i]
            runs = 1 if fragment == count - 1 else 2
            worth = runs * price / (triangle[i, i] * units[fragment]) ** 2
            terms[i] = units[fragment] * cheapest(ideal / units[fragment], worth, rows[term] != columns[term])
        upper = np.zeros((count, n, n))
        upper[:, rows, columns] = terms.reshape(count, -1)
        return Factorization(self.fit.bases, upper + upper.mT)


def cheapest(ideal: float, worth: float, product: bool = False) -> int:
    """The integer that minimises its squared distance from `ideal` plus `worth` times its Toffolis.

    A signed digit costs one AND and a share of an adder, or twice that and one more AND in a `product`.
    """
    size = abs(ideal)
    best, least = 0, size**2
    for shift in range(int(size).bit_length() + 1):
        below = int(size) >> shift << shift
        for value in (below, below + (1 << shift)):
            digits = (value ^ 3 * value).bit_count()
            toffolis = 1.3 * (2 * digits + 1 if product else digits) + 0.5 * (value & 1)
            if (cost := (size - value) ** 2 + worth * toffolis) < least:
                best, least = value, cost
    return best if ideal > 0 else -best


def round_one_body(
    one_body: Fragment, inner: Floats, core: tuple[int, ...], price: float, bits: int
) -> Fragment:
    """The one-body fragment with its basis change to the orbitals `inner` rounded, its levels refitted."""
    order = _nearest_order(inner, one_body.basis)
    basis, levels = one_body.basis[:, order], one_body.linear[order]
    valence = np.sum(basis[list(core)] ** 2, axis=0) < 0.5
    curvature = _ONE_BODY_WEIGHT * 4 * np.var(levels[valence]) + 1e-30
    resolution = min(np.sqrt(2 * price / curvature), 0.05)
    rounded = inner @ decompose(inner.T @ basis, bits, resolution).matrix
    return Fragment(rounded, (rounded.T @ basis) ** 2 @ levels, one_body.couplings)
