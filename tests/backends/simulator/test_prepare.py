"""The state preparation."""

import numpy as np
import pytest

from tests import programs
from tests.backends.simulator import plain
from xascc.backends.simulator.circuit import take_apart
from xascc.backends.simulator.prepare import prepared_state
from xascc.ir.gates import gate, rotation
from xascc.ir.ops import Multiplexor, Prepare
from xascc.ir.program import Program


def check_head(program, head):
    patterns, amplitudes = prepared_state(program, head)
    vector = np.zeros(4**program.orbitals, dtype=complex)
    vector[patterns] = amplitudes
    np.testing.assert_allclose(vector, plain.prepared(program, head), atol=1e-12)
    return patterns


@pytest.mark.parametrize("bits", [None, 3, 6])
@pytest.mark.parametrize("symmetric", [False, True])
def test_synthesized_states_with_rounded_angles(bits, symmetric):
    naive = programs.hadamard_test(4, (2, 2), determinants=25, symmetric=symmetric)
    program = programs.rotation_level(naive, bits)
    assert ("coin" in program.registers) == symmetric
    assert set(check_head(program, take_apart(program).head)) <= set(naive.blocks["main"][0].patterns)


def test_every_kind_of_gate_with_interference():
    rng = np.random.default_rng(0)
    head = [Prepare((4, 2), np.array([1, 2]), np.array([0.6, -0.8]))]
    for _ in range(12):
        a, b, c = rng.permutation(4)[:3] + 1
        head += [gate("h", a), gate("s", b), gate("cx", a, c), gate("z", c), gate("sdg", a), gate("x", b)]
        head += [gate("and", a, b, 5), gate("cz", 5, c), gate("erase", a, b, 5), gate("ccx", c, a, b)]
        head += [rotation("ry", b, rng.normal()), rotation("rz", c, rng.normal())]
        head.append(Multiplexor((int(c), int(a)), int(b), rng.normal(size=4)))
    check_head(Program({"test": 1, "system": 4, "work": 1}, {"main": head}), head)


def test_thousands_of_determinants_come_out_exactly():
    naive = programs.hadamard_test(9, (6, 6), determinants=2000, symmetric=True)
    program, state = programs.rotation_level(naive), naive.blocks["main"][0]
    patterns, amplitudes = prepared_state(program, take_apart(program).head)
    here, there = np.argsort(patterns), np.argsort(state.patterns)
    np.testing.assert_array_equal(patterns[here], state.patterns[there])
    np.testing.assert_allclose(amplitudes[here], state.amplitudes[there], atol=1e-13)
