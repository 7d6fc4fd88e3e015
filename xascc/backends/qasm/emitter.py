"""Programs as OpenQASM 3. docs/backends.md says which consumers take which dialect."""

from collections.abc import Callable
from functools import cache
from typing import Literal

from xascc.backends.formats import DIALECTS
from xascc.backends.gate_blocks import GateBlocks, routine_name
from xascc.backends.unrolling import measured_last
from xascc.ir.blocks import tally
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import Call, Op, Repeat
from xascc.ir.program import MAIN, Program
from xascc.support.choices import unknown

Dialect = Literal["portable", "structured", "braket"]

BRAKET_NAMES = {"cx": "cnot", "ccx": "ccnot", "sdg": "si", "tdg": "ti"}

_ERASE = """def erase(qubit a, qubit b, qubit product) {
  h product;
  bit outcome = measure product;
  if (outcome) { cz a, b; }
  reset product;
}"""


def to_qasm(program: Program, dialect: Dialect = "portable", comment: str = "") -> str:
    """A rotation- or Toffoli-level program on one register `q`, with output i in `c[i]`.

    The portable dialect has a `gate` for each unitary block, and writes the others out where they are called,
    measuring into a last, scratch bit of `c`. The structured one has a `def` for every block.
    The braket dialect is the portable one as Amazon Braket takes it, for programs with no feed-forward.
    """
    return QasmWriter(GateBlocks(program), dialect).text(comment)


class QasmWriter:
    def __init__(self, layout: GateBlocks, dialect: str) -> None:
        if dialect not in DIALECTS:
            raise unknown("dialect", dialect, DIALECTS)
        self.names: dict[str, str] = {}
        self.includes = ['include "stdgates.inc";']
        if dialect == "braket":
            layout, self.names, self.includes = measured_last(layout, "Braket"), BRAKET_NAMES, []
        self.layout, self.portable, self.program = layout, dialect != "structured", layout.program
        self.bits = self.program.outputs + (self.portable and layout.erases)
        self.body = cache(self._body)

    def inlined(self, block: str) -> bool:
        """A `def` cannot reach `c`. A `gate` cannot measure, and some consumers misread a loop in one."""
        footprint = self.layout.footprints[block]
        return block == MAIN or footprint.reports or (self.portable and (footprint.erases or footprint.loops))

    def text(self, comment: str) -> str:
        self.layout.check_size(self.inlined)
        lines = ["OPENQASM 3.0;", *comment_lines(comment), *self.includes, "", *self.definitions()]
        lines += [f"qubit[{self.program.qubits}] q;", f"bit[{self.bits}] c;", ""]
        return "\n".join([*lines, self.body(MAIN, 0, False), ""])

    def definitions(self) -> list[str]:
        """The lines of the routines, and then a comment on each register."""
        lines = [_ERASE, ""] * (self.layout.erases and not self.portable)
        for name in self.layout.blocks:
            if not self.inlined(name):
                lines += [self.heading(name), self.body(name, 1, self.portable), "}", ""]
        for name in self.program.registers:
            qubits = self.program.register(name)
            lines.append(f"// q[{qubits[0]}:{qubits[-1]}] is register {name}")
        return lines

    def heading(self, block: str) -> str:
        if self.portable:
            qubits = ", ".join(f"q{qubit}" for qubit in self.layout.footprints[block].qubits)
            return f"gate {routine_name(block)} {qubits} {{"
        return f"def {routine_name(block)}(qubit[{self.program.qubits}] q) {{"

    def _body(self, block: str, depth: int, in_gate: bool) -> str:
        ops = self.layout.blocks[block]
        wire = ("q{}" if in_gate else "q[{}]").format
        texts = {op: self.statement(op, depth, in_gate, wire) for op in tally(ops)}
        return "\n".join(map(texts.__getitem__, ops))

    def statement(self, op: Op, depth: int, in_gate: bool, wire: Callable[[int], str]) -> str:
        indent = "  " * depth
        if isinstance(op, Gate):
            return indent + self.gate(op, [wire(qubit) for qubit in op.qubits])
        if isinstance(op, Repeat):
            calls = [self.statement(Call(name), depth + 1, in_gate, wire) for name in op.blocks]
            heading = f"{indent}for int i{depth} in [1:{op.count // len(op.blocks)}] {{"
            return "\n".join([heading, *calls, indent + "}"])
        assert isinstance(op, Call)
        if self.inlined(op.block):
            return self.body(op.block, depth, in_gate)
        if self.portable:
            qubits = ", ".join(map(wire, self.layout.footprints[op.block].qubits))
            return f"{indent}{routine_name(op.block)} {qubits};"
        return f"{indent}{routine_name(op.block)}(q);"

    def angle(self, value: float) -> str:
        return repr(float(value) + 0.0)

    def gate(self, op: Gate, wires: list[str]) -> str:
        if op.name == "measure":
            return f"c[{op.bit}] = measure {wires[0]};"
        if op.name != "erase":
            angle = f"({self.angle(op.angle)})" if KINDS[op.name].cost == "rotation" else ""
            name = str(KINDS[op.name].standard)
            return f"{self.names.get(name, name)}{angle} {', '.join(wires)};"
        if not self.portable:
            return f"erase({', '.join(wires)});"
        (a, b, product), bit = wires, f"c[{self.program.outputs}]"
        return f"h {product}; {bit} = measure {product}; if ({bit}) {{ cz {a}, {b}; }} reset {product};"


def comment_lines(text: str) -> list[str]:
    """Whatever any reader takes for a line end starts a new comment, and control characters go."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.splitlines())
    return [f"// {line}".rstrip() for line in lines]
