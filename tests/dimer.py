"""A job on two orbitals, small enough for other simulators to run its whole plan.

It has two unequal lines, so its signal is complex and a wrong sign shows in the spectrum.
"""

import json

import numpy as np

_FCIDUMP = """&FCI NORB=2, NELEC=2, MS2=0, ORBSYM=1,1, ISYM=1 &END
 0.62 1 1 1 1
 0.55 2 2 2 2
 0.40 1 1 2 2
 0.08 1 2 1 2
-1.00 1 1 0 0
-0.56 2 2 0 0
 0.20 1 2 0 0
 0.00 0 0 0 0
"""


def dimer(folder, title="dimer", noise=0.05, axes=1, **options):
    """Write the job and its integrals, and give the job's path. `options` are keys of [compile]."""
    folder.mkdir(exist_ok=True)
    dipoles = np.zeros((3, 2, 2))
    dipoles[2] = [[-0.42, 0.91], [0.91, 0.42]]
    dipoles[0] = (axes > 1) * np.array([[0.0, 0.5], [0.5, 0.2]])
    np.save(folder / "dipoles.npy", dipoles)
    (folder / "dimer.fcidump").write_text(_FCIDUMP)
    options = {"fragments": 2, "step": 1.0, "max_time": 8.0, **options}
    lines = [
        f"title = {json.dumps(title, ensure_ascii=False)}",
        '[system]\nfcidump = "dimer.fcidump"\ndipoles = "dipoles.npy"\ncore = []',
        f"[spectrum]\nbroadening_ev = 3.0\nnoise = {noise}\n[compile]",
        *(f"{key} = {json.dumps(value)}" for key, value in options.items()),
    ]
    (folder / "dimer.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "dimer.toml"
