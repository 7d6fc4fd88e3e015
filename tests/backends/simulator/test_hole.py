"""Programs that conserve one core hole, against the dense simulator and the general path."""

from dataclasses import replace
from itertools import product
from math import comb

import numpy as np
import pytest

import xascc
from tests.backends.simulator import plain
from tests.backends.simulator.test_run import check_signal
from xascc.backends.simulator import engine, exchange, memory_needed, run, signal, threads
from xascc.ir.decompose import decompose
from xascc.ir.gates import gate
from xascc.ir.ops import Diagonal, Prepare


@pytest.fixture
def evolved(monkeypatch):
    """The shapes of the blocks that are evolved together, for each group so far."""
    groups, evolve = [], run._evolve

    def watched(plan, sectors, *rest):
        groups.append([sector.shape for sector in sectors])
        evolve(plan, sectors, *rest)

    monkeypatch.setattr(run, "_evolve", watched)
    return groups


def general(monkeypatch, program, **options):
    with monkeypatch.context() as patch:
        patch.setattr(run, "one_hole", lambda *_: None)
        return signal(program, **options)


def changed(program, block, index, op):
    ops = list(program.blocks[block])
    ops[index] = op
    return replace(program, blocks={**program.blocks, block: ops})


@pytest.mark.parametrize("control", ["signed", "controlled", "uncontrolled"])
@pytest.mark.parametrize(("core", "after"), [(0, "d"), (0, ""), (2, "fb"), (4, "dfdb")])
@pytest.mark.parametrize("mirror", [0, 1, -1])
def test_only_the_one_hole_blocks_are_evolved(control, core, after, mirror, evolved):
    check_signal(plain.k_edge_program(plain.hole_state(5, (3, 3), core, mirror), core, control, after, 3))
    assert evolved == 3 * [[(4, 6)] if mirror else [(4, 6), (6, 4)]]


@pytest.mark.parametrize(
    ("n", "electrons", "blocks"),
    [(5, (3, 2), 2), (4, (4, 2), 1), (4, (2, 0), 1), (4, (1, 1), 2), (3, (2, 2), 2)],
)
def test_other_electron_counts(n, electrons, blocks, evolved):
    check_signal(plain.k_edge_program(plain.hole_state(n, electrons)))
    assert {len(group) for group in evolved} == {blocks}


@pytest.mark.parametrize("factor", [0, 0.5, 1 + 1e-8])
def test_blocks_that_are_not_plus_or_minus_each_other_are_both_kept(factor, evolved):
    state = plain.hole_state(5, (3, 3), mirror=1)
    state = replace(state, amplitudes=state.amplitudes * np.where(state.patterns & 1, 1, factor))
    check_signal(plain.k_edge_program(plain.restricted(state, state.amplitudes != 0)))
    assert evolved[0] == [(4, 6), (6, 4)]


def test_several_particle_numbers(evolved):
    patterns = np.array([p for p in range(256) if (p ^ p >> 4) & 1])
    state = Prepare(tuple(range(1, 9)), patterns, np.random.default_rng(0).normal(size=len(patterns)))
    check_signal(plain.k_edge_program(plain.restricted(state, patterns >= 0), count=1))
    assert max(map(len, evolved)) == 2


@pytest.mark.parametrize("place", [0, (0, 0), (1, 3)])
def test_a_layer_that_is_off_by_one_unit_takes_the_general_path(place, evolved):
    program = plain.k_edge_program(plain.hole_state(5, (3, 3)))
    layer = program.blocks["step1"][2]
    linear, quadratic = layer.linear.copy(), layer.quadratic.copy()
    (quadratic if place else linear)[place] += 2 * np.pi / 2**30
    check_signal(changed(program, "step1", 2, Diagonal(linear, quadratic, "signed")))
    assert evolved == 3 * [[(10, 10)]]


def test_another_angle_or_another_state_takes_the_general_path(evolved):
    state = plain.hole_state(5, (3, 3))
    program = plain.k_edge_program(state)
    mixer = program.blocks["step0"][1]
    check_signal(changed(program, "step0", 1, replace(mixer, angles=mixer.angles + 1e-9)))
    stray = Prepare(state.qubits, np.r_[state.patterns, 0b00111_00111], np.r_[state.amplitudes, 1e-8])
    check_signal(changed(program, "main", 0, stray))
    assert evolved == 6 * [[(10, 10)]]


def test_returns_to_a_hole_in_another_orbital_take_the_general_path(evolved):
    check_signal(plain.k_edge_program(plain.hole_state(5, (3, 3), 2), 2))
    assert [len(group) for group in evolved] == [1, 2, 2]


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("single", 1e-5)])
@pytest.mark.parametrize("mirror", [0, -1])
def test_many_tiles_on_any_number_of_threads(mirror, precision, tolerance, monkeypatch):
    program = plain.k_edge_program(plain.hole_state(9, (5, 5), mirror=mirror))
    monkeypatch.setattr(exchange, "_PAIRS_A_THREAD", 1)
    monkeypatch.setattr(engine, "_AMPLITUDES_A_THREAD", 1)
    results = []
    for count in (1, 4):
        monkeypatch.setattr(threads, "workers", lambda count=count: count)
        results.append(signal(program, precision=precision).overlaps)
    np.testing.assert_array_equal(*results)
    np.testing.assert_allclose(results[0], general(monkeypatch, program).overlaps, rtol=0, atol=tolerance)


def test_a_complex_state(monkeypatch, evolved):
    program = plain.k_edge_program(plain.hole_state(5, (3, 3), mirror=1))
    state, *rest = program.blocks["main"]
    program = replace(program, blocks={**program.blocks, "main": [state, gate("s", 1), *rest]})
    result, expected = signal(program, returns=True), general(monkeypatch, program, returns=True)
    assert evolved == [[(4, 6), (6, 4)], [(10, 10)]]
    np.testing.assert_allclose(result.overlaps, expected.overlaps, rtol=0, atol=1e-12)
    np.testing.assert_allclose(result.returns, expected.returns, rtol=0, atol=1e-12)


def test_memory_counts_the_two_blocks():
    added = memory_needed(18, 24, vectors=2, core_hole=True) - memory_needed(18, 24, core_hole=True)
    assert added == pytest.approx(2 * 16 * comb(17, 12) * comb(17, 11), rel=0.01)


def test_turns_that_are_merged_with_their_neighbours(evolved):
    program = plain.k_edge_program(plain.hole_state(5, (3, 3)))
    ops = []
    for op in program.blocks["step0"]:
        joins = ops and not isinstance(op, Diagonal) and not isinstance(ops[-1], Diagonal)
        ops.append(decompose(op.matrix @ ops.pop().matrix) if joins else op)
    check_signal(replace(program, blocks={**program.blocks, "step0": ops}))
    assert evolved == 3 * [[(4, 6), (6, 4)]]


def test_turns_whose_exchange_is_zero(evolved):
    program = plain.k_edge_program(plain.hole_state(5, (3, 3)))
    for block, index in product(("step0", "step1"), (2, 6)):
        layer = program.blocks[block][index]
        quadratic = layer.quadratic.copy()
        quadratic[0, 1] = 2 * quadratic[0, 0]
        program = changed(program, block, index, replace(layer, quadratic=quadratic))
    check_signal(program)
    assert evolved == 3 * [[(4, 6), (6, 4)]]


def test_two_core_orbitals_take_the_general_path(evolved):
    state = plain.random_state(5, (4, 4))
    state = plain.restricted(state, np.bitwise_count(state.patterns & 0b00101_00101) == 3)
    check_signal(plain.k_edge_program(state))
    assert evolved == 3 * [[(5, 5)]]


def test_a_compiled_job_takes_the_fast_path(monkeypatch, evolved):
    program = xascc.compile("water", check="estimate").circuit(level="rotation").program
    evolved.clear()
    overlaps = signal(program).overlaps
    assert {group[0] for group in evolved} == {(comb(6, 5), comb(6, 4))}
    np.testing.assert_allclose(overlaps, general(monkeypatch, program).overlaps, rtol=0, atol=1e-11)
    assert evolved[-1] == [(comb(7, 5), comb(7, 5))]
