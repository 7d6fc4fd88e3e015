"""The pass givens."""

from collections.abc import Iterator
from dataclasses import dataclass

from xascc.ir.ops import BasisChange, Givens, Layer, Op
from xascc.ir.program import Program, with_layers
from xascc.passes.base import Pass
from xascc.passes.sequences import as_givens, same


@dataclass(frozen=True)
class DecomposeGivens(Pass):
    """Each basis change becomes Givens rotations of neighbouring orbitals.

    One that undoes an earlier one becomes the same rotations backwards, so it still undoes it after rounding.
    """

    name = "givens"

    def apply(self, program: Program) -> Program:
        self.needs_layers(program)
        known: list[tuple[BasisChange, Givens]] = []

        def rule(op: Layer) -> Iterator[Op]:
            if not isinstance(op, BasisChange):
                yield op
                return
            found = next((rotations for change, rotations in known if same(change, op)), None)
            if found is None:
                found = as_givens(op)
                known.extend([(op.inverse(), found.inverse()), (op, found)])
            yield found

        return with_layers(program, rule)
