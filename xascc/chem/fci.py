"""Full configuration interaction, among the states with S = M."""

from dataclasses import replace

import numpy as np

from xascc import memory
from xascc.arrays import Floats
from xascc.chem import determinants, eigensolver, orbitals, slater, spin
from xascc.chem.ground import Ground
from xascc.chem.hamiltonian import Hamiltonian
from xascc.chem.sector import Sector, SectorOperator, sector_bytes, sector_size
from xascc.chem.state import State

_ROOTS = 3


def solve(hamiltonian: Hamiltonian, core: tuple[int, ...], seed: int) -> Ground:
    """The ground state, in its natural orbitals."""
    size = sector_size(hamiltonian)
    memory.require(sector_bytes(hamiltonian) + 8 * size * (eigensolver.SPACE + 20), "full CI")
    n, electrons = hamiltonian.orbitals, hamiltonian.electrons
    working = replace(hamiltonian, constant=0.0)
    sector = Sector(working)
    product = SectorOperator(working, sector)
    basis = spin.SpinBasis(n, electrons, spin.configurations(sector.keys()))
    diagonal = basis.average(slater.diagonal(working, *determinants.unpack(basis.keys)))
    random = np.random.default_rng(seed)
    guesses: Floats = random.normal(size=(_ROOTS, len(diagonal))) / (diagonal - diagonal.min() + 0.1) ** 4
    roots = eigensolver.lowest(lambda v: basis.project(product(basis.expand(v))), diagonal, guesses, 1e-7)
    amplitudes = basis.expand(roots.vectors[0])
    rotation = orbitals.natural_orbitals(State.from_keys(n, basis.keys, amplitudes).density(), core)
    matrix = orbitals.rotate_amplitudes(sector.split(amplitudes)[0], electrons, rotation)
    state = State.from_keys(n, basis.keys, matrix.ravel())
    return Ground(hamiltonian.constant + float(roots.energies[0]), state, rotation, roots.notes)
