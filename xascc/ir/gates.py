"""Single gates. One table drives the printer, the parser, the verifier, the counts and the emitters."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

Cost = Literal["clifford", "t", "toffoli", "rotation", "measurement"]


@dataclass(frozen=True)
class GateKind:
    """`standard` is the gate of OpenQASM's library that it is emitted as, if it is one."""

    qubits: int
    cost: Cost
    inverse: str | None
    standard: str | None


KINDS = {
    "x": GateKind(1, "clifford", "x", "x"),
    "z": GateKind(1, "clifford", "z", "z"),
    "h": GateKind(1, "clifford", "h", "h"),
    "s": GateKind(1, "clifford", "sdg", "s"),
    "sdg": GateKind(1, "clifford", "s", "sdg"),
    "t": GateKind(1, "t", "tdg", "t"),
    "tdg": GateKind(1, "t", "t", "tdg"),
    "cx": GateKind(2, "clifford", "cx", "cx"),
    "cz": GateKind(2, "clifford", "cz", "cz"),
    "ccx": GateKind(3, "toffoli", "ccx", "ccx"),
    # A Toffoli whose target is known to start in |0⟩, and one whose target is known to end there.
    "and": GateKind(3, "toffoli", "unand", "ccx"),
    "unand": GateKind(3, "toffoli", "and", "ccx"),
    # `unand` with no Toffoli: H on the target, measure it, CZ on the controls if it gave 1, reset it.
    "erase": GateKind(3, "measurement", "and", None),
    # exp(−i·angle·Z/2) and exp(−i·angle·Y/2)
    "rz": GateKind(1, "rotation", "rz", "rz"),
    "ry": GateKind(1, "rotation", "ry", "ry"),
    "measure": GateKind(1, "measurement", None, None),
}


class Gate(NamedTuple):
    """One gate, its target last. Rotations have an `angle`, and `measure` writes the output `bit`."""

    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0
    bit: int = 0

    def inverse(self) -> "Gate":
        kind = KINDS[self.name]
        if kind.inverse is None:
            raise ValueError(f"{self.name} has no inverse")
        if kind.cost == "rotation":
            return self._replace(angle=-self.angle)
        return gate(kind.inverse, *self.qubits)


@lru_cache(maxsize=1 << 18)
def gate(name: str, *qubits: int) -> Gate:
    """A gate with no angle. Equal ones are one object, so a long program costs a pointer a gate."""
    return Gate(name, tuple(int(qubit) for qubit in qubits))


def rotation(name: str, qubit: int, angle: float) -> Gate:
    return Gate(name, (int(qubit),), float(angle))


def measure(qubit: int, bit: int) -> Gate:
    return Gate("measure", (int(qubit),), bit=int(bit))


def inverse(gates: Iterable[Gate]) -> list[Gate]:
    """The gates that undo these."""
    return list(map(_inverse, reversed(list(gates))))


_inverse = lru_cache(maxsize=1 << 18)(Gate.inverse)
