"""What a simulation costs, known before it starts."""

from math import comb
from typing import Literal

import numpy as np

from xascc.errors import InputError

Precision = Literal["double", "single"]
Electrons = int | tuple[int, int]


def real_type(precision: Precision) -> type[np.floating]:
    if precision not in ("double", "single"):
        raise InputError(f"the precision must be double or single, not {precision!r}")
    return np.float64 if precision == "double" else np.float32


def spins(orbitals: int, electrons: Electrons) -> tuple[int, int]:
    """The numbers of α and β electrons. A total is split as evenly as it can be."""
    alpha, beta = electrons if isinstance(electrons, tuple) else ((electrons + 1) // 2, electrons // 2)
    if not (0 <= alpha <= orbitals and 0 <= beta <= orbitals):
        raise InputError(f"{alpha} α and {beta} β electrons do not fit in {orbitals} orbitals")
    return alpha, beta


def memory_needed(orbitals: int, electrons: Electrons, precision: Precision = "double") -> int:
    """Bytes for one state vector. `electrons` is a total, or the pair (α, β)."""
    alpha, beta = spins(orbitals, electrons)
    return 2 * np.dtype(real_type(precision)).itemsize * comb(orbitals, alpha) * comb(orbitals, beta)


def work(orbitals: int, electrons: Electrons, rotations: int) -> float:
    """Floating-point operations in that many two-spin Givens rotations, at 12 for a pair of amplitudes."""
    alpha, beta = spins(orbitals, electrons)
    moved = (alpha * (orbitals - alpha) + beta * (orbitals - beta)) / max(orbitals * (orbitals - 1), 1)
    return 12.0 * rotations * moved * comb(orbitals, alpha) * comb(orbitals, beta)
