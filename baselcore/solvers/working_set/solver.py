"""Solve a convex problem in standard form exactly, by column and row generation.

An optimal portfolio usually holds a few dozen stocks, and a few dozen days decide its tail. Each round solves
the restricted master problem on a working set of those, and evaluates its solution on the full data. It then
adds the segments whose reduced cost is negative, and the rows that the solution violates. When there are
none, the solution is optimal, and the master problem's duals prove it. See Dantzig and Wolfe (1960) for
column generation, and Künzi-Bay and Mayer (2006) for generating the rows of CVaR.

Short sales, a low confidence level or many holdings make the working set large. The solver then widens it in
a few big steps, and solves the master problem by an interior-point method that uses its structure.

A problem with VaR is convex once each window's exceedances are fixed, and is solved here in that form.
"""

import math
from dataclasses import dataclass

import numpy as np

from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.risk.charge import Charge, terms_of
from baselcore.risk.variance import SampleVariance
from baselcore.solvers.control import Control
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.cutting_planes import CuttingPlanes
from baselcore.solvers.working_set.master import Duals, MasterProblem
from baselcore.solvers.working_set.tail_rows import TailRows

# These two are shares of the objective. They lie between the libraries' accuracy, 1e-10, and the 1e-6 that
# `optimal` promises.
_PRICING_TOLERANCE = 1e-9
_GAP = 1e-8
# The next five trade more rounds against larger programs, and never change the optimum. They were chosen by
# timing the paper's models on 100 to 350 stocks.
NEW_SEGMENTS = 15  # how many segments join a small working set at once
_DENSE_GROWTH = 5  # how many times its size joins a working set that is nearly all in use
_NEARLY_BINDING = 0.02  # a cap with more room than this share at the start gets no rows until it is broken
_FIRST_BAND = 0.1  # days whose loss is within this share of the quantile start in the working set
_LATER_BAND = 0.05  # days within this share join it along with a violated day
# Row and column generation end by themselves, but cutting planes on a smooth formula need not. This many
# rounds are several times what mean absolute deviation needs on 350 stocks.
_MAX_ROUNDS = 2000
_MAX_NEWTON_STEPS = 3  # further steps once no cut is violated; each doubles the correct digits
# Beyond any of these sizes of master problem, the interior-point method was quicker than the libraries.
_LARGE_SEGMENTS, _LARGE_LOSS_ROWS, _LARGE_PRODUCT = 400, 400, 20_000
# Its working set then holds this many stocks, plus this many times those in use.
_MANY_STOCKS, _GROWTH = 60, 2
_REPORT_EVERY = 25  # a local search solves thousands of programs, and reports after this many


@dataclass(frozen=True, eq=False)
class Candidate:
    """A portfolio evaluated on the full data: its objective, caps' excesses and each term's daily losses.

    A solution of the master problem also has its `duals`.
    """

    weights: Array
    objective: float
    excess: Array
    losses: list[Array]
    reduced_costs: Array | None = None
    duals: Duals | None = None

    @property
    def day_duals(self) -> list[Array]:
        """The duals of each term's loss rows, by day."""
        return [] if self.duals is None else self.duals.days

    @property
    def violation(self) -> float:
        return float(self.excess.max(initial=0.0))

    @property
    def feasible(self) -> bool:
        return self.violation <= TOLERANCE / 2

    def beats(self, other: "Candidate | None") -> bool:
        """Rank feasible candidates first, by their objective, and the others by their violation."""
        if other is None or self.feasible != other.feasible:
            return other is None or self.feasible
        return self.objective < other.objective if self.feasible else self.violation < other.violation


class WorkingSetSolver:
    """Solves master problems for one standard form, and keeps the best portfolio seen as `incumbent`.

    Exceeding a cap by 1% costs `penalty` percent of the objective. The default is well above the usual
    shadow price, which is near 1, and small enough to keep the program well scaled. `scale` is the size of
    the objective at the first portfolio evaluated. `work` adds up `MasterProblem.work`.
    """

    def __init__(self, form: StandardForm, control: Control, penalty: float = 100.0) -> None:
        self.form, self.control, self.penalty = form, control, penalty
        self.incumbent: Candidate | None = None
        self.scale = self.work = 0.0
        self.rounds = 0
        self.out_of_rounds = False
        self._cuts: list[tuple[CuttingPlanes, int | None]] | None = None

    def evaluate(
        self, weights: Array, reduced_costs: Array | None = None, duals: Duals | None = None
    ) -> Candidate:
        """Evaluate any weights, which need not lie in the region."""
        form = self.form
        losses = [[windows.losses(weights) for windows in formula.windows] for formula in form.formulas]
        by_term = [
            each for f, daily in zip(form.formulas, losses, strict=True) if terms_of(f) for each in daily
        ]
        found = Candidate(weights, *form.evaluate(weights, losses), by_term, reduced_costs, duals)
        self.scale = self.scale or self._first_scale(found)
        return found

    def _first_scale(self, start: Candidate) -> float:
        """Return the objective's size. A start with large short positions would overstate it."""
        form, size = self.form, abs(start.objective)
        if form.risks and np.abs(start.weights).sum() > 2:
            equal = np.full(len(start.weights), 1 / len(start.weights))
            size = min(size, sum(abs(risk.value(equal)) for risk in form.risks))
        return max(size, form.least_size, np.abs(form.cost).max() / 4)

    def offer(self, candidate: Candidate) -> Candidate:
        """Make a candidate from the region the incumbent if it is the best so far, and return it."""
        if candidate.beats(self.incumbent):
            self.incumbent = candidate
        return candidate

    def merit(self, candidate: Candidate) -> float:
        """Return the objective plus the penalty for exceeding caps."""
        return candidate.objective + self.penalty * self.scale * np.maximum(candidate.excess, 0).sum()

    def solve(
        self, start: Candidate, scores: list[Array] | None = None, cutoff: float = math.inf
    ) -> Candidate:
        """Minimise the merit, and return the last solution of the master problem.

        For each VaR term, the days with the highest `scores` are the exceedances. By default they are the
        days of `start`'s greatest losses. The loop ends early if the bound reaches `cutoff`.
        """
        form = self.form
        chosen, tails = self._first_working_set(start, scores or start.losses)
        point, skip, newton_steps = start, 0, 0
        for _ in range(_MAX_ROUNDS):
            if self.control.stopped or (solved := self._round(chosen, tails, point, skip)) is None:
                break
            weights, duals, steered = solved
            if skip and point.feasible and point.duals and duals.bound <= point.duals.bound:
                break  # the fallback library did not improve the bound
            point = self.offer(self.evaluate(weights, duals.reduced_costs, duals))
            self._record(point)
            gap = (self.merit(point) - duals.bound) / self.scale
            enough = self._accuracy(point) / self.scale if steered else _GAP / 100
            if duals.bound >= cutoff or (form.convex and point.feasible and gap < enough):
                break
            if self._grow(chosen, tails, point, duals):
                newton_steps = 0
            elif steered and abs(gap) > _GAP and newton_steps < _MAX_NEWTON_STEPS:
                newton_steps += 1
            elif gap * self.scale < self._accuracy(point) or not (point.feasible and form.convex):
                break
            else:
                skip += 1  # nothing is missing, so the gap comes from this library's inaccuracy
        else:
            self.out_of_rounds = True
        return point

    def _accuracy(self, point: Candidate) -> float:
        """Return a gap that is small enough to prove the point optimal, with a margin of two."""
        return 5e-7 * max(abs(point.objective), self.form.least_size)

    def _round(
        self, chosen: Array, tails: list[TailRows], point: Candidate, skip: int
    ) -> tuple[Array, Duals, bool] | None:
        """Solve the master problem. Return its weights, its duals, and whether curvature steered the step."""
        form, region, cuts = self.form, self.form.region, self._cutting_planes(point)
        blocks = [tail.block() for tail in tails]
        large = _is_large(int(chosen.sum()), sum(len(block.day) for block in blocks))
        if large and form.convex:
            self._widen(chosen, tails, point)
            blocks = [tail.block() for tail in tails]
        segments = np.flatnonzero(chosen & (region.length > 0) if large else chosen)
        cut_blocks = [(c.block(region.max_exposure), cap) for c, cap in cuts]
        master = MasterProblem(form, segments, blocks, cut_blocks, self.scale, self.penalty)
        known = [h for planes, _ in cuts if (h := planes.hessian(point.weights, master.stocks)) is not None]
        solved = master.solve(self.control, large, skip, np.sum(known, 0) if known else None, point.weights)
        self.rounds += 1
        self.work += master.work
        if solved is None:
            return None
        amounts, duals = solved
        for (planes, _), cut_duals in zip(cuts, duals.cuts, strict=True):
            planes.take_duals(cut_duals)
        return region.weights_of(segments, amounts), duals, bool(known)

    def _widen(self, chosen: Array, tails: list[TailRows], point: Candidate) -> None:
        """Add many segments and days at once, so that few rounds of the interior-point method are needed."""
        region = self.form.region
        amounts = region.amounts_of(point.weights)
        in_use = len(np.unique(region.stock[amounts > 0]))
        by_stock = np.full(len(region.origin), np.inf)
        costs = np.zeros(len(chosen)) if point.reduced_costs is None else point.reduced_costs
        np.minimum.at(by_stock, region.stock, np.where(chosen, -np.inf, costs))
        chosen |= np.isin(
            region.stock, np.argsort(by_stock, kind="stable")[: _MANY_STOCKS + _GROWTH * in_use]
        )
        # At a vertex of the master problem, about one day ties for each stock that is not at a bound.
        for tail, losses in zip(tails, point.losses, strict=True):
            tail.add_many(losses, _GROWTH * in_use if self.form.region.max_exposure > 1 else 0)

    def _cutting_planes(self, point: Candidate) -> list[tuple[CuttingPlanes, int | None]]:
        """Return the cuts of each formula that has no exact form in the master problem, with its cap."""
        if self._cuts is None:
            self._cuts, form = [], self.form
            for formula, cap in zip(form.formulas, form.cap_numbers, strict=True):
                if not isinstance(formula, Charge) and not (
                    cap is None and isinstance(formula, SampleVariance)
                ):
                    size = self.scale if cap is None else form.caps[cap].limit.size
                    self._cuts.append((CuttingPlanes(formula, size, float(cap is None), point.weights), cap))
        return self._cuts

    def _record(self, point: Candidate) -> None:
        shown = point if self.form.convex or self.incumbent is None else self.incumbent
        if shown is point or self.rounds % _REPORT_EVERY == 0:
            sense = self.form.region.problem.sense
            self.control.record(sense * shown.objective, shown.violation, shown.weights)

    def _first_working_set(self, start: Candidate, scores: list[Array]) -> tuple[Array, list[TailRows]]:
        """Return a mask of the start's segments and the likeliest others, and rows for its worst days."""
        form = self.form
        chosen = (form.region.amounts_of(start.weights) > 1e-12) | (form.region.vertex > 0)
        chosen[0] |= not chosen.any()
        if start.reduced_costs is not None:
            _add_cheapest(chosen, start.reduced_costs, NEW_SEGMENTS)
        tails = [TailRows(*pair) for pair in zip(form.terms, scores, strict=True)]
        for tail, losses, cap in zip(tails, start.losses, form.term_caps, strict=True):
            if cap is None or start.excess[cap] > -_NEARLY_BINDING:
                tail.add_violated(losses, _FIRST_BAND)
        return chosen, tails

    def _grow(self, chosen: Array, tails: list[TailRows], point: Candidate, duals: Duals) -> bool:
        """Add segments with a negative reduced cost, and violated rows. Return whether there were any."""
        wanted = int(np.count_nonzero(duals.reduced_costs[~chosen] < -_PRICING_TOLERANCE * self.scale))
        if wanted:
            # If nearly every segment so far is in use, the optimum probably holds many more.
            size, in_use = chosen.sum(), np.count_nonzero(self.form.region.amounts_of(point.weights))
            most = _DENSE_GROWTH * size if size >= NEW_SEGMENTS and in_use >= 0.8 * size else size // 2
            _add_cheapest(chosen, duals.reduced_costs, min(wanted + 5, max(NEW_SEGMENTS, most)))
        needs_rows = {None, *np.flatnonzero(point.excess > 1e-12).tolist()}  # the objective and broken caps
        terms = zip(tails, point.losses, self.form.term_caps, strict=True)
        added = [tail.add_violated(losses, _LATER_BAND) for tail, losses, cap in terms if cap in needs_rows]
        cuts = [planes for planes, cap in self._cuts or () if cap in needs_rows or planes.multiplier]
        added += [planes.add_violated(point.weights) for planes in cuts]
        return bool(wanted) or any(added)


def _is_large(segments: int, loss_rows: int) -> bool:
    return segments > _LARGE_SEGMENTS or loss_rows > _LARGE_LOSS_ROWS or segments * loss_rows > _LARGE_PRODUCT


def _add_cheapest(chosen: Array, reduced_costs: Array, count: int) -> None:
    """Mark the `count` segments outside the working set that have the lowest reduced costs."""
    others = np.flatnonzero(~chosen)
    chosen[others[np.argsort(reduced_costs[others])[:count]]] = True
