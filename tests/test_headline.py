"""The docs show the measured costs, and the compiler still reaches them."""

import importlib
import re
from pathlib import Path
from statistics import geometric_mean

import pytest

import xascc

ROOT = Path(__file__).parents[1]
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT / "benchmarks")
    headline, tables, runs, preset, large = map(
        importlib.import_module, ("headline", "costs.tables", "costs.runs", "costs.preset", "costs.large")
    )
RUNS = headline.load()
MEASURED = [name for name, _, _ in tables.measured(RUNS)]


def test_the_docs_show_what_was_measured():
    pages = tables.pages(ROOT, RUNS)
    for page, text in pages.items():
        assert page.read_text(encoding="utf-8") == text, "run benchmarks/headline.py --tables"
    assert set(re.findall(r"<!-- (\w+) -->", "".join(pages.values()))) == {*tables.TABLES, "end"}


def test_another_cost_would_change_each_page():
    dearer = RUNS | {"default/n2": RUNS["default/n2"] | {"longest": 2 * RUNS["default/n2"]["longest"]}}
    for page, text in tables.pages(ROOT, dearer).items():
        assert page.read_text(encoding="utf-8") != text


def test_no_other_page_quotes_a_headline_cost():
    costs = [RUNS[f"default/{name}"]["longest"] for name in MEASURED]
    quoted = {form for cost in costs for form in (f"{cost:,}", tables.scientific(cost))}
    measured_apart = "docs/errors.md"  # whose test systems have a record of their own
    for page in set(ROOT.glob("docs/*.md")) - {ROOT / each for each in (*tables.PAGES, measured_apart)}:
        assert not quoted & set(re.findall(r"\d[\d,.e]*\d", page.read_text(encoding="utf-8"))), page


@pytest.mark.parametrize("name", MEASURED)
def test_both_presets_were_run_on_one_spectrum_within_the_tolerance(name):
    ours, theirs = RUNS[f"default/{name}"], RUNS.get(f"paper/{name}")
    assert (ours["simulated"] or ours["estimated"]) <= runs.job(name).spectrum.tolerance
    assert theirs is None or theirs["window_ev"] == ours["window_ev"]


def test_the_stored_curves_give_the_error_that_is_shown():
    (energy_ev, ours), (same, finer) = (large.curve(tables.DETAILED + each) for each in ("", ".finer"))
    recorded = RUNS[f"default/{tables.DETAILED}"]
    assert list(energy_ev) == list(same)
    assert list(energy_ev[[0, -1]]) == recorded["window_ev"]
    assert abs(ours - finer).max() / finer.max() == pytest.approx(recorded["simulated"], abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", MEASURED)
def test_a_headline_cost_has_not_grown_past_its_scatter(name):
    recorded = tables.seeded(RUNS, name)
    reports = {seed: runs.default(name, seed).report for seed in recorded}
    assert all(each["error"]["met"] and each["error"]["chosen_by"] == "estimate" for each in reports.values())
    growth = {seed: reports[seed]["toffoli"]["longest"] / recorded[seed]["longest"] for seed in recorded}
    assert growth[0] <= tables.allowed_growth(RUNS, 1)
    assert geometric_mean(growth.values()) <= tables.allowed_growth(RUNS, len(growth))


@pytest.mark.slow
def test_the_held_preset_is_what_a_job_with_its_parameters_gives():
    held = preset.measure("water", RUNS["default/water"])["held"]
    keys = {key: held[key] for key in ("fragments", "step", "max_time")}
    keys["window_ev"] = RUNS["default/water"]["window_ev"]
    report = xascc.run(runs.job("water", preset="paper", double_measurement="off", **keys)).report
    assert (report["toffoli"]["longest"], report["toffoli"]["total"]) == (held["longest"], held["total"])
    assert report["error"]["value"] == pytest.approx(held["simulated"], abs=1e-3)
    assert report["error"]["estimate"] == pytest.approx(held["estimated"], abs=1e-3)
