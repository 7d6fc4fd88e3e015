"""The pass expand-toffolis."""

from dataclasses import dataclass

from xascc.ir.clifford_t import PATTERNS, expansion
from xascc.ir.gates import Gate
from xascc.ir.program import Program, with_substitutes
from xascc.passes.base import Pass


@dataclass(frozen=True)
class ExpandToffolis(Pass):
    """Each AND, or its uncomputation by gates, becomes 4 T gates, and any other Toffoli 7."""

    name = "expand-toffolis"

    def apply(self, program: Program) -> Program:
        return with_substitutes(
            program, lambda op: expansion(op) if isinstance(op, Gate) and op.name in PATTERNS else (op,)
        )
