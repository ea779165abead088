"""Proportional trading costs, which are charged against the expected return."""

from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from baselcore.errors import InputError
from baselcore.risk import CASH, Array, Scenarios
from baselcore.settings import Settings
from baselcore.units import TRADING_DAYS, Unit

MAX_COST = 0.05


class Costs(Settings):
    """What it costs to trade, and the time over which a trade has to earn its cost back.

    The expected daily return of weights u, reached from holdings h, is
    ``μ'u - Σ cost × |u - h| / holding_days``. Without holdings every stock is bought with cash. Cash itself
    is free to trade.

    Parameters
    ----------
    cost : float, default 0
        The cost of each purchase and each sale, as a fraction of its value. 0.001 is ten basis points.
    stock_costs : dict, optional
        The cost of single stocks by ticker, in place of `cost`.
    holding_days : int, default 252
        The number of trading days for which the portfolio will be held.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> costs = bc.Costs(cost=0.01, holding_days=5)
    >>> problem = bc.Problem(scenarios, bc.NegativeReturn(), holdings={"KO": 1.0}, costs=costs)
    >>> bc.solve(problem).figures.turnover
    0.0
    """

    cost: Annotated[float, Unit.PERCENT] = Field(
        default=0.0,
        title="Cost of trading",
        description="The cost of each purchase and each sale of stock, as a share of its value. It is "
        "charged against the expected return. 0.1% is ten basis points.",
    )
    stock_costs: Annotated[dict[str, float], Unit.PERCENT] = Field(
        default={},
        title="Costs by stock",
        description="The cost of trading single stocks, in place of that for all stocks.",
    )
    holding_days: int = Field(
        default=TRADING_DAYS,
        ge=1,
        le=100 * TRADING_DAYS,
        title="Holding period, trading days",
        description=f"The time over which the cost of trading is spread. A year is {TRADING_DAYS} days.",
    )

    @field_validator("cost")
    @classmethod
    def _plausible(cls, cost: float) -> float:
        return _checked(cost, "")

    @field_validator("stock_costs")
    @classmethod
    def _each_plausible(cls, costs: dict[str, float]) -> dict[str, float]:
        return {ticker: _checked(cost, f" for {ticker:.40}") for ticker, cost in costs.items()}

    @property
    def has_costs(self) -> bool:
        """Whether any trade costs anything."""
        return bool(self.cost) or any(self.stock_costs.values())

    def cost_of(self, ticker: str) -> float:
        """Return the cost of trading a unit of one asset."""
        return 0.0 if ticker == CASH else self.stock_costs.get(ticker, self.cost)

    def cost_rates(self, scenarios: Scenarios) -> Array:
        """Return the cost of trading a unit of each asset."""
        scenarios.require(list(self.stock_costs), "stock_costs")
        return np.array([self.cost_of(ticker) for ticker in scenarios.tickers])


def _checked(cost: float, whose: str) -> float:
    if not 0 <= cost <= MAX_COST:
        raise InputError(
            f"A trading cost of {100 * cost:g}%{whose} is not between 0 and {MAX_COST:.0%}. Write ten basis "
            "points as 0.1% or 0.001."
        )
    return cost
