"""Solve a convex task exactly, by adding the days and lots that the full data shows to be missing."""

import math
from dataclasses import dataclass

import numpy as np

from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.control import Control
from baselcore.solvers.finish.restricted import Duals, Restricted
from baselcore.solvers.finish.tail_rows import TailRows
from baselcore.solvers.task import Task, terms_of

_PRICE_TOLERANCE = 1e-9
NEW_LOTS = 15
_GAP = 1e-8
_NEAR = 0.02  # a cap with more room than this at the seed gets no rows until it is broken
_FIRST_BAND = 0.1  # days this close to the quantile start in the working set
_LATER_BAND = 0.05  # and those this close join it with a broken one


@dataclass(frozen=True, eq=False)
class Point:
    """A portfolio in the region, with its true objective and caps' excesses, and each term's daily losses."""

    weights: Array
    objective: float
    excess: Array
    losses: list[Array]
    reduced_costs: Array | None = None
    duals: Duals | None = None

    @property
    def violation(self) -> float:
        return float(self.excess.max(initial=0.0))

    @property
    def fits(self) -> bool:
        return self.violation <= TOLERANCE / 2

    def beats(self, other: "Point | None") -> bool:
        """Meeting the caps comes first, then the objective; among misses, the nearer one."""
        if other is None or self.fits != other.fits:
            return other is None or self.fits
        return self.objective < other.objective if self.fits else self.violation < other.violation


class Finisher:
    """Solves small programs for one task, and keeps the `best` portfolio that any of them gave."""

    def __init__(self, task: Task, control: Control, penalty: float = 100.0) -> None:
        self.task, self.control, self.penalty = task, control, penalty
        self.best: Point | None = None
        self.scale = 0.0
        self.rounds = 0
        self.work = 0.0

    def look(self, weights: Array, reduced_costs: Array | None = None, duals: Duals | None = None) -> Point:
        """Judge any weights, to start from."""
        task = self.task
        losses = [[run.losses(weights) for run in gauge.runs] for gauge in task.gauges]
        by_term = [
            each for g, daily in zip(task.gauges, losses, strict=True) if terms_of(g) for each in daily
        ]
        point = Point(weights, *task.judge(weights, losses), by_term, reduced_costs, duals)
        self.scale = self.scale or max(abs(point.objective), task.least_size, np.abs(task.cost).max() / 4)
        return point

    def at(self, weights: Array, reduced_costs: Array | None = None, duals: Duals | None = None) -> Point:
        """Judge a portfolio that lies in the region, and keep it if it is the best so far."""
        point = self.look(weights, reduced_costs, duals)
        if point.beats(self.best):
            self.best = point
        return point

    def merit(self, point: Point) -> float:
        """The objective, plus the penalty for exceeding caps."""
        return point.objective + self.penalty * self.scale * np.maximum(point.excess, 0).sum()

    def solve(self, seed: Point, scores: list[Array] | None = None, cutoff: float = math.inf) -> Point:
        """The least merit with the days highest in `scores` excused; by default, the seed's worst.

        Ends early once that is proved to be no less than `cutoff`, or the run is stopped.
        """
        task = self.task
        lots, tails = self._working_set(seed, scores or seed.losses)
        point, skip = seed, 0
        while not self.control.stopped:
            chosen = np.flatnonzero(lots)
            program = Restricted(task, chosen, tails, self.scale, self.penalty)
            result = program.solve(self.control.remaining, skip)
            self.rounds += 1
            self.work += program.work
            if result is None:
                break
            amounts, duals = result
            if skip and point.fits and point.duals and duals.bound <= point.duals.bound:
                break  # the surer library proved less
            point = self.at(task.region.weights_of(chosen, amounts), duals.reduced_costs, duals)
            self._record(point)
            gap = (self.merit(point) - duals.bound) / self.scale
            if duals.bound >= cutoff or (task.convex and point.fits and gap < _GAP / 100):
                break
            if not self._grow(lots, tails, point, duals):
                if gap < _GAP or not (point.fits and task.convex):
                    break
                skip += 1  # nothing is missing, so this library's answer is too rough to prove it
        return point

    def _record(self, point: Point) -> None:
        """A search tries thousands of programs, so it reports only its best, now and then."""
        shown = point if self.task.convex or self.best is None else self.best
        if shown is point or self.rounds % 25 == 0:
            sense = self.task.region.problem.sense
            self.control.record(sense * shown.objective, shown.violation, shown.weights)

    def _working_set(self, seed: Point, scores: list[Array]) -> tuple[Array, list[TailRows]]:
        """The seed's lots and worst days, and those likeliest to join them. A cap with room can wait."""
        task = self.task
        lots = task.region.lots_of(seed.weights) > 1e-12
        lots |= task.region.corner > 0
        lots[0] |= not lots.any()
        if seed.reduced_costs is not None:
            _add_cheapest(lots, seed.reduced_costs, NEW_LOTS)
        tails = [TailRows(*pair) for pair in zip(task.terms, scores, strict=True)]
        for tail, losses, owner in zip(tails, seed.losses, task.owners, strict=True):
            if owner is None or seed.excess[owner] > -_NEAR:
                tail.cover(losses, _FIRST_BAND)
        return lots, tails

    def _grow(self, lots: Array, tails: list[TailRows], point: Point, duals: Duals) -> bool:
        """Add the lots that would help and the days that are broken. False if there are none."""
        wanted = int(np.count_nonzero(duals.reduced_costs[~lots] < -_PRICE_TOLERANCE * self.scale))
        if wanted:
            _add_cheapest(lots, duals.reduced_costs, min(wanted + 5, max(NEW_LOTS, lots.sum() // 2)))
        grown = [
            tail.cover(losses, _LATER_BAND)
            for tail, losses, owner in zip(tails, point.losses, self.task.owners, strict=True)
            if owner is None or point.excess[owner] > 1e-12
        ]
        return bool(wanted) or any(grown)


def _add_cheapest(lots: Array, reduced_costs: Array, count: int) -> None:
    others = np.flatnonzero(~lots)
    lots[others[np.argsort(reduced_costs[others])[:count]]] = True
