"""A portfolio as tables: its holdings, its sectors, its daily losses, and the trades that lead to it.

Weights and losses are decimal fractions of the portfolio's value.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from baselcore.market import Market
from baselcore.risk import CASH, CVaR, Scenarios, VaR
from baselcore.study import Study
from baselcore.study.holdings import share_prices

Weights: TypeAlias = Mapping[str, float] | pd.Series

NEGLIGIBLE = 1e-9
"""A weight or a trade of at most this size is rounding, and is not listed."""


@dataclass(frozen=True, eq=False)
class DailyLosses:
    """A portfolio's loss on each day of the risk sample, with their VaR and CVaR at `alpha`."""

    losses: pd.Series
    alpha: float
    var: float
    cvar: float


def by_asset(scenarios: Scenarios, weights: Weights) -> pd.Series:
    """The weight of every asset of `scenarios`, in their order, with zero for one that is not named."""
    return pd.Series(scenarios.align(weights), pd.Index(scenarios.tickers, name="ticker"), name="weight")


def holdings(scenarios: Scenarios, weights: Weights, value: float | None = None) -> pd.DataFrame:
    """A row for each asset held, largest first: `sector`, `weight`, daily `expected_return` and `amount`.

    `amount` is there only if the portfolio's `value` is given.
    """
    every = by_asset(scenarios, weights)
    sectors = [scenarios.sectors[ticker] for ticker in every.index]
    table = pd.DataFrame({"sector": sectors, "weight": every, "expected_return": scenarios.mean})
    if value is not None:
        table["amount"] = value * every
    return table[every.abs() > NEGLIGIBLE].sort_values("weight", key=abs, ascending=False, kind="stable")


def sector_weights(scenarios: Scenarios, weights: Weights) -> pd.Series:
    """The net weight of each sector that is held, greatest first."""
    return holdings(scenarios, weights).groupby("sector")["weight"].sum().sort_values(ascending=False)


def daily_losses(scenarios: Scenarios, weights: Weights, alpha: float = VaR.alpha) -> DailyLosses:
    vector, sample = scenarios.align(weights), scenarios.sample
    losses = pd.Series(sample.losses(vector), sample.dates, name="loss")
    var, cvar = (measure(alpha).value(scenarios, vector) for measure in (VaR, CVaR))
    return DailyLosses(losses, alpha, var, cvar)


def trades(
    before: Weights, after: Weights, value: float | None = None, prices: pd.Series | None = None
) -> pd.DataFrame:
    """A row for each asset whose weight changes, largest change first: `before`, `after` and `trade`.

    Assets are matched by name, and a purchase is positive. With the portfolio's `value` there is also
    `amount`; with `prices` too, `price` and unrounded `shares`, which are empty for an asset with no price.
    """
    sides = {"before": pd.Series(before, dtype=float), "after": pd.Series(after, dtype=float)}
    table = pd.DataFrame(sides).fillna(0.0).rename_axis("ticker")
    table["trade"] = table["after"] - table["before"]
    if value is not None:
        table["amount"] = value * table["trade"]
        if prices is not None:
            table["price"] = prices.reindex(table.index)
            table["shares"] = table["amount"] / table["price"]
    changed = table[table["trade"].abs() > NEGLIGIBLE]
    return changed.sort_values("trade", key=abs, ascending=False, kind="stable")


def trades_from_holdings(study: Study, market: Market, weights: Weights) -> pd.DataFrame | None:
    """The `trades` from a study's current holdings, at its as-of date's prices. None if it has none."""
    held = study.current_weights(market)
    if held is None:
        return None
    stocks = [ticker for ticker in trades(held, weights).index if ticker != CASH]
    prices = share_prices(market, stocks, study.as_of) if stocks and market.prices is not None else None
    return trades(held, weights, study.value(market), prices)
