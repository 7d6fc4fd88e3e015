"""Many circuits from one emitted text: those that differ only in the loop's count and the S† of a part.

A text is cut into the definitions, which circuits can share, and a main part with those two places marked.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xascc.backends.instructions import GATES
from xascc.backends.qasm import Dialect, to_qasm
from xascc.backends.qir import to_qir
from xascc.errors import XasccError
from xascc.ir.ops import Repeat
from xascc.ir.program import MAIN, Program

_MARK = 999_983  # rounds of the loop in the text that is cut, so that its bound can be found
_STANDARD = 'include "stdgates.inc";\n'


class Variant(NamedTuple):
    """`rounds` are whole turns through the loop's blocks. `comment` is lines of the compiler's own text."""

    name: str
    rounds: int
    imaginary: bool
    comment: str = ""


def loop_of(program: Program) -> Repeat:
    (loop,) = (op for op in program.blocks[MAIN] if isinstance(op, Repeat))
    return loop


def shape_of(program: Program) -> tuple[bool, int]:
    """Programs can share a stencil if they agree on having a whole round, and on the calls left over."""
    loop = loop_of(program)
    return loop.count >= len(loop.blocks), loop.count % len(loop.blocks)


def _marked(program: Program) -> Program:
    loops, rest = shape_of(program)
    return program.with_steps(loops * _MARK * len(loop_of(program).blocks) + rest)


@dataclass(frozen=True)
class _Main:
    """The text is `start`, `phase` for the imaginary part, `middle`, and the bound and `end` if it loops."""

    start: str
    phase: str
    middle: str
    end: str | None

    @classmethod
    def cut(cls, text: str, hadamard: str, phase: str, bound: str | None) -> "_Main":
        """`bound` is the text around the loop's count, with {} in its place."""
        start, rest = _halves(text, hadamard + phase)
        if bound is None:
            return cls(start + hadamard, phase, rest, None)
        middle, end = _halves(rest, bound.format(_MARK))
        left, right = bound.split("{}")
        return cls(start + hadamard, phase, middle + left, right + end)

    def filled(self, variant: Variant) -> str:
        tail = "" if self.end is None else f"{variant.rounds}{self.end}"
        return f"{self.start}{self.phase * variant.imaginary}{self.middle}{tail}"


def _halves(text: str, place: str) -> tuple[str, str]:
    before, *after = text.split(place)
    if len(after) != 1:
        raise XasccError(f"the emitted text has {place!r} {len(after)} times, which is a fault in xascc")
    return before, after[0]


class QasmStencil:
    """From the circuit of an imaginary part. `definitions` is the text of the include file."""

    def __init__(self, program: Program, dialect: Dialect) -> None:
        self.version, text = _halves(to_qasm(_marked(program), dialect), _STANDARD)
        split = text.index("// q[0:")
        self.definitions = text[:split]
        bound = "in [1:{}]" if shape_of(program)[0] else None
        self.main = _Main.cut(text[split:], "\nh q[0];", "\nsdg q[0];", bound)
        self.bits = int(re.findall(r"^bit\[(\d+)\] c;", self.main.start, re.MULTILINE)[0])

    def text(self, variant: Variant, include: str | None = None) -> str:
        """With no file to `include`, the text stands alone."""
        comment = "".join(f"// {line}\n" for line in (variant.name, *variant.comment.splitlines()))
        definitions = self.definitions if include is None else f'include "{include}";\n\n'
        return f"{self.version}{comment}{_STANDARD}{definitions}{self.main.filled(variant)}"


class QirStencil:
    """From the circuit of an imaginary part."""

    def __init__(self, program: Program) -> None:
        self.before, text = _halves(to_qir(_marked(program)), f"define i64 @{MAIN}() #")
        group, _, text = text.partition(" {\n")
        main, _, self.after = text.partition("\n}\n")
        hadamard, phase = (f"\n  call void @{GATES[name]}(ptr null)" for name in ("h", "sdg"))
        self.main = _Main.cut(main, hadamard, phase, ", {}\n" if shape_of(program)[0] else None)
        (self.attributes,) = re.findall(rf"^attributes #{group} = {{ (.*) }}\n", self.after, re.MULTILINE)
        self.after = self.after.replace(f"attributes #{group} = {{ {self.attributes} }}\n", "")
        self.group = 1 + max(map(int, re.findall(r"^attributes #(\d+)", self.after, re.MULTILINE)))

    def text(self, variants: Sequence[Variant]) -> str:
        """One module with an entry point for each. Runners print its attribute `circuit` with every shot."""
        numbered = list(enumerate(variants, self.group))
        entries = (
            f"define i64 @{each.name}() #{group} {{\n{self.main.filled(each)}\n}}\n"
            for group, each in numbered
        )
        groups = (
            f'attributes #{group} = {{ "circuit"="{each.name}" {self.attributes} }}\n'
            for group, each in numbered
        )
        return "".join([self.before, *entries, self.after, "\n", *groups])


def with_include(text: str, name: str, definitions: str) -> str:
    """OpenQASM with the include file `name` written out."""
    return definitions.join(_halves(text, f'include "{name}";\n'))


def without_entry_points(text: str, names: Iterable[str]) -> str:
    """The module of `QirStencil.text` less these entry points."""
    dropped = set(names)
    pattern = r'^define i64 @(\w+)\(\) #\d+ \{\n(?:.*\n)*?\}\n|^attributes #\d+ = \{ "circuit"="(\w+)".*\n'
    return re.sub(pattern, lambda m: "" if (m[1] or m[2]) in dropped else m[0], text, flags=re.MULTILINE)
