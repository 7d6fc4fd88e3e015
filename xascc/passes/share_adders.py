"""The passes that choose how rotations share adders. They mark layers, and lower-adders follows the marks."""

from dataclasses import dataclass, replace

from xascc.ir.ops import Diagonal, Form, Givens
from xascc.ir.program import Program, with_layers
from xascc.passes.base import Pass


@dataclass(frozen=True)
class PairGivens(Pass):
    """The four rotations of a Givens pair share one adder."""

    name = "pair-givens"

    def apply(self, program: Program) -> Program:
        self.needs_rotation_level(program)
        return with_layers(program, lambda op: [replace(op, paired=True) if isinstance(op, Givens) else op])


@dataclass(frozen=True)
class PairOrbitals(Pass):
    """The four ZZ rotations of an orbital pair become one term with one adder."""

    name = "pair-orbitals"

    def apply(self, program: Program) -> Program:
        self.needs_rotation_level(program)
        return _with_form(program, "orbital")


@dataclass(frozen=True)
class SumTerms(Pass):
    """The terms of a diagonal layer are summed in batches, with one adder a batch."""

    name = "sum-terms"

    def apply(self, program: Program) -> Program:
        self.needs_rotation_level(program)
        return _with_form(program, "summed")


def _with_form(program: Program, form: Form) -> Program:
    return with_layers(program, lambda op: [replace(op, form=form) if isinstance(op, Diagonal) else op])
