"""Choosing the parameters that meet the tolerance with the fewest Toffolis.

The tolerance is not split beforehand. Designs are compared in a small model space, as `exploration` has it,
and the best are then confirmed in larger ones.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from xascc.support import progress
from xascc.tuning import calibration
from xascc.tuning.candidates import Candidate, trotter_of
from xascc.tuning.context import SearchContext
from xascc.tuning.design import Design
from xascc.tuning.error_model import ErrorModel
from xascc.tuning.exploration import Exploration
from xascc.tuning.time_grid import advance, grid
from xascc.tuning.trials import Aim, Trial, Trials


class Search:
    """Keeps its fits and their error models, so asking again with another target is quicker."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.options, self.trials = context, context.options, Trials(context)
        self._larger: dict[int, SearchContext | None] = {}
        self._target = 0.0
        self._tick: Callable[[], None] = lambda: None

    def best(self, target: float, careful: bool, settle: bool = True) -> Candidate:
        """The cheapest design estimated to meet `target`, or else about the most accurate one found.

        A careful estimate must also `settle`, unless a simulation is to follow it.
        """
        if self.options.preset == "paper":
            return self._by_the_papers_rules()
        aim, judge = Aim(target, careful), None
        if target < calibration.KEPT_TARGET * self._target:  # their determinants were chosen for that one
            self.trials.forget()
        self._target = target
        with progress.task("Choosing the parameters") as self._tick:
            while True:
                best = self._confirmed_best(aim, judge)
                if not (careful and settle) or best.settled():
                    return best
                if (larger := self._grown(best.error_model.context)) is None:
                    return self._confirmed_best(Aim(calibration.UNSETTLED_SHARE * target, careful), judge)
                judge = larger

    def _grown(self, context: SearchContext) -> SearchContext | None:
        if context.model_size not in self._larger:
            self._larger[context.model_size] = context.with_larger_models()
        return self._larger[context.model_size]

    def _confirmed_best(self, aim: Aim, judge: SearchContext | None) -> Candidate:
        """The best by the model spaces of `judge`. Where they find more error, the rough aim is tightened."""
        confirmed: dict[Trial, Candidate] = {}
        rough_aim = aim._replace(target=aim.target * calibration.ROUGH_SHARE**self.context.rough_view)
        for _ in range(calibration.ROUNDS):
            tried, excesses = Exploration(self.trials, rough_aim, self._tick).designs(), []
            ranked = sorted(tried, key=lambda point: tried[point].rank(rough_aim.target))
            for point in ranked[: calibration.FINALISTS]:
                rough = self.trials.timed(tried[point], aim)
                if any(each.rank(aim.target) <= rough.rank(aim.target) for each in confirmed.values()):
                    continue
                if point not in confirmed:
                    confirmed[point] = self._confirmed(tried[point], judge or self.context, aim)
                    self._tick()
                excesses.append(
                    replace(confirmed[point], design=rough.design).error_at(aim.careful) / rough.error
                )
            best = min(confirmed.values(), key=lambda each: each.rank(aim.target))
            hoped = self.trials.timed(tried[ranked[0]], aim)
            close = best.error <= aim.target and best.cost <= calibration.REPEATED_COST * hoped.cost
            if close or not excesses or tried[ranked[0]].error > rough_aim.target:
                break
            tighter = min(aim.target / min(excesses), calibration.LEAST_TIGHTENING * rough_aim.target)
            rough_aim = aim._replace(target=tighter)
        return best

    def _confirmed(self, candidate: Candidate, judge: SearchContext, aim: Aim) -> Candidate:
        """In all of the model spaces of `judge`, with the Trotter error of its own rounded fragments."""
        design, evolution = candidate.design, candidate.design.evolution
        model = ErrorModel.of(judge, evolution.hamiltonians, evolution.constants, design.determinants)
        trotter = trotter_of(model, evolution.fragments)
        design = replace(design, references=model.references(trotter, evolution.step))
        return self.trials.timed(replace(candidate, design=design, error_model=model, trotter=trotter), aim)

    def _by_the_papers_rules(self) -> Candidate:
        context, options = self.context, self.options
        rung = self.trials.rung(options.fragments or context.orbitals)
        y3 = max(1.0, *(abs(each.mean) for each in rung.trotter.values()))
        loops = math.ceil(calibration.PAPER_INTERVAL / advance(context, math.sqrt(context.broadening / y3)))
        step = options.step or calibration.PAPER_INTERVAL / advance(context, loops)
        evolution = rung.builder(0).evolution(step)
        determinants = options.determinants or calibration.PAPER_DETERMINANTS
        error_model = ErrorModel.of(context, evolution.hamiltonians, evolution.constants, determinants)
        stride, points = grid(context, step, calibration.PAPER_DECAY / context.broadening)
        design = Design(evolution, determinants, stride, points, error_model.references(rung.trotter, step))
        candidate = Candidate(design, rung, error_model, rung.trotter, 0, 0)
        return candidate.with_points(points, candidate.estimate())
