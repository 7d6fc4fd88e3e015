"""What a stream of steps means: a prepared state, and then phases, rotations, loops and lone gates.

The parts do not depend on how the gates were grouped into blocks, nor on the level that they were at.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from xascc.ir.ops import TEST
from xascc.verify.lifting.phases import phase_of
from xascc.verify.lifting.rotations import opens_frame, rotations_at
from xascc.verify.lifting.sparse import Sparse
from xascc.verify.lifting.steps import (
    FAULT,
    FLIP,
    GIVENS,
    HADAMARD,
    LOOP,
    MEASURE,
    ROTATE_Y,
    Polynomial,
    Rotation,
    Step,
    StepError,
    Stream,
    combined,
    shifts,
)
from xascc.verify.reading.listing import Listing

MAX_PARTS = 20_000_000


@dataclass(frozen=True, eq=False)
class PhasePolynomial:
    """A diagonal operator, from the gates `place` to `last`. `sampled` if not checked on every input."""

    place: int
    last: int
    terms: Polynomial
    sampled: bool


@dataclass(frozen=True, eq=False)
class Rotations:
    """Givens rotations and spin turns about y in a row, each with its place."""

    places: list[int]
    rotations: list[Rotation]

    @property
    def place(self) -> int:
        return self.places[0]


@dataclass(frozen=True, eq=False)
class Lone:
    """A measurement, or an H, Ry or X on a qubit that steers the others."""

    place: int
    step: Step


@dataclass(frozen=True, eq=False)
class Repetition:
    place: int
    rounds: int
    body: list["Part"]


@dataclass(frozen=True, eq=False)
class Opaque:
    """Steps that are not phases and rotations: `reason` says why, of the step at `place`."""

    place: int
    reason: str
    stream: Stream


Part = PhasePolynomial | Rotations | Lone | Repetition | Opaque


def split_head(main: Stream) -> tuple[Stream, Stream]:
    """The state preparation and the rest, which starts at the test qubit, a rotation, a loop or an output.

    Gates on the test qubit that come before the preparation commute with it, and go to the rest.
    """
    steps = main.steps
    start = next(
        (i for i, step in enumerate(steps) if step.qubits != (TEST,) or step.kind == MEASURE), len(steps)
    )
    ends = (
        index
        for index, (kind, qubits, _) in enumerate(islice(steps, start, None), start)
        if kind >= GIVENS or TEST in qubits or (kind == HADAMARD and opens_frame(steps, index))
    )
    end = next(ends, len(steps))
    if end < len(steps) and opens_frame(steps, end):
        end -= _string_gates(steps[start:end], *steps[end + 1].qubits)
    return main[start:end], main[:start] + main[end:]


def _string_gates(steps: list[Step], low: int, high: int) -> int:
    """How many of the last steps are the string of a rotation of these qubits, and that of the other spin."""
    size = high - low - 1
    if not size or set(steps[-size:]) != set(shifts(Rotation(low, high, 0).string())):
        return 0
    other = steps[-size - 1].qubits[0] if len(steps) > size else low
    both = other > high and set(steps[-2 * size : -size]) == set(
        shifts(Rotation(other, other + size + 1, 0).string())
    )
    return size * (1 + both)


def prepared(listing: Listing, head: Stream, qubits: int) -> Sparse:
    try:
        return Sparse.vacuum(qubits).after(head.steps)
    except StepError as error:
        raise listing.error(head.places[error.index], error.reason) from None


def check_clean(listing: Listing, head: Stream, state: Sparse, data: int) -> None:
    """The preparation must leave every qubit from `data` on in |0⟩."""
    for qubit in range(data, len(state.bits)):
        if state.bits[qubit].any():
            index = max(i for i, step in enumerate(head.steps) if qubit in step.qubits)
            raise listing.error(
                head.places[index], f"the state preparation does not return qubit {qubit} to |0⟩"
            )


class Reader:
    """Turns streams into parts. Qubits from `data` on are ancillas, in |0⟩ between the parts.

    `steering` are the qubits whose H, Ry and X gates stand alone. `idle_samples` says that gates which came
    to nothing, and so made no part, were checked on random inputs only.
    """

    def __init__(self, listing: Listing, data: int, steering: Collection[int] = (TEST,)) -> None:
        self.listing, self.data, self.steering = listing, data, steering
        self.idle_samples = False
        self._done: dict[Stream, list[Part]] = {}
        self._budget = MAX_PARTS

    def parts(self, stream: Stream) -> list[Part]:
        if stream not in self._done:
            self._done[stream] = self.merged(self._scan(stream))
        return self._done[stream]

    def merged(self, parts: Iterable[Part]) -> list[Part]:
        """Neighbouring phases added, neighbouring rotations joined, and phases of nothing dropped."""
        result: list[Part] = []
        for part in parts:
            self._budget -= len(part.places) if isinstance(part, Rotations) else 20
            if self._budget < 0:
                raise self.listing.error(
                    part.place, f"the program has more rotations than the limit of {MAX_PARTS:,}"
                )
            last = result[-1] if result else None
            if isinstance(part, Rotations):
                if isinstance(last, Rotations):
                    last.places.extend(part.places)
                    last.rotations.extend(part.rotations)
                elif part.rotations:
                    result.append(Rotations(list(part.places), list(part.rotations)))
                continue
            if isinstance(part, PhasePolynomial) and isinstance(last, PhasePolynomial):
                part = PhasePolynomial(
                    last.place, part.last, combined(last.terms, part.terms), last.sampled or part.sampled
                )
                result.pop()
            if isinstance(part, PhasePolynomial) and not part.terms:
                self.idle_samples |= part.sampled
            else:
                result.append(part)
        return result

    def _scan(self, stream: Stream) -> Iterator[Part]:
        start = 0
        for index, step in enumerate(stream.steps):
            kind, qubits, value = step
            if kind >= MEASURE or (
                len(qubits) == 1 and qubits[0] in self.steering and kind in (HADAMARD, ROTATE_Y, FLIP)
            ):
                yield from self._stretch(stream[start:index])
                start = index + 1
                if kind != LOOP:
                    yield Lone(stream.places[index], step)
                elif value.rounds == 1:
                    yield from self.parts(value.body)
                elif body := self.parts(value.body):
                    yield Repetition(stream.places[index], value.rounds, body)
        yield from self._stretch(stream[start:])

    def _stretch(self, stream: Stream) -> Iterator[Part]:
        """Phases and rotations in turn. After the last rotation that is understood, all is opaque."""
        steps, places = stream.steps, stream.places
        mixing = [index for index, step in enumerate(steps) if step.kind > FAULT]
        start = entry = 0
        while start < len(steps):
            end, blamed = mixing[entry] if entry < len(mixing) else len(steps), start
            found: list[Part] = []
            try:
                if start < end:
                    found.append(
                        PhasePolynomial(
                            places[start], places[end - 1], *phase_of(tuple(steps[start:end]), self.data)
                        )
                    )
                if end < len(steps):
                    blamed = 0
                    if steps[end].kind == GIVENS:
                        found.append(Rotations([places[end]] * len(steps[end].value), list(steps[end].value)))
                    else:
                        entry, rotations = rotations_at(steps, mixing, entry, self.data)
                        found += _fermionic(places[end], rotations)
                    end = mixing[entry]
            except StepError as error:
                yield Opaque(places[blamed + error.index], error.reason, stream[start:])
                return
            yield from found
            start, entry = end + 1, entry + 1


def _fermionic(place: int, rotations: list[Rotation]) -> list[Part]:
    """Rotations of qubits whose spans do not overlap. Their strings cancel those that the gates have."""
    part = Rotations([place] * len(rotations), rotations)
    if not (terms := {mask: turns for each in rotations for mask, turns in each.string().items()}):
        return [part]
    string = PhasePolynomial(place, place, terms, False)
    return [string, part, string]
