"""Whole commands: their time and peak memory with the cache off. headline.py has their costs.

    python benchmarks/jobs.py                       water, then the 11- and 18-orbital clusters
    python benchmarks/jobs.py run:JOB compile:JOB   any jobs
    python benchmarks/jobs.py --install wheel       with xascc in a new environment; also --install git

The peer is PySCF finding water's ground state by FCI in its own process: the median of three just before each
command. A first run of water, not shown, compiles the kernels.
The last column has the sizes of the OpenQASM and the QIR.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PEER = """
from pyscf import fci, gto, scf
field = scf.RHF(gto.M(atom="O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", basis="sto-3g", verbose=0)).run()
fci.FCI(field).kernel()
"""


def measured(command, folder):
    """Wall seconds and peak bytes."""
    started = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=folder, env=os.environ | {"XASCC_CACHE": "off"}, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def installed(how, folder):
    source = f"git+{ROOT.as_uri()}"
    if how == "wheel":
        subprocess.run(
            [sys.executable, "-m", "build", "--wheel", "-o", folder, ROOT], check=True, capture_output=True
        )
        source = next(folder.glob("*.whl"))
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    python = folder / "env" / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", source], check=True, capture_output=True)
    return python


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("jobs", nargs="*", default=["run:water", "run:li4mn2o-11", "compile:li4mn2o-18"])
    parser.add_argument("--install", choices=["wheel", "git"])
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        python = installed(arguments.install, folder) if arguments.install else Path(sys.executable)
        xascc = python.with_name("xascc")
        measured([xascc, "run", "water", "-o", "warm"], folder)
        print("| Command | Seconds | Peer | × peer | Peak MB | × peer | MB |")
        print("|---|---|---|---|---|---|---|")
        for item in arguments.jobs:
            command, job = item.split(":", 1)
            out = (arguments.keep or folder).resolve() / Path(job).stem
            source = Path(job).resolve() if job.endswith(".toml") else job
            dialect = ["--dialect", "structured"] * (command == "compile")
            peer_seconds, peer_bytes = sorted(measured([python, "-c", PEER], folder) for _ in range(3))[1]
            seconds, peak = measured([xascc, command, source, "-o", out, *dialect], folder)
            sizes = ", ".join(
                f"{(out / name).stat().st_size / 1e6:.1f}" for name in ("circuit.qasm", "circuit.ll")
            )
            print(
                f"| `{command} {Path(job).stem}` | {seconds:.1f} | {peer_seconds:.2f} "
                f"| {seconds / peer_seconds:.0f} | {peak / 1e6:.0f} | {peak / peer_bytes:.1f} | {sizes} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
