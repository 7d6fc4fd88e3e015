"""Small seeded programs for tests, built without any chemistry."""

import itertools

import numpy as np
from scipy.stats import ortho_group

from xascc.ir.gates import gate, measure
from xascc.ir.ops import TEST, BasisChange, Diagonal, Prepare, Repeat
from xascc.ir.program import Program
from xascc.passes.double_phase import DoublePhase
from xascc.passes.drop_unobserved import DropUnobserved
from xascc.passes.givens import DecomposeGivens
from xascc.passes.lower_adders import LowerAdders
from xascc.passes.merge_rotations import MergeRotations
from xascc.passes.share_adders import PairGivens, SumTerms
from xascc.passes.synthesize_state import SynthesizeState
from xascc.passes.truncate import Truncate


def random_state(rng, orbitals, electrons, determinants=None, symmetric=False):
    alpha, beta = (
        [sum(1 << p for p in occupied) for occupied in itertools.combinations(range(orbitals), number)]
        for number in electrons
    )
    matrix = np.zeros((len(alpha), len(beta)))
    chosen = rng.choice(matrix.size, min(determinants or matrix.size, matrix.size), replace=False)
    matrix.flat[chosen] = rng.normal(size=len(chosen))
    matrix = matrix + matrix.T if symmetric else matrix
    rows, columns = np.nonzero(matrix)
    patterns = np.array(alpha)[rows] | np.array(beta)[columns] << orbitals
    return Prepare(
        tuple(range(1, 2 * orbitals + 1)), patterns, matrix[rows, columns] / np.linalg.norm(matrix)
    )


def random_layer(rng, orbitals, scale=0.3, control="controlled"):
    quadratic = np.triu(rng.normal(size=(orbitals, orbitals))) * scale
    return Diagonal(rng.normal(size=orbitals) * scale, quadratic, control)


def hadamard_test(
    orbitals=2, electrons=(1, 1), fragments=2, steps=4, part="re", seed=0, scale=0.3, **state_options
):
    """The naive fragment-level program for a random second-order formula."""
    rng = np.random.default_rng(seed)
    half = []
    for _ in range(fragments):
        basis = BasisChange(ortho_group.rvs(orbitals, random_state=rng))
        half.append([basis.inverse(), random_layer(rng, orbitals, scale), basis])
    step = [op for fragment in half + half[::-1] for op in fragment]
    main = [random_state(rng, orbitals, electrons, **state_options), gate("h", TEST)]
    main += [gate("sdg", TEST)] * (part == "im")
    main += [Repeat(steps, ("step",)), gate("h", TEST), measure(TEST, 0)]
    return Program({"test": 1, "system": 2 * orbitals}, {"step": step, "main": main})


def apply(program, *passes):
    for each in passes:
        program = each.apply(program)
    return program


def rotation_level(program, bits=None, signed=True):
    """With `bits`, the angles are fixed-point, ready for `toffoli_level`."""
    passes = [
        SynthesizeState(),
        MergeRotations(),
        *[DoublePhase()] * signed,
        DropUnobserved(),
        DecomposeGivens(),
    ]
    return apply(program, *passes, *([Truncate(bits, bits, bits)] if bits else []))


def toffoli_level(program, shared=True):
    """From a fixed-point rotation-level program. Without `shared`, each rotation has its own adder."""
    return apply(program, *([PairGivens(), SumTerms()] if shared else []), LowerAdders())
