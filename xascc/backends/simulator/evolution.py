"""The branches of one sector, or of those that exchanges or spin turns couple, taken through a plan."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xascc.backends.simulator.cost import TABLE_BYTES
from xascc.backends.simulator.engine import Engine
from xascc.backends.simulator.exchange import Exchange, Pairing
from xascc.backends.simulator.plan import BranchPlan
from xascc.backends.simulator.sectors import StateSector
from xascc.backends.simulator.segments import DiagonalPhase, Segment, SpinFactor, inverse, merged, reordered
from xascc.backends.simulator.strings import Strings
from xascc.backends.simulator.sweeps import Sweep, phase_tables, stages, tabulated
from xascc.backends.simulator.threads import Team
from xascc.backends.simulator.tiles import Tiling
from xascc.backends.simulator.turns import Turner
from xascc.support.arrays import Complexes

Vector = list[np.ndarray]  # a state for each sector


class _SectorSweep(NamedTuple):
    engine: Engine
    sectors: slice
    sweep: Sweep


Pass = _SectorSweep | SpinFactor | float  # a number is the angle of an exchange


class Propagator:
    """Holds a vector a branch. They start as the prepared state, and change in place."""

    def __init__(
        self, plan: BranchPlan, sectors: list[StateSector], dtype: type[np.floating], team: Team
    ) -> None:
        self._plan, self._sectors = plan, sectors
        twins = len(sectors) == 2 and not plan.turned()  # the blocks with an α hole and a β hole
        partner = 1 << len(sectors[0].order) - 2 if twins else 0
        kinds = {tuple(counts) for sector in sectors for counts in sector.counts}
        strings = {
            counts: Strings(sectors[0].parts, counts, 0 if counts[-1] else partner) for counts in kinds
        }
        self._layouts = [
            Tiling(strings[tuple(s.counts[0])], strings[tuple(s.counts[1])], dtype) for s in sectors
        ]
        self._engines = [Engine([layout], team) for layout in self._layouts]
        self._twins = (Engine(self._layouts, team), Pairing(*self._layouts)) if twins else None
        self._exchange = None
        self._turner = Turner(sectors, self._layouts, team)
        if twins or sectors[0].mirror:
            self._exchange = Exchange(self._layouts[0], self._layouts[-1], sectors[0].mirror, team)
        self._vectors = [self._prepared([]) for _ in plan.branches]
        self._bras = [self._prepared(branch.back) for branch in plan.branches if branch.back is not None]
        self._kept: dict[int, list[Callable[[], None]]] = {}
        self._room = TABLE_BYTES

        self._no_phase = self._tail_phase = self._phase_tables(None)
        self._tails = [] if plan.diagonal_tail else [self._passes(branch.tail) for branch in plan.branches]
        if plan.diagonal_tail:
            one = plan.branches[-1].tail
            zero = inverse(plan.branches[0].tail) if len(plan.branches) == 2 else one
            for phase in reordered(merged([*one, *zero]), sectors[0].order):
                assert isinstance(phase, DiagonalPhase)
                self._tail_phase = self._phase_tables(phase)

    @property
    def states(self) -> list[tuple[Tiling, np.ndarray]]:
        """All that changes: for each branch, the state of each sector."""
        return [pair for vector in self._vectors for pair in zip(self._layouts, vector, strict=True)]

    def work(self, step: int, *, apart: bool = False) -> list[Callable[[], None]]:
        """The passes over a state that make step number `step`. Step 0 is the layers before the steps.

        With `apart`, no sweep takes two blocks, as in a step that a checkpoint of version 1 has begun.
        """
        branches = self._plan.branches
        index = (step - 1) % len(branches[0].steps) if step else -1
        if index in self._kept and not apart:
            return self._kept[index]
        passes = [
            (vector, each)
            for vector, branch in zip(self._vectors, branches, strict=True)
            for each in self._passes(branch.steps[index] if step else branch.before, apart=apart)
        ]
        work: list[Callable[[], None]] = [partial(self._apply, *pair) for pair in passes]
        size = sum(
            array.nbytes
            for _, each in passes
            if isinstance(each, _SectorSweep)
            for arrays in each.sweep.arrays
            for array in arrays
        )
        if step and not apart and (size <= self._room or not self._kept):
            self._kept[index] = work
            self._room -= size
        return work

    def measure(self, *, last: bool) -> Complexes:
        """These sectors' share of the overlap and the two returns. If `last`, the states may be used up."""
        two = len(self._vectors) == 2
        values = np.zeros(3, dtype=complex)
        if self._bras:
            pairs = zip(self._bras, self._vectors, strict=True)
            returns = [self._contract(bra, vector, self._no_phase, conjugate=True) for bra, vector in pairs]
            values[1:] = returns if two else [returns[0].conjugate(), returns[0]]
        ends = self._vectors if last or not self._tails else [self._copy(vector) for vector in self._vectors]
        for vector, tail in zip(ends, self._tails, strict=False):
            for each in tail:
                self._apply(vector, each)
        values[0] = self._contract(ends[0], ends[-1], self._tail_phase, conjugate=two)
        return values

    def _passes(self, factors: Segment, *, apart: bool = False) -> list[Pass]:
        """An exchange or a turn in a pass of its own needs both spins in one basis, and so ends a sweep."""
        order = self._sectors[0].order
        factors = reordered(factors, order)
        if self._twins and not apart:
            engine, pairing = self._twins
            return [
                _SectorSweep(engine, slice(2), tabulated(self._layouts, stage, pairing.exchange(stage)))
                for stage in stages(len(order), factors)
            ]
        angles = {i: f.exchange for i, f in enumerate(factors) if isinstance(f, DiagonalPhase) and f.exchange}
        turns = {i: f for i, f in enumerate(factors) if isinstance(f, SpinFactor)}
        cuts = sorted({0, *(angles if self._exchange else ()), *turns, len(factors)})
        passes: list[Pass] = []
        for start, stop in pairwise(cuts):
            if start in angles:
                passes.append(angles[start])
            if start in turns:
                passes.append(turns[start])
            rest = stages(len(order), factors[start + (start in turns) : stop])
            for i, (engine, layout) in enumerate(zip(self._engines, self._layouts, strict=True)):
                passes += [_SectorSweep(engine, slice(i, i + 1), tabulated([layout], each)) for each in rest]
        return passes

    def _apply(self, vector: Vector, each: Pass) -> None:
        if isinstance(each, SpinFactor):
            self._turner.apply(vector, each)
        elif isinstance(each, _SectorSweep):
            each.engine.apply(vector[each.sectors], each.sweep)
        elif self._exchange:  # a block whose twin cannot exist holds no singlet
            self._exchange.apply(vector[0], vector[-1], each)

    def _phase_tables(self, phase: DiagonalPhase | None) -> list[tuple[np.ndarray, np.ndarray]]:
        return [phase_tables(layout, 0, phase) for layout in self._layouts]

    def _contract(
        self, left: Vector, right: Vector, phases: list[tuple[np.ndarray, np.ndarray]], *, conjugate: bool
    ) -> complex:
        return sum(
            sector.weight * engine.contract(left[i], right[i], phases[i], conjugate=conjugate)
            for i, (sector, engine) in enumerate(zip(self._sectors, self._engines, strict=True))
        )

    def _prepared(self, factors: Segment) -> Vector:
        pairs = zip(self._layouts, self._sectors, strict=True)
        vector = [layout.state(sector.strings, sector.amplitudes) for layout, sector in pairs]
        for each in self._passes(factors):
            self._apply(vector, each)
        return vector

    def _copy(self, vector: Vector) -> Vector:
        copies = [layout.empty_state() for layout in self._layouts]
        for copy, state in zip(copies, vector, strict=True):
            copy[...] = state
        return copies
