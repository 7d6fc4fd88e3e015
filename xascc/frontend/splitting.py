"""A Hamiltonian as a sum of fragments, each diagonal in its own orbitals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xascc.chem.hamiltonian import Hamiltonian
from xascc.chem.spin_orbit import both_spins, spin_free_part
from xascc.frontend.factorize.fit import Factorization, integrals
from xascc.frontend.factorize.guess import block_eigenvectors
from xascc.frontend.factorize.metric import Metric
from xascc.ir.ops import BasisChange, Diagonal, Givens, SpinTurn
from xascc.ir.spinors import diagonalise, spinor_matrix
from xascc.support.arrays import Complexes, Floats

Turn = BasisChange | Givens | SpinTurn


@dataclass(frozen=True, eq=False)
class Fragment:
    """Σ linear_k m_k + ½ Σ couplings_kl m_k m_l − ¼ tr(couplings), in the orbitals of `basis`.

    m_k = n_k↑ + n_k↓ − 1, so the fragment is traceless: on qubits it is Z and ZZ terms with no constant.
    The basis is the `frame` times the `mixer`, if there is one.

    A fragment with spin-orbit coupling has no couplings. Its `turns` lead on from the frame to spin
    orbitals, and k then numbers their Kramers pairs.
    """

    frame: Floats
    linear: Floats
    couplings: Floats
    mixer: Floats | None = None
    turns: tuple[Turn, ...] | None = None

    @property
    def basis(self) -> Floats:
        return self.frame if self.mixer is None else self.frame @ self.mixer

    @property
    def spinor(self) -> Complexes:
        """Its linear part, as a matrix over the spin orbitals."""
        change = both_spins(self.basis.T).astype(complex)
        for turn in self.turns or ():
            change = spinor_matrix(turn) @ change
        return change.conj().T * np.tile(self.linear, 2) @ change

    def layers(self, time: float) -> tuple[Turn | Diagonal, ...]:
        """exp(−i·time·fragment), controlled by the test qubit."""
        quadratic = np.triu(self.couplings) - np.diag(self.couplings.diagonal()) / 2
        diagonal = Diagonal(time * self.linear, time * quadratic, "controlled")
        back = [BasisChange(matrix) for matrix in (self.mixer, self.frame) if matrix is not None]
        forth, turns = [change.inverse() for change in reversed(back)], self.turns or ()
        return *forth, *turns, diagonal, *(turn.inverse() for turn in reversed(turns)), *back

    def norm(self) -> float:
        """The sum of the magnitudes of its Pauli coefficients."""
        return float(abs(self.linear).sum() + abs(self.couplings).sum() / 2 - abs(self.couplings).trace() / 4)


def hamiltonian_of(
    fragments: Sequence[Fragment], electrons: tuple[int, int], constant: float = 0.0
) -> Hamiltonian:
    """The sum of the fragments and the constant, as integrals."""
    bases, couplings = np.array([f.basis for f in fragments]), np.array([f.couplings for f in fragments])
    two_body = integrals(bases, couplings)
    one_body = np.einsum("prrq->pq", two_body) / 2
    spinors = []
    for fragment in fragments:
        if fragment.turns is None:
            one_body += fragment.basis * (fragment.linear - fragment.couplings.sum(axis=1)) @ fragment.basis.T
        else:
            spinors.append(fragment.spinor)
        constant += fragment.couplings.sum() / 2 - fragment.couplings.trace() / 4 - fragment.linear.sum()
    if not spinors:
        return Hamiltonian(float(constant), one_body, two_body, electrons)
    spinor = np.sum(spinors, axis=0)
    mean = spin_free_part(spinor)
    return Hamiltonian(float(constant), one_body + mean, two_body, electrons, spinor - both_spins(mean))


def spinor_fragment(
    matrix: Complexes, frame: Floats, cores: int, bits: int | None = None, resolution: float = 0.0
) -> Fragment:
    """A one-body term over spin orbitals, reached from a real `frame` whose first orbitals are the core.

    With `bits` its angles are rounded, an error of `resolution` in the matrix being worth one digit.
    """
    change, inside = both_spins(frame), np.tile(np.arange(len(frame)) < cores, 2)
    separated = np.where(inside[:, None] ^ inside, 0, change.T @ matrix @ change)
    turns, levels = diagonalise(separated, bits, resolution)
    return Fragment(frame, levels, 0 * frame, turns=tuple(turns))


def split(
    hamiltonian: Hamiltonian,
    fit: Factorization,
    metric: Metric,
    density: Floats | None = None,
    linear: Floats | None = None,
    ground: Floats | None = None,
    further: Callable[[Hamiltonian], Floats] | None = None,
) -> tuple[list[Fragment], float]:
    """The fragments, the one-body one first, and the constant that completes the Hamiltonian.

    With the initial state's `density` γ, the one-body fragment also takes the mean field of the fit's error
    δg, which is Σ (δg_pqrs − ½ δg_prsq) γ_rs. That costs no gates. `linear` has a row of linear terms
    for each two-body fragment, which the one-body fragment makes up for.

    That mean field has the excited electron repel itself, and averages over its spin. With the `ground`
    state's occupations, the empty orbitals get the field that it really feels: that of the other electrons,
    and the exchange with a hole to which it is coupled as a singlet. `further` gives a last one-body term
    for the Hamiltonian as it then stands.
    """
    n = hamiltonian.orbitals
    rows = np.zeros((len(fit), n)) if linear is None else linear
    fragments = [
        Fragment(frame, row, couplings, None if np.allclose(mixer, np.eye(n)) else mixer)
        for frame, row, mixer, couplings in zip(fit.frames, rows, fit.mixers, fit.couplings, strict=True)
    ]
    held, shifted = hamiltonian_of(fragments, hamiltonian.electrons), hamiltonian
    in_core = max(2 * len(metric.core) - 1, 0)
    numbers = [in_core] * bool(metric.core) + [sum(hamiltonian.electrons) - in_core]
    for group, number in zip(metric.groups, numbers, strict=False):
        shift = metric.shift(shifted.two_body - held.two_body, group)
        shifted = symmetry_shift(shifted, np.diag(group), number, shift)
    one_body, constant = shifted.one_body - held.one_body, shifted.constant - held.constant
    if density is not None:
        error = shifted.two_body - held.two_body
        mean = error - error.transpose(0, 3, 2, 1) / 2
        field = np.tensordot(mean, density)
        if ground is not None and metric.core:
            valence, core = 1 - metric.in_core, list(metric.core)
            excited, room = (
                (density - np.diag(ground)) * np.outer(valence, valence),
                (1 - ground / 2) * valence,
            )
            exchange = error[:, core, core].mean(axis=1)
            field += np.outer(room, room) * (1.5 * exchange - np.tensordot(mean, excited))
        one_body, constant = one_body + field, constant - np.vdot(field, density) / 2
        if further is not None:
            field = further(
                replace(held, constant=held.constant + constant, one_body=held.one_body + one_body)
            )
            one_body, constant = one_body + field, constant - np.vdot(field, density)
    if hamiltonian.spinor is not None:  # in the next fragment's frame, so that no change lies between them
        first = spinor_fragment(both_spins(one_body) + hamiltonian.spinor, fit.frames[0], len(metric.core))
        return [first, *fragments], float(constant + first.linear.sum())
    frame = block_eigenvectors(one_body, metric.core)
    levels = (frame.T @ one_body @ frame).diagonal()
    return [Fragment(frame, levels, np.zeros((n, n))), *fragments], float(constant + levels.sum())


def centring(fit: Factorization, density: Floats) -> Floats:
    """The linear terms that cancel each fragment's own mean field, as far as that is diagonal.

    The one-body fragment then comes near the Fock operator, and the others hold only fluctuations. They so
    nearly commute that their order hardly matters.
    """
    excess = fit.bases.mT @ density @ fit.bases - np.eye(len(density))
    filled = np.einsum("lkk->lk", excess)
    fields = np.einsum("lkj,lj->lk", fit.couplings, filled) - np.einsum("lkk->lk", fit.couplings) * filled / 2
    return -(fields + np.take_along_axis(fields, fit.partners, axis=1)) / 2


def halved(fragments: Sequence[Fragment], closing: Floats | None = None) -> list[Fragment]:
    """With half of the one-body fragment at each end. The second half may have a `closing` frame."""
    half = replace(fragments[0], linear=fragments[0].linear / 2)
    return [half, *fragments[1:], half if closing is None else replace(half, frame=closing)]


def rejoined(fragments: Sequence[Fragment]) -> list[Fragment]:
    """The inverse of `halved`, for halves with no spin turns."""
    first, *rest, last = fragments
    levels, frame = np.linalg.eigh(sum(half.frame * half.linear @ half.frame.T for half in (first, last)))
    return [replace(first, frame=frame, linear=levels), *rest]


def symmetry_shift(hamiltonian: Hamiltonian, number: Floats, value: int, shift: Floats) -> Hamiltonian:
    """H − (N̂ − value)·Σ shift_pq E_pq, where N̂ = Σ number_pq E_pq is conserved and commutes with the shift.

    States with N̂ = value keep their energies (BLISS: Loaiza and Izmaylov, JCTC 19, 8201).
    """
    removed = np.multiply.outer(number, shift) + np.multiply.outer(shift, number)
    one_body = hamiltonian.one_body + value * shift - np.einsum("prrq->pq", removed) / 2
    return replace(hamiltonian, one_body=one_body, two_body=hamiltonian.two_body - removed)


def with_core_level(
    fragments: list[Fragment], constant: float, core: tuple[int, ...], density: Floats, step: float
) -> tuple[list[Fragment], float]:
    """The core's mean level moved to where it does least harm, at no change to the one-hole states.

    A lone core orbital keeps its hole whatever its level, so that is zero and takes no gate. Several can
    lose two electrons at once, which adds up from step to step if the gap times the step is a multiple of
    2π. They are put half a turn from that.
    """
    cores, filled = len(core), 2 * len(core) - 1
    levels = fragments[0].linear.copy()
    lift = -float(levels[:cores].sum())
    if cores > 1:
        whole, inside = hamiltonian_of(fragments, (0, 0)), np.isin(np.arange(len(levels)), core)
        coulomb, exchange = np.einsum("ppqq->pq", whole.two_body), np.einsum("pqqp->pq", whole.two_body)
        field = whole.one_body.diagonal() + (coulomb - exchange / 2) @ (density.diagonal() * ~inside)
        room = np.clip(2 - density.diagonal(), 1e-9, 2) * ~inside
        room, share = room / room.sum(), inside / cores
        repulsion = share @ (2 * coulomb - exchange) @ share * cores / (2 * cores - 1)
        gap = 2 * (room - share) @ field + room @ coulomb @ room - (2 * filled - 3) * repulsion
        gap += 2 * (filled - 2) * room @ (coulomb - exchange / 2) @ share
        lift = float(gap - np.pi / step) / 2
    levels[:cores] += lift
    return [replace(fragments[0], linear=levels), *fragments[1:]], constant - lift * (filled - cores)
