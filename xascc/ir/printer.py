"""Programs as `.xir` text. docs/ir.md gives the grammar."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import BasisChange, Call, Diagonal, Givens, Layer, Op, Prepare, Repeat, SpinTurn, to_units
from xascc.ir.program import Program, distinct
from xascc.support.arrays import Floats

FORMAT_VERSION = 2

_GATES_OF_VERSION_1 = {
    "x",
    "z",
    "h",
    "s",
    "sdg",
    "cx",
    "cz",
    "ccx",
    "and",
    "unand",
    "erase",
    "rz",
    "ry",
    "measure",
}


def to_xir(program: Program) -> str:
    """The text of an `.xir` file. It reads back as exactly this program, less any blocks that never run."""
    names = [f"{register}[{i}]" for register, size in program.registers.items() for i in range(size)]

    @cache
    def line(op: Op) -> str:
        if isinstance(op, Call):
            return f"  call {op.block}"
        if isinstance(op, Repeat):
            return f"  repeat {op.count} {' '.join(op.blocks)}"
        if isinstance(op, Gate):
            angle = [repr(float(op.angle) + 0.0)] if KINDS[op.name].cost == "rotation" else []
            bit = ["->", str(op.bit)] if op.name == "measure" else []
            return "  " + " ".join([op.name, *angle, *(names[q] for q in op.qubits), *bit])
        head, *rows = _layer(op, names)
        return "\n".join([f"  {head} {{", *(f"    {row}" for row in rows), "  }"])

    lines = [f"xir {max(map(_version, distinct(program)), default=1)}"]
    lines += [f"register {name} {size}" for name, size in program.registers.items()]
    lines.append(f"outputs {program.outputs}")
    for name in program.order:
        lines += ["", f"block {name} {{", *map(line, program.blocks[name]), "}"]
    return "\n".join(lines) + "\n"


def _version(op: Op) -> int:
    """The oldest format that has this operation."""
    if isinstance(op, Gate):
        return 1 if op.name in _GATES_OF_VERSION_1 else 2
    if isinstance(op, Givens):
        return 1 if op.upper is None else 2
    return 2 if isinstance(op, SpinTurn) or (isinstance(op, Prepare) and op.amplitudes.imag.any()) else 1


def _layer(op: Layer, names: list[str]) -> Iterator[str]:
    """The layer's heading, then its rows."""
    if isinstance(op, Prepare):
        yield " ".join(["unprepare" if op.undo else "prepare", *(names[q] for q in op.qubits)])
        parts = [op.amplitudes.real, op.amplitudes.imag][: 1 + np.iscomplexobj(op.amplitudes)]
        for pattern, *numbers in zip(op.patterns.tolist(), *map(_numbers, parts), strict=True):
            yield " ".join([f"{pattern:0{len(op.qubits)}b}"[::-1], *numbers])
        return
    if isinstance(op, BasisChange):
        yield "basis_change"
        yield from (" ".join(_numbers(row)) for row in op.matrix)
        return
    bits = [] if op.bits is None else [f"bits={op.bits}"]
    if isinstance(op, Diagonal):
        yield " ".join(["diagonal", op.control, op.form, *bits])
        for label, terms in (("m", op.linear), ("mm", op.quadratic)):
            for where, angle in zip(np.argwhere(terms), _numbers(terms[terms != 0], op.bits), strict=True):
                yield " ".join([label, *map(str, where), angle])
    elif isinstance(op, Givens):
        yield " ".join(["givens", "paired" if op.paired else "separate", *bits])
        for (p, q), angle in zip(op.pairs, _numbers(op.angles, op.bits), strict=True):
            yield f"rotate {p} {angle}" if q == p + 1 else f"mix {p} {q} {angle}"
        yield from (f"negate {p}" for p in np.flatnonzero(op.signs < 0))
    elif isinstance(op, SpinTurn):
        yield " ".join(["spin_turn", op.axis, *bits])
        turned = np.flatnonzero(op.angles)
        for p, angle in zip(turned.tolist(), _numbers(op.angles[turned], op.bits), strict=True):
            yield f"turn {p} {angle}"
    else:
        yield " ".join(["multiplexor", *(names[q] for q in (*op.controls, op.target)), *bits])
        angles = _numbers(op.angles, op.bits)
        yield from (" ".join(angles[i : i + 8]) for i in range(0, len(angles), 8))


def _numbers(values: Floats, bits: int | None = None) -> list[str]:
    return [repr(value) for value in (values + 0.0 if bits is None else to_units(values, bits)).tolist()]
