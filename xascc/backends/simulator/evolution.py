"""One sector's branches, taken through a plan."""

import numpy as np

from xascc.arrays import Complexes
from xascc.backends.simulator.cost import TABLE_BYTES
from xascc.backends.simulator.engine import Engine
from xascc.backends.simulator.plan import Plan
from xascc.backends.simulator.sectors import Sector
from xascc.backends.simulator.segments import Phase, Segment, inverse, merged, reordered
from xascc.backends.simulator.strings import Strings
from xascc.backends.simulator.sweeps import Sweep, phase_tables, sweeps
from xascc.backends.simulator.threads import Team
from xascc.backends.simulator.tiles import Layout


class Evolution:
    """`states` holds a vector a branch. They start as the prepared state, and change in place."""

    def __init__(self, plan: Plan, sector: Sector, dtype: type[np.floating], team: Team) -> None:
        self._plan, self._sector = plan, sector
        alpha = Strings(sector.parts, sector.counts[0])
        beta = alpha if sector.counts[0] == sector.counts[1] else Strings(sector.parts, sector.counts[1])
        self.layout = Layout(alpha, beta, dtype)
        self.engine = Engine(self.layout, team)
        self.states = [self._prepared([]) for _ in plan.branches]
        self._bras = [self._prepared(branch.back) for branch in plan.branches if branch.back is not None]
        self._kept: dict[int, list[tuple[np.ndarray, Sweep]]] = {}
        self._room = TABLE_BYTES

        self._no_phase = self._tail_phase = phase_tables(self.layout, 0, None)
        self._tails = [] if plan.diagonal_tail else [self._sweeps(branch.tail) for branch in plan.branches]
        if plan.diagonal_tail:
            one = plan.branches[-1].tail
            zero = inverse(plan.branches[0].tail) if len(plan.branches) == 2 else one
            for phase in reordered(merged([*one, *zero]), sector.order):
                assert isinstance(phase, Phase)
                self._tail_phase = phase_tables(self.layout, 0, phase)

    def work(self, step: int) -> list[tuple[np.ndarray, Sweep]]:
        """The sweeps, each with its state, that make step number `step`. Step 0 is the layers before them."""
        branches = self._plan.branches
        index = (step - 1) % len(branches[0].steps) if step else -1
        if index in self._kept:
            return self._kept[index]
        work = [
            (state, sweep)
            for state, branch in zip(self.states, branches, strict=True)
            for sweep in self._sweeps(branch.steps[index] if step else branch.before)
        ]
        size = sum(array.nbytes for _, sweep in work for array in sweep.arrays)
        if step and (size <= self._room or not self._kept):
            self._kept[index] = work
            self._room -= size
        return work

    def measure(self, *, last: bool) -> Complexes:
        """This sector's share of the overlap and the two returns. If `last`, the states may be used up."""
        contract, two = self.engine.contract, len(self.states) == 2
        values = np.zeros(3, dtype=complex)
        if self._bras:
            pairs = zip(self._bras, self.states, strict=True)
            returns = [contract(bra, state, self._no_phase, conjugate=True) for bra, state in pairs]
            values[1:] = returns if two else [returns[0].conjugate(), returns[0]]
        ends = self.states if last or not self._tails else [self._copy(state) for state in self.states]
        for state, tail in zip(ends, self._tails, strict=False):
            for sweep in tail:
                self.engine.apply(state, sweep)
        values[0] = contract(ends[0], ends[-1], self._tail_phase, conjugate=two)
        values *= self._sector.weight
        return values

    def _sweeps(self, factors: Segment) -> list[Sweep]:
        return sweeps(self.layout, reordered(factors, self._sector.order))

    def _prepared(self, factors: Segment) -> np.ndarray:
        state = self.layout.state(self._sector.strings, self._sector.amplitudes)
        for sweep in self._sweeps(factors):
            self.engine.apply(state, sweep)
        return state

    def _copy(self, state: np.ndarray) -> np.ndarray:
        copy = self.layout.empty_state()
        copy[...] = state
        return copy
