"""The kernels that fill a sweep's tables. Strings are bit masks, in the order of `Strings`."""

import numpy as np

from xascc.backends.simulator.jit import kernel
from xascc.backends.simulator.vectors import lanes
from xascc.support.arrays import Complexes, Floats, Ints


@kernel
def fill_moves(
    strings: Ints, leading: int, scales: Floats, targets: Ints, sources: np.ndarray, factors: Floats
) -> None:
    """After a†_p → scales[p]·a†_targets[p], string i is factors[i] times the string that was sources[i]."""
    for source in range(len(strings)):
        moved, crossed, factor = 0, 0, 1.0
        for p in range(len(targets)):
            filled = strings[source] >> p & 1
            crossed ^= moved >> targets[p] & -filled
            moved |= filled << targets[p]
            factor *= scales[p] if filled else 1.0
        for shift in (32, 16, 8, 4, 2, 1):
            crossed ^= crossed >> shift
        place, size = 0, len(strings)
        while size > 1:
            place += size // 2 * (strings[place + size // 2] ^ leading <= moved ^ leading)
            size -= size // 2
        sources[place], factors[place] = source, factor * (1 - 2 * (crossed & 1))


@kernel
def fill_phases(strings: Ints, angles: Floats, scales: Floats, phases: np.ndarray) -> None:
    """Each string's exp(−i·angle), times the scales of its orbitals."""
    for i in range(len(strings)):
        factor = 1.0
        for p in range(len(scales)):
            factor *= scales[p] if strings[i] >> p & 1 else 1.0
        phases[i, 0], phases[i, 1] = factor * np.cos(angles[i]), -factor * np.sin(angles[i])


@kernel
def fill_fields(angles: Floats, leaves: np.ndarray, halves: Complexes, fields: np.ndarray) -> None:
    """For each string of the other spin: exp(−i·angle), 1, and the product of the `halves` at its leaves."""
    for i in range(len(angles)):
        block, lane = divmod(i, lanes(fields))
        fields[block, 0, 0, lane], fields[block, 0, 1, lane] = np.cos(angles[i]), -np.sin(angles[i])
        fields[block, 1, 0, lane] = 1
        low, high = halves[leaves[i, 0]], halves[leaves[i, 1]]
        for p in range(len(low)):
            field = low[p] * high[p]
            fields[block, 2 + p, 0, lane], fields[block, 2 + p, 1, lane] = field.real, field.imag
