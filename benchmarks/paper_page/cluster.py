"""The 18-orbital cluster: from the paper's cost to ours."""

from copy import copy
from dataclasses import replace

import numpy as np
from paper_page.convergence import longest, paper_setting

import xascc
from xascc.driver.search import Search
from xascc.frontend.factorize import factorize
from xascc.frontend.metric import Metric
from xascc.frontend.pauli import pauli_count
from xascc.passes.lower_adders import LowerAdders
from xascc.passes.pipeline import apply_passes
from xascc.passes.price import price
from xascc.report.plots import plot_savings
from xascc.resources.paper import PaperModel
from xascc.spectrum.plan import allocate

EXAMPLE = "li4mn2o-18"


def waterfall(report, preparation):
    """Rows of (kind, name, longest, total). Those before the real gates use the paper's formulas."""
    paper, chosen = PaperModel(18), report["parameters"]
    halved = replace(paper, step=2 * paper.trotter_step)
    rows = [("", "The paper's formulas", *paper.toffoli)]
    rows.append(("counting", "Double phase halves the steps", *halved.toffoli))

    def planned(name, kind, step, state, cost_of_step):
        costs = [
            state + cost_of_step * np.array(axis["times"]) / (2 * step) for axis in report["axes"].values()
        ]
        total = sum(
            2 * each @ axis["shots"] for each, axis in zip(costs, report["axes"].values(), strict=True)
        )
        rows.append((kind, name, max(each[-1] for each in costs), total))

    fewer = replace(paper, fragments=chosen["fragments"], determinants=chosen["determinants"])
    state, name = paper.preparation_toffoli, f"Time {chosen['max_time']:.0f} for 157, and its shots"
    planned(name, "parameters", paper.trotter_step, state, paper.step_toffoli)
    planned(f"Step {chosen['step']:.2f} for 0.22", "parameters", chosen["step"], state, paper.step_toffoli)
    planned(
        f"{chosen['fragments']} fragments for 18", "parameters", chosen["step"], state, fewer.step_toffoli
    )
    name = f"{chosen['determinants']:,} determinants for 10,000"
    planned(name, "parameters", chosen["step"], fewer.preparation_toffoli, fewer.step_toffoli)
    planned(
        "The isometry for the sum of Slaters", "circuits", chosen["step"], preparation, fewer.step_toffoli
    )
    names = [row["name"] for row in report["savings"]]
    for row in report["savings"][names.index("drop-unobserved") :]:
        name = (
            "Real gates, as wide as the spectrum needs" if row["name"] == "drop-unobserved" else row["name"]
        )
        rows.append(("circuits", name, row["longest"], row["total"]))
    return rows


def by_qubits(circuit):
    rows = []
    for cap in (72, 76, 80, 90, 100, 130, 200):
        try:
            lowered = LowerAdders(cap).apply(circuit.program)
        except xascc.InputError:
            continue
        rows.append((cap, lowered.qubits, xascc.count(lowered).toffoli))
    return rows


def paper_preset():
    setting = paper_setting(EXAMPLE)
    candidate = Search(setting).best(0.1, careful=True)
    design, evolution = candidate.design, candidate.design.evolution
    errors = candidate.forecast.errors(
        candidate.trotter, evolution.step, design.interval, design.points, True
    )
    enough = int(np.argmax(errors <= max(0.1, errors.min())))

    def step_cost(*skipped):
        passes = replace(setting.method, skipped=setting.method.skipped | set(skipped)).passes(
            evolution.truncate
        )
        none, some = price(
            apply_passes(evolution.program("z", 1, 1), passes), setting.method.lowering, (0, 4)
        )
        return some - none

    costs = np.array(
        price(evolution.rounded("z", 10_000, 1), setting.method.lowering, range(2, 401, 2)), float
    )
    plans = {
        name: allocate(name, costs, setting.broadening * design.interval, 1e-4) @ costs
        for name in ("uniform", "alpha")
    }
    two_body, ones = setting.problem.hamiltonian.two_body, np.ones((18, 18))
    fit_errors = [
        np.linalg.norm(metric.pack(two_body - factorize(two_body, rank, metric).two_body()))
        for metric, rank in ((Metric(ones, True), 18), (Metric(ones), 18), (Metric(ones), 19))
    ]
    rotations = (
        xascc.count(evolution.rounded("z", 1, 4)).rotations
        - xascc.count(evolution.rounded("z", 1, 0)).rotations
    )
    return {
        "rules": (longest(design, design.points), errors[-1]),
        "cut": (longest(design, enough), errors[enough]),
        "bits": evolution.truncate,
        "step": step_cost() / 4,
        "merge": step_cost("merge-rotations") / step_cost(),
        "double_phase": step_cost("double-phase") / step_cost(),
        "sampling": plans["uniform"] / plans["alpha"],
        "pauli": [pauli_count(setting.problem.hamiltonian, threshold) for threshold in (1e-10, 1e-5, 1e-2)],
        "sweep": rotations / 8,
        "fit_errors": fit_errors,
        "y3": max(abs(each.views[0].mean) for each in candidate.trotter.values()),
    }


def measure(figures):
    result = xascc.compile(EXAMPLE)
    report, circuit = result.report, result.circuit(level="rotation")
    lowered = result.circuit().program
    preparation = xascc.count(
        replace(lowered, blocks={**lowered.blocks, "main": lowered.blocks["make_state"]})
    ).toffoli
    rows = waterfall(report, preparation)
    drawn = [
        {"name": f"{name} ({kind})" if kind else name, "longest": a, "total": b} for kind, name, a, b in rows
    ]
    plot_savings(drawn, "From the paper's cost to ours, 18 orbitals").savefig(figures / "waterfall.png")
    setting = copy(result._circuits.setting)
    setting.options = setting.options.model_copy(update={"fragments": 18, "step": 0.4})
    full_rank = Search(setting).best(0.09, careful=True)
    return {
        "report": report,
        "preparation": preparation,
        "waterfall": rows,
        "qubits": by_qubits(circuit),
        "full_rank": (full_rank.design.evolution.toffolis[1], full_rank.error),
        "preset": paper_preset(),
    }
