"""Expectation values and signals of programs."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from xascc.backends.simulator.checkpoint import FORMAT_VERSION, Checkpoint, Position, fingerprint
from xascc.backends.simulator.circuit import CircuitParts, take_apart
from xascc.backends.simulator.cost import Precision, group_bytes, real_type
from xascc.backends.simulator.hole import one_hole
from xascc.backends.simulator.plan import BranchPlan, make_plan
from xascc.backends.simulator.sectors import StateSector, spin_groups, split
from xascc.backends.simulator.threads import Team, team
from xascc.ir.program import Program
from xascc.support import memory, progress
from xascc.support.arrays import Complexes
from xascc.support.errors import TooLargeError

MAX_ORBITALS = 31  # both strings of a determinant share a word


@dataclass(frozen=True, eq=False)
class Signal:
    """With n steps, overlaps[n] is ⟨branch 0|branch 1⟩ and returns[n, b] is ⟨prepared state|branch b⟩.

    Branch b is the system after all the layers, those around the repeat too, when the test qubit is b.
    """

    overlaps: Complexes
    returns: Complexes | None = None


def expectation(program: Program, *, precision: Precision = "double") -> float:
    """P(0) − P(1) of output 0, with every angle as given. What follows its measurement is ignored."""
    circuit = take_apart(program)
    values = _simulate(program, circuit, precision, every=False)
    return circuit.expectation(complex(values[0, 0]))


def signal(
    program: Program,
    *,
    precision: Precision = "double",
    returns: bool = False,
    checkpoint: Path | None = None,
) -> Signal:
    """The overlaps for every count of the one repeat in `main`, from 0 up to its own, from one evolution.

    The test qubit's own gates are left out. The run resumes from `checkpoint` if that exists, writes it from
    time to time and on Ctrl-C, and deletes it at the end.
    """
    circuit = take_apart(program, stepped=True)
    keeper = Checkpoint(Path(checkpoint), fingerprint(program, precision, returns)) if checkpoint else None
    values = _simulate(program, circuit, precision, every=True, returns=returns, checkpoint=keeper)
    return Signal(values[:, 0].copy(), values[:, 1:].copy() if returns else None)


def _simulate(
    program: Program,
    circuit: CircuitParts,
    precision: Precision,
    *,
    every: bool,
    returns: bool = False,
    checkpoint: Checkpoint | None = None,
) -> Complexes:
    """A row of (overlap, return 0, return 1) for every number of steps, or for the last alone."""
    from xascc.backends.simulator.prepare import prepared_state  # which loads numba

    dtype, n = real_type(precision), program.orbitals
    if n > MAX_ORBITALS:
        raise TooLargeError(f"the simulator takes at most {MAX_ORBITALS} orbitals, and this program has {n}")
    with team() as threads:
        patterns, amplitudes = prepared_state(program, circuit.head)
        plan = make_plan(circuit, real=not amplitudes.imag.any(), every=every, returns=returns)
        if turned := plan.turned():
            groups = spin_groups(n, patterns, amplitudes, plan.segments(), turned)
        else:
            plan, groups = one_hole(n, patterns, amplitudes, plan) or (
                plan,
                [[sector] for sector in split(n, patterns, amplitudes, plan.segments())],
            )
        times = plan.count + 1 - plan.first
        memory.require(96 * times, f"a signal of {plan.count:,} steps")
        needed = max(group_bytes(n, [s.shape for s in group], precision, plan.vectors) for group in groups)
        memory.require(needed, f"simulating {n} orbitals in {precision} precision")

        position = Position(np.zeros((times, 3), dtype=complex))
        if checkpoint:
            checkpoint.resume(position)
        left = (len(groups) - position.sector) * plan.count - max(position.step - 1, 0)
        with (
            checkpoint.running() if checkpoint else nullcontext(),
            progress.task("Simulating", left) as advance,
        ):
            for sectors in groups[position.sector :]:
                _evolve(plan, sectors, dtype, threads, position, checkpoint, advance)
                position.sector, position.step = position.sector + 1, 0
                if checkpoint:
                    checkpoint.offer(position)
    return position.values


def _evolve(
    plan: BranchPlan,
    sectors: list[StateSector],
    dtype: type[np.floating],
    threads: Team,
    position: Position,
    checkpoint: Checkpoint | None,
    advance: Callable[[], None],
) -> None:
    """Take one group of sectors from `position` to its end."""
    from xascc.backends.simulator.evolution import Propagator

    evolution = Propagator(plan, sectors, dtype, threads)

    def offer() -> None:
        if checkpoint:
            checkpoint.offer(
                position, (band for layout, state in evolution.states for band in layout.bands(state))
            )

    if checkpoint:
        checkpoint.restore(evolution.states)
    while position.step <= plan.count:
        for apply in evolution.work(position.step, apart=position.version == 1)[position.sweep :]:
            offer()
            apply()
            position.sweep += 1
        offer()
        if position.step >= plan.first:
            position.values[position.step - plan.first] += evolution.measure(last=position.step == plan.count)
        if position.step:
            advance()
        position.step, position.sweep, position.version = position.step + 1, 0, FORMAT_VERSION
