"""The pass truncate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from xascc.ir.ops import Diagonal, Givens, Multiplexor, Op, SpinTurn, rounded
from xascc.ir.program import Program, with_layers
from xascc.ir.verifier import MAX_BITS
from xascc.passes.base import Pass
from xascc.support.errors import InputError


@dataclass(frozen=True)
class Truncate(Pass):
    """Each angle is rounded to the nearest multiple of 2π/2^bits, and rotations that round to nothing go.

    The options are the bits of Givens angles and spin turns, of diagonal layers and of the state preparation.
    """

    name = "truncate"
    givens: int = 14
    diagonal: int = 18
    state: int = 10

    def __post_init__(self) -> None:
        if not all(2 <= bits <= MAX_BITS for bits in (self.givens, self.diagonal, self.state)):
            raise InputError(f"{self.name} takes from 2 to {MAX_BITS} bits")

    def apply(self, program: Program) -> Program:
        self.needs_rotation_level(program)
        return with_layers(program, self.round)

    def round(self, op: Op) -> Iterator[Op]:
        if isinstance(op, Givens):
            angles = rounded(op.angles, self.givens)
            yield replace(op, angles=angles, bits=self.givens).selected(angles != 0)
        elif isinstance(op, SpinTurn):
            if (angles := rounded(op.angles, self.givens)).any():
                yield replace(op, angles=angles, bits=self.givens)
        elif isinstance(op, Diagonal):
            linear, quadratic = rounded(op.linear, self.diagonal), rounded(op.quadratic, self.diagonal)
            if linear.any() or quadratic.any():
                yield replace(op, linear=linear, quadratic=quadratic, bits=self.diagonal)
        elif isinstance(op, Multiplexor):
            yield replace(op, angles=rounded(op.angles, self.state), bits=self.state)
        else:
            yield op
