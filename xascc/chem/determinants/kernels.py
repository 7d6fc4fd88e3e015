"""The numba kernels: Slater-Condon rules, and products of a Hamiltonian with a vector.

Strings and signs follow `determinants`. `g` is (pq|rs) as a contiguous 4-index array. Diagonal elements and
single excitations are taken relative to one determinant, from which the others differ in a few orbitals:
a `Field` is its strings, its energy, its Fock matrix for each spin, and what an electron in orbital k adds to
element pq of the Fock matrix of its own spin and of the other.
They share one file because numba's cache notices changes only in the file of the cached function.
Import this module inside the function that needs it, since numba is slow to load.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from xascc.support.arrays import Floats, Ints

Columns = NDArray[np.int32]
Groups = tuple[Ints, Ints, Ints, Ints]
Field = tuple[int, int, float, Floats, Floats]
Ranked = tuple[Floats, NDArray[np.uint16], Floats]
Grouped = tuple[Ints, Ints, Ints, Floats]

_LONG_RUN = 4

kernel: Callable[[Any], Any] = numba.njit(cache=True, nogil=True)
fast_kernel: Callable[[Any], Any] = numba.njit(cache=True, nogil=True, fastmath=True)
inlined: Callable[[Any], Any] = numba.njit(cache=True, nogil=True, forceinline=True)


@intrinsic
def _bits(typing_context: Any, value: Any) -> Any:
    """The number of set bits."""
    return numba.int64(numba.int64), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start to fetch an entry from memory, which will soon be written."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        entry = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        pointer, word = cgutils.voidptr_t, cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [builder.bitcast(entry, pointer), word(1), word(3), word(1)])

    return numba.void(array, numba.int64), build


@inlined
def _lowest(mask: int) -> int:
    return _bits((mask & -mask) - 1)


@inlined
def _sign(string: int, p: int, q: int) -> float:
    """The sign of a†_p a_q on a string, for p ≠ q."""
    between = (((1 << p) - 1) ^ ((1 << q) - 1)) & ~(1 << q)
    return 1.0 - 2.0 * (_bits(string & between & ~(1 << p)) & 1)


@inlined
def _felt(added: Floats, kind: int, p: int, q: int, string: int, reference: int) -> float:
    """What the electrons by which a string differs from the reference add to a Fock element."""
    value, differing = 0.0, string ^ reference
    while differing:
        k = _lowest(differing)
        value += (2 * (string >> k & 1) - 1) * added[kind, p, q, k]
        differing &= differing - 1
    return value


@inlined
def _fock(field: Field, spin: int, p: int, q: int, a: int, b: int) -> float:
    alpha, beta, _, fock, added = field
    return fock[spin, p, q] + _felt(added, spin, p, q, a, alpha) + _felt(added, 1 - spin, p, q, b, beta)


@inlined
def _same_spin_double(g: Floats, source: int, target: int) -> float:
    gained, lost = target & ~source, source & ~target
    p, r = _lowest(gained), _lowest(gained & (gained - 1))
    q, s = _lowest(lost), _lowest(lost & (lost - 1))
    sign = _sign(source, p, q) * _sign(source ^ (1 << p) ^ (1 << q), r, s)
    return sign * (g[p, q, r, s] - g[p, s, r, q])


@inlined
def _diagonal(field: Field, a: int, b: int) -> float:
    value = field[2]
    for spin in range(2):
        string = b if spin else a
        differing = string ^ (field[1] if spin else field[0])
        while differing:
            k = _lowest(differing)
            value += ((string >> k & 1) - 0.5) * (field[3][spin, k, k] + _fock(field, spin, k, k, a, b))
            differing &= differing - 1
    return value


@inlined
def _element(field: Field, g: Floats, a: int, b: int, c: int, d: int) -> float:
    """⟨c, d|H|a, b⟩ for determinants that are at most two excitations apart."""
    if a != c and b != d:
        p, q, r, s = _lowest(c & ~a), _lowest(a & ~c), _lowest(d & ~b), _lowest(b & ~d)
        return _sign(a, p, q) * _sign(b, r, s) * g[p, q, r, s]
    if a == c and b == d:
        return _diagonal(field, a, b)
    source, target, spin = (a, c, 0) if b == d else (b, d, 1)
    if _bits(source ^ target) == 4:
        return _same_spin_double(g, source, target)
    p, q = _lowest(target & ~source), _lowest(source & ~target)
    return _sign(source, p, q) * _fock(field, spin, p, q, a, b)


@kernel
def diagonal(field: Field, alpha: Ints, beta: Ints) -> Floats:
    """⟨D|H|D⟩ of each determinant."""
    fock, added = field[3], field[4]
    values, orbitals = np.empty(len(alpha)), len(added[0])
    pairs = np.empty((2, orbitals, orbitals))
    for k in range(orbitals):
        for p in range(orbitals):
            pairs[0, k, p], pairs[1, k, p] = added[0, k, k, p], added[1, k, k, p]
    differing, signs = np.empty(2 * orbitals, dtype=np.uint8), np.empty(2 * orbitals)
    for i in range(len(alpha)):  # `_diagonal`, with the differing orbitals listed once
        ups = _differences(alpha[i], field[0], 0, differing, signs)
        both = _differences(beta[i], field[1], ups, differing, signs)
        value = field[2]
        for j in range(both):
            spin, k, up, down = np.uint8(j >= ups), differing[np.uint8(j)], 0.0, 0.0
            for m in range(np.uint64(ups)):
                up += signs[m] * pairs[spin, k, differing[m]]
            for m in range(np.uint64(ups), np.uint64(both)):
                down += signs[m] * pairs[np.uint8(j < ups), k, differing[m]]
            value += signs[np.uint8(j)] / 2 * (fock[spin, k, k] + (fock[spin, k, k] + up + down))
        values[i] = value
    return values


@inlined
def _differences(string: int, reference: int, n: int, orbitals: NDArray[np.uint8], signs: Floats) -> int:
    """List from place `n` on the orbitals that the string has gained (+1) or lost (−1), and give the end."""
    differing = string ^ reference
    while differing:
        k = _lowest(differing)
        orbitals[n], signs[n] = k, 2 * (string >> k & 1) - 1
        differing, n = differing & (differing - 1), n + 1
    return n


@kernel
def elements(
    field: Field, g: Floats, alpha: Ints, beta: Ints, first: int, starts: Ints, columns: Columns
) -> Floats:
    """⟨D_i|H|D_j⟩ on a sparse-row pattern from `connections`, whose rows begin with i = `first`."""
    values = np.empty(len(columns))
    for row in range(len(starts) - 1):
        a, b = alpha[first + row], beta[first + row]
        for k in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            j = np.uint32(columns[k])
            values[k] = _element(field, g, a, b, alpha[j], beta[j])
    return values


@kernel
def add_two_body_density(
    alpha: Ints, beta: Ints, vectors: Floats, first: int, starts: Ints, columns: Columns, density: Floats
) -> None:
    """Add the derivative of Σ ⟨v|H|v⟩ by each (pq|rs), over the columns v of `vectors`, for these rows.

    The pattern is a lower triangle, so the result must be averaged over pqrs, rspq, qpsr and srqp.
    """
    for row in range(len(starts) - 1):
        i = first + row
        a, b = alpha[i], beta[i]
        for j in columns[starts[row] : starts[row + 1]]:
            c, d, weight = alpha[j], beta[j], 0.0
            for k in range(vectors.shape[1]):
                weight += 2 * vectors[i, k] * vectors[j, k]
            if a != c and b != d:
                p, q, r, s = _lowest(c & ~a), _lowest(a & ~c), _lowest(d & ~b), _lowest(b & ~d)
                density[p, q, r, s] += _sign(a, p, q) * _sign(b, r, s) * weight
            elif i == j:
                for p in range(len(density)):
                    if a >> p & 1:
                        _add_spectators(density, p, p, a, b, weight / 4)
                    if b >> p & 1:
                        _add_spectators(density, p, p, b, a, weight / 4)
            else:
                source, target, other = (a, c, b) if b == d else (b, d, a)
                gained, lost = target & ~source, source & ~target
                p, q = _lowest(gained), _lowest(lost)
                weight *= _sign(source, p, q)
                if _bits(gained) == 1:
                    _add_spectators(density, p, q, source, other, weight)
                else:
                    r, s = _lowest(gained & (gained - 1)), _lowest(lost & (lost - 1))
                    weight *= _sign(source ^ (1 << p) ^ (1 << q), r, s)
                    density[p, q, r, s] += weight
                    density[p, s, r, q] -= weight


@inlined
def _add_spectators(density: Floats, p: int, q: int, own: int, other: int, weight: float) -> None:
    for k in range(len(density)):
        density[p, q, k, k] += weight * ((own >> k & 1) + (other >> k & 1))
        density[p, k, k, q] -= weight * (own >> k & 1)


@kernel
def add_one_spin_density(starts: Ints, strings: Ints, vectors: Floats, density: Floats) -> None:
    """Add Σ ⟨v|a†_p a_q|v⟩ for p ≠ q to pq or to qp. Between two `starts`, the other string is fixed."""
    for group in range(len(starts) - 1):
        for i in range(starts[group], starts[group + 1]):
            source = strings[i]
            for j in range(np.uint64(starts[group]), np.uint64(i)):
                if _bits(source ^ strings[j]) == 2:
                    p, q, weight = _lowest(strings[j] & ~source), _lowest(source & ~strings[j]), 0.0
                    for k in range(vectors.shape[1]):
                        weight += vectors[i, k] * vectors[j, k]
                    density[p, q] += _sign(source, p, q) * weight


@inlined
def _home(slots: Columns, a: int, b: int) -> int:
    mixed = a * 0x2545F4914F6CDD1D + b
    return ((mixed ^ mixed >> 32) * 0x5851F42D4C957F2D >> 33) & (len(slots) - 1)


@inlined
def _slot(slots: Columns, alpha: Ints, beta: Ints, a: int, b: int) -> int:
    """Where a hash table holds this determinant's position in `alpha` and `beta`, or else −1."""
    slot = _home(slots, a, b)
    while slots[slot] >= 0 and (alpha[slots[slot]] != a or beta[slots[slot]] != b):
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def _hashed(alpha: Ints, beta: Ints, room: int) -> Columns:
    """The hash table of these determinants, with space for `room` in all."""
    size = 16
    while size < 2 * room:
        size *= 2
    slots = np.full(size, -1, dtype=np.int32)
    for i in range(len(alpha)):
        slots[_slot(slots, alpha, beta, alpha[i], beta[i])] = i
    return slots


@kernel
def neighbours(strings: Ints, orbitals: int) -> tuple[Ints, Columns]:
    """For each of some distinct strings, those that are one excitation away, as a sparse-row pattern."""
    slots = _hashed(strings, strings, 2 * len(strings))
    starts, found, n = np.zeros(len(strings) + 1, dtype=np.int64), np.empty(1024, dtype=np.int32), 0
    for i in range(len(strings)):
        if n + orbitals**2 > len(found):
            found = np.concatenate((found, np.empty(n + orbitals**2, dtype=np.int32)))
        for q in range(orbitals):
            if strings[i] >> q & 1:
                for p in range(orbitals):
                    if not strings[i] >> p & 1:
                        target = strings[i] ^ (1 << p) ^ (1 << q)
                        found[n] = slots[_slot(slots, strings, strings, target, target)]
                        n += found[n] >= 0
        starts[i + 1] = n
    return starts, found[:n].copy()


@kernel
def connections(
    first: int,
    last: int,
    lower: bool,
    by_alpha: Groups,
    by_beta: Groups,
    alpha: Ints,
    beta: Ints,
    near_alpha: tuple[Ints, Columns],
    near_beta: tuple[Ints, Columns],
) -> tuple[Ints, Columns]:
    """For rows first…last − 1, the determinants at most two excitations away, as a sparse-row pattern.

    A `Groups` gathers the determinants that share a string: each one's group, where each group starts, the
    members in rising order, and their strings of the other spin. `near_alpha` and `near_beta` are the groups'
    `neighbours`. With `lower`, only columns up to the row's own are kept.

    Where many rows in a run share their α string, the members of its neighbours are filed under their β
    groups once, and each row then looks only under the neighbours of its own.
    """
    alpha_group, alpha_starts, alpha_members, alpha_others = by_alpha
    beta_group, beta_starts, beta_members, beta_others = by_beta
    starts = np.zeros(last - first + 1, dtype=np.int64)
    columns = np.empty(1024, dtype=np.int32)
    found = np.empty(len(alpha) + 1, dtype=np.int32)
    heads, following = np.empty(len(beta_starts), dtype=np.int32), np.empty(len(alpha), dtype=np.int32)
    filed_for = np.full(len(beta_starts), -1, dtype=np.int32)
    run, end = first, first
    for i in range(first, last):
        a, b, n = alpha[i], beta[i], 0
        limit = i if lower else len(alpha)
        near = near_alpha[1][near_alpha[0][alpha_group[i]] : near_alpha[0][alpha_group[i] + 1]]
        if i == end:
            run = i
            while end < last and alpha[end] == a:
                end += 1
            if end - run >= _LONG_RUN:
                for group in near:
                    for j in alpha_members[alpha_starts[group] : alpha_starts[group + 1]]:
                        if j > limit:
                            break
                        other = beta_group[j]
                        following[j] = heads[other] if filed_for[other] == run else -1
                        heads[other], filed_for[other] = j, run
        for k in range(alpha_starts[alpha_group[i]], alpha_starts[alpha_group[i] + 1]):
            if alpha_members[k] > limit:
                break
            found[n] = alpha_members[k]
            n += _bits(alpha_others[k] ^ b) <= 4
        for k in range(beta_starts[beta_group[i]], beta_starts[beta_group[i] + 1]):
            if beta_members[k] > limit:
                break
            found[n] = beta_members[k]
            n += (_bits(beta_others[k] ^ a) <= 4) & (beta_members[k] != i)
        if end - run >= _LONG_RUN:
            for other in near_beta[1][near_beta[0][beta_group[i]] : near_beta[0][beta_group[i] + 1]]:
                member = heads[other] if filed_for[other] == run else -1
                while member >= 0:
                    found[n], member = member, following[member]
                    n += 1
        else:
            for group in near:
                for k in range(alpha_starts[group], alpha_starts[group + 1]):
                    if alpha_members[k] > limit:
                        break
                    found[n] = alpha_members[k]
                    n += _bits(alpha_others[k] ^ b) == 2
        used = starts[i - first]
        if used + n > len(columns):
            columns = np.concatenate((columns, np.empty(used + n, dtype=np.int32)))
        for k in range(n):
            columns[used + k] = found[k]
        starts[i - first + 1] = used + n
    return starts, columns[: starts[-1]].copy()


@fast_kernel
def add_symmetric_product(
    first: int, starts: Ints, columns: Columns, values: Floats, vector: Floats, result: Floats
) -> None:
    """result += M·vector, for the rows of a symmetric M whose lower triangle is given."""
    for row in range(len(starts) - 1):
        i = first + row
        own, total, before = vector[i], 0.0, result[i]
        for k in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            j = np.uint32(columns[k])
            total += values[k] * vector[j]
            result[j] += values[k] * own
        result[i] = before + total  # this discards the second count of the diagonal element


@inlined
def _passed(source: int, target: int) -> int:
    """The electrons that stay and are passed by an odd number of those that move, which keep their order."""
    between = source ^ target
    for shift in (1, 2, 4, 8, 16, 32):
        between ^= between << shift
    return _bits(between & source & target)


@kernel
def _single_bounds(field: Field) -> Floats:
    """[d, spin, q, p] bounds the single excitation of a determinant with d differences from the reference."""
    fock, added = field[3], field[4]
    orbitals = len(fock[0])
    bounds = np.empty((2 * orbitals + 1, 2, orbitals, orbitals))
    for q in range(orbitals):
        for p in range(orbitals):
            total = square = 0.0
            for kind in range(2):
                for k in range(orbitals):
                    total, square = total + abs(added[kind, p, q, k]), square + added[kind, p, q, k] ** 2
            for d in range(len(bounds)):
                for spin in range(2):
                    bounds[d, spin, q, p] = (abs(fock[spin, p, q]) + min(total, (d * square) ** 0.5)) * 1.001
    return bounds


@inlined
def _excitations(
    field: Field, ranked: Ranked, bounds: Floats, a: int, b: int, least: float, made: Ints, values: Floats
) -> int:
    """List the ⟨D|H|a, b⟩ that exceed `least` in size, with the strings of each D, and count them.

    Most moves are blocked, at random. Each is written down, and only kept by counting it, to spare a branch.
    """
    integrals, targets, largest = ranked
    every, n = (2 << integrals.shape[1] - 1) - 1, np.uint64(0)
    differences = _bits(a ^ field[0]) + _bits(b ^ field[1])
    for spin in range(2):
        own = b if spin else a
        waiting = own
        while waiting:
            q, waiting, empty = _lowest(waiting), waiting & (waiting - 1), every & ~own
            while empty:
                p, empty = _lowest(empty), empty & (empty - 1)
                if bounds[differences, spin, q, p] > least:
                    values[n] = _fock(field, spin, p, q, a, b)
                    made[n, spin], made[n, 1 - spin] = own ^ (1 << p) ^ (1 << q), a if spin else b
                    n += np.uint64(abs(values[n]) > least)
            for same in range(spin, 2):
                second = own if same else b
                partners = own & ((1 << q) - 1) if same else b
                while partners:
                    s, partners = _lowest(partners), partners & (partners - 1)
                    if largest[same, q, s] <= least:
                        continue
                    for k in range(integrals.shape[3]):
                        value = integrals[same, q, s, k]
                        if abs(value) <= least:
                            break
                        target = np.int64(targets[same, q, s, k])
                        one, two = 1 << (target >> 8), 1 << (target & 255)
                        first, other = own ^ one ^ (1 << q), two ^ (1 << s)
                        made[n, spin] = first ^ other if same else first
                        made[n, 1 - spin] = (a if spin else b) if same else b ^ other
                        values[n] = value
                        n += np.uint64((own & one) | (second & two) == 0)
    for k in range(n):
        values[k] *= 1 - 2 * ((_passed(a, made[k, 0]) + _passed(b, made[k, 1])) & 1)
    return np.int64(n)  # type: ignore[return-value]


@kernel
def couplings(
    field: Field,
    ranked: Ranked,
    alpha: Ints,
    beta: Ints,
    amplitudes: Floats,
    cutoff: float,
    room: int,
    expected: int,
) -> tuple[Ints, Ints, Floats]:
    """The strings of each D, and its sum of the terms ⟨D|H|D_i⟩·c_i with D ≠ D_i that exceed `cutoff`.

    The D_i come first. Once `room` determinants are listed, no new one is taken in. `ranked[0][same, q, s]`
    holds, by falling size, the integrals that move electrons of opposite or of the same spin from q and s,
    `ranked[1]` their targets as 256·p + r, and `ranked[2]` the size of the first.
    The hash table starts with space for `expected` determinants.
    """
    n, most = len(alpha), len(field[3][0]) ** 4 // 8 + 64
    made, values = np.empty((most, 2), dtype=np.int64), np.empty(most)
    new_alpha, new_beta, sums = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
    for i in range(n):
        new_alpha[i], new_beta[i], sums[i] = alpha[i], beta[i], 0.0
    slots, bounds = _hashed(alpha, beta, min(max(4 * n, expected), room)), _single_bounds(field)
    for i in range(len(alpha)):
        if amplitudes[i] == 0:
            continue
        least = cutoff / abs(amplitudes[i])
        count = _excitations(field, ranked, bounds, alpha[i], beta[i], least, made, values)
        if 2 * min(n + count, room) > len(slots):
            slots = _hashed(new_alpha[:n], new_beta[:n], min(2 * (n + count), room))
        for k in range(count):
            _prefetch(slots, _home(slots, made[k, 0], made[k, 1]))
        for k in range(count):
            slot = _slot(slots, new_alpha, new_beta, made[k, 0], made[k, 1])
            if slots[slot] >= 0:
                sums[slots[slot]] += amplitudes[i] * values[k]
            elif n < room:
                new_alpha[n], new_beta[n], sums[n] = made[k, 0], made[k, 1], amplitudes[i] * values[k]
                slots[slot] = n
                n += 1
    return new_alpha[:n], new_beta[:n], sums[:n]


@kernel
def outside(
    field: Field, g: Floats, singles: Floats, by_alpha: Grouped, by_beta: Grouped, alpha: Ints, beta: Ints
) -> tuple[Floats, Floats]:
    """For each D outside the state: Σ_i ⟨D|H|D_i⟩·c_i, and Σ_i c_i² × the weight of the move from D_i to D.

    A double excitation weighs its squared element, and a single one `singles[p, q]`. A `Grouped` is the
    rising strings of one spin, where each one's determinants start, their other strings and their amplitudes.
    """
    strings, starts, others, amplitudes = by_alpha
    sums, weights = np.zeros(len(alpha)), np.zeros(len(alpha))
    for k in range(len(alpha)):
        c, d = alpha[k], beta[k]
        for group in range(np.uint64(len(strings))):
            a = strings[group]
            spare = 4 - _bits(a ^ c)
            if spare <= 0:
                continue
            for i in range(np.uint64(starts[group]), np.uint64(starts[group + np.uint64(1)])):
                b = others[i]
                if _bits(b ^ d) <= spare:
                    value, moved = _element(field, g, a, b, c, d), (a ^ c) | (b ^ d)
                    weight = value**2
                    if _bits(a ^ c) + _bits(b ^ d) == 2:
                        weight = singles[_lowest(moved), _lowest(moved & (moved - 1))]
                    sums[k] += value * amplitudes[i]
                    weights[k] += weight * amplitudes[i] ** 2
        own = np.searchsorted(by_beta[0], d)  # two α electrons move only among those with the same β string
        if own < len(by_beta[0]) and by_beta[0][own] == d:
            for j in range(by_beta[1][own], by_beta[1][own + 1]):
                if _bits(by_beta[2][j] ^ c) == 4:
                    term = _same_spin_double(g, by_beta[2][j], c) * by_beta[3][j]
                    sums[k] += term
                    weights[k] += term**2
    return sums, weights


@fast_kernel
def add_opposite_spin(
    first: int,
    last: int,
    integrals: Floats,
    alpha_links: tuple[Ints, Ints, Ints, Floats],
    beta_links: tuple[Ints, Ints, Ints, Floats],
    vector: Floats,
    result: Floats,
) -> None:
    """result[I, K] += Σ (pq|rs) ⟨I|a†_p a_q|J⟩ ⟨K|a†_r a_s|L⟩ vector[J, L], for α strings first ≤ I < last.

    Links are (starts, source string, orbital pair, sign), and `integrals` is (α pair, β pair).
    """
    alpha_starts, alpha_sources, alpha_pairs, alpha_signs = alpha_links
    beta_starts, beta_sources, beta_pairs, beta_signs = beta_links
    pairs, width = integrals.shape[1], vector.shape[1]
    places = (beta_sources * pairs + beta_pairs).astype(np.uint32)
    product = np.empty((width, pairs))
    flat = product.reshape(-1)
    for i in range(first, last):
        start, links = alpha_starts[i], alpha_starts[i + 1] - alpha_starts[i]
        if links == 0:
            continue
        rows, factors = np.empty((links, width)), np.empty((links, pairs))
        for k in range(links):
            source, pair, sign = alpha_sources[start + k], alpha_pairs[start + k], alpha_signs[start + k]
            for j in range(width):
                rows[k, j] = vector[source, j]
            for j in range(pairs):
                factors[k, j] = sign * integrals[pair, j]
        np.dot(rows.T, factors, product)
        for j in range(result.shape[1]):
            total = 0.0
            for k in range(np.uint64(beta_starts[j]), np.uint64(beta_starts[j + 1])):
                total += beta_signs[k] * flat[places[k]]
            result[i, j] += total
