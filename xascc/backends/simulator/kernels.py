"""The numba kernels."""

import numba
import numpy as np


@numba.njit(cache=True, nogil=True, fastmath=True)
def rotate(state: np.ndarray, pairs: np.ndarray, lower: np.ndarray, angles: np.ndarray) -> None:
    rows, columns = state.shape
    tile = np.zeros((rows, 32), dtype=state.dtype)
    for start in range(0, columns, 32):
        width = min(32, columns - start)
        tile[:, :width] = state[:, start : start + width]
        for g in range(len(lower)):
            cos, sin = np.cos(angles[g]), np.sin(angles[g])
            for k in range(pairs.shape[1]):
                i, j = pairs[lower[g], k, 0], pairs[lower[g], k, 1]
                for c in range(32):
                    x, y = tile[i, c], tile[j, c]
                    tile[i, c], tile[j, c] = cos * x - sin * y, sin * x + cos * y
        state[:, start : start + width] = tile[:, :width]
