"""What a selected space leaves out, to second order, and the energy extrapolated to leaving out nothing.

A determinant D outside the space, with coupling V = ⟨D|H|ψ⟩ and gap Δ = H_DD − E, gains about V²/Δ and takes
the weight V²/Δ². There are billions of them, so the sums are sampled: a determinant i is drawn by c_i² and a
move by its squared element. The chance of reaching D is then close to V², and is known exactly from the same
pass over the state that gives V, so the sums have no bias, no cutoff and little noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xascc.chem.determinants import bitmasks, slater
from xascc.chem.determinants.bitmasks import Keys
from xascc.chem.hamiltonian import Hamiltonian
from xascc.support.arrays import Floats, Ints
from xascc.support.threads import ranges, spread

_DRAWS = 100_000  # moves in a batch; most are blocked, or stay inside the space
_MOST_BATCHES = 60
_LEAST_SAMPLES = 500
_SCANS = 1000  # that one thread does at a time
_SINGLE_FLOOR = 1e-6  # Ha²; no single excitation is drawn less often than an element of this square


@dataclass(frozen=True)
class Remainder:
    """The space's own `energy`, what the rest gains with that sum's standard error, and the rest's weight."""

    energy: float
    gain: float
    noise: float
    weight: float


def gains(couplings: Floats, gaps: Floats) -> Floats:
    """√(Δ²/4 + V²) − |Δ|/2, which is V²/Δ unless Δ is small."""
    return np.hypot(gaps / 2, couplings) - np.abs(gaps) / 2


def remainder(
    hamiltonian: Hamiltonian,
    keys: Keys,
    amplitudes: Floats,
    energy: float,
    random: np.random.Generator,
    precision: float,
    share: float = 0.0,
) -> Remainder:
    """For the eigenvector of the space of rising `keys`.

    Sampling ends at a standard error of `precision`, or of that `share` of the gain.
    """
    from xascc.chem.determinants import kernels

    if len(keys) == bitmasks.count(hamiltonian.orbitals, hamiltonian.electrons):
        return Remainder(energy, 0.0, 0.0, 0.0)
    alpha, beta = bitmasks.unpack(keys)
    state = [
        (strings, starts, others, slater.plain(amplitudes[members]))
        for strings, (_, starts, members, others) in (slater.groups(alpha, beta), slater.groups(beta, alpha))
    ]
    leading = np.argmax(np.abs(amplitudes))
    field, g = slater.field(hamiltonian, alpha[leading], beta[leading]), slater.plain(hamiltonian.two_body)
    moves = _Moves(hamiltonian, *field[3:])

    def terms(ups: Ints, downs: Ints) -> Floats:
        couplings, chances = kernels.outside(field, g, moves.singles, *state, ups, downs)
        gaps = kernels.diagonal(field, ups, downs) - energy
        gain = gains(couplings, gaps)
        return np.array([gain, gain**2 / (gain**2 + couplings**2 + 1e-300)]) * moves.total / chances

    samples = np.zeros((2, 0))
    for batches in range(1, _MOST_BATCHES + 1):
        drawn = random.permutation(np.repeat(np.arange(len(keys)), random.multinomial(_DRAWS, amplitudes**2)))
        made = moves.drawn(alpha[drawn], beta[drawn], random)
        ups, downs = bitmasks.unpack(made[bitmasks.pick(keys, np.ones(len(keys)), made) == 0])
        pieces = [(ups[first:last], downs[first:last]) for first, last in ranges(len(ups), _SCANS)]
        samples = np.hstack([samples, *spread(lambda piece: terms(*piece), pieces)])
        noise = float(np.linalg.norm(samples[0])) / (batches * _DRAWS)
        enough = max(precision, share * samples[0].sum() / (batches * _DRAWS))
        if noise < enough * min(1.0, samples.shape[1] / _LEAST_SAMPLES):
            break
    gain, weight = samples.sum(axis=1) / (batches * _DRAWS)
    return Remainder(energy, float(gain), noise, float(weight))


class _Moves:
    """Every single and double excitation, each with a weight that does not depend on the determinant."""

    def __init__(self, hamiltonian: Hamiltonian, fock: Floats, added: Floats) -> None:
        n = hamiltonian.orbitals
        changes = 4 * (added[1].var(axis=-1) + np.mean((added[1] - added[0]) ** 2, axis=-1))
        self.singles = (np.mean(fock**2, axis=0) + changes + _SINGLE_FLOOR) * (1 - np.eye(n))
        self._doubles = slater.double_excitations(hamiltonian) ** 2
        self._kinds = np.array([*self._doubles.sum(axis=(1, 2, 3, 4)), self.singles.sum()]) * [1, 2, 2]
        self._sums = [np.cumsum(weights) for weights in (*self._doubles, self.singles)]
        self.total = float(self._kinds.sum())

    def drawn(self, alpha: Ints, beta: Ints, random: np.random.Generator) -> Keys:
        """What one random move makes of each of these determinants, where it is not blocked."""
        strings, allowed = np.array([alpha, beta]), np.ones(len(alpha), dtype=bool)
        ends = np.cumsum(random.multinomial(len(alpha), self._kinds / self.total))
        for kind, some in enumerate(np.split(np.arange(len(alpha)), ends[:-1])):
            sums, rank = self._sums[kind], 2 if kind == 2 else 4
            places = np.searchsorted(sums, np.sort(random.random(len(some))) * sums[-1], side="right")
            bits = 1 << np.array(np.unravel_index(places, (len(self.singles),) * rank))
            spin = random.integers(2, size=len(some)) * (kind > 0)
            for lost, gained in zip(*np.split(bits, 2), strict=True):
                allowed[some] &= strings[spin, some] & (lost | gained) == lost
                strings[spin, some] ^= lost | gained
                spin = spin ^ (kind == 0)
        return bitmasks.pack(*strings[:, allowed])


def is_falling(remainders: Sequence[Remainder]) -> bool:
    """Whether the last space has clearly less left to gain than the first."""
    first, last = remainders[0], remainders[-1]
    return bool(first.gain - last.gain > 4 * np.hypot(first.noise, last.noise))


def extrapolated(remainders: Sequence[Remainder]) -> tuple[float, float]:
    """The energy at which a line through the spaces' energies has no gain left, and its uncertainty."""
    first, last = remainders[0], remainders[-1]
    if not is_falling(remainders):
        return last.energy - last.gain, last.gain + 2 * last.noise
    slope = (first.energy - last.energy) / (first.gain - last.gain)
    lever = last.gain / (first.gain - last.gain)
    noise = slope * np.hypot((1 + lever) * last.noise, lever * first.noise)
    return last.energy - slope * last.gain, float((abs(slope - 1) / 2 + 0.05) * last.gain + noise)
