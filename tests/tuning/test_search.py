from dataclasses import replace

import pytest

import xascc
from tests.molecules import error_against_pyscf, job_of, problem_of
from xascc.job.load import job_without_system
from xascc.tuning import calibration
from xascc.tuning.circuits import Circuits
from xascc.tuning.context import SearchContext
from xascc.tuning.error_model import ErrorModel
from xascc.tuning.exploration import Exploration
from xascc.tuning.search import Search
from xascc.tuning.trials import Aim, Trial, Trials


def sized(monkeypatch, first, most):
    monkeypatch.setattr(calibration, "MODEL_SIZE", first)
    monkeypatch.setattr(calibration, "LARGEST_MODEL_SIZE", most)
    monkeypatch.setattr(calibration, "POLISHED", 1)


def test_a_small_model_space_still_meets_the_tolerance(monkeypatch, tmp_path):
    sized(monkeypatch, 16, 16)
    result = xascc.run(job_of("H2O", tmp_path), check="estimate")
    error = result.report["error"]
    assert error["model"]["determinants"] == 16
    assert error["model"]["share"] == pytest.approx(16 / 180)
    assert next(each["error"] for each in error["budget"] if each["source"] == "model space") > 0
    assert error_against_pyscf("H2O", result.spectrum) <= 0.1


@pytest.mark.parametrize(("most", "size", "settled"), [(32, 32, False), (512, 180, True)])
def test_the_model_grows_until_the_estimate_settles(most, size, settled, monkeypatch):
    sized(monkeypatch, 8, most)
    monkeypatch.setattr(calibration, "SETTLED", 0.0)
    job = job_without_system(fragments=3, step=0.5, givens_bits=12, diagonal_bits=12)
    candidate = Search(SearchContext(job, problem_of("H2O"))).best(0.09, careful=True)
    assert {len(model.space) for model in candidate.error_model.context.models.values()} == {size}
    assert candidate.settled() == settled


def test_an_unsettled_estimate_is_said_plainly(monkeypatch, tmp_path):
    sized(monkeypatch, 8, 8)
    monkeypatch.setattr(calibration, "SETTLED", 0.0)
    given = {"fragments": 2, "step": 0.5, "givens_bits": 12, "diagonal_bits": 12}
    report = xascc.compile(job_of("HF", tmp_path), check="estimate", **given).report
    assert not report["error"]["model"]["settled"]
    assert any("has not settled" in warning for warning in report["warnings"])


def test_the_doubt_of_the_ground_energy_counts_as_a_shift():
    job = job_without_system(fragments=3, step=0.5, max_time=100, givens_bits=12, diagonal_bits=12)
    doubt = 0.15 * job.spectrum.broadening_ev / 27.2114
    sure, unsure = (
        Search(SearchContext(job, replace(problem_of("HF"), ground_doubt=each))).best(0.09, True).estimate()
        for each in (0.0, doubt)
    )
    assert (unsure**2 - sure**2) ** 0.5 == pytest.approx(0.1, abs=0.01)


def test_two_tiny_views_that_agree_have_not_settled(monkeypatch):
    sized(monkeypatch, 16, 16)
    monkeypatch.setattr(calibration, "SETTLED", 1e9)
    job = job_without_system(fragments=3, step=0.5, givens_bits=12, diagonal_bits=12)
    assert not Search(SearchContext(job, problem_of("H2O"))).best(0.09, careful=True).settled()


def test_lines_that_lie_several_widths_from_the_mean_are_aligned():
    context = SearchContext(job_without_system(broadening_ev=0.3), problem_of("H2O"))
    true = dict.fromkeys(context.models, context.problem.hamiltonian)
    model = ErrorModel.of(context, true, dict.fromkeys(true, 0.0))
    moved = replace(model, constants=dict.fromkeys(true, 4.3 * context.broadening))
    assert moved.floor(careful=False) > 0.5
    assert moved.keeping(true, None).floor(careful=False) < 0.01


def test_a_design_is_priced_by_its_dearest_axis():
    context = SearchContext(job_without_system(), problem_of("H2O"))
    candidate = Trials(context).candidate(Trial(2, 4, 0.794), Aim(0.09, True))
    steps = [Circuits(candidate).step_toffoli(axis) for axis in context.models]
    assert min(steps) < max(steps) == pytest.approx(candidate.design.evolution.toffolis[1], rel=0.02)


def test_designs_that_are_passed_over_would_not_have_won(monkeypatch):
    trials, aim = Trials(SearchContext(job_without_system(), problem_of("OH"))), Aim(0.09, True)
    made, evolution = set(), trials.evolution
    monkeypatch.setattr(trials, "evolution", lambda point: made.add(point) or evolution(point))
    judged = Exploration(trials, aim, lambda: None).designs()
    best = min(each.rank(aim.target) for each in judged.values())
    passed = [trials.candidate(point, aim).rank(aim.target) for point in made - set(judged)]
    assert best[0] == 0
    assert len(passed) > 3
    assert min(passed) > (0, 0.9 * best[1])
