"""The pass synthesize-state."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xascc.ir.blocks import indexed
from xascc.ir.gates import Gate, gate, inverse
from xascc.ir.ops import Call, Multiplexor, Op, Prepare
from xascc.ir.program import Block, Program, fresh_name, layers, with_layers
from xascc.passes.arithmetic.isometry import sparse_state
from xascc.passes.arithmetic.multiplexors import controlled_swap
from xascc.passes.base import Pass
from xascc.support.arrays import Complexes, Floats, Ints


@dataclass(frozen=True)
class SynthesizeState(Pass):
    """Each state preparation becomes multiplexed rotations and a permutation of about one AND a determinant.

    With `symmetry`, a state that is even under the exchange of α and β, as a singlet is, is made from half
    its determinants. That takes two more qubits, and is not done in a program that undoes a preparation.
    With `qubits`, Toffolis are spent to keep the program to that many.
    """

    name = "synthesize-state"
    symmetry: bool = True
    qubits: int | None = None

    def apply(self, program: Program) -> Program:
        self.needs_layers(program)
        states = [op for op in dict.fromkeys(layers(program)) if isinstance(op, Prepare)]
        plain = (
            not self.symmetry or any(op.undo for op in states) or {"work", "coin"} & set(program.registers)
        )
        if self.qubits is not None and self.qubits < program.qubits + 2 + program.orbitals:
            plain = True  # comparing the halves takes an ancilla an orbital
        halves = {op: half for op in states if not plain and (half := _half(op))}
        registers = {**program.registers, "coin": 2} if halves else dict(program.registers)
        first = sum(registers.values()) - registers.get("work", 0)
        most = None if self.qubits is None else self.qubits - first

        def ancilla(index: int) -> int:
            registers["work"] = max(registers.get("work", 0), index + 1)
            return first + index

        blocks: dict[str, Block] = {}
        calls: dict[Op, Call] = {}
        made: dict[tuple[object, ...], list[Gate | Multiplexor]] = {}
        for op in states:
            if (key := replace(op, undo=False).key()) not in made:
                terms, alone = halves.get(op, (op.patterns, op.amplitudes)), len(states) == 1 and not op.undo
                made[key] = sparse_state(op.qubits, *terms, ancilla, most, from_zero=alone)
                if op in halves:
                    made[key] += _symmetrize(op.qubits, first - 2, first - 1, ancilla)
            name = fresh_name("undo_state" if op.undo else "make_state", {*program.blocks, *blocks})
            blocks[name] = _undone(made[key]) if op.undo else indexed(made[key])
            calls[op] = Call(name)
        rewritten = with_layers(program, lambda op: [calls.get(op, op)])
        return replace(rewritten, registers=registers, blocks={**rewritten.blocks, **blocks})


def _undone(ops: Sequence[Gate | Multiplexor]) -> Block:
    inverses = {op: op.inverse() for op in set(ops)}
    return indexed(map(inverses.__getitem__, reversed(ops)))


def _half(op: Prepare) -> tuple[Ints, Floats | Complexes] | None:
    """The terms with α ≥ β, reweighted, if the state is even and long enough for that to pay."""
    n, odd = divmod(len(op.qubits), 2)
    alpha, beta = op.patterns & ((1 << n) - 1), op.patterns >> n
    swapped = beta | alpha << n
    here, there = np.argsort(op.patterns), np.argsort(swapped)
    if odd or (alpha < beta).sum() < 2 * n or (op.patterns[here] != swapped[there]).any():
        return None
    if abs(op.amplitudes[here] - op.amplitudes[there]).max() > 1e-12:
        return None
    kept = alpha >= beta
    return op.patterns[kept], (op.amplitudes * np.where(alpha > beta, np.sqrt(2), 1))[kept]


def _symmetrize(
    qubits: Sequence[int], unequal: int, coin: int, ancilla: Callable[[int], int]
) -> Iterator[Gate | Multiplexor]:
    """|α, β⟩ → (|α, β⟩ + |β, α⟩)/√2 for α > β. Comparing the halves again clears the two flags."""
    alpha, beta = qubits[: len(qubits) // 2], qubits[len(qubits) // 2 :]
    yield from _greater(alpha, beta, [unequal], ancilla)
    yield Multiplexor((unequal,), coin, np.array([0, np.pi / 4]))
    for a, b in zip(alpha, beta, strict=True):
        yield from controlled_swap(coin, a, b)
    yield from _greater(beta, alpha, [unequal, coin], ancilla)
    yield from _greater(alpha, beta, [unequal], ancilla)


def _greater(
    left: Sequence[int], right: Sequence[int], targets: Sequence[int], ancilla: Callable[[int], int]
) -> list[Gate]:
    """Flip the targets if left > right: the carry out of left + NOT right."""
    gates = [gate("x", qubit) for qubit in right]
    gates.append(gate("and", left[0], right[0], ancilla(0)))
    for i in range(1, len(left)):
        carry, out = ancilla(i - 1), ancilla(i)
        gates += [gate("cx", carry, left[i]), gate("cx", carry, right[i])]
        gates += [gate("and", left[i], right[i], out), gate("cx", carry, out)]
    return [*gates, *(gate("cx", ancilla(len(left) - 1), target) for target in targets), *inverse(gates)]
