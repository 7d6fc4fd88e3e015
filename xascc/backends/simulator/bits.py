"""The kernel that runs reversible gates on many basis states at once, 64 to a machine word."""

import numpy as np
from numpy.typing import NDArray

from xascc.backends.simulator.jit import kernel

Planes = NDArray[np.uint64]

FLIP, COMPUTE, UNCOMPUTE, NEGATE, TURN, TURN_BACK = range(6)
KINDS = {
    **dict.fromkeys(["x", "cx", "ccx"], FLIP),
    "and": COMPUTE,
    **dict.fromkeys(["unand", "erase"], UNCOMPUTE),  # both outcomes of a sound `erase` leave the same state
    **dict.fromkeys(["z", "cz"], NEGATE),
    "s": TURN,
    "sdg": TURN_BACK,
}


@kernel
def run_gates(planes: Planes, gates: NDArray[np.int32]) -> int:
    """Row q of `planes` is qubit q. The last three are all ones, and the low and high bit of a power of i.

    A gate is (kind, control, control, target), with the row of ones for a control that it lacks. Returns the
    index of the first gate whose promise about its target is broken, or −1.
    """
    ones, low, high = planes[-3], planes[-2], planes[-1]
    for g in range(len(gates)):
        kind, a, b, target = gates[g, 0], planes[gates[g, 1]], planes[gates[g, 2]], planes[gates[g, 3]]
        broken = np.uint64(0)
        if kind == COMPUTE:
            for w in range(len(ones)):
                broken |= target[w]
        if kind <= UNCOMPUTE:
            for w in range(len(ones)):
                target[w] ^= a[w] & b[w]
        if kind == UNCOMPUTE:
            for w in range(len(ones)):
                broken |= target[w]
        if kind in (NEGATE, TURN_BACK):
            for w in range(len(ones)):
                high[w] ^= a[w] & target[w]
        if kind >= TURN:
            for w in range(len(ones)):
                high[w] ^= low[w] & target[w]
                low[w] ^= target[w]
        if broken:
            return g
    return -1
