from dataclasses import replace

import numpy as np
import pytest
from pyscf import fci

from xascc.chem import orbitals
from xascc.chem.determinants import bitmasks, densities, slater, spin
from xascc.chem.determinants.recipe import Operator
from xascc.chem.determinants.sector import Sector, SectorOperator, sector_size
from xascc.chem.determinants.state import State
from xascc.support.errors import InputError
from xascc.tuning.subspace import Subspace

SPACES = [(5, (3, 3)), (6, (4, 2)), (5, (2, 0)), (4, (4, 3))]


def random_state(hamiltonian, share=0.6):
    random = np.random.default_rng(1)
    keys = random.permutation(Sector(hamiltonian).keys())
    keys = keys[: int(share * len(keys))]
    return State(hamiltonian.orbitals, *bitmasks.unpack(keys), random.normal(size=len(keys)))


def test_a_state_is_normalised_and_sorted():
    state = State(3, np.array([1, 2, 4]), np.array([4, 2, 1]), np.array([2.0, -6.0, 3.0]))
    assert state.alpha.tolist() == [2, 4, 1]
    assert state.beta.tolist() == [2, 1, 4]
    assert state.amplitudes == pytest.approx(np.array([-6, 3, 2]) / 7)
    assert [state.weight(n) for n in (0, 2, 9)] == pytest.approx([0, 45 / 49, 1])
    assert state.largest(2).amplitudes == pytest.approx(np.array([-6, 3]) / 45**0.5)
    assert len(state.largest(9)) == 3
    with pytest.raises(InputError, match="at least one"):
        state.largest(0)


@pytest.mark.parametrize(("n", "electrons"), SPACES)
def test_expectations_match_pyscf(random_hamiltonian, n, electrons):
    hamiltonian = random_hamiltonian(n, electrons)
    state = random_state(hamiltonian)
    ci = state.dense()
    energy = fci.direct_spin1.energy(hamiltonian.one_body, hamiltonian.two_body, ci, n, electrons)
    assert state.energy(hamiltonian) == pytest.approx(energy + hamiltonian.constant, abs=1e-12)
    assert state.density() == pytest.approx(fci.direct_spin1.make_rdm1(ci, n, electrons), abs=1e-12)
    assert state.spin_squared() == pytest.approx(fci.spin_op.spin_square0(ci, n, electrons)[0], abs=1e-12)
    two = densities.one_and_two_body(n, state.alpha, state.beta, state.amplitudes)[1]
    assert two == pytest.approx(fci.direct_spin1.make_rdm12(ci, n, electrons)[1], abs=1e-12)


@pytest.mark.parametrize("n", [32, 64])
def test_the_last_of_many_orbitals_works(random_hamiltonian, n):
    hamiltonian = random_hamiltonian(n, (1, 1))
    state = random_state(hamiltonian, share=0.2)
    c = np.zeros((n, n))
    c[*(bitmasks.occupations(each, n).argmax(axis=1) for each in (state.alpha, state.beta))] = (
        state.amplitudes
    )
    h, g = hamiltonian.one_body, hamiltonian.two_body
    energy = np.sum(c * (h @ c + c @ h + np.einsum("pqrs,qs->pr", g, c))) + hamiltonian.constant
    assert state.energy(hamiltonian) == pytest.approx(energy)
    assert state.density() == pytest.approx(c @ c.T + c.T @ c)


@pytest.mark.parametrize(("n", "electrons"), SPACES)
def test_a_subspace_is_a_block_of_pyscfs_matrix(random_hamiltonian, dense_matrix, n, electrons):
    first = random_hamiltonian(n, electrons)
    some, state = random_state(first), random_state(first, share=0.9)
    space = Subspace(n, some.alpha, some.beta)
    places = np.searchsorted(Sector(first).keys(), bitmasks.pack(some.alpha, some.beta))
    assert space.vector(state) == pytest.approx(state.dense().ravel()[places])
    for hamiltonian in (first, random_hamiltonian(n, electrons, seed=5)):
        matrix = space.matrix(hamiltonian)
        assert np.abs(matrix.toarray() - dense_matrix(hamiltonian)[np.ix_(places, places)]).max() < 1e-12
        matrix.indices[:] = 0  # a caller's changes must not reach the kept connections


@pytest.mark.parametrize("core", [(), (0,), (1, 3)])
@pytest.mark.parametrize(("n", "electrons"), [(5, (3, 3)), (6, (4, 2)), (4, (4, 3))])
def test_a_sector_is_a_block_of_pyscfs_matrix(random_hamiltonian, dense_matrix, n, electrons, core):
    hamiltonian = random_hamiltonian(n, electrons)
    every, sector = Sector(hamiltonian).keys(), Sector(hamiltonian, core)
    assert sorted(sector.keys()) == every[bitmasks.holes(every, core) == bool(core)].tolist()
    places = np.searchsorted(every, sector.keys())
    vector = np.random.default_rng(2).normal(size=sector_size(hamiltonian, core))
    expected = dense_matrix(hamiltonian)[np.ix_(places, places)] @ vector
    assert SectorOperator(hamiltonian, sector)(vector) == pytest.approx(expected, abs=1e-11)
    assert sector.mirror(vector) == 0


@pytest.mark.parametrize(("n", "electrons"), [(10, (5, 4)), (14, (5, 1))])
def test_threaded_products_match_pyscf(random_hamiltonian, monkeypatch, n, electrons):
    monkeypatch.setattr("xascc.support.threads.workers", lambda: 3)
    hamiltonian = random_hamiltonian(n, electrons)
    sector = Sector(hamiltonian)
    vector = np.random.default_rng(3).normal(size=sector_size(hamiltonian))
    g = fci.direct_spin1.absorb_h1e(hamiltonian.one_body, hamiltonian.two_body, n, electrons, 0.5)
    expected = fci.direct_spin1.contract_2e(g, vector, n, electrons).ravel() + hamiltonian.constant * vector
    listed = slater.operator(hamiltonian, *bitmasks.unpack(sector.keys()))
    assert np.abs(SectorOperator(hamiltonian, sector)(vector) - expected).max() < 1e-10
    assert np.abs(listed(vector) - expected).max() < 1e-10


def test_couplings_are_the_off_diagonal_product(random_hamiltonian, dense_matrix):
    hamiltonian = random_hamiltonian(6, (4, 2))
    state, matrix = random_state(hamiltonian, share=0.05), dense_matrix(hamiltonian)
    keys, sums = slater.coupled(hamiltonian, state.alpha, state.beta, state.amplitudes, 0.0)
    expected = (matrix - np.diag(np.diag(matrix))) @ state.dense().ravel()
    assert bitmasks.pick(keys, sums, Sector(hamiltonian).keys()) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("kept", [0.9, 0.3, 0.02])
def test_a_cutoff_drops_just_the_terms_under_it(random_hamiltonian, dense_matrix, kept):
    hamiltonian = random_hamiltonian(6, (4, 2))
    state, matrix = random_state(hamiltonian, share=0.2), dense_matrix(hamiltonian)
    terms = (matrix - np.diag(np.diag(matrix))) * state.dense().ravel()
    cutoff = 1.0001 * np.quantile(abs(terms[abs(terms) > 1e-12]), 1 - kept)
    keys, sums = slater.coupled(hamiltonian, state.alpha, state.beta, state.amplitudes, cutoff)
    expected = np.sum(terms * (abs(terms) > cutoff), axis=1)
    assert bitmasks.pick(keys, sums, Sector(hamiltonian).keys()) == pytest.approx(expected, abs=1e-12)


def test_couplings_have_their_signs_across_many_orbitals(random_hamiltonian):
    hamiltonian = random_hamiltonian(36, (3, 2))
    alpha, beta = (np.array([bitmasks.mask(each)]) for each in ((0, 20, 35), (1, 34)))
    ups, downs, sums = (each[::7] for each in slater.reached(hamiltonian, alpha, beta, np.ones(1), 0.0))
    column = slater.operator(hamiltonian, ups, downs)(np.eye(1, len(ups))[0])
    assert sums[1:] == pytest.approx(column[1:], abs=1e-12)
    assert slater.diagonal(hamiltonian, ups[::-1], downs[::-1])[-1] == pytest.approx(column[0])


def test_a_determinant_outside_a_state_couples_as_in_pyscfs_matrix(random_hamiltonian, dense_matrix):
    from xascc.chem.determinants import kernels

    hamiltonian = random_hamiltonian(6, (4, 2))
    state, matrix = random_state(hamiltonian, share=0.3), dense_matrix(hamiltonian)
    vector = state.dense().ravel()
    grouped = [
        (strings, starts, others, state.amplitudes[members])
        for strings, (_, starts, members, others) in map(
            slater.groups, (state.alpha, state.beta), (state.beta, state.alpha)
        )
    ]
    field = slater.field(hamiltonian, state.alpha[0], state.beta[0])
    rest = bitmasks.unpack(Sector(hamiltonian).keys()[vector == 0])
    sums, _ = kernels.outside(field, slater.plain(hamiltonian.two_body), np.ones((6, 6)), *grouped, *rest)
    assert sums == pytest.approx((matrix @ vector)[vector == 0], abs=1e-12)


@pytest.mark.parametrize(("n", "electrons"), [*SPACES, (7, (4, 3))])
def test_spin_functions_are_an_orthonormal_basis_of_the_right_spin(random_hamiltonian, n, electrons):
    basis = spin.SpinBasis(electrons, spin.configurations(Sector(random_hamiltonian(n, electrons)).keys()))
    up, down = electrons
    size = bitmasks.count(n, electrons) - (bitmasks.count(n, (up + 1, down - 1)) if down else 0)
    coefficients = np.random.default_rng(4).normal(size=size)
    amplitudes = basis.expand(coefficients)
    assert basis.project(amplitudes) == pytest.approx(coefficients)
    multiplicity = fci.spin_op.spin_square0(amplitudes / np.linalg.norm(amplitudes), n, electrons)[1]
    assert multiplicity == pytest.approx(up - down + 1)


@pytest.mark.parametrize(("n", "electrons"), [(5, (3, 3)), (6, (4, 3))])
def test_a_change_of_orbitals_matches_pyscf(random_hamiltonian, n, electrons):
    hamiltonian = random_hamiltonian(n, electrons)
    state = random_state(hamiltonian)
    rotation = np.linalg.qr(np.random.default_rng(5).normal(size=(n, n)))[0]
    rotated = orbitals.rotate_amplitudes(state.dense(), electrons, rotation)
    assert rotated == pytest.approx(fci.addons.transform_ci(state.dense(), electrons, rotation), abs=1e-12)
    moved = State.from_keys(n, Sector(hamiltonian).keys(), rotated.ravel())
    assert moved.energy(orbitals.rotate(hamiltonian, rotation)) == pytest.approx(state.energy(hamiltonian))


def test_degenerate_natural_orbitals_keep_their_symmetry():
    # Two species, on the even and the odd orbitals past the core, with the same occupations.
    density = np.zeros((5, 5))
    density[0, 0] = 2
    density[1:, 1:] = np.kron([[1.5, 0.4], [0.4, 0.5]], np.eye(2))
    noise = np.random.default_rng(6).normal(size=(5, 5)) * 1e-8
    rotation = orbitals.natural_orbitals(density + noise + noise.T, (0,))
    assert rotation[0].tolist() == [1, 0, 0, 0, 0]
    assert np.abs(rotation[1::2].sum(axis=0) * rotation[2::2].sum(axis=0)).max() < 1e-12
    assert rotation.T @ density @ rotation == pytest.approx(
        np.diag([2, *np.linalg.eigvalsh(density[1:, 1:])[::-1]]), abs=1e-6
    )


@pytest.mark.parametrize(("n", "electrons", "share"), [(8, (4, 3), 0.3), (34, (1, 1), 0.6)])
def test_a_subspaces_quick_operator_is_its_matrix(random_hamiltonian, n, electrons, share):
    first = random_hamiltonian(n, electrons)
    second = replace(first, constant=-2000.0, two_body=first.two_body**2)
    state = random_state(first, share=share)
    space = Subspace(n, state.alpha, state.beta)
    quick, plain = (make(first) + make(second) for make in (space.operator, space.matrix))
    assert isinstance(quick, Operator)
    block = np.random.default_rng(0).normal(size=(len(space), 19))
    for vectors in (block, block[:, 0], block[:, 1] + 1j * block[:, 2]):
        assert (
            abs(quick @ vectors - plain @ vectors).max()
            < 1e-6 * abs(first.two_body).max() * len(space) ** 0.5
        )
