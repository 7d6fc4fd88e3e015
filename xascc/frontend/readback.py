"""The Hamiltonian that a compiled program evolves under, read from its angles as they are rounded."""

import numpy as np

from xascc.chem.hamiltonian import Hamiltonian
from xascc.frontend.splitting import Fragment, hamiltonian_of
from xascc.ir.ops import BasisChange, Diagonal, Givens, Repeat
from xascc.ir.program import MAIN, Program


def evolved_hamiltonian(program: Program, step: float, electrons: tuple[int, int]) -> Hamiltonian:
    """The sum of the diagonal layers in one round of the loop, each in its own orbitals, per unit time."""
    frame = np.eye(program.orbitals)
    for loop in program.blocks[MAIN]:
        if isinstance(loop, Repeat):
            break
        if isinstance(loop, BasisChange | Givens):
            frame = loop.matrix @ frame
    assert isinstance(loop, Repeat)
    time, fragments = step * len(loop.blocks), [Fragment(frame, 0 * frame[0], 0 * frame)]
    for op in (op for name in loop.blocks for op in program.blocks[name]):
        if isinstance(op, BasisChange | Givens):
            frame = op.matrix @ frame
        elif isinstance(op, Diagonal):
            fragments.append(Fragment(frame.T, op.linear / time, (op.quadratic + op.quadratic.T) / time))
    return hamiltonian_of(fragments, electrons)
