"""Shadow prices: the change in the objective for each unit added to a limit's bound.

For a cap or a row of the region, that is its dual. For a bound on single weights, it is the sum of the
Lagrangian's slopes in the weights that sit at the bound.
"""

import numpy as np

from baselcore.model import Kind, Limit
from baselcore.risk import Array
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.master import Duals

_AT_BOUND = 1e-9  # a weight this close to a bound is at it: ten times the libraries' tolerance


def shadow_prices(form: StandardForm, weights: Array, duals: Duals) -> dict[Limit, float]:
    """Return every limit's shadow price, which is zero if the limit has room."""
    region, problem = form.region, form.region.problem
    priced = zip(
        (*region.limits, *(cap.limit for cap in form.caps)), (*duals.region[1:], *duals.caps), strict=True
    )
    prices = {limit: -limit.sign * dual / limit.size for limit, dual in priced}
    for limit in problem.limits:
        if limit not in prices and limit.measure is None:
            at_bound = problem.covered_by(limit) & (np.abs(weights - limit.bound) < _AT_BOUND)
            slopes = directional_derivatives(form, weights, duals, limit.sign)[at_bound]
            prices[limit] = limit.sign * np.minimum(slopes, 0).sum()
    return {limit: float(prices.get(limit, 0.0)) + 0.0 for limit in problem.limits}


def directional_derivatives(form: StandardForm, weights: Array, duals: Duals, direction: int) -> Array:
    """Return the Lagrangian's slope as each weight moves up (`direction` 1) or down (-1)."""
    region, problem = form.region, form.region.problem

    def away_from(origin: Array | float | None) -> Array:
        return np.where(direction * (weights - origin) > -_AT_BOUND, 1.0, -1.0)

    def slope(limit: Limit) -> Array:
        if limit.kind in (Kind.GROSS, Kind.TURNOVER):
            return away_from(problem.held if limit.kind is Kind.TURNOVER else 0.0)
        costs = (
            problem.daily_cost_rates * away_from(problem.traded_from) if limit.kind is Kind.RETURN else 0.0
        )
        return direction * region.by_stock(limit) - costs

    slopes = direction * (duals.gradient + duals.region[0]) + duals.gross_gradient * away_from(0.0)
    multipliers = [
        (dual / limit.size, limit) for limit, dual in zip(region.limits, duals.region[1:], strict=True)
    ]
    return slopes + sum(weight * limit.sign * slope(limit) for weight, limit in (*multipliers, *form.linear))
