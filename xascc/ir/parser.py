"""`.xir` text back into programs, with errors by line and column."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn, TypeVar, get_args

import numpy as np

from xascc.ir.gates import KINDS, gate, measure, rotation
from xascc.ir.ops import (
    Axis,
    BasisChange,
    Call,
    Control,
    Diagonal,
    Form,
    Givens,
    Multiplexor,
    Op,
    Prepare,
    Repeat,
    SpinTurn,
)
from xascc.ir.patterns import as_patterns
from xascc.ir.printer import FORMAT_VERSION
from xascc.ir.program import Program
from xascc.ir.verifier import MAX_BITS, MAX_ORBITALS, NAME, InvalidProgramError, check, check_registers
from xascc.support.errors import InputError
from xascc.support.files import read_text

MAX_LAYERS = 100_000  # two short lines can ask for a whole matrix

_Word = TypeVar("_Word", bound=str)
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_REAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def load(path: Path) -> Program:
    return parse(read_text(path), str(path))


def parse(text: str, source: str = "<text>") -> Program:
    """The verified program. `source` names the text in messages."""
    return _XirParser(text, source).program()


class _Line:
    """The words of one line, taken from the left."""

    def __init__(self, source: str, number: int, text: str) -> None:
        self.source, self.number, self.text = source, number, text
        self.words = text.split()
        self.taken = 0

    def fail(self, reason: str) -> NoReturn:
        """Blame the word last taken."""
        starts = [match.start() for match in re.finditer(r"\S+", self.text)] + [len(self.text.rstrip())]
        column = starts[min(max(self.taken - 1, 0), len(starts) - 1)] + 1
        raise InputError(f"{self.source}, line {self.number}, column {column}: {reason}")

    def peek(self) -> str:
        return self.words[self.taken] if self.taken < len(self.words) else ""

    def take(self) -> str:
        word = self.peek()
        self.taken += 1
        return word

    def expected(self, wanted: str, word: str) -> NoReturn:
        self.fail(f"expected {wanted}, found {repr(word[:40]) if word else 'the end of the line'}")

    def match(self, pattern: re.Pattern[str], wanted: str) -> str:
        word = self.take()
        return word if pattern.fullmatch(word) else self.expected(wanted, word)

    def choice(self, words: Sequence[_Word]) -> _Word:
        word = self.take()
        return words[words.index(word)] if word in words else self.expected(" or ".join(words), word)

    def integer(self) -> int:
        return int(self.match(_INTEGER, "an integer"))

    def angle(self, bits: int | None = None) -> float:
        if bits is not None:
            return self.integer() * (2 * np.pi / 2**bits)
        value = float(self.match(_REAL, "a number"))
        return value if math.isfinite(value) else self.fail("the number is too large")

    def angles(self, bits: int | None = None) -> Iterator[float]:
        while self.peek():
            yield self.angle(bits)

    def end(self) -> None:
        if word := self.take():
            self.expected("the end of the line", word)


class _XirParser:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        numbered = enumerate(text.split("\n"), 1)
        self.lines = ((number, code) for number, line in numbered if (code := line.partition("#")[0]).strip())
        self.number = 1
        self.qubits: dict[str, int] = {}
        self.orbitals = self.layers = 0
        self.known: dict[str, Op] = {}
        self.places: dict[tuple[str, Op], int] = {}

    def next_text(self, wanted: str) -> str:
        self.number, text = next(self.lines, (self.number, ""))
        if not text:
            raise InputError(f"{self.source}, line {self.number}: the text ends where {wanted} should follow")
        return text

    def next_line(self, wanted: str) -> _Line:
        text = self.next_text(wanted)
        return _Line(self.source, self.number, text)

    def program(self) -> Program:
        registers, outputs = self.header()
        blocks: dict[str, tuple[Op, ...]] = {}
        for number, text in self.lines:
            self.number, line = number, _Line(self.source, number, text)
            line.choice(["block"])
            name = line.match(NAME, "a name")
            if name in blocks:
                line.fail(f"block {name} is defined twice")
            line.choice(["{"])
            line.end()
            blocks[name] = tuple(self.block(name))
        program = Program(registers, blocks, outputs)
        try:
            check(program)
        except InputError as error:
            if isinstance(error, InvalidProgramError) and error.block and error.op is not None:
                number = self.places[error.block, error.op]
                raise InputError(f"{self.source}, line {number}: {error.reason}") from None
            raise InputError(f"{self.source}: {error}") from None
        return program

    def header(self) -> tuple[dict[str, int], int]:
        line = self.next_line("the format version")
        line.choice(["xir"])
        if not 1 <= (version := line.integer()) <= FORMAT_VERSION:
            line.fail(f"this is format version {version}, and this xascc reads 1 to {FORMAT_VERSION}")
        line.end()
        registers: dict[str, int] = {}
        while (line := self.next_line("outputs")).choice(["register", "outputs"]) == "register":
            name = line.match(NAME, "a name")
            if name in registers:
                line.fail(f"register {name} is declared twice")
            registers[name] = line.integer()
            line.end()
        outputs = line.integer()
        line.end()
        try:
            check_registers(Program(registers, {}, outputs))
        except InputError as error:
            line.fail(str(error))
        names = (f"{name}[{i}]" for name, size in registers.items() for i in range(size))
        self.qubits = {name: qubit for qubit, name in enumerate(names)}
        self.orbitals = registers["system"] // 2
        return registers, outputs

    def block(self, name: str) -> Iterator[Op]:
        here: dict[str, Op] = {}
        for number, text in self.lines:
            self.number, op = number, here.get(text)
            if op is None:
                if text.strip() == "}":
                    return
                op = self.known.get(text) or self.operation(_Line(self.source, number, text))
                if self.number == number:
                    here[text] = self.known[text] = op
                self.places.setdefault((name, op), number)
            yield op
        self.next_text("}")

    def operation(self, line: _Line) -> Op:
        name = line.take()
        op: Op
        if name == "call":
            op = Call(line.match(NAME, "a name"))
        elif name == "repeat":
            number, blocks = line.integer(), [line.match(NAME, "a name")]
            while line.peek():
                blocks.append(line.match(NAME, "a name"))
            op = Repeat(number, tuple(blocks))
        elif name == "measure":
            qubit = self.qubit(line)
            line.choice(["->"])
            op = measure(qubit, line.integer())
        elif name in KINDS and KINDS[name].cost == "rotation":
            angle = line.angle()
            op = rotation(name, self.qubit(line), angle)
        elif name in KINDS:
            op = gate(name, *(self.qubit(line) for _ in range(KINDS[name].qubits)))
        elif name in ("prepare", "unprepare"):
            return self.prepare(line, undo=name == "unprepare")
        elif name in ("basis_change", "diagonal", "givens", "spin_turn", "multiplexor"):
            return getattr(self, name)(line)
        else:
            line.expected("an operation", name)
        line.end()
        return op

    def prepare(self, line: _Line, undo: bool) -> Prepare:
        qubits = self.qubit_list(line)
        if len(qubits) > 2 * MAX_ORBITALS:
            line.fail(f"a state must have 1 to {2 * MAX_ORBITALS} qubits")
        pattern = re.compile(f"[01]{{{len(qubits)}}}")
        patterns, amplitudes = [], []
        for row in self.rows(line):
            patterns.append(int(row.match(pattern, f"{len(qubits)} binary digits")[::-1], 2))
            amplitudes.append(complex(row.angle(), row.angle() if row.peek() else 0))
        return Prepare(qubits, as_patterns(patterns, len(qubits)), np.array(amplitudes), undo)

    def basis_change(self, line: _Line) -> BasisChange:
        return BasisChange(np.array([[row.angle() for _ in range(self.orbitals)] for row in self.rows(line)]))

    def diagonal(self, line: _Line) -> Diagonal:
        control, form, bits = line.choice(get_args(Control)), line.choice(get_args(Form)), self.bits(line)
        linear, quadratic = np.zeros(self.orbitals), np.zeros((self.orbitals, self.orbitals))
        for row in self.rows(line):
            terms = linear if row.choice(["m", "mm"]) == "m" else quadratic
            where = tuple(self.orbital(row) for _ in terms.shape)
            if terms[where]:
                row.fail("this term is listed twice")
            terms[where] = row.angle(bits)
        return Diagonal(linear, quadratic, control, bits, form)

    def givens(self, line: _Line) -> Givens:
        paired, bits = line.choice(["separate", "paired"]) == "paired", self.bits(line)
        pairs, angles, signs = [], [], np.ones(self.orbitals, dtype=np.int64)
        for row in self.rows(line):
            kind = row.choice(["negate"] if signs.min() < 0 else ["rotate", "mix", "negate"])
            p = self.orbital(row)
            if kind == "negate":
                signs[p] *= -1
                continue
            pairs.append((p, p + 1 if kind == "rotate" else self.orbital(row)))
            if pairs[-1][1] <= p:
                row.fail("the second orbital must be above the first")
            angles.append(row.angle(bits))
        lower, upper = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return Givens(lower, np.array(angles), signs, bits, paired, upper)

    def spin_turn(self, line: _Line) -> SpinTurn:
        axis, bits, angles = line.choice(get_args(Axis)), self.bits(line), np.zeros(self.orbitals)
        for row in self.rows(line):
            row.choice(["turn"])
            orbital = self.orbital(row)
            if angles[orbital]:
                row.fail("this orbital is listed twice")
            angles[orbital] = row.angle(bits)
        return SpinTurn(axis, angles, bits)

    def multiplexor(self, line: _Line) -> Multiplexor:
        qubits, bits = self.qubit_list(line), self.bits(line)
        angles = [angle for row in self.rows(line) for angle in row.angles(bits)]
        return Multiplexor(qubits[:-1], qubits[-1], np.array(angles), bits)

    def rows(self, heading: _Line) -> Iterator[_Line]:
        heading.choice(["{"])
        self.layers += 1
        if self.layers > MAX_LAYERS:
            heading.fail(f"more layers than the limit of {MAX_LAYERS}")
        heading.end()
        while (row := self.next_line("}")).words != ["}"]:
            yield row
            row.end()

    def qubit(self, line: _Line) -> int:
        word = line.take()
        return self.qubits[word] if word in self.qubits else line.expected("a declared qubit", word)

    def qubit_list(self, line: _Line) -> tuple[int, ...]:
        qubits = [self.qubit(line)]
        while "[" in line.peek():
            qubits.append(self.qubit(line))
        return tuple(qubits)

    def orbital(self, line: _Line) -> int:
        orbital = line.integer()
        return orbital if 0 <= orbital < self.orbitals else line.fail(f"there is no orbital {orbital}")

    def bits(self, line: _Line) -> int | None:
        if not line.peek().startswith("bits="):
            return None
        digits = line.take().removeprefix("bits=")
        if not _INTEGER.fullmatch(digits) or not 1 <= int(digits) <= MAX_BITS:
            line.fail(f"bits must be from 1 to {MAX_BITS}")
        return int(digits)
