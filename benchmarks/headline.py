"""Measures the headline costs into headline.json, and writes the tables of the README and the docs from it.

    python benchmarks/headline.py                   every run that the file lacks, then the tables
    python benchmarks/headline.py default/n2 ...    these runs again, then the tables
    python benchmarks/headline.py --tables          the tables alone

Each run is saved as it ends, so the script can be stopped and started again. Delete the file to measure all.
"""

import argparse
import subprocess
import time
from pathlib import Path

from costs import record, tables

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "benchmarks" / "headline.json"
RUNS = [
    *(f"{kind}/{name}" for name in tables.SYSTEMS for kind in ("default", "paper")),
    *(f"{kind}/{name}" for name in tables.CHEAP for kind in ("auto", *(f"seed{k}" for k in tables.SEEDS))),
]


def load():
    return record.load(DATA)


def measure(key):
    from costs import large, preset, runs, waterfall

    kind, name = key.split("/")
    if kind == "paper":
        return preset.measure(name, load()[f"default/{name}"])
    if kind == "auto":
        return runs.figures(runs.helped(name).report)
    if kind.startswith("seed"):
        return runs.figures(runs.default(name, int(kind.removeprefix("seed"))).report)
    if kind != "default":
        raise ValueError(f"there is no run {key}")
    result = runs.default(name)
    figures = runs.figures(result.report)
    if name == tables.DETAILED:
        figures["simulated"], figures["reference"] = large.against_finer(name, result)
        figures["preparation"] = runs.preparation(result)
        figures["waterfall"] = waterfall.steps(result.report, figures["preparation"])
        figures["by_qubits"] = runs.by_qubits(result)
        waterfall.draw(figures["waterfall"], ROOT / "docs" / "figures" / "waterfall.png")
    return figures


def commit():
    found = subprocess.run(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True)
    return found.stdout.strip() or None


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("runs", nargs="*", metavar="KIND/SYSTEM")
    parser.add_argument("--tables", action="store_true", help="measure nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.runs) - set(RUNS):
        parser.error(f"there is no run {min(unknown)}. The runs are {', '.join(RUNS)}")
    for key in [] if arguments.tables else arguments.runs or [key for key in RUNS if key not in load()]:
        started, source = time.process_time(), commit()
        figures = measure(key)
        record.save(
            DATA, RUNS, key, figures | {"commit": source, "seconds": round(time.process_time() - started)}
        )
        print(key, flush=True)
    for page, text in tables.pages(ROOT, load()).items():
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
