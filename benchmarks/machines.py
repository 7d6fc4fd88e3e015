"""Measures physical resources, T counts and depths into machines.json, and writes the docs' tables from it.

    python benchmarks/machines.py                     every run, then the tables
    python benchmarks/machines.py water-22 ...        these runs, then the tables
    python benchmarks/machines.py --tables            the tables alone

A run is compiled only if its folder under build/machines has no report. Delete a folder to compile it again.
"""

import argparse
import json
import re
from pathlib import Path

from costs import record
from costs.tables import scientific, table

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "benchmarks" / "machines.json"
PAGES = ("docs/physical.md", "docs/clifford-t.md")
MACHINE, ERROR_RATES = "superconducting", (1e-3, 1e-4)

SYSTEMS = ("water", "li4mn2o-18")
PRESETS = {"default": "default", "paper": "`paper`"}
TRADES = {
    "water-16": {"max_qubits": 16},
    "water-22": {"max_qubits": 22},
    "water-22-unmeasured": {"max_qubits": 22, "feed_forward": False},
    "water-45": {"max_qubits": 45},
    "water-default": {},
    "water-unmeasured": {"feed_forward": False},
    "water-depth": {"objective": "depth"},
}
RUNS = list(dict.fromkeys([*(f"{name}-{preset}" for name in SYSTEMS for preset in PRESETS), *TRADES]))


def job(run):
    from costs import runs

    if run in TRADES:
        return runs.job("water", **TRADES[run])
    name, preset = run.rsplit("-", 1)
    return runs.job(name, **({"preset": "paper"} if preset == "paper" else {}))


def measure(run, folder):
    import xascc
    from xascc.output.physical import physical_resources

    path = folder / "report.json"
    if not path.exists():
        result = xascc.run(job(run))
        if run.endswith("-paper"):  # its files take minutes to write and to verify
            folder.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(result.report, indent=1), encoding="utf-8")
        else:
            result.write(folder)
    report = json.loads(path.read_text(encoding="utf-8"))
    found = physical_resources(report, folder, machines=MACHINE, error_rates=ERROR_RATES)
    return {
        **{key: report[key] for key in ("qubits", "t_count", "t_depth", "lowering")},
        "error": {key: report["error"][key] for key in ("value", "method", "synthesis", "met")},
        "shots": found["logical"]["shots"],
        "failure": found["failure"]["allowed"],
        "estimator": found["estimator"],
        "fastest": [each["designs"][0] for each in found["machines"]],
        "smallest": [each["designs"][-1] for each in found["machines"]],
        "active_volume": {key: found["active_volume"][key] for key in ("shot_s", "plan_s")},
    }


def load():
    return record.load(DATA)


def rounded(value):
    """To three digits, written out."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def hours(figures):
    return rounded(figures["plan_s"] / 3600)


def error(run):
    method = "simulated" if run["error"]["method"] == "simulated" else "*estimated*"
    return f"{run['error']['value']:.3f} {method}"


def presets(runs):
    for name in SYSTEMS:
        for preset, label in PRESETS.items():
            if f"{name}-{preset}" in runs:
                yield [f"`{name}`", label], runs[f"{name}-{preset}"]


def fastest(runs):
    rows = []
    for labels, run in presets(runs):
        design = run["fastest"][0]
        machine = rounded(design["physical_qubits"]), design["code_distance"], design["factories"]
        times = rounded(design["shot_s"]), hours(design), hours(run["active_volume"])
        rows.append([*labels, error(run), run["qubits"], *machine, *times])
    headings = ("Job", "Preset", "Error", "Logical qubits", "Physical qubits", "Distance", "Factories")
    return table((*headings, "Longest shot (s)", "Whole plan (h)", "By active volume (h)"), rows)


def others(runs):
    def cell(design):
        return f"{rounded(design['physical_qubits'])} qubits, {hours(design)} h"

    rows = [
        [*labels, *map(cell, (run["smallest"][0], run["fastest"][1], run["smallest"][1]))]
        for labels, run in presets(runs)
    ]
    return table(("Job", "Preset", "Smallest at 1e-3", "Fastest at 1e-4", "Smallest at 1e-4"), rows)


def trades(runs):
    rows = []
    for name, keys in TRADES.items():
        if run := runs.get(name):
            asked = ", ".join(f"`{key} = {json.dumps(value)}`" for key, value in keys.items()) or "none"
            gates = scientific(run["t_count"]["longest"]), scientific(run["t_depth"])
            errors = f"{run['error']['value']:.3f} + {run['error']['synthesis']:.1g}"
            machine = rounded(run["fastest"][1]["physical_qubits"]), hours(run["fastest"][1])
            rows.append([asked, run["lowering"]["rotations"], run["qubits"], *gates, errors, *machine])
    headings = ("Keys", "Rotations", "Qubits", "T gates", "T depth", "Error + synthesis")
    return table((*headings, "Physical qubits", "Whole plan (h)"), rows)


TABLES = {each.__name__: each for each in (fastest, others, trades)}


def pages(runs):
    def block(found):
        return f"<!-- {found[1]} -->\n\n{TABLES[found[1]](runs)}\n\n<!-- end -->"

    pattern = re.compile(rf"(?ms)^<!-- ({'|'.join(TABLES)}) -->$.*?^<!-- end -->$")
    return {ROOT / page: pattern.sub(block, (ROOT / page).read_text(encoding="utf-8")) for page in PAGES}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("runs", nargs="*", metavar="RUN")
    parser.add_argument("--tables", action="store_true", help="measure nothing")
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "machines", help="of the runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.runs) - set(RUNS):
        parser.error(f"there is no run {min(unknown)}. The runs are {', '.join(RUNS)}")
    for run in [] if arguments.tables else arguments.runs or RUNS:
        record.save(DATA, RUNS, run, measure(run, arguments.folder / run))
        print(run, flush=True)
    for page, text in pages(load()).items():
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
