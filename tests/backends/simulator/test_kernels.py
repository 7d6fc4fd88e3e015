"""Each kernel against its plain twin."""

import os
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

from tests import programs
from tests.backends.simulator import plain
from xascc.backends.simulator import bits, kernels, threads
from xascc.backends.simulator.engine import Engine
from xascc.backends.simulator.networks import NETWORKS
from xascc.backends.simulator.segments import segment
from xascc.backends.simulator.strings import Strings
from xascc.backends.simulator.sweeps import phase_tables, stages, tabulated
from xascc.backends.simulator.tiles import Tiling
from xascc.ir.ops import BasisChange

PRECISIONS = [(np.float64, 1e-12), (np.float32, 3e-5)]
SECTORS = [(1, 1, 0), (2, 1, 1), (3, 1, 2), (4, 2, 4), (5, 3, 2), (6, 3, 0), (7, 3, 5), (8, 4, 7), (9, 4, 7)]
SECTORS += [(4, 1, 3), (5, 1, 4), (6, 1, 5), (6, 2, 4), (10, 5, 1)]


@pytest.fixture
def team():
    with threads.team() as team:
        yield team


def make_layout(orbitals, alpha, beta, dtype):
    return Tiling(Strings([range(orbitals)], [alpha]), Strings([range(orbitals)], [beta]), dtype)


def random_matrix(rng, layout):
    """Amplitudes as a matrix, and in the kernels' layout."""
    shape = [len(side) for side in layout.strings]
    matrix = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    both = np.array(np.meshgrid(*(side.values for side in layout.strings), indexing="ij"))
    return matrix, layout.state(both.reshape(2, -1), matrix.ravel())


def dense(layout, state):
    return np.concatenate(list(layout.bands(state))) @ np.array([1, 1j])


def hard_matrices(rng, n):
    """Those on which rotations without pivoting would divide by nothing, or by nearly nothing."""
    reversal = np.eye(n)[::-1] * rng.choice([-1, 1], n)
    return [reversal, np.linalg.qr(reversal + 1e-7 * rng.normal(size=(n, n)))[0], -np.eye(n)]


@pytest.mark.parametrize("n", [1, 2, 7, 18, 31])
def test_factors_multiply_to_the_matrix(n):
    rng = np.random.default_rng(n)
    for matrix in (plain.orthogonal(rng, n), *hard_matrices(rng, n)):
        shears, scales, targets = np.zeros((n, n)), np.ones(n), np.zeros(n, dtype=np.int64)
        kernels.factor(matrix.copy(), shears, scales, targets)
        product = np.eye(n)
        for j, i in combinations(range(n), 2):
            product[j] += shears[j, i] * product[i]
            product[i] += shears[i, j] * product[j]
        np.testing.assert_allclose(scales[:, None] * product, matrix[targets], atol=1e-13)
        assert sorted(targets) == list(range(n))


def test_the_sectors_below_use_every_network():
    sides = [Strings([range(n)], [count]) for n, *counts in SECTORS for count in counts]
    assert {number for side in sides for number in side.runs[:, 0]} == set(range(len(NETWORKS)))


@pytest.mark.parametrize(("dtype", "tolerance"), PRECISIONS)
@pytest.mark.parametrize("sector", SECTORS)
def test_sweeps_are_minors_and_phases(sector, dtype, tolerance, team):
    rng, n = np.random.default_rng(0), sector[0]
    layout = make_layout(*sector, dtype)
    engine, sides = Engine([layout], team), [side.values for side in layout.strings]
    changes = [BasisChange(m) for m in (*(plain.orthogonal(rng, n) for _ in "ab"), *hard_matrices(rng, n))]
    phase = programs.random_layer(rng, n)
    for layers in (
        [phase],
        changes[:1],
        [phase, changes[1]],
        [op for each in changes for op in (each, phase)],
    ):
        matrix, state = random_matrix(rng, layout)
        for stage in stages(n, segment(layers, 1)):
            engine.apply([state], tabulated([layout], stage))
        np.testing.assert_allclose(
            dense(layout, state), plain.evolve(matrix, layers, 1, *sides), atol=tolerance
        )
        assert (state.astype(float) ** 2).sum() == pytest.approx((abs(matrix) ** 2).sum(), rel=tolerance)


@pytest.mark.parametrize(("dtype", "tolerance"), PRECISIONS)
@pytest.mark.parametrize("conjugate", [False, True])
def test_contraction_is_a_weighted_sum_and_changes_nothing(conjugate, dtype, tolerance, team):
    rng, layout = np.random.default_rng(0), make_layout(7, 3, 5, dtype)
    (left, bra), (right, ket) = random_matrix(rng, layout), random_matrix(rng, layout)
    layer, kept = programs.random_layer(rng, 7), (bra.copy(), ket.copy())
    weights = np.exp(-1j * plain.angles(layer, *(side.values for side in layout.strings)))
    for phase, factor in ((None, 1), (segment([layer], 1)[0], weights)):
        value = Engine([layout], team).contract(bra, ket, phase_tables(layout, 0, phase), conjugate=conjugate)
        assert value == pytest.approx(
            ((left.conj() if conjugate else left) * factor * right).sum(), rel=tolerance
        )
    np.testing.assert_array_equal(kept, (bra, ket))


def test_bands_ascend_whichever_strings_lead():
    rng, layout = np.random.default_rng(0), make_layout(7, 3, 5, np.float64)
    matrix, _ = random_matrix(rng, layout)
    led = Tiling(Strings([range(7)], [3], 1 << 6), Strings([range(7)], [5], 1 << 2), np.float64)
    assert led.strings[0].bits[:15, 6].all()
    both = np.array(np.meshgrid(*(side.values for side in layout.strings), indexing="ij"))
    state, copy = led.state(both.reshape(2, -1), matrix.ravel()), led.empty_state()
    np.testing.assert_array_equal(dense(led, state), matrix)
    for index, band in enumerate(led.bands(state)):
        led.set_band(copy, index, band)
    np.testing.assert_array_equal(copy, state)


def test_packed_gates_are_gates_on_each_state():
    rng, qubits = np.random.default_rng(0), 6
    values = rng.integers(2, size=(qubits + 3, 128)).astype(bool)
    values[qubits], values[qubits + 1 :] = True, False
    kinds = rng.choice([bits.FLIP, bits.NEGATE, bits.TURN, bits.TURN_BACK], 300)
    gates = []
    for kind in kinds:
        a, b, target = rng.permutation(qubits)[:3]
        gates.append((kind, a if kind < bits.TURN else qubits, b if kind == bits.FLIP else qubits, target))
    planes = np.packbits(values, axis=1)
    assert bits.run_gates(planes.view(np.uint64), np.array(gates, dtype=np.int32)) == -1

    turns = np.zeros(128, dtype=int)
    for kind, a, b, target in gates:
        if kind == bits.FLIP:
            values[target] ^= values[a] & values[b]
        else:
            turns += {bits.NEGATE: 2, bits.TURN: 1, bits.TURN_BACK: 3}[kind] * (values[a] & values[target])
    values[-2], values[-1] = turns & 1, turns & 2
    np.testing.assert_array_equal(np.unpackbits(planes, axis=1), values)


@pytest.mark.slow
def test_processors_without_avx2_get_the_same_sweeps(tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__, "-k", "minors"]
    plainest = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run(command, env=os.environ | plainest, check=True)
