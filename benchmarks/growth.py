"""How the time, memory and Toffolis of `xascc compile` grow with the active space.

    python benchmarks/growth.py FOLDER             every job below, from 10 orbitals to 50
    python benchmarks/growth.py FOLDER aniline     some of them

Each job runs in its own process with default settings, but for `check = "estimate"`, and with the cache off.
Its figures are kept in FOLDER, and a job that has them is not run again.
Seconds are processor time. The peer is that of jobs.py, run just before each job.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from jobs import PEER

from xascc.output.tables import table
from xascc.resources.published import TABLE

CASES = Path(__file__).resolve().parent / "cases"
JOBS = ["n2", "methylamine", "li4mn2o-18", "acetone", "li4mn2o-24", "li4mn2o-28", "aniline", "heptylamine"]
WARM_UP = """
import xascc
xascc.compile("n2", solver="sci", check="estimate", fragments=2, tolerance=0.5)
"""  # compiles the kernels


def measured(*arguments):
    """Processor seconds and peak bytes of a Python process."""
    environment = os.environ | {"XASCC_CACHE": "off"}
    process = subprocess.Popen([sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def figures(name):
    job = CASES / f"{name}.toml" if (CASES / f"{name}.toml").exists() else name
    peer = measured("-c", PEER)[0]
    with tempfile.TemporaryDirectory() as out:
        seconds, peak = measured("-m", "xascc", "compile", job, "-o", out, "--set", "check=estimate")
        report = json.loads(Path(out, "report.json").read_text())
    return {"peer": peer, "seconds": seconds, "bytes": peak, "report": report}


def row(name, found):
    report, seconds = found["report"], found["seconds"]
    paper = TABLE[report["orbitals"]].toffoli if name.startswith("li4mn2o") else None
    return [
        name,
        report["orbitals"],
        round(seconds),
        round(seconds / found["peer"]),
        f"{found['bytes'] / 1e9:.1f}",
        report["parameters"]["fragments"],
        report["parameters"]["determinants"],
        report["qubits"],
        f"{report['toffoli']['longest']:.2g}",
        f"{report['toffoli']['total']:.2g}",
        f"{report['error']['estimate']:.3f}",
        f"{paper.longest:.3g}, {paper.total:.3g}" if paper else "",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("jobs", nargs="*", default=JOBS)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    rows = []
    if not all((arguments.folder / f"{name}.json").exists() for name in arguments.jobs):
        measured("-c", WARM_UP)
    for name in arguments.jobs:
        kept = arguments.folder / f"{name}.json"
        if not kept.exists():
            kept.write_text(json.dumps(figures(name)))
        rows.append(row(name, json.loads(kept.read_text())))
    header = (
        "Job,Orbitals,Seconds,× peer,GB,Fragments,Determinants,Qubits,Longest,All shots,Error,The paper's"
    )
    print(table(header.split(","), rows))


if __name__ == "__main__":
    main()
