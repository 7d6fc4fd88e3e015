"""A listing as a stream of steps. Calls are written out, as a block's bounds prove nothing. Loops stay."""

from collections.abc import Iterator, Sequence
from itertools import compress, islice, starmap
from operator import is_not

from xascc.ir.blocks import non_gates, tally
from xascc.ir.gates import Gate
from xascc.ir.ops import BasisChange, Call, Op, Prepare, Repeat
from xascc.ir.program import MAIN
from xascc.verify.lifting.steps import LOOP, Loop, Step, Stream, gate_step, layer_steps
from xascc.verify.reading.listing import Listing

MAX_STEPS = 60_000_000
# A longer block of nothing but calls is lifted a call at a time, so that shared callees are lifted once.
LONG_BLOCK = 200_000


def flatten(listing: Listing) -> Stream:
    """A repeat becomes a loop over its whole rounds, if it has several, and the calls that are left."""
    streams: dict[str, Stream] = {}
    cycles: dict[tuple[str, ...], Stream] = {}
    budget = MAX_STEPS

    def spend(steps: int, place: int) -> None:
        nonlocal budget
        budget -= steps
        if budget < 0:
            raise listing.error(
                place, f"with its calls written out the program passes the limit of {MAX_STEPS:,} gates"
            )

    def joined(parts: Sequence[Stream], place: int) -> Stream:
        if len(parts) == 1:
            return parts[0]
        spend(sum(len(part.steps) for part in parts), place)
        whole = Stream([], [])
        for part in parts:
            whole.steps.extend(part.steps)
            whole.places.extend(part.places)
        return whole

    def pieces(op: Op, place: int) -> list[Stream]:
        if isinstance(op, Call):
            return [streams[op.block]]
        if isinstance(op, Repeat):
            rounds, rest = divmod(op.count, len(op.blocks))
            calls = [streams[name] for name in op.blocks * (rounds == 1) + op.blocks[:rest]]
            if rounds > 1 and op.blocks not in cycles:
                cycles[op.blocks] = joined([streams[name] for name in op.blocks], place)
            return [_loop(rounds, cycles[op.blocks], place), *calls] if rounds > 1 else calls
        if isinstance(op, Prepare | BasisChange):
            raise listing.error(
                place, "a fragment-level program has no gates: run synthesize-state and givens first"
            )
        assert not isinstance(op, Gate)
        steps = layer_steps(op)
        return [Stream(steps, [place] * len(steps))]

    for name, block in listing.blocks.items():
        start, done = listing.starts[name], 0
        parts = []
        for index in [*non_gates(block), len(block)]:
            if done < index:
                gates = list(map(gate_step, block[done:index]))
                parts.append(Stream(gates, list(range(start + done, start + index))))
            if index < len(block):
                parts += pieces(block[index], start + index)
            done = index + 1
        outline = name != MAIN and all(isinstance(op, Call) for op in block)
        if outline and len(parts) > 1 and sum(len(part.steps) for part in parts) > LONG_BLOCK:
            parts = [_loop(1, part, start + index) for index, part in enumerate(parts)]
        streams[name] = joined(parts, start)
    return streams[MAIN]


def _loop(rounds: int, body: Stream, place: int) -> Stream:
    return Stream([Step(LOOP, (), Loop(rounds, body))], [place]) if body.steps else body


def identical(first: Stream, second: Stream) -> bool:
    """Whether the two are the same gate for gate."""
    equal: set[tuple[Stream, Stream]] = set()

    def same(a: Stream, b: Stream) -> bool:
        if (a, b) not in equal:
            mine, theirs = a.steps, b.steps
            if len(mine) != len(theirs):  # a file may have written out what the other keeps as calls
                most = max(len(mine), len(theirs))
                mine, theirs = (list(islice(_written_out(each), most + 1)) for each in (a, b))
                if not len(mine) == len(theirs) <= most:
                    return False
            if not all(starmap(alike, compress(zip(mine, theirs, strict=True), map(is_not, mine, theirs)))):
                return False
            equal.add((a, b))
        return True

    def alike(x: Step, y: Step) -> bool:
        if x.kind == y.kind == LOOP:
            return x.value.rounds == y.value.rounds and same(x.value.body, y.value.body)
        return x == y

    return same(first, second)


def _written_out(stream: Stream) -> Iterator[Step]:
    """The steps, with the body of each loop of one round in its place."""
    for step in stream.steps:
        if step.kind == LOOP and step.value.rounds == 1:
            yield from _written_out(step.value.body)
        else:
            yield step


def toffolis(listing: Listing) -> int:
    """The `ccx` gates that one shot runs."""
    totals: dict[str, int] = {}
    for name, block in listing.blocks.items():
        total = 0
        for op, times in tally(block).items():
            if isinstance(op, Gate):
                total += times * (op.name in ("ccx", "and", "unand"))
            elif isinstance(op, Call | Repeat):
                calls = op.calls() if isinstance(op, Repeat) else [(op.block, 1)]
                total += times * sum(number * totals[callee] for callee, number in calls)
        totals[name] = total
    return totals[MAIN]
