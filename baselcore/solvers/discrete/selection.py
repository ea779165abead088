"""Choose which stocks to hold, under a limit on their number and a least position size.

A *selection* has 1 for each stock held long, -1 for each held short, and 0 for the rest. Given one, the
weights are the solution of a continuous problem. `dive` reaches a first selection by dropping the smallest
positions of the relaxation. `improve` is a local search that adds, drops and swaps single stocks.
"""

import math
from collections.abc import Iterator

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.discrete.subproblems import Subproblem, Subproblems
from baselcore.solvers.working_set.shadow_prices import directional_derivatives

_DIVE_TRIES = 4  # the drops tried at each step, if the first breaks a limit
_RESTART_SWAPS = 3
_RESTART_ENTRANTS = 25  # a restart draws its new stocks from this many with the lowest reduced costs
_RESTART_WORK = 2.0  # so that restarts end even if every selection has been solved
_IMPROVEMENT = 1e-7  # a smaller relative gain is rounding


class SelectionSearch:
    """`best` is the subproblem of the best selection so far. It ignores whole lots, and may exceed a cap."""

    def __init__(self, subproblems: Subproblems) -> None:
        self._subproblems = subproblems
        self._least = subproblems.positions.least
        self._required = subproblems.required(subproblems.lower, subproblems.upper)
        self._solved: dict[bytes, Subproblem | None] = {}
        self._polished: Subproblem | None = None
        self.best: Subproblem | None = None

    def selection_of(self, weights: Array) -> Array:
        return np.sign(weights) * self._subproblems.is_stock

    def offer(self, weights: Array) -> None:
        """Try the stocks that these weights hold. With VaR the start matters, so they are always solved."""
        selection = self.selection_of(weights)
        self._solved.pop(_key(selection), None)
        self._try(selection, weights)

    def dive(self, weights: Array) -> None:
        """Drop the smallest positions and solve again, until the others meet the limits on positions."""
        subproblems = self._subproblems
        allowed = weights != 0
        allowed |= ~subproblems.is_stock | self._required
        lower, upper = subproblems.lower * allowed, subproblems.upper * allowed
        while not subproblems.control.stopped:
            held = subproblems.is_stock & (weights != 0)
            surplus = int(held.sum()) - subproblems.max_stocks
            small = held & (np.abs(weights) < self._least - 1e-9)
            if surplus <= 0 and not small.any():
                self.offer(weights)
                return
            steps = []
            for bounds in self._dive_steps(lower, upper, weights, held if surplus > 0 else small, surplus):
                if subproblems.can_be_invested(*bounds, subproblems.required(*bounds)) and (
                    found := subproblems.solve(*bounds, weights)
                ):
                    steps.append((found, bounds))
                    if found.point.feasible or len(steps) == _DIVE_TRIES:
                        break
            if not steps:
                return
            found, (lower, upper) = min(steps, key=lambda step: step[0].merit)
            weights = found.weights

    def _dive_steps(
        self, lower: Array, upper: Array, weights: Array, faulty: Array, surplus: int
    ) -> Iterator[tuple[Array, Array]]:
        """Yield bounds that drop or raise some of the `faulty` positions, the most promising first."""
        order = np.flatnonzero(faulty & ~self._subproblems.required(lower, upper))
        order = order[np.argsort(np.abs(weights[order]), kind="stable")]
        tiny = int((np.abs(weights[order]) < self._least[order] / 2).sum())

        def dropping(stocks: Array) -> tuple[Array, Array]:
            kept = ~np.isin(np.arange(len(weights)), stocks)
            return lower * kept, upper * kept

        def raising(stocks: Array) -> tuple[Array, Array]:
            signs = np.sign(weights) * np.isin(np.arange(len(weights)), stocks)
            return self._at_least(signs, lower, upper)

        if (many := max(surplus, tiny) // 3) > 1:
            yield dropping(order[:many])
        if surplus <= 0 and not tiny:
            yield raising(order[-max(len(order) // 3, 1) :])
        for stock in order:
            yield dropping(np.array([stock]))
            if surplus <= 0:
                yield raising(np.array([stock]))

    def improve(self, entrants: int, leavers: int, work: float) -> None:
        """Move to a better neighbouring selection while there is one, until the search has done `work`.

        The neighbours bring in one of the `entrants` most promising stocks, in place of one of `leavers`.
        """
        while (best := self.best) is not None:
            for selection in self._neighbours(best, entrants, leavers):
                if self._subproblems.is_spent(work):
                    return
                self._try(selection, best.weights)
                if self.best is not best:
                    break
            else:
                return

    def restart(self, rng: np.random.Generator, work: float) -> None:
        """Replace a few of the best selection's stocks at random, search from there, and keep the better."""
        if (kept := self.best) is None:
            return
        selection, entrants = self.selection_of(kept.weights), self._entrants(kept)[:_RESTART_ENTRANTS]
        leavers = rng.permutation(np.flatnonzero((selection != 0) & ~self._required))[:_RESTART_SWAPS]
        for leaver, at in zip(leavers, rng.permutation(len(entrants)), strict=False):
            selection = _changed(_changed(selection, leaver, 0), *entrants[at])
        self.best = None
        self._try(selection, kept.weights)
        self._subproblems.work += _RESTART_WORK
        self.improve(entrants=5, leavers=2, work=work)
        if self.best is None or self.best.merit >= kept.merit:
            self.best = kept

    def polish(self) -> None:
        """With VaR, give the best selection a fuller search than the descent that compared the selections."""
        if (best := self.best) is None or best.form.convex or best is self._polished:
            return
        weights = self._subproblems.solve_fully(*best.form.region.problem.bounds, best.weights).weights
        if weights is not None:
            self.offer(weights)
        self._polished = self.best

    def _neighbours(self, best: Subproblem, entrants: int, leavers: int) -> Iterator[Array]:
        subproblems, weights = self._subproblems, best.weights
        selection = self.selection_of(weights)
        held = np.flatnonzero((selection != 0) & ~self._required)
        for stock in held[np.abs(weights[held]) < self._least[held] + 1e-9]:
            yield _changed(selection, stock, 0)
        for stock, sign in self._entrants(best)[:entrants]:
            wider = _changed(selection, stock, sign)
            yield wider
            both = self._solve(wider, weights)
            if both and both.merit > best.merit - _IMPROVEMENT * subproblems.scale and not self._least.any():
                continue  # dropping a stock as well can only be worse
            # The stocks that shrink most when the entrant is added are those that it can best replace.
            after = weights if both is None else both.weights
            for leaver in held[np.argsort(after[held] ** 2 / np.abs(weights[held]), kind="stable")][:leavers]:
                yield _changed(wider, leaver, 0)

    def _entrants(self, best: Subproblem) -> list[tuple[int, int]]:
        """Return each stock that is not held, with a side, in the order of their reduced costs."""
        subproblems, duals = self._subproblems, best.point.duals
        assert duals is not None
        is_out = subproblems.is_stock & (best.weights == 0)
        priced = []
        for sign, room in ((1, subproblems.upper), (-1, -subproblems.lower)):
            slopes = directional_derivatives(best.form, best.weights, duals, sign)
            priced += [(slopes[stock], int(stock), sign) for stock in np.flatnonzero(is_out & (room > 0))]
        return [(stock, sign) for _, stock, sign in sorted(priced)]

    def _try(self, selection: Array, start: Array) -> None:
        subproblems = self._subproblems
        if np.count_nonzero(selection) > subproblems.max_stocks:
            return
        cutoff = math.inf if self.best is None else self.best.merit - _IMPROVEMENT * subproblems.scale
        found = self._solve(selection, start, cutoff)
        if found is not None and found.merit < cutoff:
            self.best = found

    def _solve(self, selection: Array, start: Array, cutoff: float = math.inf) -> Subproblem | None:
        subproblems = self._subproblems
        if (key := _key(selection)) not in self._solved:
            allowed = (selection != 0) | ~subproblems.is_stock | self._required
            bounds = self._at_least(selection, subproblems.lower * allowed, subproblems.upper * allowed)
            self._solved[key] = subproblems.solve(*bounds, start, cutoff)
        return self._solved[key]

    def _at_least(self, signs: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Narrow the bounds so that each stock with a sign has the least position size on that side."""
        signs = signs * (self._least > 0)
        return (
            np.where(signs > 0, np.maximum(lower, self._least), lower),
            np.where(signs < 0, np.minimum(upper, -self._least), upper),
        )


def _key(selection: Array) -> bytes:
    return selection.astype(np.int8).tobytes()


def _changed(selection: Array, stock: int, sign: int) -> Array:
    changed = selection.copy()
    changed[stock] = sign
    return changed
