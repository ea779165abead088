"""The allowed weights, as a box with a few rows across it.

A portfolio is an *anchor* (the current holdings if turnover matters, or else nothing) plus some *lots*. A lot
buys or sells one stock over a range in which gross exposure and turnover are linear, so that every limit of a
mandate is a bound on a lot or one dense row. Most lots are zero, which lets both the ADM and the finish work
on a few dozen.
"""

import numpy as np

from baselcore.model import Kind, Limit, Problem
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array, Windows
from baselcore.solvers.program import Program, by_simplex

ROW_KINDS = (Kind.RETURN, Kind.SECTOR_MIN, Kind.SECTOR_MAX, Kind.GROSS, Kind.TURNOVER)
_DUST = 1e-10


class Region:
    """`rows` holds the budget and then `limits`, each divided by its size; `corner` is the lots of some
    allowed portfolio, unless the region is `empty`.
    """

    def __init__(self, problem: Problem, held: Array | None) -> None:
        self.problem = problem
        lower, upper = problem.bounds
        upper = np.maximum(np.minimum(upper, 1 - (lower.sum() - lower)), lower)
        self.most_exposure = min(1 - 2 * np.minimum(lower, 0).sum(), problem.mandate.gross_limit or np.inf)
        self.anchor = np.clip(0.0 if held is None else held, lower, upper)
        covered, sold = np.clip(0.0, self.anchor, upper), np.clip(0.0, lower, self.anchor)
        begin = np.concatenate([covered, self.anchor, self.anchor, sold])
        end = np.concatenate([upper, covered, sold, lower])
        # Buy, cover a short, sell, and sell short. An empty lot to buy stays, so that there is always one.
        kind, stock = np.divmod(np.arange(len(begin)), len(lower))
        kept = (begin != end) | (kind == 0)
        self.stock, self.begin, self.length = stock[kept], begin[kept], np.abs(end - begin)[kept]
        self.sign = np.array([1.0, 1.0, -1.0, -1.0])[kind[kept]]
        self._exposure = np.array([1.0, -1.0, -1.0, 1.0])[kind[kept]]

        self.limits = tuple(limit for limit in problem.limits if limit.kind in ROW_KINDS)
        rows, ends = [self.sign], [(1 - self.anchor.sum(),) * 2]
        for limit in self.limits:
            row, offset = self.form(limit)
            rows.append(limit.sign * row / limit.size)
            ends.append((-np.inf, -limit.excess(offset)))
        self.rows = np.array(rows)
        self.row_lower, self.row_upper = np.array(ends).T.copy()
        self._anchor_losses: dict[Windows, Array] = {}
        corner = self._find_corner() if lower.sum() <= 1 + _DUST else None
        self.empty, self.corner = corner is None, np.zeros(0) if corner is None else corner

    def form(self, limit: Limit) -> tuple[Array, float]:
        """The quantity that a limit bounds, as a coefficient for each lot and its value at the anchor."""
        problem = self.problem
        if limit.kind is Kind.GROSS:
            return self._exposure, float(np.abs(self.anchor).sum())
        if limit.kind is Kind.TURNOVER:
            return np.ones(len(self.stock)), problem.turnover(self.anchor)
        return self.by_lot(self.by_stock(limit)), float(self.by_stock(limit) @ self.anchor)

    def by_stock(self, limit: Limit) -> Array:
        """The coefficients of the return, or of a sector's weight."""
        problem = self.problem
        return problem.scenarios.mean if limit.kind is Kind.RETURN else problem.sector_members[limit.name]

    def _find_corner(self) -> Array | None:
        mean, everything = self.by_lot(self.problem.scenarios.mean), np.arange(len(self.stock))
        cost = -mean / (np.abs(mean).max() or 1.0)
        for give in (0.0, TOLERANCE / 2):  # a limit set to the very edge may miss it by a rounding
            self.row_upper[1:] += give
            if answer := by_simplex(self.program(everything, cost)):
                return answer.x
        return None

    @property
    def corner_weights(self) -> Array:
        return self.weights_of(np.arange(len(self.stock)), self.corner)

    def program(self, lots: Array, cost: Array, hessian: Array | None = None) -> Program:
        """A program over some of the lots, with the rest at zero."""
        ends = self.row_lower, self.row_upper
        return Program(cost, np.zeros(len(lots)), self.length[lots], self.rows[:, lots], *ends, hessian)

    def by_lot(self, by_stock: Array) -> Array:
        """A gradient in the weights, as one in the lots."""
        return self.sign * by_stock[self.stock]

    def losses(self, run: Windows, lots: Array) -> tuple[Array, Array]:
        """The daily losses of a unit of each of `lots` (days × lots), and those of the anchor."""
        if run not in self._anchor_losses:
            self._anchor_losses[run] = run.losses(self.anchor)
        return run.by_stock[self.stock[lots]].T * -self.sign[lots], self._anchor_losses[run]

    def lots_of(self, weights: Array) -> Array:
        return np.clip(self.sign * (weights[self.stock] - self.begin), 0.0, self.length)

    def weights_of(self, lots: Array, amounts: Array) -> Array:
        """The portfolio with these amounts of some lots: free of dust, in bounds and summing to one."""
        moves = np.bincount(self.stock[lots], self.sign[lots] * amounts, len(self.anchor))
        weights = self.anchor + np.where(np.abs(moves) < _DUST, 0.0, moves)
        lower, upper = self.problem.bounds
        weights = np.clip(np.where(np.abs(weights) < _DUST, 0.0, weights), lower, upper)
        room = np.minimum(np.minimum(weights - lower, upper - weights), np.abs(weights))
        weights[np.argmax(room * (1 + (moves != 0)) + _DUST * np.abs(weights))] += 1 - weights.sum()
        return weights
