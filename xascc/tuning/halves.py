"""Rounding the two halves of the one-body term, which open and close an alternating step.

One rounding is a matter of luck, and an unlucky one can treble the spectrum's error. So several are made,
and the one is kept whose Toffolis and disturbance of the bright states cost least together.
"""

from dataclasses import replace
from typing import NamedTuple

from xascc.frontend.factorize import rounding
from xascc.frontend.factorize.fit import Factorization
from xascc.frontend.factorize.metric import Metric
from xascc.frontend.splitting import Fragment
from xascc.ir.decompose import pair_toffolis
from xascc.ir.ops import Givens, to_units
from xascc.support.arrays import Floats
from xascc.tuning import calibration
from xascc.tuning.disturbance import Steadying


class Halves(NamedTuple):
    """The term in its opening frame, the frame of its second half, and the links to them if there are any."""

    first: Fragment
    closing: Floats
    links: list[Givens]


def best_halves(
    exact: Fragment, fit: Factorization, metric: Metric, price: float, bits: int, steadying: Steadying | None
) -> Halves:
    """At a `price` of zero the angles are as fine as `bits` allow, and there is nothing to choose."""
    options, whole = [], exact.frame * exact.linear @ exact.frame.T
    for opening, closing in calibration.HALF_PRICES:
        halves = _halves(exact, fit, metric, (opening * price, closing * price), bits)
        if steadying is None:
            return halves
        levels, disturbance = steadying.levels(whole, [halves.first.frame, halves.closing])
        halves = halves._replace(first=replace(halves.first, linear=levels))
        if not price:
            return halves
        spent = price * sum(pair_toffolis(to_units(link.angles, bits), bits).sum() for link in halves.links)
        harm = calibration.DISTURBANCE_HA**2 * disturbance
        options.append((spent + harm, halves))
        if harm < calibration.SLIGHT_HARM * spent:
            break
    return min(options, key=lambda option: option[0])[1]


def _halves(
    exact: Fragment, fit: Factorization, metric: Metric, prices: tuple[float, float], bits: int
) -> Halves:
    (opening, closing), before, after, cores = prices, fit.frames[0], fit.frames[-1], len(metric.core)
    if not opening:
        first = rounding.round_one_body(exact, before, cores, 0.0, bits)
        return Halves(first, rounding.round_closing(exact, first, after, cores, 0.0, bits), [])
    first, link = rounding.link_one_body(exact, before, metric, opening, bits)
    first, frame, other = rounding.link_closing(exact, first, after, metric, closing, bits)
    return Halves(first, frame, [link, other])
