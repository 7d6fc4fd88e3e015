"""The time and memory that `run` will need, guessed from the size of the active space alone.

The constants are rough fits to benchmarks/growth.py. The real parameters are known only after the search.
"""

import math
from typing import Any

from xascc.backends import simulator
from xascc.backends.simulator.cost import AFFORDABLE_DETERMINANTS, spinor_memory_needed
from xascc.chem.determinants import bitmasks
from xascc.chem.determinants.sector import sector_bytes, sector_size
from xascc.chem.ensemble import whole_hamiltonian
from xascc.chem.solvers import eigensolver, fci
from xascc.chem.system import System
from xascc.job.initial_states import is_thermal, likely_states
from xascc.job.schema import Job
from xascc.support import memory
from xascc.support.units import HARTREE_EV

_SPREAD = 3.0  # the time is given as a range, from the guess over this to the guess times this
_START_SECONDS, _START_BYTES = 4.0, 4e8  # Python and its libraries
_SEARCH_SECONDS, _SEARCH_POWER = 5.0, 2.9  # at 7 orbitals, and the power of their number that it grows by
_MODEL_BYTES, _MODEL_DETERMINANTS = 8e8, 1e6  # the model spaces at their largest, from so large a space on
_INTEGRAL_BYTES = 750  # for each two-electron integral: the Hamiltonians of the designs that are tried
_STATE_BYTES = 8e5  # for each orbital squared: lowering the many determinants that selected CI may need
_SOLVER_SECONDS = 6e-5  # for each determinant of full CI
_APPROXIMATE_SECONDS, _APPROXIMATE_BYTES = 15.0, 5e8  # selected CI at 18 orbitals; time goes as their square
_DMRG_SECONDS, _DMRG_BYTES = 120.0, 2e9
_FLOPS = 5e9
_STEP = 0.4  # 1/Ha
_SIMULATIONS = 3 * 2  # axes, and designs tried


def time_and_memory(job: Job, system: System) -> dict[str, Any]:
    hamiltonian, options = whole_hamiltonian(system), job.compile
    n, electrons = hamiltonian.orbitals, hamiltonian.electrons
    size, states = sector_size(hamiltonian), likely_states(system, job)
    simulation = max(
        simulator.memory_needed(n, electrons, options.precision)
        if hamiltonian.spinor is None
        else spinor_memory_needed(n, sum(electrons), options.precision, vectors=1),
        64 * sector_size(hamiltonian, system.core) + sector_bytes(hamiltonian, system.core),
    )
    simulated = options.check == "simulate" or (
        size <= AFFORDABLE_DETERMINANTS and simulation < memory.available()
    )
    solver_seconds, solver_bytes = _ground_state(job, system, size)
    seconds = _START_SECONDS + states * (solver_seconds + _SEARCH_SECONDS * (n / 7) ** _SEARCH_POWER)
    if simulated:
        work = simulator.work(n, electrons, _rotations(job, n)) * size / bitmasks.count(n, electrons)
        seconds += states * _SIMULATIONS * work / _FLOPS
    after = simulation if simulated else _STATE_BYTES * n**2
    peak = _START_BYTES + max(solver_bytes, _search_bytes(n, size) + after)
    return {
        "simulated": simulated,
        "seconds": [_rounded(seconds / _SPREAD), _rounded(seconds * _SPREAD)],
        "memory_bytes": int(_rounded(peak)),
        "simulation_bytes": int(_rounded(simulation)),
    }


def require_room(system: System) -> None:
    """Refuse an active space whose search cannot fit, before its ground state is paid for."""
    hamiltonian = system.hamiltonian
    if not fci.is_quick(hamiltonian):
        needed = _START_BYTES + _search_bytes(hamiltonian.orbitals, sector_size(hamiltonian))
        memory.require(needed, f"compiling {hamiltonian.orbitals} active orbitals")


def _search_bytes(orbitals: int, determinants: int) -> float:
    return _MODEL_BYTES * min(1, determinants / _MODEL_DETERMINANTS) ** 0.5 + _INTEGRAL_BYTES * orbitals**4


def _ground_state(job: Job, system: System, size: int) -> tuple[float, float]:
    """Seconds and bytes."""
    solver = job.system.solver
    if job.system.state is not None:
        return 0.0, 0.0
    if solver == "fci" or is_thermal(system, job) or (solver == "auto" and fci.is_quick(system.hamiltonian)):
        return _SOLVER_SECONDS * size, sector_bytes(system.hamiltonian) + 16 * eigensolver.SPACE * size
    seconds = _APPROXIMATE_SECONDS * (system.hamiltonian.orbitals / 18) ** 2
    return (_DMRG_SECONDS, _DMRG_BYTES) if solver == "dmrg" else (seconds, _APPROXIMATE_BYTES)


def _rotations(job: Job, orbitals: int) -> int:
    """Givens rotations in the longest circuit: two basis changes a fragment, in steps that advance 2Δ."""
    options, spectrum = job.compile, job.spectrum
    time = options.max_time or math.log(3 / spectrum.tolerance) * HARTREE_EV / spectrum.broadening_ev
    steps = time / (2 * (options.step or _STEP))
    return math.ceil(steps * (options.fragments or orbitals) * orbitals * (orbitals - 1))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
