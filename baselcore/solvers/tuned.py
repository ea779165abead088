"""The default solver: the tuned ADM to come near, then the exact finish."""

import math
from dataclasses import dataclass, replace

import numpy as np

from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.risk.charge import Charge
from baselcore.solvers.adm import TUNED, AdmSettings, run_adm
from baselcore.solvers.control import Control, Outcome
from baselcore.solvers.finish.bounds import pigeonhole_bound
from baselcore.solvers.finish.convex import Finisher, Point
from baselcore.solvers.finish.prices import shadow_prices
from baselcore.solvers.finish.runners_up import guessed_costs, runners_up
from baselcore.solvers.finish.search import anneal, descend
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.task import Task, is_convex, terms_of

# The finish needs only to know which stocks and days matter, and finds the rest sooner than the ADM would.
_WARM_UP = replace(TUNED, max_iterations=8, most_windows=6)
_MOST_LOTS_TO_WARM_UP = 120  # with more in play, as with many holdings, one u-step outlasts the finish
_EXPLORE = replace(TUNED, max_iterations=80, beta=1.0, growth=1.04, most_windows=6)
_STIFFNESSES = (0.3, 1.0, 3.0)
_GREATEST_PENALTY = 1e8
_CHAINS = 3
_THOROUGH = 6.0
_WARM = 0.2


@dataclass(frozen=True)
class Tuned:
    """`effort` scales a search: its starts and its swaps. `runners_up` are those of the warm start."""

    options: SolverOptions
    control: Control
    effort: float = 1.0
    runners_up: tuple[str, ...] = ()

    def solve(self, task: Task, warm: Array | None = None) -> Outcome:
        if task.region.empty:
            return Outcome(proved_infeasible=True)
        return self._convex(task, warm) if task.convex else self._non_convex(task, warm)

    def _convex(self, task: Task, warm: Array | None) -> Outcome:
        outcome, finisher = Outcome(), Finisher(task, self.control)
        if warm is not None:
            point = finisher.look(warm, guessed_costs(task.region, self.runners_up))
        elif task.gauges and np.count_nonzero(task.region.corner) <= _MOST_LOTS_TO_WARM_UP:
            point = self._adm(finisher, _WARM_UP, outcome)
        else:
            point = finisher.at(task.region.corner_weights)
        with self.control.phase("finish"):
            point = finisher.solve(point)
            if not point.fits and not self.control.stopped:
                outcome.proved_infeasible = self._caps_conflict(task, point)
            while not (point.fits or outcome.proved_infeasible) and finisher.penalty < _GREATEST_PENALTY:
                finisher.penalty *= 100
                point = finisher.solve(point)
        outcome.bound = point.duals.bound if point.duals and not outcome.proved_infeasible else None
        outcome.runners_up = runners_up(task.region, point)
        return self._conclude(finisher, point, outcome)

    def _caps_conflict(self, task: Task, near: Point) -> bool:
        """Whether the duals of the least total excess prove that some cap must be broken."""
        finisher = Finisher(task.easing(None), self.control, penalty=1.0)
        with self.control.aside("finish"):
            duals = finisher.solve(finisher.look(near.weights, near.reduced_costs)).duals
        return duals is not None and duals.bound > TOLERANCE / 2 * duals.caps.sum() + 1e-12

    def _non_convex(self, task: Task, warm: Array | None) -> Outcome:
        """Without the caps that hold VaR, and with CVaR for a VaR objective, the task is convex.

        That gives a start and, if the objective is unchanged, a lower bound, which proves itself optimal
        when the caps that it ignored have room.
        """
        finisher, relaxed = Finisher(task, self.control), _relaxed(task)
        if relaxed.risk is task.risk:
            outcome = self._convex(relaxed, warm)
        else:
            with self.control.aside("finish"):
                surrogate = self._convex(relaxed, warm)
            outcome = Outcome(surrogate.weights, proved_infeasible=surrogate.proved_infeasible)
        if outcome.proved_infeasible or outcome.weights is None:
            return outcome
        first = finisher.at(outcome.weights)
        if first.fits and relaxed.risk is task.risk:
            return outcome

        outcome.shadow_prices, outcome.local = {}, True
        effort = (
            self.effort * (_THOROUGH if self.options.thorough else 1.0) * (1.0 if warm is None else _WARM)
        )
        seeds = [first, finisher.look(warm)] if warm is not None else [first]
        for at in range(int(len(_STIFFNESSES) * effort)):
            stiffness = _STIFFNESSES[at % len(_STIFFNESSES)] * 1.3 ** (at // len(_STIFFNESSES))
            seeds.append(self._adm(finisher, replace(_EXPLORE, stiffness=stiffness), outcome, shown=at == 0))
        with self.control.phase("finish"):
            starts = [descend(finisher, seed) for seed in seeds]
        if not _fits(finisher) and not self._reach_caps(finisher, starts, outcome):
            return outcome
        with self.control.phase("finish"):
            point = self._search(finisher, starts, effort)
        if relaxed.risk is not task.risk:
            with self.control.aside("bound"):
                outcome.bound = pigeonhole_bound(task, point.weights, self.control)
        return self._conclude(finisher, point, outcome)

    def _reach_caps(self, finisher: Finisher, starts: list[Point], outcome: Outcome) -> bool:
        """No start meets the caps, so look for the least of a broken one. If that fits, start there too."""
        task = finisher.task
        broken = task.caps[int(np.argmax(_best(finisher).excess))]
        others = replace(task, caps=tuple(cap for cap in task.caps if cap is not broken))
        with self.control.aside("finish"):
            least = self.solve(others.easing(broken.limit))
        if least.weights is not None:
            starts.append(finisher.at(least.weights))
        if _fits(finisher):
            finisher.penalty *= 10
            with self.control.phase("finish"):
                starts.append(descend(finisher, _best(finisher)))
            return True
        outcome.weights, outcome.bound = _best(finisher).weights, None
        too_low = least.bound is not None and broken.limit.excess(least.bound) > TOLERANCE
        outcome.proved_infeasible = least.proved_infeasible or too_low
        return False

    def _search(self, finisher: Finisher, starts: list[Point], effort: float) -> Point:
        """Anneal from the best few starts, then once more from the best portfolio of all."""
        rng, stocks = np.random.default_rng(self.options.seed), len(finisher.task.region.anchor)
        chains = math.ceil(_CHAINS * effort)
        work = effort * min(850, 450 + 11 * stocks) / (chains + 1)
        ranked = sorted((start for start in starts if start.duals), key=finisher.merit)
        for start in (ranked * chains)[:chains]:
            anneal(finisher, start, work, rng)
        anneal(finisher, descend(finisher, _best(finisher)), work, rng)
        point = descend(finisher, _best(finisher))
        while not point.fits and finisher.penalty < _GREATEST_PENALTY:
            finisher.penalty *= 100
            point = descend(finisher, _best(finisher))
        return point

    def _adm(self, finisher: Finisher, settings: AdmSettings, outcome: Outcome, shown: bool = True) -> Point:
        with self.control.phase("adm") if shown else self.control.aside("adm"):
            run = run_adm(finisher.task, settings.overridden(self.options), self.control)
        point = finisher.at(run.last, run.reduced_costs)
        if run.best is not None and run.best is not run.last:
            finisher.at(run.best)
        outcome.iterations += run.iterations
        if shown:
            outcome.adm_weights = run.last
        return point

    def _conclude(self, finisher: Finisher, point: Point, outcome: Outcome) -> Outcome:
        """Take the finish's own answer, which has duals, unless it was cut short of the best one seen."""
        if not _fits(finisher):
            finisher.at(finisher.task.region.corner_weights)
        best = _best(finisher)
        if point.duals and point.fits and point.objective <= best.objective + 1e-7 * finisher.scale:
            best = point
            if not self.control.stopped:
                outcome.shadow_prices = shadow_prices(finisher.task, point.weights, point.duals)
        outcome.weights = best.weights
        return outcome


def _relaxed(task: Task) -> Task:
    caps = tuple(cap for cap in task.caps if is_convex(cap.gauge))
    if is_convex(task.risk):
        return replace(task, caps=caps)
    averaged = [replace(term, tail=replace(term.tail, averaged=True)) for term in terms_of(task.risk)]
    return replace(task, risk=Charge(tuple(averaged)), caps=caps)


def _best(finisher: Finisher) -> Point:
    assert finisher.best is not None
    return finisher.best


def _fits(finisher: Finisher) -> bool:
    return finisher.best is not None and finisher.best.fits
