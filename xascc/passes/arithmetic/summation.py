"""Summing the terms of a layer before adding them to the gradient.

An adder costs its full width however small the angle. Small angles have few signed binary digits, so the
digits of many terms are compressed column by column, at one AND a bit, and each batch takes one adder.
A value in {−1, 0, 1} is two bits less one, and ±1 is twice a bit less one. The ones make a single constant.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from xascc.ir.gates import Gate, gate
from xascc.ir.ops import Op
from xascc.passes.arithmetic.adder import Workspace, adder_toffolis, width_of
from xascc.passes.arithmetic.couples import couple_toffolis, coupled
from xascc.passes.arithmetic.terms import Term

_Bit = tuple[tuple[int, ...], bool]  # the parity of some qubits, and whether it is negated


@dataclass(frozen=True)
class AdderBatch:
    """Terms that share one adder of `width` digits, after `ands` ANDs on as many spare qubits."""

    terms: tuple[Term, ...]
    bits: int
    width: int
    ands: int

    @property
    def toffolis(self) -> int:
        return self.ands + adder_toffolis(self.width)


def batches(
    space: Workspace, terms: Sequence[Term], bits: int, signed: bool
) -> tuple[Sequence[AdderBatch], Sequence[tuple[Term, ...]]]:
    """Batches that fit the work register, and the terms to add alone or in twos.

    The constant is one of those if the layer is `signed`. Otherwise it is a global phase.
    """
    return _batches(space.limit, tuple(terms), bits, signed)


@lru_cache(maxsize=256)
def _batches(
    limit: int, terms: tuple[Term, ...], bits: int, signed: bool
) -> tuple[Sequence[AdderBatch], Sequence[tuple[Term, ...]]]:
    """Remembered, since the axes of a design, and its pricing and lowering, all meet the same layers."""
    space, plans = Workspace(0, limit), []
    columns = {term: [column for column, _ in _digits(term, bits)] for term in terms}
    for overhead in (1.1, 1.5, 2.0):  # what an AND costs once its share of the batch's adder is counted
        groups, alone = _pack(space, terms, columns, bits, overhead)
        constant = -sum(_offset(term, bits) for group in groups for term in group.terms)
        plans.append((groups, coupled(space, [*alone, Term(constant * signed, (), ())], bits)))
    plans.append(([], coupled(space, terms, bits)))
    return min(plans, key=lambda plan: toffolis(plan[0], plan[1], bits))


def toffolis(groups: Sequence[AdderBatch], rest: Sequence[Sequence[Term]], bits: int) -> int:
    return sum(group.toffolis for group in groups) + sum(couple_toffolis(terms, bits) for terms in rest)


def add_batch(space: Workspace, batch: AdderBatch, test: Sequence[int]) -> list[Op]:
    """Each column is summed into its digit of the addend, and its carries join the next column."""
    spare = (space.spare(batch.width, i) for i in range(batch.ands))
    pairs: list[list[tuple[int, _Bit]]] = [[] for _ in range(batch.bits)]
    singles: list[list[_Bit]] = [[] for _ in range(batch.bits + 1)]
    gates: list[Gate] = []
    for term in batch.terms:
        if term.zero:
            setup, zero = term.flag(next(spare) if len(term.zero) == 2 else -1)
            gates += setup
        for column, digit in _digits(term, batch.bits):
            if term.zero:
                pairs[column].append((zero, (term.sign, digit > 0)))
            else:
                singles[column].append((term.sign, digit > 0))
    for column in range(batch.bits - batch.width, batch.bits):
        total, waiting = space.addend(batch.bits - 1 - column), singles[column]
        if column == batch.bits - 1:  # a whole turn is nothing, so the top column has no carries
            for bit in [*waiting, *(((differ,), False) for differ, _ in pairs[column])]:
                gates += _xor(bit, total)
            break
        if waiting:
            gates += _xor(waiting.pop(), total)
        carries = [next(spare) for _ in range(len(pairs[column]) + (len(waiting) + 1) // 2)]
        singles[column + 1] += [((carry,), False) for carry in carries]
        for differ, first in pairs[column]:
            gates += _full_adder(differ, first, total, carries.pop())
        while waiting:
            (qubit,), negated = waiting.pop()
            first = waiting.pop() if waiting else ((), False)
            compare = _xor((first[0], first[1] != negated), qubit)
            gates += [*compare, *_full_adder(qubit, first, total, carries.pop()), *compare]
    return space.phase(gates, test, batch.width)


def _full_adder(differ: int, first: _Bit, total: int, carry: int) -> list[Gate]:
    """Add to `total` the two bits `first` and `first` ⊕ `differ`."""
    both = [*_xor(first, total), gate("and", differ, total, carry), *_xor(first, total)]
    return [*both, *_xor(first, carry), gate("cx", differ, total)]


def _xor(bit: _Bit, target: int) -> list[Gate]:
    return [gate("cx", qubit, target) for qubit in bit[0]] + [gate("x", target)] * bit[1]


def _digits(term: Term, bits: int) -> Iterator[tuple[int, int]]:
    """(column, ±1) for the term's bits, from the non-adjacent form, which has the fewest digits."""
    rest, column = term.units, 0 if term.zero else 1
    while rest and column < bits:
        if rest & 1:
            digit = 2 - (rest & 3)
            rest -= digit
            yield column, digit
        rest, column = rest >> 1, column + 1


def _offset(term: Term, bits: int) -> int:
    """By how much the sum of the term's bits exceeds the term."""
    digits = list(_digits(term, bits))
    if term.zero:
        return sum(1 << column for column, _ in digits)
    return term.units + sum(1 << column for column, digit in digits if digit < 0)


def _pack(
    space: Workspace, terms: Sequence[Term], columns: dict[Term, list[int]], bits: int, overhead: float
) -> tuple[list[AdderBatch], list[Term]]:
    """Fill batches in order of the lowest digit, so that terms of like width share an adder."""
    groups: list[AdderBatch] = []
    alone: list[Term] = []
    members: list[Term] = []
    for term in sorted(terms, key=lambda term: columns[term][:1]):
        ands = len(columns[term]) * (2 if term.zero else 1) + (len(term.zero) == 2)
        if not columns[term] or ands * overhead >= term.toffolis(bits):
            alone.append(term)
            continue
        for trial in ([*members, term], [term]):
            batch = _batch(trial, columns, bits)
            if batch.ands <= space.room(batch.width):
                groups[len(groups) - (len(trial) > 1) :] = [batch]
                members = trial
                break
        else:
            alone.append(term)
    kept = [group for group in groups if group.toffolis < sum(term.toffolis(bits) for term in group.terms)]
    return kept, alone + [term for group in groups if group not in kept for term in group.terms]


def _batch(terms: Sequence[Term], columns: dict[Term, list[int]], bits: int) -> AdderBatch:
    pairs, singles = [0] * bits, [0] * bits
    for term in terms:
        for column in columns[term]:
            (pairs if term.zero else singles)[column] += 1
    ands, carries = sum(len(term.zero) == 2 for term in terms), 0
    for column in range(bits - 1):
        carries = pairs[column] + (singles[column] + carries) // 2
        ands += carries
    return AdderBatch(tuple(terms), bits, width_of([1 << columns[term][0] for term in terms], bits), ands)
