"""Fitting the fragments to the angles that the hardware will have.

A rounded basis change is only another choice of U^ℓ, so the chain of basis changes is rounded one link at a
time and the rest of the factorization refitted. Then the couplings are rounded one at a time, each making
up for those before it. Every choice weighs the error that it adds, in the fit's own norm, against the
Toffolis that it saves, at one `price`: squared error per Toffoli. So each layer gets its own adder width.
The refits weigh the couplings' Toffolis at that price too, as in `sparsity`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xascc.frontend.factorize.fit import Factorization, refine
from xascc.frontend.factorize.metric import Metric
from xascc.frontend.factorize.sparsity import spending
from xascc.frontend.links import cheap_link
from xascc.frontend.splitting import Fragment
from xascc.ir.decompose import decompose
from xascc.ir.ops import Givens
from xascc.support.arrays import Floats, Ints

_UNABSORBED = 0.4  # about how much of a link's squared rounding error is left after refitting
# Couplings can move far in directions that cost the fit nothing, but that raises the Trotter error.
_STIFFNESS = 0.1
_ONE_BODY_WEIGHT = 2.0  # what an error in the one-body matrix counts for, beside one in the integrals
_LEAST_WORTH = 1.0  # Toffolis a squared radian, for orbitals that a fragment treats alike
_THINNING_STEPS, _THINNING_ROUNDS = 60, 6
_THINNING_GAIN = 0.01  # of the loss: after the second round, one that gains less is the last
_WHOLE_TERMS, _GROUP_TERMS = 2100, 800  # couplings that are rounded as one problem, and past that at a time


def round_chain(
    target: Floats, fit: Factorization, metric: Metric, price: float, bits: int, steps: int = 20
) -> Factorization:
    """The fit with the basis change from each frame to the next made of angles of at most `bits` bits."""
    n, fit = fit.frames.shape[-1], _thinned(target, fit, metric, price)
    for link in range(1, len(fit)):
        frames, couplings = fit.frames.copy(), fit.couplings.copy()
        order = _nearest_order(frames[link - 1], frames[link], _tied(fit, link, metric))
        frame, couplings[link] = frames[link][:, order], couplings[link][np.ix_(order, order)]
        rows = couplings[link] - couplings[link].mean(axis=0)
        curvature = _UNABSORBED * 8 * np.sum(rows**2) / max(n - 1, 1)
        change = decompose(frame.T @ frames[link - 1], bits, _resolution(price, curvature))
        frames[link] = frames[link - 1] @ change.matrix.T
        fit = refine(target, replace(fit, frames=frames, couplings=couplings), metric, steps, link + 1, price)
    return fit


def link_chain(
    target: Floats, fit: Factorization, metric: Metric, price: float, bits: int, steps: int = 20
) -> tuple[Factorization, list[Givens]]:
    """As `round_chain`, with rotations of any two orbitals. They take half the Toffolis, but run in turn.

    No decomposition would find these rotations again, so they are returned too.
    """
    links, cores, fit = [], len(metric.core), _thinned(target, fit, metric, price)
    for number in range(1, len(fit)):
        frames, couplings = fit.frames.copy(), fit.couplings.copy()
        gaps = couplings[number][:, None] - couplings[number]
        if metric.bliss:
            gaps[..., cores:] -= gaps[..., cores:].mean(axis=-1, keepdims=True)
        weights = _pair_weights(frames[number], metric)
        curvatures = _UNABSORBED * 4 * (gaps**2 @ weights.diagonal()) * weights
        change = frames[number].T @ frames[number - 1]
        link, order = cheap_link(change, _worths(price, curvatures), bits, cores, _tied(fit, number, metric))
        frames[number] = frames[number - 1] @ link.matrix.T
        couplings[number] = couplings[number][np.ix_(order, order)]
        fit = refine(
            target, replace(fit, frames=frames, couplings=couplings), metric, steps, number + 1, price
        )
        links.append(link)
    return fit, links


def _thinned(target: Floats, fit: Factorization, metric: Metric, price: float) -> Factorization:
    """The fit moved to one with few couplings, while all its frames are still free."""
    before = np.inf
    for done in range(_THINNING_ROUNDS if price else 0):
        fit = refine(target, fit, metric, _THINNING_STEPS, price=price)
        loss = np.sum((fit.packed(metric) - target) ** 2) + spending(fit.couplings, price)[0]
        if done > 1 and loss > (1 - _THINNING_GAIN) * before:
            break
        before = loss
    return fit


def _tied(fit: Factorization, number: int, metric: Metric) -> int:
    """How many of a frame's first orbitals are the core's, or mixed with them, and so cannot be reordered."""
    mixed = np.flatnonzero(fit.partners[number] != np.arange(fit.frames.shape[-1]))
    return max(len(metric.core), 1 + int(mixed.max(initial=-1)))


def _pair_weights(frame: Floats, metric: Metric) -> Floats:
    """About the metric's squared weight of each pair of the frame's orbitals."""
    return (frame**2).T @ metric.weights**2 @ frame**2


def _worths(price: float, curvatures: Floats) -> Floats:
    """The Toffolis that a squared radian between two orbitals is worth. A link runs twice a step."""
    return np.maximum(curvatures / (2 * price), _LEAST_WORTH) * (1 - np.eye(len(curvatures)))


def _resolution(price: float, curvature: float) -> float:
    """The error of an angle that is worth one digit, given the squared error per squared radian."""
    return min(float(np.sqrt(2 * price / (curvature + 1e-30))), 0.05)  # a link runs twice a step


def _nearest_order(previous: Floats, frame: Floats, fixed: int) -> Ints:
    """The order of a frame's orbitals, past the first `fixed`, that is nearest to the previous frame's."""
    from scipy.optimize import linear_sum_assignment

    order = linear_sum_assignment((previous[:, fixed:].T @ frame[:, fixed:]) ** 2, maximize=True)[1]
    return np.concatenate([np.arange(fixed), fixed + order])


@dataclass(frozen=True, eq=False)
class CouplingRounder:
    """Least squares for the couplings in fixed bases, solved on a grid by Babai's nearest planes.

    The Gram matrix of all the couplings takes L²N⁴ of memory and L³N⁶ of time. A large fit is therefore
    rounded a few fragments at a time, each group against what the others leave, which is linear in L.
    """

    target: Floats
    fit: Factorization
    metric: Metric

    @cached_property
    def _terms(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """The free terms (k, j), their mixed partners (k′, j′), and how many terms each stands for.

        Orbitals are numbered straight through the fragments. The smallest terms come last, so that they are
        rounded first, mostly to zero, and the others make up for them.
        """
        count, n, _ = self.fit.frames.shape
        k, j = (np.add.outer(n * np.arange(count), index).ravel() for index in np.triu_indices(n))
        partners = (self.fit.partners + n * np.arange(count)[:, None]).ravel()
        low, high = np.sort([partners[k], partners[j]], axis=0)
        later = (low - k) * n + high - j
        falling = np.argsort(-abs(self.fit.couplings[k // n, k % n, j % n]), kind="stable")
        k, j, low, high, copies = np.array([k, j, low, high, 1 + (later > 0)])[
            :, falling[later[falling] >= 0]
        ]
        return k, j, low, high, copies

    @cached_property
    def _triangle(self) -> tuple[Floats, Floats]:
        """R and y such that the squared error is |Rq − y|² and a constant, q being the free terms."""
        from scipy.linalg import cholesky, solve_triangular

        k, j, low, high, copies = self._terms
        densities = np.concatenate(self.metric.densities(self.fit.bases), axis=1)
        overlaps = densities.T @ densities
        gram = np.zeros((len(k), len(k)))
        for a, b in ((k, j), (j, k), (low, high), (high, low)):
            gram += overlaps[k][:, a] * overlaps[j][:, b]
        gram *= np.outer(copies, copies)
        stiffness = _STIFFNESS * copies * np.where(k == j, 2, 1)
        triangle = cholesky(gram + np.diag(stiffness), overwrite_a=True, check_finite=False)
        n = len(self.metric.weights)
        fitted = self.fit.couplings[k // n, k % n, j % n] / np.where(k == j, 2, 1)
        pull = 2 * copies * (densities.T @ self.target @ densities)[k, j] + stiffness * fitted
        return np.ascontiguousarray(triangle), solve_triangular(triangle, pull, trans="T")

    def rounded(self, units: Floats, price: float) -> Factorization:
        """The fit with the terms of fragment ℓ in multiples of units[ℓ], in hartree.

        A fragment whose unit is half the largest runs once, for twice the time, where the others run twice.
        """
        count, n, _ = self.fit.frames.shape
        runs, terms = 2 * units / units.max(), n * (n + 1) // 2
        if count * terms <= _WHOLE_TERMS:
            return self._together(units, runs * price)
        size, done = max(1, _GROUP_TERMS // terms), Factorization.empty(n)
        residual = self.target - self.fit.packed(self.metric)
        for first in reversed(range(0, count, size)):
            group = slice(first, first + size)
            residual += self.fit[group].packed(self.metric)
            rounder = CouplingRounder(residual, self.fit[group], self.metric)
            part = rounder._together(units[group], runs[group] * price)
            residual -= part.packed(self.metric)
            done = part + done
        return done

    def _together(self, units: Floats, prices: Floats) -> Factorization:
        (triangle, rest), (k, j, low, high, copies) = self._triangle, self._terms
        count, n, _ = self.fit.frames.shape
        terms, worths = np.zeros(len(rest)), prices[k // n] * copies
        for i in reversed(range(len(terms))):
            unit = units[k[i] // n]
            ideal = (rest[i] - triangle[i, i + 1 :] @ terms[i + 1 :]) / triangle[i, i]
            terms[i] = unit * cheapest(ideal / unit, worths[i] / (triangle[i, i] * unit) ** 2, k[i] != j[i])
        upper = np.zeros((count, n, n))
        upper[k // n, k % n, j % n] = upper[k // n, low % n, high % n] = terms
        return replace(self.fit, couplings=upper + upper.mT)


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


def round_one_body(one_body: Fragment, inner: Floats, cores: int, price: float, bits: int) -> Fragment:
    """The one-body fragment with its basis change to the frame `inner` rounded, and its levels refitted."""
    order = _nearest_order(inner, one_body.frame, cores)
    frame, levels = one_body.frame[:, order], one_body.linear[order]
    resolution = _resolution(price, _ONE_BODY_WEIGHT * 4 * float(np.var(levels[cores:])))
    rounded = inner @ decompose(inner.T @ frame, bits, resolution).matrix
    return Fragment(rounded, (rounded.T @ frame) ** 2 @ levels, one_body.couplings)


def round_closing(
    exact: Fragment, first: Fragment, inner: Floats, cores: int, price: float, bits: int
) -> Floats:
    """The frame of the one-body term's second half, by a rounded change from the frame `inner`.

    It errs to the other side of the `exact` frame from the `first` half, which makes up for that one's error.
    """
    ideal = exact.frame[:, abs(exact.frame.T @ first.frame).argmax(axis=0)]
    aim = ideal @ first.frame.T @ ideal
    spread = float(np.var(first.linear[cores:])) + 1e-30
    return inner @ decompose(inner.T @ aim, bits, min(np.sqrt(price / spread), 0.05)).matrix


def link_one_body(
    one_body: Fragment, inner: Floats, metric: Metric, price: float, bits: int, tied: int = 0
) -> tuple[Fragment, Givens]:
    """As `round_one_body`, with rotations of any two orbitals, which are returned too."""
    frame, levels, cores = one_body.frame, one_body.linear, len(metric.core)
    curvatures = _ONE_BODY_WEIGHT * 2 * (levels[:, None] - levels) ** 2 * _pair_weights(frame, metric)
    link, _ = cheap_link(frame.T @ inner, _worths(price, curvatures), bits, cores, max(tied, cores))
    rounded = inner @ link.matrix.T
    return Fragment(rounded, (rounded.T @ frame) ** 2 @ levels, one_body.couplings), link


def link_closing(
    exact: Fragment, first: Fragment, inner: Floats, metric: Metric, price: float, bits: int
) -> tuple[Fragment, Floats, Givens]:
    """As `round_closing`: `first` with the levels that suit both halves, the second's frame, and its link."""
    whole, opening = (each.frame * each.linear @ each.frame.T for each in (exact, first))
    n, cores = len(whole), len(metric.core)
    aim, levels, rest = (
        first.frame.copy(),
        first.linear.copy(),
        first.frame.T @ (2 * whole - opening) @ first.frame,
    )
    for block in (np.arange(cores), np.arange(cores, n)):
        rising = block[np.argsort(first.linear[block])]
        levels[rising], vectors = np.linalg.eigh(rest[np.ix_(block, block)])
        aim[:, rising] = first.frame[:, block] @ vectors
    # Half of the term has a quarter of the squared error.
    second, link = link_one_body(replace(first, frame=aim, linear=levels), inner, metric, 4 * price, bits, n)
    overlaps = first.frame.T @ second.frame
    link = replace(link, signs=np.where(overlaps.diagonal() < 0, -1, 1))
    pulls = sum(((frame.T @ whole) * frame.T).sum(axis=1) for frame in (first.frame, second.frame))
    levels = np.linalg.lstsq(np.eye(n) + (overlaps**2 + overlaps.T**2) / 2, pulls)[0]
    return replace(first, linear=levels), inner @ link.matrix.T, link
