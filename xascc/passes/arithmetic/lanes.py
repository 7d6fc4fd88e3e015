"""Several adders at once, for a shallow circuit. A lane is an adder's qubits with a gradient of its own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from xascc.ir.expand import pauli_terms, sign_gates
from xascc.ir.gates import Gate, gate
from xascc.ir.ops import TEST, Call, Diagonal, Givens, Op
from xascc.ir.program import fresh_name
from xascc.ir.verifier import MAX_QUBITS
from xascc.passes.arithmetic import rotations
from xascc.passes.arithmetic.adder import Workspace, adder_toffolis, uncompute, width_of
from xascc.passes.arithmetic.terms import Term, terms_of

_MOST_ADDERS = 400  # of all widths in all lanes. verify proves each one apart, and takes 500


class Lanes(Workspace):
    """A workspace whose Givens and diagonal layers are spread over lanes. All else runs in the first."""

    def __init__(self, first: int, limit: int, taken: Iterable[str], number: int, width: int) -> None:
        super().__init__(first, limit, taken)
        self.lanes = [_Lane(self, index, _lane_work(width), self._taken) for index in range(number)]
        self.lanes[0]._names = self._names

    @classmethod
    def within(cls, space: Workspace, room: int | None, orbitals: int, width: int) -> Workspace:
        """The lanes that fit in `room` qubits, or with no cap one an orbital. `space` if two do not fit."""
        gradient = adder_toffolis(width)
        number = (MAX_QUBITS - space.first if room is None else room) // (_lane_work(width) + gradient)
        number = min(number, orbitals) if room is None else number
        if (number := min(number, _MOST_ADDERS // max(width, 1))) < 2:
            return space
        limit = max(space.limit, number * _lane_work(width)) if room is None else room - number * gradient
        return cls(space.first, limit, space._taken, number, width)

    @property
    def gradient(self) -> range:
        return range(self.first + self.used, self.lanes[-1].gradient.stop)

    def adders(self) -> dict[str, tuple[Op, ...]]:
        return {name: block for lane in self.lanes for name, block in lane.adders().items()}

    def preparation(self) -> Iterator[Gate]:
        for lane in self.lanes:
            yield from lane.preparation()

    def additions(self, op: Diagonal | Givens) -> Iterator[Op]:
        return _diagonal(self.lanes, op) if isinstance(op, Diagonal) else _givens(self.lanes, op)

    def toffolis(self, op: Diagonal) -> int:
        """Those of its `additions`. Givens rotations cost what `pair_toffolis` says."""
        layers = map(_terms, op.halves())
        return sum(term.toffolis(bits) for terms, bits, _ in layers for term in terms)


class _Lane(Workspace):
    def __init__(self, whole: Lanes, index: int, size: int, taken: Iterable[str]) -> None:
        super().__init__(whole.first + index * size, size, taken)
        self.whole, self.index = whole, index

    @property
    def gradient(self) -> range:
        sizes = [adder_toffolis(max(lane._names, default=0)) for lane in self.whole.lanes[: self.index + 1]]
        stop = self.whole.first + self.whole.used + sum(sizes)
        return range(stop - sizes[-1], stop)

    def add(self, width: int) -> Call:
        if self.index and width not in self._names:
            self._names[width] = fresh_name(f"lane{self.index}_add_{width}", self._taken)
            self._work(max(2 * width - 2, 2))
        return super().add(width)

    def _work(self, index: int) -> int:
        return self.whole._work(self.index * self.limit + index)


def _lane_work(width: int) -> int:
    """The work qubits of a lane: the adder's, and three for a term's flag."""
    return max(2 * width - 1, 3) + 3


def _givens(lanes: Sequence[Workspace], op: Givens) -> Iterator[Op]:
    """Rotations that share no orbital take different lanes."""
    plus = np.ones_like(op.signs)
    for i, lane in zip(rotations.side_by_side(op.lower, op.upper), cycle(lanes)):
        yield from rotations.givens(lane, replace(op.selected([i]), signs=plus))
    yield from sign_gates(op)


def _terms(layer: Diagonal) -> tuple[list[Term], int, list[Gate]]:
    """The terms that need an adder, the widest first, with their bits and the gates that go around them."""
    assert layer.bits is not None
    if layer.form == "pauli":
        bits, around = layer.bits + 2, []
        terms = [Term(-round(angle * 2**bits / (2 * np.pi)), (), on) for on, angle in pauli_terms(layer)]
    else:
        bits, terms, test = layer.bits + 1, terms_of(layer), (TEST,) * (layer.control == "signed")
        used = sorted({qubit for term in terms for qubit in term.zero or term.sign})
        around = [gate("cx", z - layer.orbitals, z) for z in used]
        terms = [term._replace(sign=(*test, *term.sign)) for term in terms]
    terms = [term for term in terms if _width(term, bits)]
    return sorted(terms, key=lambda term: -_width(term, bits)), bits, around


def _diagonal(lanes: Sequence[Workspace], op: Diagonal) -> Iterator[Op]:
    """Each term has an adder, and those of like width run together. No lane waits for a shared qubit."""
    for terms, bits, around in map(_terms, op.halves()):
        yield from around
        for start in range(0, len(terms), len(lanes)):
            group = list(zip(lanes, terms[start:], strict=False))
            copies, loads = zip(*(_setup(lane, term, bits) for lane, term in group), strict=True)
            setup = [each for gates in (*copies, *loads) for each in gates]
            yield from (*setup, *(lane.add(_width(term, bits)) for lane, term in group), *uncompute(setup))
        yield from around


def _width(term: Term, bits: int) -> int:
    return width_of([term.units * (1 if term.zero else 2)], bits)


def _setup(lane: Workspace, term: Term, bits: int) -> tuple[list[Gate], list[Gate]]:
    """The CNOTs that copy what the term reads into the lane, and the lane's own gates that load it."""
    width = _width(term, bits)
    if not term.zero:
        odd = lane.spare(width, 0)
        return [gate("cx", qubit, odd) for qubit in term.sign], lane.load(-2 * term.units, bits, odd)
    held = tuple(lane.spare(width, 1 + i) for i in range(len(term.zero)))
    copies = [gate("cx", *pair) for pair in zip(term.zero, held, strict=True)]
    copies += [gate("cx", qubit, lane.sign) for qubit in term.sign]
    flagging, zero = term._replace(zero=held).flag(lane.spare(width, 0))
    return copies, [*flagging, *lane.load(term.units, bits), *lane.load(term.units, bits, zero)]
