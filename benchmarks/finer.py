"""The error of a job's default circuits where there is no exact spectrum: against far finer circuits.

    python benchmarks/finer.py [JOB] [--fragments L] [--step STEP] [--tolerance T]

The finer circuits have more fragments, finer angles, a shorter step and a longer signal. Both sets are
simulated whole, in single precision, which takes about an hour of one core for the default job.
An interrupted run goes on where it stopped, from build/large.
The curves go to benchmarks/curves/JOB.csv and JOB.finer.csv, and the finer circuits' parameters and
estimated error to JOB.finer.json.
"""

import argparse
import json

import numpy as np
from costs import large, runs

import xascc
from xascc.support.files import write_text
from xascc.support.units import HARTREE_EV


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", nargs="?", default="li4mn2o-18", help="a job of the headline")
    parser.add_argument("--fragments", type=int, default=10)
    parser.add_argument("--step", type=float, default=0.56)
    parser.add_argument("--tolerance", type=float, default=0.035)
    keys = vars(parser.parse_args())
    name = keys.pop("job")
    folder = large.WORK / "{}.finer-{fragments}-{step:g}-{tolerance:.3g}".format(name, **keys)
    # Signals that both stop early would err alike, so this one runs until its damping is e⁻⁵.
    keys["max_time"] = 5 * HARTREE_EV / runs.job(name).spectrum.broadening_ev
    default = xascc.compile(runs.job(name), progress=True)
    keys["window_ev"] = default.report["spectrum"]["window_ev"]
    if not (folder / "report.json").exists():
        large.save(xascc.compile(runs.job(name, seed=1, max_qubits=200, **keys), progress=True), folder)
    report = json.loads((folder / "report.json").read_text())
    (low, high), width = report["spectrum"]["window_ev"], report["spectrum"]["broadening_ev"]
    energy_ev = np.linspace(low, high, int(10 * (high - low) / width) + 2)
    large.store(f"{name}.finer", energy_ev, large.intensity(folder, energy_ev))
    figures = runs.figures(report) | {"ground_energy_ha": report["ground_energy_ha"]}
    write_text(large.CURVES / f"{name}.finer.json", json.dumps(figures, indent=1) + "\n")
    error, finer = large.against_finer(name, default)
    print(f"The default circuits differ from the finer ones by {error:.3f}.")
    print(
        f"Their estimated errors are {default.report['error']['estimate']:.3f} and {finer['estimated']:.3f}."
    )


if __name__ == "__main__":
    main()
