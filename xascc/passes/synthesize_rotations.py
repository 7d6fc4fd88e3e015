"""The pass synthesize-rotations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

from xascc.ir.clifford_t import FINEST_BITS, as_rotation, multiplied, simplest
from xascc.ir.gates import KINDS, Gate, gate
from xascc.ir.ops import Call, Op
from xascc.ir.program import Block, Program, fresh_name, layers, with_substitutes
from xascc.passes.base import Pass
from xascc.support.errors import InputError, XasccError

FEWEST_BITS, MOST_BITS = 12, 44  # double precision cannot tell a finer word from its rotation
_EXACT = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))  # by eighths of a turn
_TRIES = 12
_DETOUR = math.pi / 8


@dataclass(frozen=True)
class SynthesizeRotations(Pass):
    """Each rotation becomes a word of H, S, X and T gates, from Qiskit's gridsynth.

    A word is within 2^−bits of its rotation in the operator norm, and has about 3·bits T gates.
    """

    name = "synthesize-rotations"
    bits: int = 20

    def __post_init__(self) -> None:
        if not FEWEST_BITS <= self.bits <= MOST_BITS:
            raise InputError(f"{self.name} takes from {FEWEST_BITS} to {MOST_BITS} bits")

    def apply(self, program: Program) -> Program:
        if any(layers(program)):
            raise InputError(f"{self.name} works on gates: lower-adders or lower-direct must come first")
        blocks: dict[str, Block] = {}
        calls: dict[Gate, Call] = {}

        def rule(op: Op) -> Iterator[Op]:
            if not (isinstance(op, Gate) and KINDS[op.name].cost == "rotation"):
                yield op
            elif is_exact(op.angle):
                yield from self.gates(op)
            else:
                if op not in calls:
                    calls[op] = Call(fresh_name(f"word_{len(calls) + 1}", program.blocks))
                    blocks[calls[op].block] = self.gates(op)
                yield calls[op]

        rewritten = with_substitutes(program, rule)
        return replace(rewritten, blocks={**blocks, **rewritten.blocks})

    def gates(self, op: Gate) -> tuple[Gate, ...]:
        names = word(op.angle, self.bits)
        if op.name == "ry":
            names = ("sdg", "h", *names, "h", "s")
        return tuple(gate(name, *op.qubits) for name in names)


def is_exact(angle: float) -> bool:
    """Whether Clifford+T gates give the rotation with no error."""
    return abs(math.remainder(angle, math.pi / 4)) < 1e-13


def word(angle: float, bits: int) -> tuple[str, ...]:
    """Gates, in the order that they run, within 2^−bits of Rz(angle) but for a global phase."""
    if is_exact(angle):
        return _EXACT[round(angle / (math.pi / 4)) % 8]
    found = simplest(math.remainder(angle, math.tau), 2e-14 * max(1, abs(angle)))
    if found is None:
        raise InputError(
            f"the angle {angle!r} is not a multiple of 2π/2^{FINEST_BITS}: truncate must come first"
        )
    names = _gridsynth(abs(found[0]), min(max(bits, found[1] + 2), MOST_BITS))
    return names if found[0] > 0 else tuple(str(KINDS[name].inverse) for name in reversed(names))


@lru_cache(maxsize=1 << 14)
def _gridsynth(angle: float, bits: int) -> tuple[str, ...]:
    """A word from which verify reads this very angle back. One that misleads it is tried again, finer.

    The words of a tiny angle can all be so nearly diagonal that they stand for another. It then takes two.
    """
    from qiskit.synthesis import gridsynth_rz

    for parts, attempt in product(((angle,), (angle + _DETOUR, -_DETOUR)), range(_TRIES)):
        epsilon = 2.0 ** (1 - bits - attempt / 2) / len(parts)  # gridsynth's ε bounds twice the distance
        names = tuple(each.name for part in parts for each in gridsynth_rz(part, epsilon).data)
        read, distance = as_rotation(multiplied(names))
        if abs(math.remainder(read - angle, math.tau)) < 1e-14 and distance <= 2.0**-bits:
            return names
    raise XasccError(f"gridsynth found no word within 2^-{bits} of a rotation by {angle!r}")
