"""Shadow prices: the finish's duals, as the change in the objective for each unit added to a limit."""

import numpy as np

from baselcore.model import Kind, Limit
from baselcore.risk import Array
from baselcore.solvers.finish.restricted import Duals
from baselcore.solvers.task import Task

_TOUCHING = 1e-9


def shadow_prices(task: Task, weights: Array, duals: Duals) -> dict[Limit, float]:
    """Every limit's price; zero for one with room."""
    region, problem = task.region, task.region.problem
    priced = zip(
        (*region.limits, *(cap.limit for cap in task.caps)), (*duals.region[1:], *duals.caps), strict=True
    )
    prices = {limit: -limit.sign * dual / limit.size for limit, dual in priced}
    for limit in problem.limits:
        if limit not in prices and limit.measure is None:
            touching = problem.covered_by(limit) & (np.abs(weights - limit.bound) < _TOUCHING)
            costs = _cost_of_moving(task, weights, duals, limit.sign)[touching]
            prices[limit] = limit.sign * np.minimum(costs, 0).sum()
    return {limit: float(prices.get(limit, 0.0)) + 0.0 for limit in problem.limits}


def _cost_of_moving(task: Task, weights: Array, duals: Duals, direction: int) -> Array:
    """The Lagrangian's slope as each weight goes up, or down, from where it is."""
    region, problem = task.region, task.region.problem

    def slope(limit: Limit) -> Array:
        if limit.kind in (Kind.GROSS, Kind.TURNOVER):
            origin = problem.held if limit.kind is Kind.TURNOVER else 0.0
            return np.where(direction * (weights - origin) > -_TOUCHING, 1.0, -1.0)
        return direction * region.by_stock(limit)

    costs = direction * (duals.gradient + duals.region[0])
    for limit, dual in zip(region.limits, duals.region[1:], strict=True):
        costs += dual * limit.sign / limit.size * slope(limit)
    return costs if task.linear is None else costs + task.linear.sign * slope(task.linear)
