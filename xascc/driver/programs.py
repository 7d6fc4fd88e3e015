"""`xascc opt`, `simulate` and `verify`, from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from xascc.backends import simulator
from xascc.backends.lifting import lift
from xascc.backends.validate import Verification, simulate_file, verify_file
from xascc.ir.parser import load
from xascc.ir.program import Program
from xascc.passes.pipeline import parse_passes, run_passes
from xascc.report.tables import pass_rows

File = str | PathLike[str]


def read_program(path: File) -> Program:
    """The verified program of an `.xir` file."""
    return load(Path(path))


def optimize(program: Program | File, passes: str) -> tuple[Program, list[dict[str, Any]]]:
    """The program after the passes, spelled as for `xascc opt`, and the counts before and after each."""
    stages = run_passes(_program(program), parse_passes(passes) if passes.strip() else [])
    return stages[-1].program, pass_rows(stages)


def simulate(
    program: Program | File, *, precision: simulator.Precision = "double", entry: str | None = None
) -> float:
    """P(0) − P(1) of the first output of a program, or of an emitted file."""
    if not isinstance(program, Program):
        return simulate_file(Path(program), precision=precision, entry=entry)
    return simulator.expectation(
        lift(program) if program.level == "toffoli" else program, precision=precision
    )


def verify(path: File, against: Program | File, *, entry: str | None = None) -> Verification:
    """Whether an emitted file is the program `against`, with no state vector."""
    return verify_file(Path(path), _program(against), entry)


def _program(source: Program | File) -> Program:
    return source if isinstance(source, Program) else read_program(source)
