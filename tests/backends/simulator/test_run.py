import pytest

from tests import programs, reference
from xascc.backends.simulator import expectation, signal

LEVELS = {
    "fragment": lambda program: program,
    "signed": programs.rotation_level,
    "rounded": lambda program: programs.rotation_level(program, bits=5),
    "controlled": lambda program: programs.rotation_level(program, bits=5, signed=False),
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("part", ["re", "im"])
@pytest.mark.parametrize("electrons", [(2, 1), (2, 2)])
def test_expectation_is_that_of_the_gates(level, part, electrons):
    program = LEVELS[level](
        programs.hadamard_test(4, electrons, steps=2, part=part, symmetric=electrons == (2, 2))
    )
    assert expectation(program) == pytest.approx(reference.expectation(program), abs=1e-10)


@pytest.mark.parametrize("level", LEVELS)
def test_signal_holds_every_shorter_program(level):
    real, imaginary = (LEVELS[level](programs.hadamard_test(3, (2, 1), part=part)) for part in ("re", "im"))
    for n, overlap in enumerate(signal(imaginary).overlaps):
        parts = (reference.expectation(program.with_steps(n)) for program in (real, imaginary))
        assert overlap == pytest.approx(complex(*parts), abs=1e-10)
