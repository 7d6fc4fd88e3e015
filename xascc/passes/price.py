"""The Toffolis that lower-adders would give a fixed-point program, without making its gates.

For lower-direct the price is an estimate of the T gates, at four to a Toffoli.
"""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

import numpy as np

from xascc.ir.counts import totals
from xascc.ir.decompose import pair_toffolis
from xascc.ir.gates import Gate
from xascc.ir.ops import Call, Diagonal, Form, Givens, Multiplexor, Op, SpinTurn, to_units
from xascc.ir.program import Program
from xascc.passes.arithmetic.adder import Workspace, adder_toffolis
from xascc.passes.arithmetic.lanes import Lanes
from xascc.passes.arithmetic.multiplexors import multiplexors
from xascc.passes.arithmetic.spin_turns import spin_turn_toffolis
from xascc.passes.arithmetic.summation import batches, toffolis
from xascc.passes.arithmetic.terms import terms_of
from xascc.passes.lower_adders import LowerAdders, runs
from xascc.passes.lower_direct import LowerDirect
from xascc.support.arrays import Floats
from xascc.support.choices import unknown

Lowering = LowerAdders | LowerDirect


def price(program: Program, lowering: Lowering, loops: Sequence[int] = ()) -> list[int]:
    """The program's cost, or its cost with each of `loops` as the count of its repeat."""
    if isinstance(lowering, LowerDirect):
        return lowering.price(program, loops)
    space = lowering.workspace(program)
    first_of_run = {run[0]: run for name in program.order for run in runs(program.blocks[name]).values()}
    known: dict[tuple[object, ...], int] = {}
    each_and = 1 if lowering.feed_forward else 2

    def weigh(op: Op) -> int:
        if isinstance(op, Multiplexor):
            ops = Counter(multiplexors(space, first_of_run[op])) if op in first_of_run else Counter()
            return sum(_lowered(space, each, each_and) * number for each, number in ops.items())
        if isinstance(op, SpinTurn):
            return each_and * spin_turn_toffolis(op)
        if isinstance(op, Diagonal | Givens):
            if (key := op.key()) not in known:
                known[key] = _diagonal(space, op) if isinstance(op, Diagonal) else _givens(space, op)
            return each_and * known[key]
        return _lowered(space, op, each_and)

    return [total["toffoli"] for total in totals(program, lambda op: {"toffoli": weigh(op)}, loops)]


def _lowered(space: Workspace, op: Op, each_and: int) -> int:
    if isinstance(op, Call):
        return each_and * adder_toffolis(space.width(op))
    return {"and": each_and, "ccx": 1}.get(op.name, 0) if isinstance(op, Gate) else 0


def _adders(angles: Floats, bits: int) -> int:
    """The Toffolis of one adder for each angle."""
    units = to_units(angles, bits) % (1 << bits)
    costs = bits - 2 - np.bitwise_count((units & -units) - 1)[units != 0].astype(int)
    return int(costs.clip(0).sum())


def _givens(space: Workspace, op: Givens) -> int:
    assert op.bits is not None
    if not op.paired:
        return 4 * _adders(op.angles, op.bits)
    return int(pair_toffolis(to_units(op.angles, op.bits), op.bits, space.carry_in).sum())


def _diagonal(space: Workspace, op: Diagonal) -> int:
    if isinstance(space, Lanes):
        return space.toffolis(op)
    total = 0
    for layer in op.halves():
        assert layer.bits is not None
        if layer.form == "pauli":
            total += 2 * _adders(layer.linear, layer.bits) + _adders(layer.quadratic.diagonal(), layer.bits)
            total += 4 * _adders(np.triu(layer.quadratic, 1).ravel() / 2, layer.bits + 1)
            continue
        if layer.form not in ("orbital", "summed"):
            raise unknown("form", layer.form, get_args(Form))
        terms, bits = terms_of(layer), layer.bits + 1
        signed = layer.control == "signed"
        if layer.form == "summed":
            total += toffolis(*batches(space, terms, bits, signed), bits)
        else:
            total += sum(term.toffolis(bits) for term in terms)
    return total
