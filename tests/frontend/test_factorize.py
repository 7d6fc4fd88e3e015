from dataclasses import replace

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

from tests.molecules import core_electrons, dense, problem_of
from xascc.chem.problem import separate
from xascc.frontend.factorize import rounding
from xascc.frontend.factorize.fit import Loss, factorize, grown
from xascc.frontend.factorize.metric import Metric, state_weights
from xascc.frontend.factorize.rounding import CouplingRounder, cheapest, round_chain
from xascc.frontend.pauli import pauli_coefficients, pauli_count
from xascc.frontend.splitting import hamiltonian_of, split, with_core_level
from xascc.ir.decompose import decompose
from xascc.ir.ops import rounded

WEIGHTS = state_weights(np.array([2, 1.5, 0.4, 0.1]))


def frobenius(orbitals, bliss=False, core=()):
    return Metric(np.ones((orbitals, orbitals)), bliss, core)


def residual(fit, two_body, metric):
    return np.linalg.norm(metric.pack(two_body - fit.two_body()))


@pytest.mark.parametrize("metric", [frobenius(4), Metric(WEIGHTS, True, (1,))])
def test_the_gradient_is_that_of_finite_differences(metric):
    two_body, rng = problem_of("H4").hamiltonian.two_body, np.random.default_rng(0)
    loss = Loss(metric.pack(two_body), factorize(two_body, 2, metric, steps=4), metric)
    point, direction = (np.stack([x - x.mT, z + z.mT]) for x, z in rng.normal(size=(2, 2, 2, 4, 4)) * 0.05)
    point += loss.start
    direction[1] += loss.swaps @ direction[1] @ loss.swaps
    slope = (loss(point + 1e-6 * direction)[0] - loss(point - 1e-6 * direction)[0]) / 2e-6
    assert np.vdot(loss(point)[1], direction) == pytest.approx(slope, rel=1e-6)


def test_fits_are_seeded_and_improve_with_rank_and_by_joint_steps():
    two_body, metric = problem_of("H2O").hamiltonian.two_body, frobenius(7)
    errors = [np.linalg.norm(factorize(two_body, rank, metric).two_body() - two_body) for rank in (2, 5, 14)]
    fit = factorize(two_body, 5, metric)
    assert errors[0] > 3 * errors[1] > 30 * errors[2]
    assert residual(fit, two_body, metric) == pytest.approx(errors[1], rel=1e-12)
    assert residual(factorize(two_body, 5, metric, joint=False), two_body, metric) > 1.3 * errors[1]
    assert not np.allclose(factorize(two_body, 5, metric, seed=1).bases, fit.bases)
    assert fit.bases.mT @ fit.bases == pytest.approx(np.broadcast_to(np.eye(7), (5, 7, 7)))


@pytest.mark.parametrize("metric", [frobenius(4, True), Metric(WEIGHTS, True)])
def test_bliss_leaves_the_sector_unchanged_and_only_that_sector(metric):
    hamiltonian = problem_of("H4").hamiltonian
    fragments, constant = split(hamiltonian, factorize(hamiltonian.two_body, 12, metric), metric)
    fitted = hamiltonian_of(fragments, hamiltonian.electrons, constant)
    assert abs(fitted.two_body - hamiltonian.two_body).max() > 0.1
    assert dense(fitted) == pytest.approx(dense(hamiltonian), abs=1e-4)
    cations = [dense(replace(each, electrons=(2, 1))) for each in (fitted, hamiltonian)]
    assert abs(cations[0] - cations[1]).max() > 0.1


def test_bliss_lowers_the_error_at_a_given_rank():
    two_body = problem_of("H2O").hamiltonian.two_body
    plain, shifted = (
        residual(factorize(two_body, 1, m), two_body, m) for m in (frobenius(7), frobenius(7, True))
    )
    assert shifted < 0.98 * plain


@pytest.mark.parametrize("core", [(0,), (2,), (0, 1), (0, 1, 3, 4)])
def test_with_the_core_apart_ample_fragments_give_the_one_hole_states(core):
    problem, metric = problem_of("OH"), frobenius(6, True, core)
    hamiltonian = separate(problem.hamiltonian, core)
    hamiltonian = replace(hamiltonian, electrons=(5, 5 - len(core) % 2))
    density = problem.axes["z"].state.density()
    fragments, constant = split(hamiltonian, factorize(hamiltonian.two_body, 18, metric), metric, density)
    fragments, constant = with_core_level(fragments, constant, core, density, 0.7)
    block = np.ix_(*[core_electrons(hamiltonian, core) == 2 * len(core) - 1] * 2)
    fitted = dense(hamiltonian_of(fragments, hamiltonian.electrons, constant))
    assert fitted[block] == pytest.approx(dense(hamiltonian)[block], abs=3e-3)


def test_no_rounded_fragment_lets_a_lone_hole_leak():
    hamiltonian, metric = problem_of("OH").hamiltonian, frobenius(6, True, (0,))
    target = metric.pack(hamiltonian.two_body)
    chain = round_chain(target, factorize(hamiltonian.two_body, 3, metric), metric, 1e-4, 6)
    fragments, _ = split(
        hamiltonian, CouplingRounder(target, chain, metric).rounded(np.full(3, 0.01), 0.0), metric
    )
    hole = core_electrons(hamiltonian, (0,)) == 1
    assert any(each.mixer is not None and each.couplings[0, 0] != each.couplings[0, 1] for each in fragments)
    for fragment in fragments:
        assert abs(dense(hamiltonian_of([fragment], hamiltonian.electrons))[hole][:, ~hole]).max() < 1e-12


@pytest.mark.parametrize("step", [0.3, 0.9])
def test_two_core_orbitals_are_put_half_a_turn_from_losing_a_pair(step):
    problem, core, metric = problem_of("H2O"), (0, 1), frobenius(7, True, (0, 1))
    hamiltonian = replace(separate(problem.hamiltonian, core), electrons=(3, 3))
    density = np.diag([1.5, 1.5, *[0.6] * 5])
    parts = split(hamiltonian, factorize(hamiltonian.two_body, 4, metric), metric)
    levels = dense(hamiltonian_of(with_core_level(*parts, core, density, step)[0], (3, 3))).diagonal()
    inside = core_electrons(hamiltonian, core)
    assert (levels[inside == 1].mean() - levels[inside == 3].mean()) * step == pytest.approx(np.pi, abs=0.3)


def test_the_one_body_correction_removes_most_of_a_poor_fits_error():
    problem, metric = problem_of("H2O"), frobenius(7)
    hamiltonian, state = problem.hamiltonian, problem.axes["x"].state
    fit, vector, spreads = factorize(hamiltonian.two_body, 3, metric), state.dense().ravel(), []
    one_hole = core_electrons(hamiltonian, problem.core) == 1
    for density in (None, state.density()):
        fragments, constant = split(hamiltonian, fit, metric, density)
        error = dense(hamiltonian_of(fragments, hamiltonian.electrons, constant)) - dense(hamiltonian)
        spreads.append(np.linalg.norm((error @ vector)[one_hole]))
    assert spreads[1] < 0.6 * spreads[0]


def test_rounding_and_refitting_beats_plain_rounding():
    two_body, metric = problem_of("H2O").hamiltonian.two_body, frobenius(7, True)
    target, fit = metric.pack(two_body), factorize(two_body, 7, metric)
    chain = round_chain(target, fit, metric, 0.0, 6)
    for outer, inner in zip(chain.bases, chain.bases[1:], strict=False):
        angles = decompose(inner.T @ outer).angles
        assert angles == pytest.approx(rounded(angles, 6), abs=1e-9)
    plain = [fit.bases[0]]
    for outer, inner in zip(fit.bases, fit.bases[1:], strict=False):
        link = decompose(inner.T @ outer)
        plain.append(plain[-1] @ replace(link, angles=rounded(link.angles, 6)).matrix.T)
    assert residual(chain, two_body, metric) < 0.6 * residual(
        replace(fit, frames=np.array(plain)), two_body, metric
    )

    couplings = CouplingRounder(target, chain, metric).rounded(np.full(7, 0.02), 0.0)
    grid = 0.02 * (1 + np.eye(7))
    nearest = replace(chain, couplings=np.rint(chain.couplings / grid) * grid)
    assert couplings.couplings / grid == pytest.approx(np.rint(couplings.couplings / grid))
    assert residual(couplings, two_body, metric) < residual(nearest, two_body, metric)


def test_couplings_rounded_in_groups_are_nearly_as_good_as_all_at_once(monkeypatch):
    two_body, metric = separate(problem_of("H2O").hamiltonian, (0,)).two_body, frobenius(7, True, (0,))
    fit, grid = factorize(two_body, 5, metric), 0.02 * (1 + np.eye(7))
    rounder = CouplingRounder(metric.pack(two_body), fit, metric)
    whole = residual(rounder.rounded(np.full(5, 0.02), 0.0), two_body, metric)
    monkeypatch.setattr(rounding, "_WHOLE_TERMS", 0)
    monkeypatch.setattr(rounding, "_GROUP_TERMS", 56)
    grouped = rounder.rounded(np.full(5, 0.02), 0.0)
    assert grouped.couplings / grid == pytest.approx(np.rint(grouped.couplings / grid))
    assert whole != residual(grouped, two_body, metric) < 1.2 * whole  # the nearest points give 1.7


def test_a_coupling_gives_up_digits_as_they_get_dearer():
    assert [cheapest(-43.2, worth) for worth in (0, 2, 30, 150, 2000)] == [-43, -44, -40, -32, 0]


def test_the_pauli_strings_are_those_of_the_jordan_wigner_matrix():
    hamiltonian = problem_of("H4").hamiltonian
    h, g, size = hamiltonian.one_body[:3, :3], hamiltonian.two_body[:3, :3, :3, :3], 6
    lower = [
        SparsePauliOp(["I" * (size - 1 - j) + letter + "Z" * j for letter in "XY"], [0.5, 0.5j]).to_matrix()
        for j in range(size)
    ]
    moves = np.array(
        [[sum(lower[p + s].conj().T @ lower[q + s] for s in (0, 3)) for q in range(3)] for p in range(3)]
    )
    matrix = np.einsum("pq,pqab->ab", h - np.einsum("prrq->pq", g) / 2, moves)
    matrix += np.einsum("pqrs,pqab,rsbc->ac", g / 2, moves, moves, optimize=True)
    operator = SparsePauliOp.from_operator(matrix, atol=1e-10, rtol=0)
    expected = sorted(abs(c) for label, c in operator.to_list() if set(label) != {"I"})
    small = replace(hamiltonian, one_body=h, two_body=g)
    distinct = [value for value in sorted(pauli_coefficients(small)) if value > 1e-10]
    assert distinct == pytest.approx(expected)
    assert pauli_count(small) == len(expected)


def test_more_starts_find_better_fits_and_leave_less_to_the_seed():
    two_body, metric = problem_of("H2O").hamiltonian.two_body, frobenius(7, True)
    target, fit = metric.pack(two_body), factorize(two_body, 1, metric)
    lone, several = (
        np.array(
            [
                residual(grown(target, fit, metric, seed=seed, starts=starts), two_body, metric)
                for seed in range(6)
            ]
        )
        for starts in (1, 4)
    )
    assert len(set(several)) < len(set(lone))
    assert several.max() < 0.99 * lone.mean()
