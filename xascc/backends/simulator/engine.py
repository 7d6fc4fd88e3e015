"""Runs the kernels on the states of one sector, or of two that are swept together."""

from collections.abc import Sequence

import numpy as np

from xascc.backends.simulator import kernels
from xascc.backends.simulator.sweeps import Sweep
from xascc.backends.simulator.threads import Team
from xascc.backends.simulator.tiles import Tiling
from xascc.backends.simulator.vectors import VECTOR_BYTES, WORD_BYTES

_AMPLITUDES_A_THREAD = 25_000  # with fewer, waking a thread takes as long as its share


class Engine:
    """Results do not depend on the number of threads, or on which of them takes which tile."""

    def __init__(self, layouts: Sequence[Tiling], team: Team) -> None:
        self._layouts, self._team = layouts, team
        amplitudes = sum(len(layout.strings[0]) * len(layout.strings[1]) for layout in layouts)
        self._threads = max(1, min(team.size, amplitudes // _AMPLITUDES_A_THREAD))
        self._tables = [[_tables(layout, spin) for layout in layouts] for spin in (0, 1)]
        self._scratch = [
            [[_scratch(layout, spin) for layout in layouts] for _ in range(self._threads)] for spin in (0, 1)
        ]

    def apply(self, states: Sequence[np.ndarray], sweep: Sweep) -> None:
        spin, counter = sweep.spin, np.zeros(1, dtype=np.int64)

        def job(thread: int) -> None:
            blocks = zip(states, self._scratch[spin][thread], self._tables[spin], sweep.arrays, strict=True)
            kernels.sweep(tuple(blocks), spin, counter, sweep.exchange)

        if self._threads == 1:  # a small state's sweep takes microseconds, and even a call counts
            job(0)
        else:
            self._team.share(job, self._threads)

    def contract(
        self, left: np.ndarray, right: np.ndarray, phases: tuple[np.ndarray, np.ndarray], *, conjugate: bool
    ) -> complex:
        """Σ left·phases·right in a lone sector, with `left` conjugated if asked.

        `phases` are `phase_tables` for spin 0.
        """
        (layout,), (tables,), scratch = self._layouts, self._tables[0], self._scratch[0]
        sums, counter = np.zeros((layout.blocks(1), 4, layout.lanes)), np.zeros(1, dtype=np.int64)
        arrays = left, *phases, sums
        self._team.share(
            lambda thread: kernels.contract(right, 0, counter, scratch[thread][0], tables, arrays),
            self._threads,
        )
        rr, ri, ir, ii = sums.sum(axis=(0, 2))
        return complex(rr + ii, ri - ir) if conjugate else complex(rr - ii, ri + ir)


def _tables(layout: Tiling, spin: int) -> tuple[np.ndarray, ...]:
    side = layout.strings[spin]
    return side.runs, side.rows * (VECTOR_BYTES // WORD_BYTES), side.tree, side.leaves


def _scratch(layout: Tiling, spin: int) -> tuple[np.ndarray, ...]:
    return (
        layout.zeros(2, layout.padded(spin), layout.lanes),
        layout.zeros(len(layout.strings[spin].tree), 2, layout.lanes),
        layout.zeros(layout.lanes, layout.lanes),
    )
