"""Gates and layers against matrices that Qiskit and ffsim give."""

import ffsim
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag, expm
from scipy.stats import ortho_group

from tests import programs
from xascc.ir.decompose import decompose
from xascc.ir.expand import expand
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import Multiplexor, rounded


def circuit_of(gates, qubits):
    circuit = QuantumCircuit(qubits)
    for gate in gates:
        kind = KINDS[gate.name]
        getattr(circuit, kind.standard)(*[gate.angle] * (kind.cost == "rotation"), *gate.qubits)
    return circuit


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.standard])
def test_each_gate_is_undone_by_its_inverse(name):
    gate = Gate(name, tuple(range(KINDS[name].qubits)), 0.7 * (KINDS[name].cost == "rotation"))
    assert Operator(circuit_of([gate], 3)) != Operator(np.eye(8))
    assert Operator(circuit_of([gate, gate.inverse()], 3)) == Operator(np.eye(8))


@pytest.mark.parametrize("seed", range(4))
def test_givens_gates_are_the_orbital_rotation(seed):
    matrix = ortho_group.rvs(3, random_state=seed)
    expected = QuantumCircuit(7)
    expected.append(ffsim.qiskit.OrbitalRotationJW(3, matrix), range(1, 7))
    assert Operator(circuit_of(expand(decompose(matrix)), 7)) == Operator(expected)
    assert decompose(matrix).inverse().matrix == pytest.approx(matrix.T)


@pytest.mark.parametrize(("control", "factor"), [("uncontrolled", 1), ("controlled", 0), ("signed", -1)])
def test_diagonal_gates_give_the_phases_of_the_definition(control, factor):
    layer = programs.random_layer(np.random.default_rng(1), 3, control=control)
    bits = np.arange(128)[:, None] >> np.arange(7) & 1
    m = bits[:, 1:4] + bits[:, 4:] - 1
    value = m @ layer.linear + np.sum(m @ layer.quadratic * m, axis=1) - layer.quadratic.trace() / 2
    expected = np.diag(np.exp(-1j * value * np.where(bits[:, 0], 1, factor)))
    assert Operator(circuit_of(expand(layer), 7)) == Operator(expected)


@pytest.mark.parametrize("controls", range(4))
def test_a_multiplexor_turns_its_target_by_the_chosen_angle(controls):
    angles = np.random.default_rng(controls).normal(size=2**controls)
    gates = expand(Multiplexor(tuple(range(1, controls + 1)), 0, angles))
    expected = block_diag(*(expm(angle * np.array([[0, -1], [1, 0]])) for angle in angles))
    assert Operator(circuit_of(gates, controls + 1)) == Operator(expected)


@pytest.mark.parametrize("seed", range(30))
def test_a_rounded_chain_is_found_again_from_its_matrix(seed):
    rng = np.random.default_rng(seed)
    turn = rng.normal(size=(12, 12)) * rng.choice([0.003, 0.05, 1.0]) * (rng.random((12, 12)) < 0.6)
    matrix = expm(turn - turn.T)[:, rng.permutation(12) if seed % 2 else slice(None)]
    coarse = decompose(matrix, 11, rng.choice([0, 0.002, 0.03]))
    found = decompose(coarse.matrix)
    assert found.lower.tolist() == coarse.lower.tolist()
    assert rounded(found.angles, 11) == pytest.approx(coarse.angles, abs=1e-12)
    assert abs(coarse.matrix - matrix).max() < 0.35


def test_layers_cannot_be_changed_in_place():
    layer = programs.random_layer(np.random.default_rng(0), 2)
    with pytest.raises(ValueError, match="read-only"):
        layer.linear[0] = 1
