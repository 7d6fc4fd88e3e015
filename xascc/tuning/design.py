"""One choice of all the parameters, and the programs that it gives."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

import numpy as np

from xascc.chem.hamiltonian import Hamiltonian
from xascc.frontend.factorize import rounding
from xascc.frontend.factorize.fit import Factorization
from xascc.frontend.factorize.rounding import CouplingRounder, cheapest
from xascc.frontend.formulas import ORDER, FormulaStep, steps_of
from xascc.frontend.hadamard_test import Part, Second, hadamard_test
from xascc.frontend.links import with_links
from xascc.frontend.lone_core import with_one_hole
from xascc.frontend.readback import evolved_hamiltonian
from xascc.frontend.splitting import Fragment, centring, halved, spinor_fragment, split, with_core_level
from xascc.ir.ops import Givens, Repeat
from xascc.ir.program import MAIN, Program
from xascc.passes.pipeline import apply_passes
from xascc.passes.truncate import Truncate
from xascc.support.arrays import Floats
from xascc.tuning import calibration
from xascc.tuning.context import SearchContext
from xascc.tuning.halves import best_halves
from xascc.tuning.objective import spent
from xascc.tuning.time_grid import advance

DIGIT_QUBITS = 3  # an adder's digit takes an addend, a carry and a gradient qubit


@dataclass(frozen=True, eq=False)
class Evolution:
    """One Trotter step for each axis. `constants` complete the `fragments` to the fitted Hamiltonian.

    The alternating formula has half of the one-body fragment at each end. `links` are the rotations that
    lead from frame to frame, where no decomposition would find them.
    """

    context: SearchContext
    step: float
    truncate: Truncate
    fragments: dict[str, list[Fragment]]
    constants: dict[str, float]
    links: dict[str, list[Givens]] = field(default_factory=dict)

    @cached_property
    def cycle(self) -> list[FormulaStep]:
        norms = [fragment.norm() for fragment in next(iter(self.fragments.values()))]
        return steps_of(self.context.method.formula, norms, self.context.options.seed)

    def program(
        self, axis: str, determinants: int, loops: int, part: Part = "re", second: Second = "off"
    ) -> Program:
        """The naive program whose loop runs `loops` times once it is compiled."""
        method, fragments, cycle = self.context.method, self.fragments[axis], self.cycle
        if method.alternating and method.refit and len(self.context.metric.core) == 1:
            fragments = list(with_one_hole(fragments))
            cycle = steps_of(method.formula, [fragment.norm() for fragment in fragments])
        state, count = self.context.state(axis, determinants), loops * (1 + method.signed)
        naive = hadamard_test(
            state, fragments, cycle, self.step, count, part, mirrored=method.signed, second=second
        )
        return with_links(naive, self.links.get(axis, []))

    def rounded(self, axis: str, determinants: int, loops: int, second: Second = "off") -> Program:
        """That program at the fixed-point rotation level."""
        program = self.program(axis, determinants, loops, second=second)
        return apply_passes(program, self.context.method.passes(self.truncate))

    @cached_property
    def _probes(self) -> dict[str, Program]:
        return self.context.by_direction(lambda axis: self.rounded(axis, 1, 1))

    @cached_property
    def hamiltonians(self) -> dict[str, Hamiltonian]:
        """What each axis's program evolves under, with its angles as rounded. On qubits it is traceless."""
        context = self.context
        return context.by_direction(
            lambda axis: evolved_hamiltonian(self._probes[axis], self.step, context.electrons)
        )

    @cached_property
    def toffolis(self) -> tuple[float, float]:
        """What is spent outside the loop, the state apart, and on one step.

        That is by the dearest axis, or by the mean one if all the shots count.
        """
        each = list(self.context.by_direction(lambda axis: self._toffolis(self._probes[axis])).values())
        if self.context.options.objective == "total":
            return fmean(fixed for fixed, _ in each), fmean(step for _, step in each)
        return max(each, key=lambda pair: pair[1])

    def _toffolis(self, probe: Program) -> tuple[float, float]:
        rounds = next(len(op.blocks) for op in probe.blocks[MAIN] if isinstance(op, Repeat))
        fixed, whole = spent(probe, self.context.method, (0, rounds))
        return fixed, (whole - fixed) / rounds


@dataclass(frozen=True, eq=False)
class Design:
    """The signal is sampled at `points` times, `stride` runs of the loop apart. `references` are E_ref."""

    evolution: Evolution
    determinants: int
    stride: int
    points: int
    references: dict[str, float]

    @property
    def interval(self) -> float:
        return self.stride * advance(self.evolution.context, self.evolution.step)


class Builder:
    """Evolutions from one fit, rounded at one `price`: the squared error that a Toffoli is worth."""

    def __init__(self, context: SearchContext, fit: Factorization, price: float) -> None:
        self.context, self.fit, self.price = context, fit, price
        # How far an energy may be rounded. Without the refit nothing makes up for it, so it is finer.
        share = calibration.REFITTED_PRECISION if context.method.refit else calibration.PLAIN_PRECISION
        self.precision = context.tolerance * context.broadening * share
        if not context.method.refit:
            self.precision *= math.sqrt(price / base_price(context))
        if context.options.preset == "paper":
            self.precision = calibration.PAPER_PRECISION_HA
        self.givens_bits = context.options.givens_bits or self._capped(self.precision / self._angle_scale())

    def _capped(self, unit: float, extra: int = 0) -> int:
        """The bits for this unit of angle, or as many as `max_qubits` has room for, less `extra`.

        Fewer than FEWEST_BITS are no use.
        """
        cap = self.context.method.max_qubits
        room = _bits(unit) if cap is None else bits_within(cap, self.context.orbitals) - extra
        return min(_bits(unit), max(room, calibration.FEWEST_BITS))

    def _angle_scale(self) -> float:
        """The energy that an error of one radian in a basis change is taken to cost."""
        if self.context.options.preset == "paper":
            return 1.0
        if self.context.method.refit:
            return calibration.REFITTED_ANGLE_HA
        return (
            calibration.PLAIN_ANGLE_HA
            if ORDER[self.context.method.formula] > 1
            else calibration.FIRST_ORDER_ANGLE_HA
        )

    @cached_property
    def _linked(self) -> bool:
        """Whether to rotate distant orbitals, which saves Toffolis, and so depth too."""
        return bool(self.price) and not self.context.options.givens_bits

    @cached_property
    def _chain(self) -> tuple[CouplingRounder, list[Givens]]:
        context = self.context
        price = 0.0 if context.options.givens_bits else self.price
        arguments = context.target, self.fit, context.metric, price, self.givens_bits
        chain, links = (
            rounding.link_chain(*arguments) if self._linked else (rounding.round_chain(*arguments), [])
        )
        return CouplingRounder(context.target, chain, context.metric), links

    def evolution(self, step: float) -> Evolution:
        context, method, options, fit = self.context, self.context.method, self.context.options, self.fit
        extra = (not method.signed) + ({"pair-orbitals", "sum-terms"} <= method.skipped)
        unit = self.precision * step / (1 if method.refit else 2)
        diagonal_bits = options.diagonal_bits or self._capped(unit, extra)
        state_bits = options.state_bits or max(
            _bits(context.tolerance * calibration.STATE_ANGLE_SHARE),
            calibration.PAPER_STATE_BITS * (options.preset == "paper"),
        )
        units = None
        if method.refit:
            price = 0.0 if options.diagonal_bits else self.price
            times = np.full(len(fit), step if method.alternating else step / 2)
            times[-1] = step  # the innermost fragment runs once, for the whole step
            bits = diagonal_bits if not price else min(diagonal_bits, _bits(2 * math.sqrt(price) * times[0]))
            units = 2 * np.pi / 2**bits / times
            fit = self._chain[0].rounded(units, price)
        parts = context.by_direction(lambda axis: self._fragments(fit, axis, step, units))
        fragments = {axis: part[0] for axis, part in parts.items()}
        constants = {axis: part[1] for axis, part in parts.items()}
        truncate = Truncate(self.givens_bits, diagonal_bits, state_bits)
        links = {axis: [*self._chain[1], *part[2]] for axis, part in parts.items() if method.refit}
        return Evolution(context, step, truncate, fragments, constants, links)

    def _fragments(
        self, fit: Factorization, axis: str, step: float, units: Floats | None
    ) -> tuple[list[Fragment], float, list[Givens]]:
        """The fragments, their constant, and the links of the one-body term."""
        context, method, bits = self.context, self.context.method, self.givens_bits
        (exact, *rest), constant = fragments_of(context, fit, axis, step, units)
        if not method.refit:
            return halved([exact, *rest]) if method.alternating else [exact, *rest], constant, []
        price, metric = 0.0 if context.options.givens_bits else self.price, context.metric
        if method.alternating and exact.turns is None:
            halves = best_halves(exact, fit, metric, price, bits, context.steadying(axis))
            return halved([halves.first, *rest], halves.closing), constant, halves.links
        cores, links = len(metric.core), []
        if exact.turns is not None:
            resolution = calibration.SPINOR_RESOLUTION * math.sqrt(price)
            first = spinor_fragment(exact.spinor, exact.frame, cores, bits, resolution)
        elif self._linked:
            first, link = rounding.link_one_body(exact, fit.frames[0], metric, price, bits)
            links.append(link)
        else:
            first = rounding.round_one_body(exact, fit.frames[0], cores, price, bits)
        if not method.alternating:
            return [first, *rest], constant, links
        closing = rounding.round_closing(exact, first, fit.frames[-1], cores, price, bits)
        return halved([first, *rest], closing), constant, links


def fragments_of(
    context: SearchContext, fit: Factorization, axis: str, step: float, units: Floats | None = None
) -> tuple[list[Fragment], float]:
    """The one-body fragment first. The linear terms of the others are cheap multiples of their `units`."""
    density, core = context.density(axis), context.metric.core
    mean_field = density if context.method.one_body_correction else None
    hamiltonian = (context.given or context.problem).hamiltonian
    linear = centring(fit, density) if context.method.centred else None
    if linear is not None and units is not None:
        for row, unit in zip(linear, units, strict=True):
            row[:] = [unit * cheapest(term / unit, (calibration.CENTRING_HA / unit) ** 2) for term in row]
    further = steadying.field if (steadying := context.steadying(axis)) else None
    fragments, constant = split(
        hamiltonian, fit, context.metric, mean_field, linear, context.ground_filling, further
    )
    return with_core_level(fragments, constant, core, density, step)


def base_price(context: SearchContext) -> float:
    """A price at which rounding alone takes a small part of the tolerance."""
    return (context.tolerance * context.broadening / context.orbitals) ** 2


def bits_within(qubits: int, orbitals: int) -> int:
    """The widest adder that fits beside the system, the test qubit and the sign."""
    return (qubits - 2 * orbitals - 2) // DIGIT_QUBITS


def _bits(unit: float) -> int:
    """The fewest bits whose unit of angle is no larger."""
    return min(max(math.ceil(math.log2(2 * np.pi / unit)), 3), 36)
