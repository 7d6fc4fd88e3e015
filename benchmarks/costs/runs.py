"""The default preset's runs, through the public API."""

from dataclasses import replace
from pathlib import Path

import xascc
from xascc.resources.published import TABLE

CASES = Path(__file__).parents[1] / "cases"
CAPS = (76, 80, 90, 100, 130, 200)


def job(name, **keys):
    path = CASES / f"{name}.toml"
    return xascc.load_job(path if path.exists() else name, **{"check": "estimate", **keys})


def figures(report):
    error, published = report["error"], TABLE.get(report["orbitals"])
    return {
        "orbitals": report["orbitals"],
        "electrons": sum(report["electrons"]),
        "qubits": report["qubits"],
        "window_ev": report["spectrum"]["window_ev"],
        "broadening_ev": report["spectrum"]["broadening_ev"],
        "solver": report["ground_state"]["solver"],
        **{key: report["parameters"][key] for key in ("fragments", "step", "max_time", "determinants")},
        "longest": report["toffoli"]["longest"],
        "total": report["toffoli"]["total"],
        "estimated": error["estimate"],
        "simulated": error["value"] if error["method"] == "simulated" else None,
        "published": published and list(published.toffoli),
    }


def default(name, seed=0):
    return xascc.run(job(name, seed=seed))


def helped(name):
    """For comparison only: here the exact spectrum helps to choose."""
    return xascc.run(job(name, check="auto"))


def preparation(result):
    """The Toffolis of the longest circuit's initial state."""
    program = result.circuit().program
    return xascc.count(
        replace(program, blocks={**program.blocks, "main": program.blocks["make_state"]})
    ).toffoli


def by_qubits(result):
    """The qubits and Toffolis of the longest circuit, lowered under each cap."""
    program = result.circuit(level="rotation").program
    lowered = (xascc.optimize(program, f"lower-adders{{qubits={cap}}}")[0] for cap in CAPS)
    return [(each.qubits, xascc.count(each).toffoli) for each in lowered]
