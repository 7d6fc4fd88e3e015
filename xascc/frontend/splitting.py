"""A Hamiltonian as a sum of fragments, each diagonal in its own orbitals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xascc.arrays import Floats
from xascc.chem.hamiltonian import Hamiltonian
from xascc.frontend.factorize import Factorization
from xascc.frontend.metric import Metric
from xascc.ir.ops import BasisChange, Diagonal


@dataclass(frozen=True, eq=False)
class Fragment:
    """Σ linear_k m_k + ½ Σ couplings_kl m_k m_l − ¼ tr(couplings), in the orbitals of `basis`.

    m_k = n_k↑ + n_k↓ − 1, so the fragment is traceless: on qubits it is Z and ZZ terms with no constant.
    """

    basis: Floats
    linear: Floats
    couplings: Floats

    def layers(self, time: float) -> tuple[BasisChange, Diagonal, BasisChange]:
        """exp(−i·time·fragment), controlled by the test qubit."""
        quadratic = np.triu(self.couplings) - np.diag(self.couplings.diagonal()) / 2
        diagonal = Diagonal(time * self.linear, time * quadratic, "controlled")
        return BasisChange(self.basis.T), diagonal, BasisChange(self.basis)

    def norm(self) -> float:
        """The sum of the magnitudes of its Pauli coefficients."""
        return float(abs(self.linear).sum() + abs(self.couplings).sum() / 2 - abs(self.couplings).trace() / 4)


def hamiltonian_of(
    fragments: Sequence[Fragment], electrons: tuple[int, int], constant: float = 0.0
) -> Hamiltonian:
    """The sum of the fragments and the constant, as integrals."""
    bases, couplings = np.array([f.basis for f in fragments]), np.array([f.couplings for f in fragments])
    two_body = Factorization(bases, couplings).two_body()
    one_body = np.einsum("prrq->pq", two_body) / 2
    for fragment in fragments:
        one_body += fragment.basis * (fragment.linear - fragment.couplings.sum(axis=1)) @ fragment.basis.T
        constant += fragment.couplings.sum() / 2 - fragment.couplings.trace() / 4 - fragment.linear.sum()
    return Hamiltonian(float(constant), one_body, two_body, electrons)


def split(
    hamiltonian: Hamiltonian, fit: Factorization, metric: Metric, density: Floats | None = None
) -> tuple[list[Fragment], float]:
    """The fragments, the one-body one first, and the constant that completes the Hamiltonian.

    With the initial state's `density` γ, the one-body fragment also takes the mean field of the fit's error
    δg, which is Σ (δg_pqrs − ½ δg_prsq) γ_rs. That costs no gates.
    """
    n = hamiltonian.orbitals
    fragments = [Fragment(u, np.zeros(n), z) for u, z in zip(fit.bases, fit.couplings, strict=True)]
    held = hamiltonian_of(fragments, hamiltonian.electrons)
    shift = metric.shift(hamiltonian.two_body - held.two_body)
    shifted = symmetry_shift(hamiltonian, np.eye(n), sum(hamiltonian.electrons), shift)
    one_body, constant = shifted.one_body - held.one_body, shifted.constant - held.constant
    if density is not None:
        error = shifted.two_body - held.two_body
        field = np.einsum("pqrs,rs->pq", error - error.transpose(0, 3, 2, 1) / 2, density)
        one_body, constant = one_body + field, constant - np.vdot(field, density) / 2
    levels, basis = np.linalg.eigh(one_body)
    return [Fragment(basis, levels, np.zeros((n, n))), *fragments], float(constant + levels.sum())


def symmetry_shift(hamiltonian: Hamiltonian, number: Floats, value: int, shift: Floats) -> Hamiltonian:
    """H − (N̂ − value)·Σ shift_pq E_pq, where N̂ = Σ number_pq E_pq is conserved and commutes with the shift.

    States with N̂ = value keep their energies (BLISS: Loaiza and Izmaylov, JCTC 19, 8201).
    """
    removed = np.multiply.outer(number, shift) + np.multiply.outer(shift, number)
    one_body = hamiltonian.one_body + value * shift - np.einsum("prrq->pq", removed) / 2
    return replace(hamiltonian, one_body=one_body, two_body=hamiltonian.two_body - removed)


def without_core_repulsion(hamiltonian: Hamiltonian, core: tuple[int, ...]) -> Hamiltonian:
    """With one hole in the core, the core's mean repulsion is a one-body term and needs no fragment."""
    if not core:
        return hamiltonian
    inside = np.isin(np.arange(hamiltonian.orbitals), core)
    number = np.diag(inside.astype(float))
    shift = hamiltonian.two_body[core, core].mean(axis=0) * (inside[:, None] == inside)
    shift -= number * np.vdot(number, shift) / (2 * len(core))
    return symmetry_shift(hamiltonian, number, 2 * len(core) - 1, shift)


def with_core_gap(
    hamiltonian: Hamiltonian, core: tuple[int, ...], density: Floats, step: float
) -> Hamiltonian:
    """The core's level moved, at no change to the one-hole states, to where steps cannot leak out of them.

    Single fragments change the core occupation although their sum does not, and what is left over adds up
    when the gap times the step is a multiple of 2π. Half a turn is farthest from that. Several core
    orbitals can also lose two electrons at once, so they take a quarter of a turn.
    """
    if not core:
        return hamiltonian
    inside = np.isin(np.arange(hamiltonian.orbitals), core)
    field = hamiltonian.two_body - hamiltonian.two_body.transpose(0, 3, 2, 1) / 2
    levels = hamiltonian.one_body.diagonal() + np.einsum("pprs,rs->p", field, density)
    gap = (np.pi if len(core) == 1 else np.pi / 2) / step
    lift = (levels[~inside].min() + levels[~inside].max()) / 2 - gap - levels[inside].mean()
    one_body = hamiltonian.one_body + lift * np.diag(inside)
    return replace(hamiltonian, one_body=one_body, constant=hamiltonian.constant - lift * (2 * len(core) - 1))
