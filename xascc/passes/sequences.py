"""Algebra on runs of fragment-level layers, shared by the passes that rearrange them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from xascc.ir.decompose import decompose
from xascc.ir.ops import BasisChange, Diagonal, Givens, Op, SpinTurn
from xascc.support.arrays import Floats

_TOLERANCE = 1e-11


def merged(ops: Iterable[Op], always: bool = False) -> list[Op]:
    """Neighbouring diagonal layers and spin turns added, basis changes multiplied, and identities dropped.

    Two basis changes stay apart if their product would take as many rotations, and Givens rotations stay as
    they are, unless `always`.
    """
    result: list[Op] = []
    for op in ops:
        op = BasisChange(op.matrix) if always and isinstance(op, Givens) else op
        while result and isinstance(op, BasisChange) and isinstance(result[-1], BasisChange):
            product = BasisChange(op.matrix @ result[-1].matrix)
            apart = (0, 0) if always else (_rotations(op), _rotations(result[-1]))
            if min(apart) and _rotations(product) >= sum(apart):
                break
            result.pop()
            op = product
        last = result[-1] if result else None
        if isinstance(op, Diagonal) and isinstance(last, Diagonal) and _alike(op, last):
            result.pop()
            linear, quadratic = op.linear + last.linear, op.quadratic + last.quadratic
            op = replace(op, linear=linear, quadratic=quadratic, bits=None)
        if isinstance(op, SpinTurn) and isinstance(last, SpinTurn) and op.axis == last.axis:
            result.pop()
            op = SpinTurn(op.axis, op.angles + last.angles)
        if not _is_identity(op):
            result.append(op)
    return result


def same(first: Op, second: Op) -> bool:
    if isinstance(first, BasisChange) and isinstance(second, BasisChange):
        return _close(first.matrix, second.matrix)
    if isinstance(first, Diagonal) and isinstance(second, Diagonal):
        terms = _close(first.linear, second.linear) and _close(first.quadratic, second.quadratic)
        return terms and _alike(first, second)
    if isinstance(first, SpinTurn) and isinstance(second, SpinTurn):
        return first.axis == second.axis and _close(first.angles, second.angles)
    return False


def is_symmetric(ops: Sequence[Op]) -> bool:
    """Whether the run is the same backwards, with each basis change and spin turn inverted."""
    ops = merged(ops, always=True)
    mirror = [op.inverse() if isinstance(op, BasisChange | SpinTurn) else op for op in reversed(ops)]
    if len(ops) % 2 and not isinstance(ops[len(ops) // 2], Diagonal):
        return False
    return all(map(same, ops, mirror))


def _rotations(op: BasisChange) -> int:
    """Its Givens rotations that are not Clifford."""
    return int(np.count_nonzero(abs(np.sin(2 * as_givens(op).angles)) > 1e-9))


def as_givens(op: BasisChange) -> Givens:
    return _decomposed(op.matrix.astype(float).tobytes(), len(op.matrix))


@lru_cache(maxsize=1024)
def _decomposed(matrix: bytes, size: int) -> Givens:
    return decompose(np.frombuffer(matrix).reshape(size, size))


def _alike(first: Diagonal, second: Diagonal) -> bool:
    return (first.control, first.form, first.bits) == (second.control, second.form, second.bits)


def _is_identity(op: Op) -> bool:
    if isinstance(op, BasisChange):
        return _close(op.matrix, np.eye(len(op.matrix)))
    if isinstance(op, SpinTurn):
        return _close(op.angles, 0 * op.angles)
    return isinstance(op, Diagonal) and not op.linear.any() and not op.quadratic.any()


def _close(first: Floats, second: Floats) -> bool:
    return bool(abs(first - second).max() <= _TOLERANCE)
