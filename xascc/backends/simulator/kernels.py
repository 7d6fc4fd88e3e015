"""The kernels that evolve and contract a state, one tile at a time.

A state has the shape (row blocks, column blocks, 2, lanes, lanes), the 2 being the real and imaginary parts.
A tile has the shape (2, strings, lanes): all the strings of one spin, against one vector of the other's.
Threads share the tiles by counting up `counter`. Import this module late, since numba is slow to load.
"""

from typing import Any

import numpy as np

from xascc.backends.simulator.jit import inner, kernel
from xascc.backends.simulator.vectors import (
    accumulate,
    broadcast,
    claim,
    lanes,
    load,
    run_network,
    store,
    transpose,
)
from xascc.support.arrays import Floats, Ints

Array = np.ndarray


@kernel
def factor(matrix: Floats, shears: Floats, scales: Floats, targets: Ints) -> None:
    """Write an orthogonal matrix as (permutation)·diag(scales)·(shears), using it up. `scales` starts at 1.

    For each j < i in row-major order, x_j += shears[j, i]·x_i and then x_i += shears[i, j]·x_j. That is a
    Givens rotation at half the cost, less a scaling. Last, x_j moves to place targets[j]. Pivoting keeps the
    product of each j's cosines above 1/√N, which bounds the scales and the rounding errors.
    """
    n = len(matrix)
    for j in range(n):
        pivot = 0
        for r in range(n):
            if abs(matrix[r, j]) > abs(matrix[pivot, j]):
                pivot = r
        for i in range(j + 1, n):
            tan = matrix[pivot, i] / matrix[pivot, j]
            cos = 1 / np.sqrt(1 + tan * tan)
            for r in range(n):
                x, y = matrix[r, j], matrix[r, i]
                matrix[r, j], matrix[r, i] = cos * (x + tan * y), cos * (y - tan * x)
            shears[j, i] = tan * scales[i] / scales[j]
            shears[i, j] = -tan * cos * cos * scales[j] / scales[i]
            scales[j] *= cos
            scales[i] /= cos
        targets[j] = pivot
        if matrix[pivot, j] < 0:
            scales[j] = -scales[j]


@kernel
def sweep(blocks: Any, spin: int, counter: Ints, exchange: Any) -> None:
    """On the strings of `spin`, in place: shears, phases, more shears, and last a scaled permutation.

    A block is a state with its scratch, tables and arrays. Between two, the `exchange` follows the phases.
    """
    columns = max(blocks[0][0].shape[1 - spin], blocks[-1][0].shape[1 - spin])
    for _ in range(columns):
        column = claim(counter)
        if column >= columns:
            break
        for number in range(len(blocks)):
            state, (tile, nodes, _), (runs, rows, tree, leaves), arrays = blocks[number]
            if column < state.shape[1 - spin]:
                first, row_phases, fields = arrays[:3]
                _read(state, spin, column, tile)
                _shear(tile, runs, rows, first)
                _turn(tile, nodes, tree, leaves, row_phases, fields, column)
        if exchange is not None:
            _mix(blocks[0][1][0], blocks[-1][1][0], exchange, column)
        for number in range(len(blocks) - 1, -1, -1):
            state, (tile, _, square), (runs, rows, _, _), arrays = blocks[number]
            if column < state.shape[1 - spin]:
                second, sources, scales = arrays[3:]
                _shear(tile, runs, rows, second)
                _write(state, spin, column, tile, square, sources, scales)


@kernel
def contract(right: Array, spin: int, counter: Ints, scratch: Any, tables: Any, arrays: Any) -> None:
    """Add (part a of left)·(part b of phases × right) to sums[tile, 2a + b, lane]. `spin` is 0.

    The sums are in double precision, whatever that of the states.
    """
    tile, nodes, _ = scratch
    _, _, tree, leaves = tables
    left, row_phases, fields, sums = arrays
    width, plane = lanes(tile), tile.shape[1]
    for _ in range(right.shape[1]):
        column = claim(counter)
        if column >= right.shape[1]:
            break
        _read(right, spin, column, tile)
        _turn(tile, nodes, tree, leaves, row_phases, fields, column)
        for block in range(left.shape[0]):
            for parts in range(4):
                start = (2 * (block * left.shape[1] + column) + parts // 2) * width
                row = parts % 2 * plane + block * width
                total = load(left, start) * load(tile, row)
                for i in range(1, width):
                    total = total + load(left, start + i) * load(tile, row + i)
                accumulate(sums, (4 * column + parts) * width, total)


@inner
def _read(state: Array, spin: int, column: int, tile: Array) -> None:
    width, plane = lanes(tile), tile.shape[1]
    stride = 2 * width * (1 if spin else state.shape[1])
    start = 2 * width * column * (state.shape[1] if spin else 1)
    for block in range(state.shape[spin]):
        for part in range(2):
            source, target = start + block * stride + part * width, part * plane + block * width
            if spin:
                transpose(state, source, tile, target)
            else:
                for i in range(width):
                    store(tile, target + i, load(state, source + i))


@inner
def _write(
    state: Array, spin: int, column: int, tile: Array, square: Array, sources: Array, scales: Array
) -> None:
    width, plane = lanes(tile), tile.shape[1]
    stride = 2 * width * (1 if spin else state.shape[1])
    start = 2 * width * column * (state.shape[1] if spin else 1)
    for block in range(state.shape[spin]):
        for part in range(2):
            target = start + block * stride + part * width
            for i in range(width):
                row = block * width + i
                value = load(tile, part * plane + sources[np.uint64(row)]) * broadcast(scales, row)
                if spin:
                    store(square, i, value)
                else:
                    store(state, target + i, value)
            if spin:
                transpose(square, 0, state, target)


@inner
def _shear(tile: Array, runs: Ints, rows: Array, coefficients: Array) -> None:
    for part in range(2 if len(coefficients) else 0):
        for r in range(len(runs)):
            run_network(
                runs[r, 0], tile, part * tile.shape[1], rows, runs[r, 1], runs[r, 2], coefficients, runs[r, 3]
            )


@inner
def _turn(
    tile: Array, nodes: Array, tree: Array, leaves: Array, row_phases: Array, fields: Array, column: int
) -> None:
    """Multiply each row by its own phase, and each lane by the product of its fields that `tree` picks."""
    if not len(row_phases):
        return
    plane, start = tile.shape[1], 2 * column * fields.shape[1]
    for i in range(4):
        store(nodes, i, load(fields, start + i))
    for node in range(2, len(tree)):
        parent, field = 2 * tree[node, 0], start + 2 * tree[node, 1]
        a, b, c, d = (
            load(nodes, parent),
            load(nodes, parent + 1),
            load(fields, field),
            load(fields, field + 1),
        )
        store(nodes, 2 * node, a * c - b * d)
        store(nodes, 2 * node + 1, a * d + b * c)
    for row in range(len(leaves)):
        low, high = 2 * leaves[row, 0], 2 * leaves[row, 1]
        a, b, c, d = load(nodes, low), load(nodes, low + 1), load(nodes, high), load(nodes, high + 1)
        a, b = a * c - b * d, a * d + b * c
        c, d = broadcast(row_phases, 2 * row), broadcast(row_phases, 2 * row + 1)
        a, b = a * c - b * d, a * d + b * c
        c, d = load(tile, row), load(tile, plane + row)
        store(tile, row, a * c - b * d)
        store(tile, plane + row, a * d + b * c)


@inner
def _mix(first: Array, second: Array, exchange: Any, column: int) -> None:
    """Add gain·(x + y) to both, in the lanes where `paired` is 1. The rows `pairs` hold x and sign·y."""
    pairs, signs, paired, gain = exchange
    if column >= len(paired):
        return
    real, imaginary = broadcast(gain, 0) * load(paired, column), broadcast(gain, 1) * load(paired, column)
    for i in range(len(pairs)):
        x, y, sign = pairs[i, 0], pairs[i, 1], broadcast(signs, i)
        a, b = load(first, x), load(first, first.shape[1] + x)
        c, d = load(second, y), load(second, second.shape[1] + y)
        u, v = a + sign * c, b + sign * d
        u, v = real * u - imaginary * v, real * v + imaginary * u
        store(first, x, a + u)
        store(first, first.shape[1] + x, b + v)
        store(second, y, c + sign * u)
        store(second, second.shape[1] + y, d + sign * v)
