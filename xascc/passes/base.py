"""What every pass is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from xascc.ir.ops import BasisChange, Diagonal, Givens, Prepare
from xascc.ir.program import Program, layers
from xascc.support.errors import InputError


@dataclass(frozen=True)
class Pass(ABC):
    """A frozen dataclass of its options, from a valid program to a valid program.

    A subclass sets `name`, in lower-case letters, digits and hyphens, and defines `apply`. It may set `after`
    to the built-in pass that it follows in `run` and `compile`, or to "frontend" to come first. By default it
    follows "truncate", and so sees Givens rotations and diagonal layers with fixed-point angles.
    """

    name: ClassVar[str]
    after: ClassVar[str] = "truncate"

    @abstractmethod
    def apply(self, program: Program) -> Program:
        """The new program. The same input must always give the same output."""

    def needs_rotation_level(self, program: Program) -> None:
        kinds = {type(op) for op in layers(program)}
        missing = [
            name for kind, name in ((Prepare, "synthesize-state"), (BasisChange, "givens")) if kind in kinds
        ]
        if missing:
            raise InputError(
                f"{self.name} works at the rotation level: {' and '.join(missing)} must come first"
            )
        self.needs_layers(program)

    def needs_fragment_level(self, program: Program) -> None:
        self.needs_layers(program)
        # The frontend may write links as fixed-point rotations, among diagonal layers that are not yet so.
        rotations = {op.bits for op in layers(program) if isinstance(op, Givens)}
        rounded = any(isinstance(op, Diagonal) and op.bits for op in layers(program))
        if None in rotations or (rotations and rounded):
            raise InputError(f"{self.name} works at the fragment level: it must come before givens")

    def needs_layers(self, program: Program) -> None:
        if program.level in ("toffoli", "clifford-t") or program.register("gradient"):
            raise InputError(
                f"the program is at the Toffoli level: {self.name} must come before lower-adders"
            )
