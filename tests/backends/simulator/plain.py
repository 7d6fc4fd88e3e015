"""Plain twins of the simulator's kernels, and a dense simulator made of them."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np

from tests import programs, reference
from xascc.ir.gates import gate, measure
from xascc.ir.ops import TEST, BasisChange, Call, Diagonal, Givens, Prepare, Repeat
from xascc.ir.program import Program


@cache
def strings(orbitals, electrons):
    return np.sort([sum(1 << p for p in chosen) for chosen in combinations(range(orbitals), electrons)])


def bits(values, orbitals):
    return values[:, None] >> np.arange(orbitals) & 1


def minors(matrix, values):
    """A basis change on the strings of one spin."""
    occupied = np.array([np.flatnonzero(row) for row in bits(values, len(matrix))])
    return np.linalg.det(matrix[occupied[:, None, :, None], occupied[None, :, None, :]])


def angles(layer, alpha, beta):
    """D for each pair of strings, from its definition."""
    m = bits(alpha, layer.orbitals)[:, None] + bits(beta, layer.orbitals) - 1
    return m @ layer.linear + ((m @ layer.quadratic) * m).sum(axis=2) - np.trace(layer.quadratic) / 2


def evolve(state, layers, branch, alpha, beta):
    for op in layers:
        if isinstance(op, Diagonal):
            sign = 1 if branch else {"uncontrolled": 1, "controlled": 0, "signed": -1}[op.control]
            state = state * np.exp(-1j * sign * angles(op, alpha, beta))
        else:
            state = minors(op.matrix, alpha) @ state @ minors(op.matrix, beta).T
    return state


def layers_of(program, block="main"):
    for op in program.blocks[block]:
        if isinstance(op, Call):
            yield from layers_of(program, op.block)
        elif isinstance(op, Repeat):
            for i in range(op.count):
                yield from layers_of(program, op.blocks[i % len(op.blocks)])
        elif isinstance(op, BasisChange | Givens | Diagonal):
            yield op


def signal(program):
    """Rows of (overlap, return 0, return 1), from a run for each count. `main` starts with a Prepare."""
    n, main = program.orbitals, program.blocks["main"]
    halves = np.array(divmod(main[0].patterns, 1 << n))[::-1]
    values = np.zeros((next(op.count for op in main if isinstance(op, Repeat)) + 1, 3), dtype=complex)
    for electrons in np.unique(np.bitwise_count(halves), axis=1).T:
        inside = (electrons == np.bitwise_count(halves).T).all(axis=1)
        sides = [strings(n, int(count)) for count in electrons]
        start = np.zeros([len(side) for side in sides])
        start[tuple(map(np.searchsorted, sides, halves[:, inside]))] = main[0].amplitudes[inside]
        for count, row in enumerate(values):
            zero, one = (evolve(start, layers_of(program.with_steps(count)), b, *sides) for b in (0, 1))
            row += np.vdot(zero, one), np.vdot(start, zero), np.vdot(start, one)
    return values


def prepared(program, head):
    """The system's dense state after these operations, gate by gate."""
    ops = reference.unrolled(replace(program, blocks={"main": head}))
    return reference.Sparse(program.qubits).run(ops).vector(program.register("system"))


def orthogonal(rng, orbitals, groups=None):
    """A random matrix that mixes only the orbitals within each group."""
    matrix = np.zeros((orbitals, orbitals))
    for group in groups or [range(orbitals)]:
        block = np.linalg.qr(rng.normal(size=(len(group), len(group))))[0]
        matrix[np.ix_(group, group)] = block * rng.choice([-1, 1], len(group))
    return matrix


def random_program(state, before="bs", steps=("bsbs",), after="sb", count=3, groups=None, seed=0):
    """A layer is spelled b (basis change), s (signed), c (controlled) or u (uncontrolled)."""
    rng, n = np.random.default_rng(seed), len(state.qubits) // 2
    controls = {"s": "signed", "c": "controlled", "u": "uncontrolled"}

    def layers(letters):
        return [
            BasisChange(orthogonal(rng, n, groups))
            if x == "b"
            else programs.random_layer(rng, n, 0.1, controls[x])
            for x in letters
        ]

    blocks = {f"step{i}": layers(letters) for i, letters in enumerate(steps)}
    main = [state, gate("h", TEST), *layers(before), Repeat(count, tuple(blocks)), *layers(after)]
    return Program(
        {"test": 1, "system": 2 * n}, {**blocks, "main": [*main, gate("h", TEST), measure(TEST, 0)]}
    )


def k_edge_program(state, core=0, control="signed", after="d", count=2, seed=0):
    """Fragments that turn the core by 45° into orbital 1, after a change that brings it to orbital 0.

    `after` is spelled d (a one-body layer), f (a fragment) or b (the first change undone).
    """
    rng, n = np.random.default_rng(seed), len(state.qubits) // 2
    swap = [1, 0, *range(2, n)]

    def change():
        return BasisChange(orthogonal(rng, n, [[0], range(1, n)]))

    def one_body():
        return Diagonal(rng.normal(size=n), np.zeros((n, n)), control)

    def fragment():
        mixer = Givens(np.array([0]), rng.choice([-1, 1], 1) * np.pi / 4, np.ones(n, dtype=int))
        linear, coupling = rng.normal(size=n) / 5, rng.normal(size=(n, n)) / 5
        coupling += coupling.T
        layer = Diagonal(linear + linear[swap], np.triu(coupling + coupling[swap][:, swap]), control)
        return [change(), mixer, layer, mixer.inverse()]

    first = BasisChange(np.roll(change().matrix, core, axis=1))
    steps = {name: [*fragment(), *fragment(), change(), one_body()] for name in ("step0", "step1")}
    ends = {"d": [one_body()], "f": fragment(), "b": [first.inverse()]}
    main = [state, gate("h", TEST), first, one_body(), Repeat(count, tuple(steps))]
    main += [*(op for letter in after for op in ends[letter]), gate("h", TEST), measure(TEST, 0)]
    return Program({"test": 1, "system": 2 * n}, {**steps, "main": main})


def hole_state(orbitals, electrons, core=0, mirror=0):
    """One hole in the core. With `mirror`, the β hole's block is that times the α hole's, transposed."""
    state = random_state(orbitals, electrons, symmetric=bool(mirror))
    beta, alpha = divmod(state.patterns, 1 << orbitals)
    state = replace(state, amplitudes=state.amplitudes * np.where(alpha >> core & 1, mirror or 1, 1))
    return restricted(state, (alpha ^ beta) >> core & 1 == 1)


def random_state(orbitals, electrons, **options):
    return programs.random_state(np.random.default_rng(1), orbitals, electrons, **options)


def restricted(state, kept):
    return Prepare(
        state.qubits, state.patterns[kept], state.amplitudes[kept] / np.linalg.norm(state.amplitudes[kept])
    )
