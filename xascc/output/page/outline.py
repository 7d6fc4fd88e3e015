"""A program's outline: what runs, in order, on which registers and at what cost."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from xascc.ir.expand import expand
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import TEST, Call, Op, Repeat, Rotations
from xascc.ir.program import MAIN, Program, distinct

_LAYERS = {
    "make_gradient": "Prepare the phase gradient",
    "make_state": "Prepare the state",
    "undo_state": "Undo the preparation",
    "givens": "Basis change",
    "spinturn": "Turn the spins",
    "diagonal": "Z and ZZ layer",
}
_GATES = {"h": "H", "sdg": "S†"}


@dataclass(frozen=True)
class Box:
    """`mark` is drawn inside it. `cost` is rotations, Toffolis or T gates, by the level."""

    kind: str
    label: str
    registers: frozenset[str]
    cost: int
    mark: str = ""


@dataclass(frozen=True)
class OutlineStep:
    runs: int
    boxes: list[Box]

    @property
    def cost(self) -> int:
        """Of one run."""
        return sum(box.cost for box in self.boxes)


@dataclass(frozen=True)
class OutlineLoop:
    """It goes round its `steps`, of which only a random formula has several."""

    count: int
    steps: list[OutlineStep]

    @property
    def cost(self) -> int:
        return sum(step.runs * step.cost for step in self.steps)


@dataclass(frozen=True)
class Structure:
    registers: dict[str, int]
    unit: str
    parts: list[Box | OutlineLoop]

    @property
    def cost(self) -> int:
        return sum(part.cost for part in self.parts)

    @property
    def costliest(self) -> int:
        """Of any one box."""
        inner = (step.boxes for part in self.parts if isinstance(part, OutlineLoop) for step in part.steps)
        outer = [part for part in self.parts if isinstance(part, Box)]
        return max(box.cost for boxes in (outer, *inner) for box in boxes)


def structure(program: Program) -> Structure:
    """Of a program at the rotation level or below."""
    outline = _Outline(program)
    parts: list[Box | OutlineLoop] = []
    for looping, group in groupby(program.blocks[MAIN], lambda op: isinstance(op, Repeat)):
        ops = list(group)
        parts += map(outline.loop, ops) if looping else outline.boxes(ops)
    unit = {"rotation": "Rotations", "toffoli": "Toffolis", "t": "T gates"}[outline.counted]
    return Structure(dict(program.registers), unit, parts)


class _Outline:
    def __init__(self, program: Program) -> None:
        self.program, self.counted = program, "toffoli" if program.level == "toffoli" else "rotation"
        if any(isinstance(op, Gate) and KINDS[op.name].cost == "t" for op in distinct(program)):
            self.counted = "t" if program.level == "toffoli" else self.counted
        self.owners = [name for name, size in program.registers.items() for _ in range(size)]
        self.known: dict[str, tuple[set[int], int]] = {}
        for name in program.order[:-1]:
            self.known[name] = self.weigh(program.blocks[name])

    def weigh(self, ops: Iterable[Op]) -> tuple[set[int], int]:
        """The qubits that these touch, and their cost."""
        qubits: set[int] = set()
        cost = 0
        for op, times in Counter(ops).items():
            if isinstance(op, Gate):
                qubits.update(op.qubits)
                cost += times * (KINDS[op.name].cost == self.counted)
                continue
            if isinstance(op, Rotations):
                parts = [(self.weigh(expand(op)), 1)]
            else:
                assert isinstance(op, Call | Repeat)
                calls = [(op.block, 1)] if isinstance(op, Call) else op.calls()
                parts = [(self.known[name], runs) for name, runs in calls]
            for (touched, each), runs in parts:
                qubits |= touched
                cost += times * runs * each
        return qubits, cost

    def loop(self, op: Op) -> OutlineLoop:
        assert isinstance(op, Repeat)
        steps = [
            OutlineStep(runs, list(self.boxes(self.program.blocks[name])))
            for name, runs in op.calls()
            if runs
        ]
        return OutlineLoop(op.count, steps)

    def boxes(self, ops: Iterable[Op]) -> Iterator[Box]:
        """A box for each run of like layers or gates, and for each gate on the test qubit."""
        for kind, group in groupby(ops, _kind):
            run = list(group)
            for each in [run] if kind != "test" else [[op] for op in run]:
                qubits, cost = self.weigh(each)
                registers = frozenset(self.owners[qubit] for qubit in qubits)
                label, mark = _words(kind, each)
                if qubits:
                    yield Box(kind, label, registers, cost, mark)


def _kind(op: Op) -> str:
    if isinstance(op, Gate):
        alone = op.qubits == (TEST,) and op.name in _GATES
        return "measure" if op.name == "measure" else "test" if alone else "gates"
    return re.sub(r"_\d+$", "", op.block) if isinstance(op, Call) else type(op).__name__.lower()


def _words(kind: str, ops: Sequence[Op]) -> tuple[str, str]:
    """A box's label and its mark."""
    gates = [op for op in ops if isinstance(op, Gate)]
    if kind == "measure":
        first, last = gates[0].bit, gates[-1].bit
        return f"Measure output {first}" if first == last else f"Measure outputs {first} to {last}", "M"
    if kind == "test":
        return ("Hadamard" if gates[0].name == "h" else "For the imaginary part"), _GATES[gates[0].name]
    if kind == "gates":
        return f"{len(gates):,} gate{'s' * (len(gates) > 1)}", ""
    return _LAYERS.get(kind, kind), ""
