"""What cannot be simulated is refused with its cause, and costs are known beforehand."""

import tracemalloc
from dataclasses import replace
from math import comb

import numpy as np
import pytest

from tests import programs
from tests.backends.simulator import plain
from xascc.backends.simulator import circuit, expectation, memory_needed, signal, work
from xascc.backends.simulator.networks import NETWORKS
from xascc.backends.simulator.strings import Strings
from xascc.ir.expand import to_gates
from xascc.ir.gates import gate, measure
from xascc.ir.ops import TEST, Call, Prepare, Repeat
from xascc.ir.program import Program
from xascc.support.errors import InputError, TooLargeError

STATE = plain.random_state(2, (1, 1))
LAYER = programs.random_layer(np.random.default_rng(0), 2)
H, END, LOOP = gate("h", TEST), measure(TEST, 0), Repeat(2, ("step",))


def make(main, step=(LAYER,)):
    return Program({"test": 1, "system": 4, "work": 1}, {"step": step, "main": main}, outputs=2)


@pytest.mark.parametrize(
    ("main", "message"),
    [
        ([STATE, H, LAYER], "never measures output 0"),
        ([STATE, measure(1, 0)], "first measurement"),
        ([STATE, measure(TEST, 1), END], "first measurement"),
        ([STATE, H, LAYER, gate("x", 1), END], "x comes after a layer"),
        ([STATE, H, LOOP, STATE, END], "prepare comes after a layer"),
        ([H, gate("cx", TEST, 1), END], "cx acts on the test qubit"),
        ([STATE, H, LAYER, H, LAYER, END], "between two layers"),
        ([STATE, H, LAYER, H, LOOP, END], "between two layers"),
        ([STATE, gate("cx", 1, 5), END], r"does not return work\[0\]"),
        ([STATE, gate("x", 5), gate("and", 1, 3, 5), END], "and does not find qubit 5"),
        ([STATE, gate("and", 1, 3, 5), gate("erase", 1, 4, 5), END], "erase does not leave qubit 5"),
        ([STATE, STATE, END], "not in |0⟩"),
        ([STATE, replace(STATE, undo=True), END], "undoes a state"),
        ([gate("x", 9), END], "no qubit 9"),
        ([Call("missing"), END], "no block named missing"),
    ],
)
def test_programs_of_another_shape(main, message):
    with pytest.raises(InputError, match=message.replace("|", r"\|")):
        expectation(make(main))


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (make([STATE, H, LAYER, END]), "exactly one repeat in main, and this program has 0"),
        (make([STATE, H, LOOP, LOOP, END]), "has 2"),
        (make([STATE, H, END, LOOP]), "repeat comes after the measurement"),
        (make([STATE, LOOP, END], step=[H, LAYER]), "a step holds more than"),
        (make([STATE, Repeat(10**12, ("step",)), END]), "a signal of 1,000,000,000,000 steps needs"),
    ],
)
def test_programs_with_no_signal(program, message):
    with pytest.raises(InputError, match=message):
        signal(program)


def test_programs_below_the_rotation_level():
    program = programs.rotation_level(programs.hadamard_test(), bits=4)
    with pytest.raises(InputError, match="lifted"):
        expectation(programs.toffoli_level(program))
    with pytest.raises(InputError, match="acts on the test qubit"):
        expectation(to_gates(program))


def test_an_endless_preparation(monkeypatch):
    monkeypatch.setattr(circuit, "MAX_OPERATIONS", 1000)
    with pytest.raises(InputError, match="over 1,000 operations"):
        expectation(make([Repeat(10**12, ("step",)), END], step=[gate("x", 1)]))


def test_too_large_a_sector_is_refused_before_it_is_listed():
    state = Prepare(tuple(range(1, 61)), np.array([0x7FFF | 0x7FFF << 30]), np.ones(1))
    with pytest.raises(TooLargeError, match="simulating 30 orbitals in double precision needs"):
        signal(plain.random_program(state))


def test_bad_arguments():
    with pytest.raises(InputError, match="double or single, not 'half'"):
        expectation(make([END]), precision="half")
    with pytest.raises(InputError, match="do not fit in 3 orbitals"):
        memory_needed(3, 7)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_memory_needed_covers_what_is_allocated(precision):
    signal(plain.random_program(STATE), precision=precision)  # loads the kernels
    program = plain.random_program(plain.random_state(14, (7, 8), determinants=100), steps=("s",), count=1)
    tracemalloc.start()
    signal(program, precision=precision)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < memory_needed(14, 15, precision) < 4 * peak


def test_work_counts_what_the_kernels_do():
    n, electrons, operations = 9, (6, 4), 0
    for own, other in (electrons, electrons[::-1]):
        side = Strings([range(n)], [own])
        for number, start, stop, _ in side.runs:
            network = NETWORKS[number]
            sets = len(set(side.rows[start:stop])) // network.size  # an odd one is listed twice
            shears = len(list(network.shears())) // network.sets * sets
            operations += 4 * shears * comb(n, other)  # a multiplication and an addition on each part
    assert work(n, electrons, comb(n, 2)) == pytest.approx(operations)
    assert work(n, 11, 1) == work(n, (6, 5), 1)
