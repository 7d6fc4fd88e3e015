"""Blocks, which are looked through once however many passes they go through.

A state's preparation is millions of gates, of a few thousand kinds, and most passes leave it as it is.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain

from xascc.ir.gates import Gate
from xascc.ir.ops import Op

Block = tuple[Op, ...]


class _Indexed(tuple[Op, ...]):
    @cached_property
    def tally(self) -> Counter[Op]:
        return Counter(self)

    @cached_property
    def non_gates(self) -> dict[int, Op]:
        return _non_gates(self)

    def __reduce__(self) -> tuple[object, ...]:
        return _Indexed, (tuple(self),)


def indexed(ops: Iterable[Op]) -> Block:
    """The operations as a tuple that remembers its `tally` and its `non_gates`."""
    return ops if isinstance(ops, _Indexed) else _Indexed(ops)


def tally(ops: Iterable[Op]) -> Mapping[Op, int]:
    """How often each operation is written, in the order in which they first are."""
    return ops.tally if isinstance(ops, _Indexed) else Counter(ops)


def non_gates(ops: Sequence[Op]) -> Mapping[int, Op]:
    """The layers, calls and repeats by their positions."""
    return ops.non_gates if isinstance(ops, _Indexed) else _non_gates(ops)


def _non_gates(ops: Sequence[Op]) -> dict[int, Op]:
    return {index: op for index, op in enumerate(ops) if not isinstance(op, Gate)}


def spliced(block: Block, changes: Mapping[int, Sequence[Op]]) -> Block:
    """With other operations at these rising positions. It is the same block if that changes nothing."""
    if all(len(new) == 1 and new[0] is block[index] for index, new in changes.items()):
        return block
    ops: list[Op] = []
    done = 0
    for index, new in changes.items():
        ops += block[done:index]
        ops += new
        done = index + 1
    ops += block[done:]
    return indexed(ops)


def substituted(block: Block, rule: Callable[[Op], Iterable[Op]]) -> Block:
    """With what `rule` makes of each operation, asked once for equal ones. The same block if it keeps all."""
    table = {op: tuple(rule(op)) for op in tally(block)}
    if all(new == (op,) for op, new in table.items()):
        return block
    return indexed(chain.from_iterable(map(table.__getitem__, block)))
