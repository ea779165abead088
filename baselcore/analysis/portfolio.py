"""A portfolio as tables: its holdings, its sectors, its daily losses, and the trades that lead to it.

Weights and losses are decimal fractions of the portfolio's value.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from baselcore.analysis.arguments import require_scenarios
from baselcore.market import Market
from baselcore.model import Costs
from baselcore.risk import CASH, CVaR, Scenarios, VaR
from baselcore.study import Study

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
    """Return the weight of every asset of `scenarios`, in their order, with zero for one not named."""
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
    """Add up a portfolio's weights by sector.

    Parameters
    ----------
    scenarios : Scenarios
        The assets and their returns, such as `problem.scenarios`.
    weights : mapping or pandas.Series
        Weights by ticker, as fractions of the portfolio's value. An asset that is not named has none.

    Returns
    -------
    pandas.Series
        The net weight of each sector that is held, greatest first.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.sector_weights(bc.Study().scenarios(), {"KO": 0.5, "PG": 0.25, "XOM": 0.25}).tolist()
    [0.75, 0.25]
    """
    require_scenarios(scenarios, "sector_weights")
    return holdings(scenarios, weights).groupby("sector")["weight"].sum().sort_values(ascending=False)


def daily_losses(scenarios: Scenarios, weights: Weights, alpha: float = VaR.alpha) -> DailyLosses:
    """Compute a portfolio's loss on each day of the risk sample.

    Parameters
    ----------
    scenarios : Scenarios
        The assets and their returns, such as `problem.scenarios`.
    weights : mapping or pandas.Series
        Weights by ticker, as fractions of the portfolio's value. An asset that is not named has none.
    alpha : float, default 0.99
        The confidence level of the VaR and CVaR, between 0 and 1.

    Returns
    -------
    DailyLosses
        The `losses` by date, with their `var` and `cvar`, as fractions of the portfolio's value.

    Examples
    --------
    >>> import baselcore as bc
    >>> daily = bc.daily_losses(bc.Study().scenarios(), {"KO": 1.0}, alpha=0.95)
    >>> 0 < daily.var < daily.cvar
    True
    """
    require_scenarios(scenarios, "daily_losses")
    vector, sample = scenarios.align(weights), scenarios.sample
    losses = pd.Series(sample.losses(vector), sample.dates, name="loss")
    var, cvar = (measure(alpha).value(scenarios, vector) for measure in (VaR, CVaR))
    return DailyLosses(losses, alpha, var, cvar)


def trades(
    before: Weights, after: Weights, value: float | None = None, prices: pd.Series | None = None
) -> pd.DataFrame:
    """List the trades that turn one portfolio into another.

    Parameters
    ----------
    before, after : mapping or pandas.Series
        Weights by ticker, as fractions of the portfolio's value. Assets are matched by name.
    value : float, optional
        The portfolio's value in money. It adds the column `amount`.
    prices : pandas.Series, optional
        Share prices by ticker, in the same currency. With `value`, they add `price` and unrounded `shares`,
        which are empty for an asset with no price.

    Returns
    -------
    pandas.DataFrame
        A row for each asset whose weight changes, largest change first, with the columns `before`, `after`
        and `trade`. A purchase is positive.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.trades({"KO": 1.0}, {"KO": 0.75, "PG": 0.25}, value=1000)["amount"].to_dict()
    {'KO': -250.0, 'PG': 250.0}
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
    """Return the `trades` from a study's current holdings, or None if it has none.

    `Book.prices` says at which prices the shares are counted.
    """
    book = study.book(market)
    if book is None:
        return None
    stocks = [ticker for ticker in trades(book.weights, weights).index if ticker != CASH]
    table = trades(book.weights, weights, book.value, book.prices(stocks))
    return with_costs(table, study.trading_costs(market.tickers))


def with_costs(table: pd.DataFrame, costs: Costs) -> pd.DataFrame:
    """Add each trade's `cost` to a table of `trades`, and `cost_amount` in money, if trading has a cost."""
    if not costs.has_costs:
        return table
    rates = [costs.cost_of(ticker) for ticker in table.index]
    sizes = {"cost": "trade", "cost_amount": "amount"}
    return table.assign(**{name: table[size].abs() * rates for name, size in sizes.items() if size in table})
