"""A whole problem as one cvxpy program."""

import math

import cvxpy as cp
import numpy as np

from baselcore.model import Limit, Problem
from baselcore.model.limits import Kind
from baselcore.model.problem import NegativeReturn, Turnover
from baselcore.risk import Array, Measure, Variance
from baselcore.solvers.reference.measures import Formulas
from baselcore.solvers.reference.routes import Route


class Program:
    """`cvxpy` minimises the problem's objective divided by `scale`. The arguments are those of `Formulas`."""

    def __init__(
        self,
        problem: Problem,
        route: Route,
        watched: dict[Measure, list[int]],
        ranked_by: Array | None = None,
    ) -> None:
        self.problem = problem
        self.formulas = Formulas(problem, route, watched, ranked_by)
        self.weights = weights = self.formulas.weights
        lower, upper = problem.bounds
        self._floors = weights >= lower
        self._capped = np.isfinite(upper)
        self._ceilings = weights[self._capped] <= upper[self._capped] if self._capped.any() else None
        objective, self.scale = self._objective()
        self._limits = [(limit, *row) for limit in problem.limits if (row := self._row(limit))]
        rows = [cp.sum(weights) == 1, self._floors, *self.formulas.rows, *(row for _, row, _ in self._limits)]
        if self._ceilings is not None:
            rows.append(self._ceilings)
        self.cvxpy = cp.Problem(cp.Minimize(objective), rows)

    def shadow_prices(self) -> dict[Limit, float]:
        """The derivative of the quantity minimised in each limit's bound, from the solved program's duals."""
        ceilings = np.zeros(self.weights.size)
        if self._ceilings is not None:
            ceilings[self._capped] = self._ceilings.dual_value
        duals = {limit: float(np.sum(row.dual_value)) * slope for limit, row, slope in self._limits}
        for limit in set(self.problem.limits) - set(duals):
            by_stock = ceilings if limit.sign > 0 else np.asarray(self._floors.dual_value)
            duals[limit] = float(by_stock[self.problem.covered_by(limit)].sum())
        return {limit: -limit.sign * self.scale * dual for limit, dual in duals.items()}

    def _objective(self) -> tuple[cp.Expression, float]:
        unit = self.formulas.unit
        match goal := self.problem.minimize:
            case NegativeReturn():
                scale = self.problem.least_size(goal)
                return (-self.problem.scenarios.mean / scale) @ self.weights, scale
            case Turnover():
                return cp.norm1(self.weights - self.problem.held), 1.0
            case Variance():
                return self.formulas.variance(), unit**2
        return self.formulas.of(goal), unit

    def _row(self, limit: Limit) -> tuple[cp.Constraint, float] | None:
        """A limit's row, and how far its right-hand side moves for each unit of the bound.

        Limits on single weights have none: they are in the weights' bounds.
        """
        problem, weights, unit = self.problem, self.weights, self.formulas.unit
        match limit.kind:
            case Kind.CAP if isinstance(limit.measure, Variance):
                root = math.copysign(math.sqrt(abs(limit.bound)), limit.bound)
                return self.formulas.deviation() <= root / unit, 1 / (2 * unit * max(root, 1e-9 * unit))
            case Kind.CAP if limit.measure is not None:
                usage, scale = self.formulas.of(limit.measure), unit
            case Kind.RETURN:
                usage, scale = (problem.scenarios.mean / limit.size) @ weights, limit.size
            case Kind.SECTOR_MIN | Kind.SECTOR_MAX:
                usage, scale = problem.sector_members[limit.name] @ weights, 1.0
            case Kind.GROSS:
                usage, scale = cp.norm1(weights), 1.0
            case Kind.TURNOVER:
                usage, scale = cp.norm1(weights - problem.held), 1.0
            case _:
                return None
        return limit.sign * usage <= limit.sign * limit.bound / scale, 1 / scale
