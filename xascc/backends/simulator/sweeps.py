"""Segments as sweeps: the tables with which the kernels make one pass over a state.

A basis change acts on the two spins in turn. One sweep finishes a change on one spin, applies the phase that
follows, and starts the next change on the same spin. So a change and a phase cost one pass over memory.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xascc.backends.simulator import kernels, tables
from xascc.backends.simulator.segments import DiagonalPhase, Segment
from xascc.backends.simulator.strings import Strings
from xascc.backends.simulator.tiles import Tiling
from xascc.support.arrays import Floats, Ints


class Change(NamedTuple):
    """A basis change as `kernels.factor` writes it. `shears` is None if it has none."""

    shears: Floats | None
    scales: Floats
    targets: Ints


class SweepPlan(NamedTuple):
    """What a sweep does, in any sector.

    The first change leaves its scaling to the phase and its permutation to the second change.
    """

    spin: int
    first: Change
    phase: DiagonalPhase | None
    second: Change


class Sweep(NamedTuple):
    """The arguments of `kernels.sweep`, with `arrays` for each block. An empty array leaves its part out."""

    spin: int
    arrays: list[tuple[np.ndarray, ...]]
    exchange: tuple[np.ndarray, ...] | None = None


def stages(orbitals: int, factors: Segment) -> list[SweepPlan]:
    """Stages that together apply a segment with no spin turn: one more than it has basis changes."""
    matrices: list[Floats | None] = [None]
    phases: list[DiagonalPhase | None] = [None]
    for factor in factors:
        if isinstance(factor, DiagonalPhase):
            phases[-1] = factor
        else:
            assert isinstance(factor, np.ndarray)
            matrices.append(factor)
            phases.append(None)
    matrices.append(None)
    return [
        _stage(orbitals, i % 2, matrices[i], phase, matrices[i + 1])
        for i, phase in enumerate(phases)
        if factors
    ]


def tabulated(
    layouts: Sequence[Tiling], stage: SweepPlan, exchange: tuple[np.ndarray, ...] | None = None
) -> Sweep:
    """The stage as a sweep of these blocks. Its phase's exchange is left out unless it is given here."""
    return Sweep(stage.spin, [_arrays(layout, stage) for layout in layouts], exchange)


def phase_tables(
    layout: Tiling,
    spin: int,
    phase: DiagonalPhase | None,
    frame: Ints | None = None,
    scales: Floats | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """A factor for each string of `spin`, and for each of the other spin the factors of `Strings.tree`.

    With x = n − ½ for these strings and y for the others, D = d(x) + d(y) + xᵀ·coupling·y. Bit p of these
    strings stands for orbital frame[p], and if it is set multiplies the string by scales[p].
    """
    rows, columns = layout.strings[spin], layout.strings[1 - spin]
    if phase is None:
        return np.zeros((0, 2), layout.dtype), np.zeros((0, 0, 2, layout.lanes), layout.dtype)
    frame = np.arange(rows.orbitals) if frame is None else frame
    row_phases = np.empty((len(rows), 2), layout.dtype)
    own = _angles(rows, phase.linear[frame], phase.coupling[frame[:, None], frame])
    tables.fill_phases(rows.values, own, np.ones(rows.orbitals) if scales is None else scales, row_phases)

    across, start = phase.coupling[:, frame], rows.reference - 0.5
    angles = _angles(columns, phase.linear + across @ start, phase.coupling)
    halves = np.exp(columns.halves @ across * (2j * start))
    fields = layout.zeros(layout.blocks(1 - spin), rows.orbitals + 2, 2, layout.lanes)
    tables.fill_fields(angles, columns.leaves, halves, fields)
    return row_phases, fields


def _angles(side: Strings, linear: Floats, coupling: Floats) -> Floats:
    """d(x) of each string: the terms within one spin."""
    x = side.bits - 0.5
    return np.vecdot(x, x @ coupling / 2 + linear) - coupling.trace() / 8


def _stage(
    orbitals: int, spin: int, finished: Floats | None, phase: DiagonalPhase | None, started: Floats | None
) -> SweepPlan:
    if phase is None and started is None:  # a change alone needs no phase to take its scaling
        finished, started = None, finished
    if phase is None and finished is not None:
        phase = DiagonalPhase(np.zeros(orbitals), np.zeros((orbitals, orbitals)))
    first = _factor(np.eye(orbitals) if finished is None else finished)
    second = _factor((np.eye(orbitals) if started is None else started)[:, first.targets])
    return SweepPlan(spin, first, phase, second)


def _factor(matrix: Floats) -> Change:
    n = len(matrix)
    shears, scales, targets = np.zeros((n, n)), np.ones(n), np.zeros(n, dtype=np.int64)
    kernels.factor(np.array(matrix, order="C"), shears, scales, targets)
    return Change(shears if shears.any() else None, scales, targets)


def _arrays(layout: Tiling, stage: SweepPlan) -> tuple[np.ndarray, ...]:
    rows, size = layout.strings[stage.spin], layout.padded(stage.spin)
    first, second = (
        np.zeros(0, layout.dtype) if shears is None else rows.coefficients(shears).astype(layout.dtype)
        for shears in (stage.first.shears, stage.second.shears)
    )
    row_phases, fields = phase_tables(
        layout, stage.spin, stage.phase, stage.first.targets, stage.first.scales
    )
    sources, factors = np.arange(size, dtype=np.int32), np.zeros(size)
    tables.fill_moves(rows.values, rows.leading, stage.second.scales, stage.second.targets, sources, factors)
    return first, row_phases, fields, second, sources, factors.astype(layout.dtype)
