"""Which designs to try: up the ladder of fragments, along the prices of a Toffoli, and then near the best.

Once a design meets the aim, most others can be passed over unjudged. Either a step takes them too many
Toffolis to win, or their Hamiltonian alone misses the aim. The effort so goes to the narrow band between.
"""

from collections.abc import Callable, Iterator
from enum import Enum
from itertools import takewhile

from xascc.job.schema import MAX_FRAGMENTS
from xascc.tuning import calibration
from xascc.tuning.candidates import Candidate
from xascc.tuning.trials import Aim, Hope, Trial, Trials


class _Passed(Enum):
    """Why a design was passed over, as the way in which its price should move."""

    DEAR = 1
    ROUGH = -1


class Exploration:
    def __init__(self, trials: Trials, aim: Aim, tick: Callable[[], None]) -> None:
        self._trials, self._aim, self._tick = trials, aim, tick
        self._hopes: dict[Trial, Hope] = {}
        self._passed: dict[Trial, _Passed] = {}
        self._first_step = self._short_time = 0.0
        options, self._large = trials.options, trials.context.large
        self._free_price = not (options.givens_bits and options.diagonal_bits)
        most = min(calibration.FRAGMENTS_AN_ORBITAL * trials.context.orbitals, MAX_FRAGMENTS)
        rising = takewhile(lambda fragments: fragments <= most, trials.context.ladder())
        self._ladder = [options.fragments] if options.fragments else list(rising)

    def designs(self) -> dict[Trial, Candidate]:
        """Those that were judged, each with the shortest signal that meets the aim."""
        self._climb()
        self._polish()
        trials, aim = self._trials, self._aim
        return {point: trials.timed(trials.candidate(point, aim), aim) for point in self._hopes}

    @property
    def _leader(self) -> Trial:
        return min(self._hopes, key=self._hopes.__getitem__)

    def _climb(self) -> None:
        """Until more fragments bring nothing."""
        trials, aim, hopes, stale, fits = self._trials, self._aim, self._hopes, 0, 0
        patience = calibration.LARGE_PATIENCE if self._large else calibration.PATIENCE
        for fragments in self._ladder:
            floor = trials.rung(fragments).error_model.floor(aim.careful)
            self._tick()
            if floor > calibration.FIT_SHARE * aim.target and fragments != self._ladder[-1]:
                continue
            if hopes:
                self._walk(Trial(fragments, self._leader.level, hopes[self._leader].step))
            else:
                self._first_step = trials.first_step(fragments, aim)
                self._short_time = calibration.LONGER_TIME * trials.least_time(self._first_step, aim)
                self._walk(Trial(fragments, calibration.FIRST_PRICE, self._first_step))
            stale, fits = 0 if self._leader.fragments == fragments else stale + 1, fits + 1
            enough = stale == patience or fits >= calibration.MOST_FITS
            if stale > patience or (enough and not hopes[self._leader].misses):
                return

    def _walk(self, point: Trial) -> None:
        """From this point's price on, coarser or else finer, while the designs improve."""
        best = self._tried(point)
        while isinstance(passed := best, _Passed):
            point = point._replace(level=point.level + passed.value)
            if not (self._free_price and _priced(point.level)):
                return
            if isinstance(best := self._tried(point), _Passed) and best is not passed:
                self._tried(point._replace(level=point.level + best.value / 2))
                return
        assert isinstance(best, Hope)
        floor, first = self._trials.rung(point.fragments).error_model.floor(self._aim.careful), point.level
        for direction in ((-1,) if best.misses else (1, -1)) * self._free_price:
            level = first + direction
            while _priced(level):
                point = Trial(point.fragments, level, best.step)
                if isinstance(hope := self._tried(point), _Passed):
                    if best.misses and hope is _Passed.DEAR:
                        self._tried(point._replace(level=level + 0.5))
                    break
                rounded = self._trials.floor(point, self._aim)
                lost = direction < 0 and hope.misses and rounded > calibration.ROUNDING_LOSS * floor
                if hope >= best and not (lost and first - level < calibration.MOST_PRICES):
                    break
                best, level = min(best, hope), level + direction
            if level != first + direction:
                break

    def _polish(self) -> None:
        """The nearest neighbours of the best designs first."""
        effort = float(calibration.LARGE_POLISHED if self._large else calibration.POLISHED)
        while effort > 0:
            fresh = [
                (hope.cost * calibration.MISS_COST**hope.misses * calibration.NEIGHBOUR_COST**place, near)
                for point, hope in self._hopes.items()
                for place, near in enumerate(self._neighbours(point._replace(step=hope.step)))
                if near not in self._hopes and near not in self._passed
            ]
            if not fresh:
                return
            effort -= calibration.PASSED_EFFORT if isinstance(self._tried(min(fresh)[1]), _Passed) else 1

    def _neighbours(self, point: Trial) -> Iterator[Trial]:
        """Itself, and then at other prices, numbers of fragments and steps."""

        def moved(rungs: int, levels: float) -> Iterator[Trial]:
            place, level = (
                self._ladder.index(point.fragments) + rungs,
                point.level + levels * self._free_price,
            )
            if 0 <= place < len(self._ladder) and _priced(level):
                yield Trial(self._ladder[place], level, point.step)

        for rungs, levels in ((0, 0), (0, 0.5), (1, 0.5), (0, -0.5), (-1, -0.5)):
            yield from moved(rungs, levels)
        yield from (
            point._replace(step=step) for step in self._trials.steps_near(point.step, 1) if step != point.step
        )
        for rungs, levels in ((0, 0.25), (0, -0.25), (1, 1), (-1, 0), (0, 1)):
            yield from moved(rungs, levels)

    def _tried(self, point: Trial) -> Hope | _Passed:
        if point not in self._hopes and point not in self._passed:
            if passed := self._screened(point):
                self._passed[point] = passed
            else:
                self._hopes[point] = self._trials.hope(point, self._aim)
            self._tick()
        return self._passed.get(point) or self._hopes[point]

    def _screened(self, point: Trial) -> _Passed | None:
        """A design is dear if it would lose even with the shortest time and longest step to be expected."""
        trials, met = self._trials, {each: hope for each, hope in self._hopes.items() if not hope.misses}
        if not met:
            return None
        leader = self._leader
        time = min(self._short_time, *(hope.time for hope in met.values()))
        step = max(self._first_step, *(hope.step for hope in met.values()))
        fewer = time / met[leader].time * met[leader].step / step
        if fewer * trials.evolution(point).toffolis[1] > trials.evolution(leader).toffolis[1]:
            return _Passed.DEAR
        return _Passed.ROUGH if trials.floor(point, self._aim) > self._aim.target else None


def _priced(level: float) -> bool:
    return calibration.FINEST_PRICE <= level <= calibration.COARSEST_PRICE
