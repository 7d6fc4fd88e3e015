"""Spectra and Trotter shifts of one axis with no full state vector.

A few thousand determinants stand in for the whole space. Their spectrum is not the true one, but a change
of Hamiltonian moves it much as it moves the true one. The mean of the change is taken exactly, from the
initial state's density matrices.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from xascc.chem.determinants.densities import one_and_two_body
from xascc.chem.determinants.hops import Hops, spin_strings
from xascc.chem.determinants.sector import sector_size
from xascc.chem.determinants.state import State
from xascc.chem.exact_spectrum import Lines
from xascc.chem.hamiltonian import Hamiltonian
from xascc.chem.problem import Problem
from xascc.support.arrays import Complexes, Floats, Ints
from xascc.tuning import calibration
from xascc.tuning.cumulants import Cumulants
from xascc.tuning.subspace import choose_subspace

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

    from xascc.chem.determinants.recipe import Operator

    Matrix: TypeAlias = csr_matrix | Operator


@dataclass(frozen=True, eq=False)
class Ritz:
    """Approximate eigenstates, as the columns of `vectors`, and the initial state's amplitude on each."""

    energies: Floats
    vectors: Floats
    amplitudes: Floats

    @property
    def lines(self) -> Lines:
        return Lines(self.energies, self.amplitudes**2)


class ModelSpace:
    """The model space of one axis.

    It has two views, all of it and its most important part. How far they disagree shows how far it can be
    trusted, unless it is the `whole` space. `smallest` indexes a part of the second view that is small enough
    to diagonalise. `coverage` is the number of its determinants for each single excitation of one of them.
    """

    def __init__(
        self,
        problem: Problem,
        axis: str,
        broadening: float,
        accuracy: float,
        size: int,
        smaller: ModelSpace | None = None,
    ) -> None:
        self.state, self._core, self._broadening = problem.axes[axis].state, problem.core, broadening
        broken = _without_symmetry(problem)
        self.space = choose_subspace(broken, axis, size)
        self.sector = sector_size(problem.hamiltonian, problem.core)
        self.whole = len(self.space) >= self.sector
        orbitals, electrons = problem.hamiltonian.orbitals, problem.hamiltonian.electrons
        singles = max(1, sum(count * (orbitals - count) for count in electrons))
        self.coverage = len(self.space) / singles
        self.vector = self.space.vector(self.state)
        self.views: list[Ints] = [np.arange(len(self.space))]
        self.parts = [self.space]
        if smaller is not None:
            self.densities = smaller.densities
        first = self._converged(problem.hamiltonian, accuracy)
        lanczos = _Lanczos(self.space.operator(broken.hamiltonian), _unit(self.vector))
        reached = lanczos.ritz(min(self.steps, calibration.SNAPSHOT_KRYLOV))
        importance = abs(reached.vectors) ** 2 @ reached.amplitudes**2
        count = max(1, len(self.space) // calibration.VIEW_DIVISOR)
        if self.whole:
            count = max(count, min((len(self.space) + 1) // 2, size // calibration.VIEW_DIVISOR))
        self.views.append(np.sort(np.argsort(-importance)[:count]))
        self.smallest = np.sort(np.argsort(-importance)[: min(count, calibration.DISTURBED_SIZE)])
        self.parts.append(self.space.part(self.views[1]))
        self.reference = [first, self.spectrum(problem.hamiltonian, 1)]

    def _converged(self, hamiltonian: Hamiltonian, accuracy: float) -> Ritz:
        """The first view's spectrum, with as many Lanczos steps as it needs. That sets `steps`."""
        matrix, start, width = self.space.operator(hamiltonian), _unit(self.vector), self._broadening
        self.steps, before = calibration.FIRST_LANCZOS_STEPS, None
        lanczos = _Lanczos(matrix, start)
        while True:
            lines = lanczos.lines(self.steps)
            if before is not None:
                grid = np.add.outer(before.energies, [-width / 2, 0, width / 2]).ravel()
                old, new = (each.broadened(grid, width) for each in (before, lines))
                if abs(old - new).max() < accuracy * new.max():
                    break
            if self.steps >= min(calibration.MOST_LANCZOS_STEPS, len(self.space)):
                break
            self.steps, before = self.steps + self.steps // 2, lines
        ritz = lanczos.ritz(self.steps)
        offset = self.mean(hamiltonian) - np.vdot(start, matrix @ start).real
        return replace(ritz, energies=ritz.energies + offset)

    def outside(self, view: int) -> float:
        """The share of the determinants that a view lacks."""
        return 1 - len(self.parts[view]) / self.sector

    @cached_property
    def bright(self) -> Cumulants:
        """Of the states that carry the spectrum, as a mixture."""
        states, heights = bright_states(self.reference[0], self._broadening, calibration.BRIGHT_STATES)
        space, columns = self.space, states * np.sqrt(heights)
        return Cumulants(*one_and_two_body(space.orbitals, space.alpha, space.beta, columns), self._core)

    @cached_property
    def densities(self) -> tuple[Floats, Floats]:
        """The state's γ and Γ, for which ⟨H⟩ = constant + h·γ + g·Γ/2."""
        state = self.state.largest(calibration.DENSITY_DETERMINANTS)
        return one_and_two_body(state.orbitals, state.alpha, state.beta, state.amplitudes)

    @cached_property
    def spinor_density(self) -> Complexes:
        """⟨a†_i a_j⟩ over the spin orbitals."""
        state = self.state.largest(calibration.DENSITY_DETERMINANTS)
        keys, amplitudes = state.by_key()
        strings = spin_strings(state.orbitals, keys)
        hops = Hops(strings, strings, np.ones((2 * state.orbitals,) * 2, dtype=bool))
        return hops.density(amplitudes.astype(np.complex128))

    def mean(self, hamiltonian: Hamiltonian) -> float:
        """⟨H⟩ in the initial state."""
        one, two = self.densities
        mean = hamiltonian.constant + float(
            np.vdot(hamiltonian.one_body, one) + np.vdot(hamiltonian.two_body, two) / 2
        )
        if hamiltonian.spinor is None:
            return mean
        return mean + float(np.sum(hamiltonian.spinor * self.spinor_density).real)

    def spectrum(self, hamiltonian: Hamiltonian, view: int, kept: State | None = None) -> Ritz:
        """In one view, the lines of the initial state, or of the part of it that is `kept`.

        Dropped determinants that the view cannot see are taken to cost their weight in intensity.
        """
        matrix, whole = self.parts[view].operator(hamiltonian), _unit(self.vector[self.views[view]])
        start = whole if kept is None else self.parts[view].vector(kept)
        start = _unit(start) if start.any() else whole
        ritz = _Lanczos(matrix, start).ritz(self.steps)
        unseen = (
            1.0 if kept is None else min(1.0, self.state.weight(len(kept)) / abs(np.vdot(whole, start)) ** 2)
        )
        offset = self.mean(hamiltonian) - np.vdot(whole, matrix @ whole).real
        return Ritz(ritz.energies + offset, ritz.vectors, ritz.amplitudes * unseen**0.5)


def bright_states(ritz: Ritz, broadening: float, count: int) -> tuple[Floats, Floats]:
    """The states that add most to the tall parts of the spectrum, and their shares of those."""
    heights = ritz.amplitudes**2 * ritz.lines.broadened(ritz.energies, broadening) ** 2
    top = np.argsort(-heights)[:count]
    return ritz.vectors[:, top], heights[top] / heights[top].sum()


def lines_of(matrix: Matrix, vector: Floats, steps: int) -> Lines:
    """Where a vector's squared norm lies in the matrix's spectrum, by a few Lanczos steps."""
    norm = float(np.linalg.norm(vector))
    if not norm:
        return Lines(np.zeros(1), np.zeros(1))
    lines = _Lanczos(matrix, vector / norm).lines(steps)
    return Lines(lines.energies, lines.weights * norm**2)


def _unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)


def _without_symmetry(problem: Problem) -> Problem:
    """With noise on the integrals. A fit breaks the point group, so its errors reach states that H cannot."""
    hamiltonian = problem.hamiltonian
    noise = np.random.default_rng(0).normal(
        scale=calibration.FIT_ERROR_HA / hamiltonian.orbitals / 8**0.5, size=hamiltonian.two_body.shape
    )
    for order in ((1, 0, 2, 3), (0, 1, 3, 2), (2, 3, 0, 1)):
        noise = noise + noise.transpose(order)
    return replace(problem, hamiltonian=replace(hamiltonian, two_body=hamiltonian.two_body + noise))


class _Lanczos:
    """The recurrence from one vector, kept orthogonal, and taken further when more steps are asked for."""

    def __init__(self, matrix: Matrix, start: Floats) -> None:
        self._matrix, self._next = matrix, start
        self._basis = np.zeros((0, len(start)), np.result_type(matrix.dtype, start))
        self._diagonal: list[float] = []
        self._below: list[float] = []

    def lines(self, steps: int) -> Lines:
        energies, vectors = self._solved(steps)
        return Lines(energies, vectors[0] ** 2)

    def ritz(self, steps: int) -> Ritz:
        energies, vectors = self._solved(steps)
        return Ritz(energies, self._basis[: len(energies)].T @ vectors, vectors[0])

    def _solved(self, steps: int) -> tuple[Floats, Floats]:
        from scipy.linalg import eigh_tridiagonal

        diagonal, below, steps = self._diagonal, self._below, min(steps, len(self._next))
        basis = self._basis = np.pad(self._basis, ((0, steps - len(self._basis)), (0, 0)))
        while len(diagonal) < steps and not (below and below[-1] < 1e-8):
            size = len(diagonal) + 1
            vector = basis[size - 1] = self._next
            following = self._matrix @ vector
            diagonal.append(float(np.vdot(vector, following).real))
            following -= diagonal[-1] * vector + (below[-1] * basis[size - 2] if below else 0)
            following -= (basis[:size] @ following.conj()).conj() @ basis[:size]
            below.append(float(np.linalg.norm(following)))
            self._next = following / max(below[-1], 1e-300)
        energies, vectors = eigh_tridiagonal(diagonal, below[:-1], lapack_driver="stev")
        return energies, vectors
