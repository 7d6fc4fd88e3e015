"""Routines with parameters, as OpenQASM and QIR have them, turned into blocks on fixed qubits."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xascc.ir.blocks import Block, indexed
from xascc.ir.gates import KINDS, Gate, gate, measure, rotation
from xascc.ir.ops import Call, Op, Repeat
from xascc.ir.program import MAIN, callees
from xascc.ir.verifier import MAX_ANGLE, MAX_CALL_DEPTH, MAX_REPEAT
from xascc.support.errors import InputError
from xascc.verify.reading.listing import LiftError, Listing
from xascc.verify.reading.text import ReadError

MAX_DEPTH = 2 * MAX_CALL_DEPTH  # a repeat of the IR is emitted as a loop and a call
MAX_COPIES = 1_000_000  # statements made by binding routines to different qubits, beyond ten a line

STANDARD = {name for name, kind in KINDS.items() if kind.standard == name}

_UNCOMPUTATION = "a measured uncomputation is H, the measurement, a CZ if it gave 1, and a reset"


@dataclass(eq=False)
class Body:
    """The statements of a routine, or of a loop or branch in the routine `name`, with their lines."""

    name: str
    parameters: int = 0
    statements: list["Statement"] = field(default_factory=list)
    lines: "array[int]" = field(default_factory=lambda: array("i"))

    def add(self, statement: "Statement", line: int) -> None:
        self.statements.append(statement)
        self.lines.append(line)

    def opened(self, kind: str, number: int, line: int) -> "Body":
        """Add a `loop` or an `if`, and give its empty body."""
        body = Body(self.name, self.parameters)
        self.add(Statement(kind, number=number, body=body), line)
        return body

    def recount(self, count: int) -> None:
        """Set the count of the loop that was added last."""
        self.statements[-1] = self.statements[-1]._replace(number=count)


class Statement(NamedTuple):
    """`kind` is a standard gate, `measure`, `reset`, `call`, `if` or `loop`.

    A qubit is its own number, or ~i for parameter i. `number` is a loop's count, or the bit that is measured
    into or branched on.
    """

    kind: str
    qubits: tuple[int, ...] = ()
    angle: float = 0.0
    number: int = 0
    body: Body | None = None


def standard_gate(name: str, qubits: list[int], angle: float | None) -> Statement:
    kind = KINDS[name]
    if len(qubits) != kind.qubits:
        raise ReadError(f"{name} takes {kind.qubits} qubits, not {len(qubits)}")
    if (angle is None) == (kind.cost == "rotation"):
        raise ReadError(f"{name} takes {'one' if angle is None else 'no'} angle")
    if angle is not None and not abs(angle) <= 4 * MAX_ANGLE:
        raise ReadError(f"the angle is not a number within ±{4 * MAX_ANGLE:g}")
    return Statement(name, tuple(qubits), angle or 0.0)


def link(main: Body, source: str, qubits: int, outputs: Mapping[int, int], length: int) -> Listing:
    """A block for each routine and choice of qubits that `main` reaches. Uncomputations become `erase`.

    `outputs` says which output each bit is, and the file has `length` lines or statements.
    """
    linker = _Linker(source, qubits, outputs, MAX_COPIES + 10 * length)
    linker.block(main, (), 0)
    for bit, (block, line) in linker.scratch.items():
        if bit in linker.reported:
            raise LiftError(source, block, line, "a measured uncomputation overwrites an output")
    lines = linker.lines
    return Listing(source, qubits, linker.blocks, lambda block, index: lines[block][index])


class _Linker:
    def __init__(self, source: str, qubits: int, outputs: Mapping[int, int], budget: int) -> None:
        self.source, self.qubits, self.outputs, self.budget = source, qubits, outputs, budget
        self.blocks: dict[str, Block] = {}
        self.lines: dict[str, array[int]] = {}
        self.bound: dict[tuple[Body, tuple[int, ...]], str] = {}
        self.heights: dict[str, int] = {}
        self.scratch: dict[int, tuple[str, int]] = {}
        self.reported: set[int] = set()

    def block(self, body: Body, wires: tuple[int, ...], depth: int) -> str:
        if (body, wires) in self.bound:
            return self.bound[body, wires]
        ops: list[Op] = []
        lines, statements = array("i"), body.statements
        known: dict[Statement, Op] = {}
        self.budget -= len(statements)
        skipped = 0
        for index, (statement, line) in enumerate(zip(statements, body.lines, strict=True)):
            if index < skipped:
                continue
            op = known.get(statement)
            try:
                if op is None and statement.kind == "measure":
                    op = self.measurement(body, index, wires, ops[-1] if ops else None)
                    if op.name == "erase":
                        del ops[-1], lines[-1]
                        skipped = index + 3
                elif op is None:
                    if statement.kind in ("if", "reset"):
                        reason = f"this {statement.kind} is out of place: {_UNCOMPUTATION}"
                        raise LiftError(self.source, body.name, line, reason)
                    op = known[statement] = self.operation(statement, wires, depth)
            except ReadError as error:
                where = f", in {body.name}" if depth else ""
                raise InputError(f"{self.source}, line {line}{where}: {error}") from None
            ops.append(op)
            lines.append(line)
        name = self.bound[body, wires] = f"{body.name}#{len(self.blocks)}" if depth else MAIN
        self.blocks[name], self.lines[name] = indexed(ops), lines
        self.heights[name] = 1 + max(
            (self.heights[each] for each in callees(tuple(known.values()))), default=0
        )
        return name

    def operation(self, statement: Statement, wires: tuple[int, ...], depth: int) -> Op:
        qubits = self.resolved(statement.qubits, wires)
        if statement.body is None:
            if KINDS[statement.kind].cost == "rotation":
                return rotation(statement.kind, qubits[0], statement.angle)
            return gate(statement.kind, *qubits)
        if statement.kind == "loop":
            qubits = wires
            if statement.number > MAX_REPEAT:
                raise ReadError(f"the loop runs more often than the limit of {MAX_REPEAT:.0e}")
        if len(qubits) != statement.body.parameters:
            raise ReadError(
                f"{statement.body.name} takes {statement.body.parameters} qubits, not {len(qubits)}"
            )
        self.budget -= 5 + len(qubits) // 2
        if self.budget < 0:
            raise ReadError(
                f"copies of routines for different qubits pass the limit of {MAX_COPIES:,} statements"
            )
        name = self.block(statement.body, qubits, depth + 1) if depth < MAX_DEPTH else ""
        if not name or depth + self.heights[name] > MAX_DEPTH:
            raise ReadError(f"calls and loops recur, or nest deeper than the limit of {MAX_DEPTH}")
        if statement.kind == "loop":
            return Repeat(statement.number, (name,))
        ops = self.blocks[name]
        return ops[0] if len(ops) == 1 and isinstance(ops[0], Gate) else Call(name)

    def measurement(self, body: Body, index: int, wires: tuple[int, ...], previous: Op | None) -> Gate:
        """An output, or with the H before it and the two statements after it an `erase`."""
        statement, line = body.statements[index], body.lines[index]
        following = {each.kind: each for each in body.statements[index + 1 : index + 3]}
        (qubit,) = self.resolved(statement.qubits, wires)
        if following.keys() == {"if", "reset"}:
            branch = following["if"]
            fix = branch.body.statements if branch.body else []
            if (
                previous == gate("h", qubit)
                and following["reset"].qubits == statement.qubits
                and branch.number == statement.number
                and [each.kind for each in fix] == ["cz"]
                and qubit not in (controls := self.resolved(fix[0].qubits, wires))
            ):
                self.scratch.setdefault(statement.number, (body.name, line))
                return gate("erase", *controls, qubit)
        elif statement.number in self.outputs:
            self.reported.add(statement.number)
            return measure(qubit, self.outputs[statement.number])
        raise LiftError(self.source, body.name, line, f"this measurement is no output, and {_UNCOMPUTATION}")

    def resolved(self, operands: tuple[int, ...], wires: tuple[int, ...]) -> tuple[int, ...]:
        qubits = tuple([wires[~operand] if operand < 0 else operand for operand in operands])
        if len(set(qubits)) < len(qubits):
            raise ReadError("an operation names a qubit twice")
        if max(qubits, default=-1) >= self.qubits:
            raise ReadError(f"there is no qubit {max(qubits)}: the program declares {self.qubits}")
        return qubits
