"""Checking files as they were written: what they measure, and whether they are the program that was meant."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from xascc.ir.program import Program
from xascc.support import progress
from xascc.support.garbage import rare_collections
from xascc.verify.lifting.compare import Comparison, DifferenceError
from xascc.verify.lifting.flatten import toffolis
from xascc.verify.lifting.lifted import lift_listing
from xascc.verify.raising import raised, raised_program, t_count
from xascc.verify.reading import LiftError, read


@dataclass(frozen=True)
class Verification:
    """`toffoli` is counted from the file; it is None if a measurement there is too malformed to go on.

    If `ok`, the reference's blocks are listed as checked on every input (`exhaustive`) or in part on random
    ones (`sampled`). If not, `difference` names the first block that differs, with the line and the cause.
    `t_count` is the file's T gates. Its words of one-qubit gates are taken as the rotations that they are
    near, and `distance` bounds what that changes, in the operator norm.
    """

    ok: bool
    toffoli: int | None
    difference: str | None = None
    exhaustive: tuple[str, ...] = ()
    sampled: tuple[str, ...] = ()
    t_count: int = 0
    distance: float = 0.0


def simulate_file(
    path: Path, *, precision: Literal["double", "single"] = "double", entry: str | None = None
) -> float:
    """P(0) − P(1) of output 0 of an `.xir`, OpenQASM or QIR file, from its gates alone."""
    return simulate_within(path, precision, entry)[0]


def simulate_within(
    path: Path, precision: Literal["double", "single"], entry: str | None = None
) -> tuple[float, float]:
    """That value with each Clifford+T word as its rotation, and a bound on what that changes."""
    from xascc.backends.simulator import expectation

    with progress.task(f"Reading {path.name}"):
        listing, distance = raised(read(path, entry))
        program = lift_listing(listing)
    return expectation(program, precision=precision), 2 * distance


@rare_collections()
def verify_file(path: Path, against: Program, entry: str | None = None) -> Verification:
    """Whether the file is the program `against`, which is at the rotation level or below.

    A file that cannot be read, and a reference that is itself unsound, raise `InputError`.
    """
    with progress.task(f"Verifying {path.name}"):
        try:
            listing = read(path, entry)
        except LiftError as error:
            return Verification(
                False, None, f"block {error.block} of the file differs, at line {error.line}: {error.reason}"
            )
        (plain, distance), (reference, allowed) = raised(listing), raised_program(against)
        counted = Verification(False, toffolis(listing), t_count=t_count(listing), distance=distance)
        comparison = Comparison(plain, reference)
        try:
            comparison.run()
        except DifferenceError as difference:
            return replace(counted, difference=str(difference))
    if allowed and distance > allowed * (1 + 1e-6):
        cause = f"its words are up to {distance:.2g} from their rotations, and the reference's {allowed:.2g}"
        return replace(counted, difference=cause)
    sampled = tuple(name for name in against.order if name in comparison.sampled)
    exhaustive = tuple(name for name in against.order if name not in sampled)
    return replace(counted, ok=True, exhaustive=exhaustive, sampled=sampled)
