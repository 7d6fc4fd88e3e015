"""How a sector's amplitudes lie in memory: in squares of one vector by one vector, padded with zeros."""

from collections.abc import Iterator
from math import prod

import numpy as np

from xascc.backends.simulator.strings import Strings
from xascc.backends.simulator.vectors import VECTOR_BYTES
from xascc.support.arrays import Complexes, Ints


class Tiling:
    """Rows are α strings and columns β strings. `kernels` gives the shape of a state."""

    def __init__(self, alpha: Strings, beta: Strings, dtype: type[np.floating]) -> None:
        self.strings, self.dtype = (alpha, beta), np.dtype(dtype)
        self.lanes = VECTOR_BYTES // self.dtype.itemsize
        self._ascending = [np.argsort(side.values) for side in self.strings]

    def blocks(self, spin: int) -> int:
        return -(-len(self.strings[spin]) // self.lanes)

    def padded(self, spin: int) -> int:
        return self.blocks(spin) * self.lanes

    def zeros(self, *shape: int) -> np.ndarray:
        """An array in which no vector straddles two cache lines."""
        size = prod(shape) * self.dtype.itemsize
        raw = np.zeros(size + VECTOR_BYTES, dtype=np.uint8)
        start = -raw.ctypes.data % VECTOR_BYTES
        return raw[start : start + size].view(self.dtype).reshape(shape)

    def empty_state(self) -> np.ndarray:
        return self.zeros(self.blocks(0), self.blocks(1), 2, self.lanes, self.lanes)

    def state(self, strings: Ints, amplitudes: Complexes) -> np.ndarray:
        """The state with these amplitudes on the α strings strings[0] and the β strings strings[1]."""
        (down, row), (across, lane) = (divmod(self.strings[s].index(strings[s]), self.lanes) for s in (0, 1))
        state = self.empty_state()
        state[down, across, 0, row, lane], state[down, across, 1, row, lane] = (
            amplitudes.real,
            amplitudes.imag,
        )
        return state

    def offsets(self, spin: int, indices: Ints) -> np.ndarray:
        """What the strings with these numbers add to the place of an amplitude's real part in a state."""
        block, lane = divmod(indices, self.lanes)
        size = 2 * self.lanes**2
        offsets = block * size + lane if spin else block * size * self.blocks(1) + lane * self.lanes
        return offsets.astype(np.uint64)

    def bands(self, state: np.ndarray) -> Iterator[np.ndarray]:
        """The state as a matrix of (real, imaginary) pairs over ascending strings, a few rows at a time."""
        for index in range(len(state)):
            rows = state[self._band(index)].transpose(0, 1, 3, 2)
            yield rows.reshape(len(rows), -1, 2).take(self._ascending[1], axis=1)

    def set_band(self, state: np.ndarray, index: int, band: np.ndarray) -> None:
        """Put back one of the `bands`."""
        full = np.zeros((len(band), self.padded(1), 2), self.dtype)
        full[:, self._ascending[1]] = band
        state[self._band(index)] = full.reshape(len(band), -1, self.lanes, 2).transpose(0, 1, 3, 2)

    def _band(self, index: int) -> tuple[Ints, slice, slice, Ints]:
        blocks, rows = divmod(self._ascending[0][index * self.lanes :][: self.lanes], self.lanes)
        return blocks, slice(None), slice(None), rows
