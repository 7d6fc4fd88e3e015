from dataclasses import replace

import numpy as np
import pytest
from pyscf import fci

from tests.molecules import problem_of
from xascc.chem.active_space.molecule import build_system
from xascc.chem.determinants.subspace import Subspace
from xascc.chem.geometry import Geometry
from xascc.chem.hamiltonian import Hamiltonian
from xascc.chem.problem import prepare
from xascc.frontend.factorize.metric import Metric
from xascc.job.load import job_without_system
from xascc.tuning import calibration
from xascc.tuning.candidates import Rung
from xascc.tuning.context import SearchContext
from xascc.tuning.disturbance import Steadying, _moved


@pytest.fixture(scope="module")
def context():
    return SearchContext(job_without_system(), problem_of("H2O"))


def blank(orbitals):
    return Hamiltonian(0.0, np.zeros((orbitals,) * 2), np.zeros((orbitals,) * 4), (2, 1))


@pytest.mark.parametrize("places", [[0, 1, 2, 3], [1, 20, 33, 39]])
def test_each_pair_moves_electrons_as_pyscf_does(places):
    rng, n = np.random.default_rng(0), places[-1] + 1
    strings = [
        [
            sum(1 << p for k, p in enumerate(places) if s >> k & 1)
            for s in fci.cistring.make_strings(range(4), count)
        ]
        for count in (2, 1)
    ]
    space = Subspace(n, *(each.ravel() for each in np.meshgrid(*strings, indexing="ij")))
    vector, small, packing = rng.normal(size=(6, 4)), rng.normal(size=(4, 4)), Metric(np.ones((n, n)))
    matrix = np.zeros((n, n))
    matrix[np.ix_(places, places)] = small + small.T
    moved = _moved(space, blank(n), packing, vector.reshape(-1, 1))[:, :, 0]
    expected = fci.direct_spin1.contract_1e(small + small.T, vector, 4, (2, 1))
    assert matrix[packing.pairs] * packing.scale @ moved == pytest.approx(expected.ravel())


def test_the_true_hamiltonian_needs_no_correction_whatever_its_constant(context):
    true = context.problem.hamiltonian
    assert abs(context.steadying("x").field(replace(true, constant=true.constant + 3))).max() < 1e-6


def test_a_one_body_error_is_undone_and_the_core_is_kept_apart(context, monkeypatch):
    monkeypatch.setattr(calibration, "STEADYING_RIDGE", 1e-7)
    monkeypatch.setattr(calibration, "STEADYING_SINGLES", 0.0)
    true, error = context.problem.hamiltonian, np.zeros((7, 7))
    error[5, 6] = error[6, 5] = 0.03
    steadying = Steadying([(1.0, context.models["x"])], true, context.mean_fields["x"])
    field = steadying.field(replace(true, one_body=true.one_body + error))
    assert field == pytest.approx(-error, abs=1e-3)
    assert abs(field[0, 1:]).max() < 1e-12


def test_it_sees_at_most_half_of_a_small_space(context):
    assert all(model.whole and 2 * len(model.smallest) <= model.sector for model in context.models.values())


def test_it_brings_the_lines_of_poor_fits_nearer_to_the_exact_ones(monkeypatch):
    """Ammonia's two degenerate lines are each split by a dark partner, which no mean field sees."""
    positions = [[0.03, -0.02, 0.11], [0.71, 0.62, -0.29], [-0.88, 0.27, -0.24], [0.23, -0.93, -0.31]]
    system = build_system(
        Geometry(tuple("NHHH"), np.array(positions)), basis="6-31g", charge=0, active=None, edge="N", spin=0
    )
    context = SearchContext(job_without_system(broadening_ev=0.3), prepare(system))
    assert all(model.whole for model in context.models.values())

    def error():
        return sum(Rung(context, fragments).error_model.floor(careful=False) for fragments in (1, 2, 3))

    steadied = error()
    monkeypatch.setattr(Steadying, "field", lambda self, fitted: 0 * fitted.one_body)
    assert steadied < 0.75 * error()
