"""Depth: the most Toffolis, or T gates, on any chain of gates that share qubits.

A block that runs often is summarised as the matrix of longest paths from each qubit going in to each coming
out. Blocks compose by the max-plus product, so a long repeat takes a logarithmic number of products.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, reduce
from itertools import chain, cycle, islice
from typing import Any

import numpy as np

from xascc.ir.blocks import non_gates
from xascc.ir.clifford_t import expansion
from xascc.ir.expand import expand
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import BasisChange, Call, Op, Prepare, Repeat
from xascc.ir.program import MAIN, Program
from xascc.support.arrays import Floats

_Paths = tuple[list[int], Floats]  # the qubits that a block touches, and paths[out, in] among them
_Rows = list[Any]  # each qubit's longest path; while a block is summarised, an array of one from each qubit
_Join = tuple[int, int, int]  # two qubits, perhaps the same, take the longer of their paths, and so much more
_Rule = Callable[[Gate], list[_Join]]
_FEW_RUNS = 4  # a summary costs about as much as so many walks through its block
_SHORT = 200  # gates, which are walked through in less time than their summary is applied


def toffoli_depth(program: Program) -> int:
    return _depth(program, _toffoli_joins)


def t_depth(program: Program, rotation: int = 0) -> int:
    """With each Toffoli as the T gates that expand-toffolis gives it, and each `rotation` as so many."""

    def joins(gate: Gate) -> list[_Join]:
        if KINDS[gate.name].cost == "rotation":
            return [(gate.qubits[0], gate.qubits[0], rotation)]
        return _t_joins(gate)

    return _depth(program, joins)


def _depth(program: Program, rule: _Rule) -> int:
    rows = [0.0] * program.qubits
    _Walker(program, rule).walk(MAIN, rows)
    return int(max(rows, default=0))


class _Walker:
    """Its methods lengthen `rows` in place. Qubits may share an array, so no array is ever changed."""

    def __init__(self, program: Program, rule: _Rule) -> None:
        self.program, self.rule = program, cache(rule)
        self.summaries: dict[str, _Paths] = {}
        self.identity = np.where(np.eye(program.qubits, dtype=bool), 0.0, -np.inf)
        self.runs = Counter({MAIN: 1})  # or a few more, where a repeat stops within its cycle
        for name in reversed(program.order):
            for op in non_gates(program.blocks[name]).values():
                if isinstance(op, Call):
                    self.runs[op.block] += self.runs[name]
                elif isinstance(op, Repeat):
                    for each in op.blocks:
                        self.runs[each] += self.runs[name] * -(-op.count // len(op.blocks))

    def walk(self, name: str, rows: _Rows) -> None:
        block, done = self.program.blocks[name], 0
        for index, op in non_gates(block).items():
            self.gates(block[done:index], rows)
            done = index + 1
            if isinstance(op, Call):
                self.call(op.block, rows)
            elif isinstance(op, Repeat):
                self.repeat(op, rows)
            elif not isinstance(op, Gate | Prepare | BasisChange):
                self.gates(expand(op), rows)
        self.gates(block[done:], rows)

    def gates(self, gates: Iterable[Op], rows: _Rows) -> None:
        longer: Any = max if _is_plain(rows) else np.maximum
        for a, b, more in chain.from_iterable(map(self.rule, gates)):
            row = rows[a]
            if row is not rows[b]:
                row = longer(row, rows[b])
            rows[a] = rows[b] = row + more if more else row

    def call(self, name: str, rows: _Rows) -> None:
        if name not in self.summaries:
            block = self.program.blocks[name]
            if (len(block) <= _SHORT and not non_gates(block)) or (
                self.runs[name] <= _FEW_RUNS and _is_plain(rows)
            ):
                self.walk(name, rows)
                return
            whole = self.matrix(self.walk, name)
            touched = np.flatnonzero((whole != self.identity).any(axis=1))
            self.summaries[name] = touched.tolist(), whole[np.ix_(touched, touched)]
        qubits, inner = self.summaries[name]
        for qubit, row in zip(qubits, _after(inner, [rows[qubit] for qubit in qubits]), strict=True):
            rows[qubit] = row

    def repeat(self, op: Repeat, rows: _Rows) -> None:
        if op.count <= len(rows) and _is_plain(rows):  # cheaper than one product of whole matrices
            for name in islice(cycle(op.blocks), op.count):
                (self.walk if self.only_calls(name) else self.call)(name, rows)
            return
        calls = [self.matrix(self.call, name) for name in op.blocks]
        rounds, rest = divmod(op.count, len(calls))
        power = reduce(lambda first, then: _product(then, first), calls)
        while rounds:
            if rounds & 1:
                rows[:] = _after(power, rows)
            power, rounds = _product(power, power), rounds >> 1
        for call in calls[:rest]:
            rows[:] = _after(call, rows)

    def matrix(self, through: Callable[[str, _Rows], None], name: str) -> Floats:
        rows = list(self.identity)
        through(name, rows)
        return np.array(rows)

    def only_calls(self, name: str) -> bool:
        return all(isinstance(op, Call) for op in self.program.blocks[name])


def _toffoli_joins(gate: Gate) -> list[_Join]:
    return _joins(gate.qubits, KINDS[gate.name].cost == "toffoli")


def _t_joins(gate: Gate) -> list[_Join]:
    if gate.name == "ccx":
        return [join for each in expansion(gate) for join in _t_joins(each)]
    own, joins = [(gate.qubits[-1], gate.qubits[-1], 1)], _joins(gate.qubits, gate.name in ("and", "unand"))
    return own * (gate.name in ("t", "tdg", "and")) + joins + own * (gate.name == "unand")


def _joins(qubits: tuple[int, ...], counted: bool) -> list[_Join]:
    if len(qubits) < 3:
        return [(qubits[0], qubits[1], counted)] if len(qubits) == 2 else []
    a, b, target = qubits
    return [(a, target, 0), (b, target, counted), (a, target, 0)]


def _is_plain(rows: _Rows) -> bool:
    return isinstance(rows[0], float)


def _after(paths: Floats, rows: _Rows) -> _Rows:
    if rows and _is_plain(rows):
        return list((paths + rows).max(axis=1).tolist())
    return list(_product(paths, np.array(rows))) if rows else []


def _product(left: Floats, right: Floats) -> Floats:
    result = np.full((len(left), right.shape[1]), -np.inf)
    for k in range(len(right)):
        np.maximum(result, left[:, k, None] + right[k], out=result)
    return result
