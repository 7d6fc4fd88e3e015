"""Orthogonal matrices as Givens rotations. The frontend and the passes share it, so their angles agree."""

import math

import numpy as np

from xascc.arrays import Floats
from xascc.ir.ops import Givens

_ZERO = 1e-10


def decompose(matrix: Floats, bits: int | None = None) -> Givens:
    """At most N(N−1)/2 rotations of neighbours, by QR elimination, with angles in [−π/2, π/2].

    With `bits`, each angle is rounded as it is found, so later ones make up for it where they can, and an
    entry under half a unit takes no rotation. Decomposing the result's matrix gives the same angles back.
    """
    work = np.array(matrix.T, dtype=float)
    unit = 0.0 if bits is None else 2 * np.pi / 2**bits
    lower, angles = [], []
    for column in range(len(work) - 1):
        started = False
        for p in range(len(work) - 2, column - 1, -1):
            above, below = work[p, column], work[p + 1, column]
            if not started and abs(below) <= max(unit / 2, _ZERO):
                continue
            started = True
            angle = -math.atan(below / above) if abs(above) > _ZERO else np.pi / 2
            if unit:
                angle = (round(angle / unit) or math.copysign(1, angle)) * unit
                angle = np.pi / 2 if abs(angle + np.pi / 2) < _ZERO else angle
            cos, sin = math.cos(angle), math.sin(angle)
            work[p : p + 2] = np.array([[cos, -sin], [sin, cos]]) @ work[p : p + 2]
            lower.append(p)
            angles.append(angle)
    signs = np.where(work.diagonal() < 0, -1, 1).astype(np.int64)
    return Givens(np.array(lower, dtype=np.int64), np.array(angles), signs, bits)
