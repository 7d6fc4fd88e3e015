"""Where the fit of a new fragment starts."""

from collections.abc import Iterator

import numpy as np

from xascc.frontend.factorize.metric import Metric
from xascc.support.arrays import Floats

_CANDIDATES = 6
_DENSE_PAIRS = 200  # up to which a residual is diagonalised in full
_BLOCK, _POWERS = 12, 10


def first_guess(
    residual: Floats, metric: Metric, rng: np.random.Generator, rank: int = 0
) -> tuple[Floats, Floats, Floats]:
    """A frame, a mixer and couplings: the best of those that the residual's leading eigenvectors suggest.

    With a `rank`, so many better ones are passed over.
    """
    frames, mixers = (np.array(part) for part in zip(*_candidates(residual, metric, rng), strict=True))
    densities = metric.densities(frames @ mixers)
    inverses = np.linalg.pinv(densities.mT @ densities, rcond=1e-12, hermitian=True)
    pulled = densities.mT @ residual @ densities
    couplings = inverses @ pulled @ inverses
    taken = np.sum(couplings * pulled, axis=(1, 2))  # the squared norm that each takes up
    best = np.argsort(-taken, kind="stable")[rank % len(taken)]
    return frames[best], mixers[best], (couplings[best] + couplings[best].T) / 2


def block_eigenvectors(matrix: Floats, core: tuple[int, ...]) -> Floats:
    """The eigenvectors of the core's block and then of the other orbitals' block, as columns."""
    frame, first = np.zeros_like(matrix), 0
    for block in (list(core), [p for p in range(len(matrix)) if p not in core]):
        frame[block, first : first + len(block)] = np.linalg.eigh(matrix[np.ix_(block, block)])[1]
        first += len(block)
    return frame


def _leading(matrix: Floats, rng: np.random.Generator) -> Floats:
    """The eigenvectors of largest magnitude as rows, for a large matrix from a block Krylov space."""
    if len(matrix) <= _DENSE_PAIRS:
        basis = np.eye(len(matrix))
    else:
        block = rng.normal(size=(len(matrix), _BLOCK))
        blocks = [block := np.linalg.qr(matrix @ block)[0] for _ in range(_POWERS)]
        basis = np.linalg.qr(np.hstack(blocks[_POWERS // 2 :]))[0]
    values, vectors = np.linalg.eigh(basis.T @ matrix @ basis)
    return (basis @ vectors[:, np.argsort(-abs(values))[:_CANDIDATES]]).T


def _candidates(
    residual: Floats, metric: Metric, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Eigenvectors lead by magnitude, since separated or shifted integrals have negative eigenvalues too.

    A little noise lifts the zero gradients that point-group symmetry leaves between its blocks.
    """
    from scipy.optimize import linear_sum_assignment

    n, cores = len(metric.weights), len(metric.core)
    count = min(cores, n - cores)
    mixer = np.eye(n)
    for i in range(count):  # nested, so that a lone core orbital is next to its partner
        pair = [cores - 1 - i, cores + i]
        mixer[np.ix_(pair, pair)] = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    for vector in _leading(residual, rng):
        matrix, noise = (vector / metric.scale)[metric.places], rng.normal(scale=0.02 / n, size=(n, n))
        # The square of a core-valence block has that block's singular vectors as its eigenvectors.
        across = matrix * (metric.in_core[:, None] != metric.in_core)
        frame = block_eigenvectors(matrix + across @ across + noise + noise.T, metric.core)
        if cores != 1 or not count:  # for a lone core orbital, mixing only adds freedom
            yield frame, np.eye(n)
        if count:
            rows, columns = (frame[index] for index in metric.pairs)
            moves = (
                rows[:, :cores, None] * columns[:, None, cores:]
                + columns[:, :cores, None] * rows[:, None, cores:]
            )
            moves *= metric.scale[:, None, None]
            exchange = np.einsum("aij,aij->ij", moves, np.tensordot(residual, moves, 1))
            inner, outer = linear_sum_assignment(exchange**2, maximize=True)
            first = [*np.setdiff1d(range(cores), inner), *inner[::-1], *(cores + outer)]
            yield frame[:, [*first, *np.setdiff1d(range(n), first)]], mixer
