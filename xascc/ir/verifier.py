"""The rules that every program keeps, and the limits on its size."""

import math
import re
from collections.abc import Iterable
from typing import get_args

import numpy as np

from xascc.ir.blocks import tally
from xascc.ir.gates import KINDS, Gate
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
    rounded,
)
from xascc.ir.program import MAIN, Program, callees
from xascc.support.arrays import Floats
from xascc.support.errors import InputError

MAX_ORBITALS = 64
MAX_QUBITS = 512
MAX_BITS = 40
MAX_REPEAT = 10**12
MAX_CALL_DEPTH = 32
MAX_ANGLE = 1e6
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")

_TOLERANCE = 1e-9


class InvalidProgramError(InputError):
    """`block` and `op` say where, if the fault is in one place."""

    def __init__(self, reason: str, block: str | None = None, op: Op | None = None) -> None:
        super().__init__(f"in block {block}: {reason}" if block else reason)
        self.reason, self.block, self.op = reason, block, op


def check(program: Program) -> None:
    """Raise `InvalidProgramError` at the first rule that the program breaks."""
    check_registers(program)
    _require(MAIN in program.blocks, "there is no block named main")
    sound: set[Op] = set()
    for name, block in program.blocks.items():
        _require(NAME.fullmatch(name), f"{name!r} is not a name for a block")
        for op in tally(block):
            if op in sound:
                continue
            try:
                _check(op, program)
            except InvalidProgramError as error:
                raise InvalidProgramError(error.reason, name, op) from None
            sound.add(op)
    depth: dict[str, int] = {}
    for name in program.order:
        depth[name] = 1 + max((depth[callee] for callee in callees(program.blocks[name])), default=0)
    _require(depth[MAIN] <= MAX_CALL_DEPTH, f"calls nest deeper than the limit of {MAX_CALL_DEPTH}")


def check_registers(program: Program) -> None:
    registers = program.registers
    _require(list(registers)[:2] == ["test", "system"], "the first two registers must be test and system")
    for name, size in registers.items():
        _require(NAME.fullmatch(name), f"{name!r} is not a name for a register")
        _require(size > 0, f"register {name} is empty")
    last = [name for name in ("work", "gradient") if name in registers]
    _require(list(registers)[len(registers) - len(last) :] == last, "work and then gradient must come last")
    _require(registers["test"] == 1, "register test must have one qubit")
    _require(registers["system"] % 2 == 0, "register system must have two qubits an orbital")
    _require(program.orbitals <= MAX_ORBITALS, f"more orbitals than the limit of {MAX_ORBITALS}")
    _require(program.qubits <= MAX_QUBITS, f"more qubits than the limit of {MAX_QUBITS}")
    _require(1 <= program.outputs <= MAX_QUBITS, f"there must be 1 to {MAX_QUBITS} outputs")


def _check(op: Op, program: Program) -> None:
    n = program.orbitals
    if isinstance(op, Gate):
        _require(op.name in KINDS, f"unknown gate {op.name}")
        wanted = KINDS[op.name].qubits
        _require(len(op.qubits) == wanted, f"{op.name} takes {wanted} qubits, not {len(op.qubits)}")
        _check_qubits(op.qubits, program)
        _require(math.isfinite(op.angle), "an angle is not finite")
        _require(0 <= op.bit < program.outputs, f"there is no output {op.bit}")
    elif isinstance(op, Call | Repeat):
        for callee in callees((op,)):
            _require(callee in program.blocks, f"there is no block named {callee}")
        if isinstance(op, Repeat):
            _require(op.blocks, "repeat names no block")
            _require(0 <= op.count <= MAX_REPEAT, f"a repeat count must be from 0 to {MAX_REPEAT:.0e}")
    elif isinstance(op, Prepare):
        _check_qubits(op.qubits, program)
        _require(0 < len(op.qubits) <= 2 * MAX_ORBITALS, f"a state must have 1 to {2 * MAX_ORBITALS} qubits")
        _require(op.patterns.shape == op.amplitudes.shape, "a state needs one amplitude a pattern")
        _require(len(np.unique(op.patterns)) == len(op.patterns), "a state lists a pattern twice")
        _require(not (op.patterns >> len(op.qubits)).any(), "a pattern is wider than its qubits")
        _require(
            (abs(op.amplitudes) < 2).all() and abs(np.vdot(op.amplitudes, op.amplitudes) - 1) < _TOLERANCE,
            "the state is not normalised",
        )
    elif isinstance(op, BasisChange):
        _require(op.matrix.shape == (n, n), f"a basis change must be {n} by {n}")
        _require(not np.iscomplexobj(op.matrix), "a basis change must be real: spin turns give the phases")
        _require(
            (abs(op.matrix) < 2).all() and abs(op.matrix.T @ op.matrix - np.eye(n)).max() < _TOLERANCE,
            "the basis change is not orthogonal",
        )
    elif isinstance(op, Diagonal):
        _require(op.linear.shape == (n,) and op.quadratic.shape == (n, n), f"a layer must have {n} orbitals")
        _require(not np.tril(op.quadratic, -1).any(), "quadratic terms must have k ≤ l")
        _require(op.control in get_args(Control) and op.form in get_args(Form), "unknown control or form")
        _check_angles(np.append(op.linear, op.quadratic), op.bits)
    elif isinstance(op, Givens):
        _require(op.signs.shape == (n,) and (abs(op.signs) == 1).all(), f"there must be {n} signs, each ±1")
        _require(op.lower.shape == op.angles.shape, "each Givens rotation needs one angle")
        upper = op.lower + 1 if op.upper is None else op.upper
        _require(upper.shape == op.lower.shape, "each Givens rotation needs one upper orbital")
        _require((upper > op.lower).all(), "a Givens rotation's upper orbital must be above its lower one")
        _require(((op.lower >= 0) & (upper < n)).all(), "a Givens rotation is past the last orbital")
        _check_angles(op.angles, op.bits)
    elif isinstance(op, SpinTurn):
        _require(op.axis in get_args(Axis), "a spin turn's axis must be y or z")
        _require(op.angles.shape == (n,), f"a spin turn must have {n} angles")
        _check_angles(op.angles, op.bits)
    else:
        assert isinstance(op, Multiplexor)
        _check_qubits((*op.controls, op.target), program)
        _require(op.angles.shape == (2 ** len(op.controls),), "k controls need 2^k angles")
        _check_angles(op.angles, op.bits)
    if isinstance(op, Prepare | Multiplexor):
        qubits = op.qubits if isinstance(op, Prepare) else (*op.controls, op.target)
        _require(set(qubits).isdisjoint(program.register("work")), "a layer may not act on register work")


def _check_qubits(qubits: Iterable[int], program: Program) -> None:
    seen: set[int] = set()
    size = program.qubits
    for qubit in qubits:
        _require(0 <= qubit < size, f"there is no qubit {qubit}")
        _require(qubit not in seen, "an operation names a qubit twice")
        seen.add(qubit)


def _check_angles(angles: Floats, bits: int | None) -> None:
    _require((abs(angles) <= MAX_ANGLE).all(), f"an angle is not a number within ±{MAX_ANGLE:g}")
    if bits is not None:
        _require(1 <= bits <= MAX_BITS, f"bits must be from 1 to {MAX_BITS}")
        _require((angles == rounded(angles, bits)).all(), f"an angle is not a multiple of 2π/2^{bits}")


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise InvalidProgramError(reason)
