"""exp(−iθP), where P projects on the open-shell singlet of the last two orbitals, the partner and the core.

With I and J strings of the other orbitals, let x be the amplitude of (I + partner, J + core) in the block
with an α hole, and y that of (I + core, J + partner) in the block with a β hole. P takes both to (x + y)/2,
and any other amplitude to 0. Import this module late, since numba is slow to load.
"""

from typing import Any

import numpy as np

from xascc.backends.simulator.jit import kernel
from xascc.backends.simulator.sweeps import SweepPlan
from xascc.backends.simulator.threads import Team
from xascc.backends.simulator.tiles import Tiling
from xascc.backends.simulator.vectors import claim, lanes
from xascc.support.arrays import Ints

_BAND = 16  # the strings I that a thread takes at once
_PAIRS_A_THREAD = 25_000


class Pairing:
    """The exchange inside a sweep of both blocks, which then need not stop for it.

    The strings of the spin with the hole must lead with the partner. Then x and y lie in the same lane of the
    same tile of their blocks.
    """

    def __init__(self, first: Tiling, second: Tiling) -> None:
        self._layouts = first, second
        self._tables: dict[tuple[int, int], tuple[np.ndarray, ...]] = {}

    def exchange(self, stage: SweepPlan) -> tuple[np.ndarray, ...]:
        """The stage's exchange, as `kernels.sweep` takes it."""
        frame = stage.first.targets.tolist()
        key = stage.spin, frame.index(len(frame) - 2)
        if key not in self._tables:
            self._tables[key] = self._paired(*key)
        pairs, signs, paired = self._tables[key]
        gain = _gain(0.0 if stage.phase is None else stage.phase.exchange)
        return pairs, signs, paired if gain else paired[:0], np.array([gain.real, gain.imag], signs.dtype)

    def _paired(self, spin: int, partner: int) -> tuple[np.ndarray, ...]:
        """The rows of x and y and their relative signs while bit `partner` is the partner, and the lanes."""
        pairs = []
        for block, layout in enumerate(self._layouts):
            side = layout.strings[spin]
            rows = np.flatnonzero(side.bits[:, partner] == (block == spin))
            pairs.append(rows[np.argsort(side.values[rows])])
        layout = self._layouts[1 - spin]
        signs = 1 - 2 * (layout.strings[spin].bits[pairs[1 - spin], partner + 1 : -1].sum(axis=1) % 2)
        count = int(layout.strings[1 - spin].bits[:, -2].sum())
        paired = layout.zeros(-(-count // layout.lanes), layout.lanes)
        paired.flat[:count] = 1
        return np.column_stack(pairs).astype(np.int32), signs.astype(layout.dtype), paired


class Exchange:
    """The exchange as a pass of its own.

    If `mirror` is ±1, the second block is not stored, being that times the transpose of the first.
    """

    def __init__(self, first: Tiling, second: Tiling, mirror: int, team: Team) -> None:
        self._mirror, self._team = mirror, team
        x = _offsets(first, 0, partner=1), _offsets(first, 1, partner=0)
        y = x[::-1] if mirror else (_offsets(second, 0, partner=0), _offsets(second, 1, partner=1))
        self._offsets = (*x, *y)
        self._threads = max(1, min(team.size, len(x[0]) * len(x[1]) // _PAIRS_A_THREAD))

    def apply(self, first: np.ndarray, second: np.ndarray, angle: float) -> None:
        gain = _gain(angle)
        numbers = np.array([gain.real, gain.imag, self._mirror or 1], dtype=first.dtype)
        arguments = first.reshape(-1), second.reshape(-1), self._offsets, numbers, bool(self._mirror)
        counter = np.zeros(1, dtype=np.int64)
        self._team.share(lambda _: _mix(counter, *arguments), self._threads)


def _gain(angle: float) -> complex:
    """exp(−iθP) adds this times x + y to both."""
    return complex(np.expm1(-1j * angle)) / 2


def _offsets(layout: Tiling, spin: int, *, partner: int) -> np.ndarray:
    """What each string with that many electrons in the partner adds to an amplitude's place in a state."""
    return layout.offsets(spin, np.flatnonzero(layout.strings[spin].bits[:, -2] == partner))


@kernel
def _mix(
    counter: Ints, first: np.ndarray, second: np.ndarray, offsets: Any, numbers: np.ndarray, mirrored: bool
) -> None:
    """Add gain·(x + y) to both. `second` holds sign·y, and if `mirrored` is `first`, with each pair twice."""
    x_rows, x_columns, y_rows, y_columns = offsets
    real, imaginary, sign = numbers[0], numbers[1], numbers[2]
    plane = np.uint64(lanes(first) * lanes(first))
    for _ in range(len(x_rows)):
        top = _BAND * claim(counter)
        if top >= len(x_rows):
            break
        bottom = min(top + _BAND, len(x_rows))
        for left in range(0, bottom if mirrored else len(x_columns), _BAND):
            for i in range(top, bottom):
                x_row, y_row = x_rows[i], y_rows[i]
                for j in range(left, min(left + _BAND, i + 1 if mirrored else len(x_columns))):
                    x, y = x_row + x_columns[np.uint64(j)], y_row + y_columns[np.uint64(j)]
                    a, b, c, d = first[x], first[x + plane], second[y], second[y + plane]
                    u, v = a + sign * c, b + sign * d
                    u, v = real * u - imaginary * v, real * v + imaginary * u
                    first[x], first[x + plane] = a + u, b + v
                    second[y], second[y + plane] = c + sign * u, d + sign * v
