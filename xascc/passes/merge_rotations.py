"""The pass merge-rotations."""

from dataclasses import dataclass, replace
from itertools import takewhile

from xascc.ir.blocks import non_gates, spliced
from xascc.ir.ops import BasisChange, Diagonal, Op, Repeat, SpinTurn
from xascc.ir.program import Block, Program, callees
from xascc.passes.base import Pass
from xascc.passes.sequences import merged, same

_Movable = BasisChange | SpinTurn | Diagonal


@dataclass(frozen=True)
class MergeRotations(Pass):
    """Neighbouring diagonal layers become one, and so do basis changes if that saves rotations.

    The end of a step meets the start of the next by turning the loop: repeat {A B} is A repeat {B A} A⁻¹.
    """

    name = "merge-rotations"

    def apply(self, program: Program) -> Program:
        self.needs_fragment_level(program)
        blocks = {name: _merged(program.blocks[name]) for name in program.order}
        heads: dict[frozenset[str], list[_Movable]] = {}
        for cycle in _private_cycles(program):
            heads[cycle] = head = _head([blocks[name] for name in sorted(cycle)])
            blocks.update({name: _turned(blocks[name], head) for name in cycle})

        def wrapped(op: Op) -> Block:
            head = heads.get(frozenset(op.blocks), []) if isinstance(op, Repeat) else []
            return *head, op, *(layer.inverse() for layer in reversed(head))

        for name, block in blocks.items():
            blocks[name] = _merged(spliced(block, {i: wrapped(op) for i, op in non_gates(block).items()}))
        return replace(program, blocks=blocks)


def _merged(block: Block) -> Block:
    movable = any(isinstance(op, _Movable) for op in non_gates(block).values())
    return tuple(merged(block)) if movable else block


def _private_cycles(program: Program) -> list[frozenset[str]]:
    """The sets of blocks that are repeated together and used in no other way."""
    ops = (op for name in program.order for op in non_gates(program.blocks[name]).values())
    uses = {(isinstance(op, Repeat), frozenset(callees((op,)))) for op in ops}
    return [
        names
        for repeated, names in uses
        if repeated and all(use == (True, names) or names.isdisjoint(use[1]) for use in uses)
    ]


def _head(bodies: list[Block]) -> list[_Movable]:
    """The opening layers, common to all the bodies, that save the most by moving to their ends."""
    common: list[_Movable] = []
    opening = list(takewhile(lambda op: isinstance(op, BasisChange | SpinTurn), bodies[0]))
    length = len(opening) + 1 if any(isinstance(op, SpinTurn) for op in opening) else 2
    for first, *others in zip(*(body[:length] for body in bodies), strict=False):
        if not isinstance(first, _Movable) or not all(same(first, other) for other in others):
            break
        common.append(first)
    heads = [common[:length] for length in range(len(common) + 1)]
    return min(heads, key=lambda head: sum(len(_turned(body, head)) for body in bodies))


def _turned(body: Block, head: list[_Movable]) -> Block:
    return tuple(merged([*body[len(head) :], *head]))
