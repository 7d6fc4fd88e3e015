"""The estimated error beside the simulated one, with parameters chosen by `check = "estimate"`.

    python benchmarks/estimates.py [--cases FOLDER] [--record FILE] [--tables] [RUN ...]

A RUN is a system's name, then any of ",model=N", ",seed=N" and ",width=EV". "model" holds each model space
at N determinants. Each result is added to the record as it comes, and runs that are there already are
skipped. FOLDER holds job files that are not bundled, such as h2o.toml. --tables only prints the record.
"""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path
from unittest import mock

import systems

import xascc
from xascc.tuning import calibration

HERE = Path(__file__).parent
# The Toffolis of the longest circuit in release 0.1, by the same test.
RELEASED = {
    **{"OH": 17_480, "h2o": 73_479, "NH3": 62_915, "Li4O": 4_868, "CO": 80_711, "n2": 134_330, "O2": 147_027},
    **{"n2-valence": 902_209, "HCO": 236_202, "H2CO": 697_354, "li4mn2o-11": 36_999, "HF": 4_726},
    **{"CH3": 44_537, "CH4": 85_816, "NO": 80_760, "HCN": 322_776, "Li6O": 14_744, "Li6F": 9_187},
    **{"CH2NH": 1_303_740, "CO2": 691_372, "li4mn2o-14": 59_897},
}
CALIBRATION = [
    "OH",
    "h2o",
    "NH3",
    "Li4O",
    "CO",
    "n2",
    "O2",
    "n2-valence",
    "HCO",
    "H2CO",
    "li4mn2o-11",
    "HF",
    "CH2NH",
]
SHRUNK = ["H2CO,model=24", "li4mn2o-11,model=24", "CH2NH,model=144", "CO2,model=100", "li4mn2o-14,model=200"]
RUNS = [
    *RELEASED,
    "CH2F2",
    "NF3",
    *SHRUNK,
    "NF3,model=64",
    *(f"{name},seed={seed}" for name in ("NH3", "CO", "O2", "NO", "HCN") for seed in range(1, 5)),
    *(f"{name},width={width}" for name in ("NH3", "CO", "li4mn2o-11") for width in (0.5, 0.3)),
]


def measure(run: str, cases: Path) -> dict:
    name, *pairs = run.split(",")
    given = {key: json.loads(value) for key, value in (pair.split("=") for pair in pairs)}
    changes = {"seed": given.get("seed", 0)} | ({"broadening_ev": given["width"]} if "width" in given else {})
    first, most = (
        given.get("model", size) for size in (calibration.MODEL_SIZE, calibration.LARGEST_MODEL_SIZE)
    )
    started = time.process_time()
    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch.multiple(calibration, MODEL_SIZE=first, LARGEST_MODEL_SIZE=most),
        mock.patch("xascc.output.site_report.savings", return_value=[]),  # a slow table that is not needed
    ):
        report = xascc.run(systems.job(name, Path(scratch), cases), check="estimate", **changes).report
    error, parameters = report["error"], report["parameters"]
    return {
        "name": name,
        "given": given,
        **{key: report[key] for key in ("orbitals", "electrons", "toffoli")},
        **{key: parameters[key] for key in ("fragments", "step", "max_time", "determinants")},
        "width_ev": report["spectrum"]["broadening_ev"],
        "model": error["model"],
        "estimated": error["estimate"],
        "simulated": error["value"] if error["method"] == "simulated" else None,
        "cpu_seconds": round(time.process_time() - started, 1),
    }


def table(rows: list[dict], columns: dict) -> None:
    if rows:
        print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(str(cell(row)) for cell in columns.values())} |")


def longest(rows: list[dict]) -> list[int]:
    return [row["toffoli"]["longest"] for row in rows]


def print_tables(record: dict[str, dict]) -> None:
    rows = [record[run] for run in dict.fromkeys([*RUNS, *record]) if run in record]
    plain, shrunk, seeded, narrow = (
        [row for row in rows if set(row["given"]) == keys] for keys in (set(), {"model"}, {"seed"}, {"width"})
    )
    system = {
        "System": lambda row: row["name"],
        "Orbitals": lambda row: row["orbitals"],
        "Set": lambda row: "calibration" if row["name"] in CALIBRATION else "held out",
        "Model space": lambda row: (
            f"{100 * row['model']['share']:.3g}%" + "†" * (not row["model"]["settled"])
        ),
        "Fragments": lambda row: row["fragments"],
    }
    result = {
        "Longest circuit": lambda row: f"{row['toffoli']['longest']:,}",
        "Estimated": lambda row: f"{row['estimated']:.3f}",
        "Simulated": lambda row: "none" if row["simulated"] is None else f"{row['simulated']:.3f}",
    }
    table(plain, system | result)
    if gains := [RELEASED[r["name"]] / r["toffoli"]["longest"] for r in plain if r["name"] in RELEASED]:
        mean = statistics.geometric_mean(gains)
        print(f"\nCheaper than the release: {mean:.2f} times over {len(gains)}, {min(gains):.2f} at least.")
    table(shrunk, system | result)
    groups = [[row, *(each for each in seeded if each["name"] == row["name"])] for row in plain]
    spread = {
        "System": lambda group: group[0]["name"],
        "Seeds": len,
        "Cheapest": lambda group: f"{min(longest(group)):,}",
        "Dearest": lambda group: f"{max(longest(group)):,}",
        "Ratio": lambda group: f"{max(longest(group)) / min(longest(group)):.2f}",
        "Worst simulated error": lambda group: f"{max(row['simulated'] for row in group):.3f}",
    }
    table([group for group in groups if len(group) > 1], spread)
    widths = {
        "Half width (eV)": lambda row: f"{row['width_ev']:.3g}",
        "Toffolis × half width": lambda row: f"{row['toffoli']['longest'] * row['width_ev']:,.0f}",
    }
    narrow += [row for row in plain if row["name"] in {each["name"] for each in narrow}]
    narrow.sort(key=lambda row: (row["name"], -row["width_ev"]))
    table(narrow, {"System": system["System"], **widths, "Fragments": system["Fragments"]} | result)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("runs", nargs="*", default=RUNS)
    parser.add_argument("--cases", type=Path, default=HERE / "cases")
    parser.add_argument("--record", type=Path, default=HERE / "estimates.jsonl")
    parser.add_argument("--tables", action="store_true")
    arguments = parser.parse_args()

    def recorded() -> dict[str, dict]:
        lines = arguments.record.read_text().splitlines() if arguments.record.exists() else []
        return {row["run"]: row for row in map(json.loads, lines)}

    for run in [] if arguments.tables else arguments.runs:
        if run not in recorded():
            try:
                line = json.dumps({"run": run, **measure(run, arguments.cases)})
            except xascc.InputError as error:
                print(f"{run}: {error}")
                continue
            with arguments.record.open("a") as record:
                record.write(line + "\n")
            print(line, flush=True)
    print_tables(recorded())
    raise SystemExit(any((row["simulated"] or 0) > 0.1 for row in recorded().values()))


if __name__ == "__main__":
    main()
