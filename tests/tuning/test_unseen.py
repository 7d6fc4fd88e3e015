from dataclasses import replace

import numpy as np
import pytest
from pyscf import ao2mo, gto, mp, scf

from xascc.chem.hamiltonian import Hamiltonian
from xascc.frontend.splitting import symmetry_shift
from xascc.tuning import calibration
from xascc.tuning.unseen import MeanField, Unseen


@pytest.fixture(scope="module")
def water():
    field = scf.RHF(gto.M("O 0 0 0; H 0 .76 .59; H .1 -.76 .59", basis="sto-3g", verbose=0)).run(
        conv_tol=1e-12
    )
    orbitals = field.mo_coeff
    one_body, two_body = orbitals.T @ field.get_hcore() @ orbitals, ao2mo.kernel(field.mol, orbitals)
    hamiltonian = Hamiltonian(0.0, one_body, ao2mo.restore(1, two_body, 7), (5, 5))
    return field, hamiltonian, MeanField(hamiltonian, np.diag(field.mo_occ), ())


def test_an_error_in_proportion_to_the_repulsion_has_mp2s_energy(water, monkeypatch):
    field, hamiltonian, mean_field = water
    monkeypatch.setattr(calibration, "PERTURBATIVE_GAP_HA", 1e-6)
    unseen = mean_field.unseen(replace(hamiltonian, two_body=0.9 * hamiltonian.two_body))
    assert unseen.energy == pytest.approx(-0.01 * mp.MP2(field).kernel()[0], rel=1e-5)


def test_a_symmetry_shift_is_no_error(water):
    _, hamiltonian, mean_field = water
    shift = np.random.default_rng(0).normal(size=(7, 7))
    assert mean_field.unseen(symmetry_shift(hamiltonian, np.eye(7), 10, shift + shift.T)).amplitude < 1e-10
    assert mean_field.unseen(replace(hamiltonian, one_body=hamiltonian.one_body + 0.01)).amplitude > 0.01


def test_less_is_unseen_as_the_model_grows_and_as_lines_widen():
    errors = [Unseen(0.1, 0.0).beyond(outside, 10).error(0.04) for outside in (1.0, 0.9, 0.0)]
    assert errors[0] > errors[1] > errors[2] == 0
    assert Unseen(0.1, 0.0).error(0.01) > 2 * errors[0]


def test_a_shift_is_doubted_until_the_model_can_relax_its_states():
    unseen = Unseen(0.1, 0.002)
    tiny, ample, whole = (unseen.beyond(*model) for model in ((1.0, 0.5), (1.0, 100), (0.0, 0.5)))
    assert tiny.shift > 10 * ample.shift > 0
    assert tiny.doubt > tiny.shift
    assert whole.doubt == 0
