"""One calendar for all stocks, and the one rule for gaps in it.

The rule looks only backwards, so that a day's return never depends on a later price and a backtest cannot
see ahead.
"""

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.market import Market
from baselcore.market.tickers import list_names

CARRY_DAYS = 5


def market_from_prices(name: str, prices: pd.DataFrame) -> Market:
    """A market from positive prices by date and ticker, NaN where there is none."""
    prices, notes = _drop_empty(name, prices, least=2, what="prices")
    trading = _trading_days(prices)
    given = prices.loc[trading]
    covered = given.ffill(limit=CARRY_DAYS).notna()
    carried = prices.ffill().loc[trading].where(covered)
    returns = (carried / carried.shift() - 1).iloc[1:]
    notes += _calendar_notes(prices.index, trading) + _gap_notes(given, covered)
    return Market(name, returns, carried, tuple(notes))


def market_from_returns(name: str, returns: pd.DataFrame) -> Market:
    """A market from simple returns by date and ticker. Carrying a price forward is a return of zero."""
    returns, notes = _drop_empty(name, returns, least=1, what="returns")
    trading = _trading_days(returns)
    given = returns.loc[trading]
    covered = given.ffill(limit=CARRY_DAYS).notna()
    filled = given.fillna(0.0)
    if not trading.all():
        skipped = 1 + returns.loc[~trading]
        growth = skipped.groupby(given.index.searchsorted(skipped.index)).prod()
        growth = growth.loc[growth.index < len(given)]
        filled.iloc[growth.index] = (1 + filled.iloc[growth.index].to_numpy()) * growth.to_numpy() - 1
    notes += _calendar_notes(returns.index, trading) + _gap_notes(given, covered)
    return Market(name, filled.where(covered), None, tuple(notes))


def _drop_empty(name: str, table: pd.DataFrame, least: int, what: str) -> tuple[pd.DataFrame, list[str]]:
    enough = table.count() >= least
    if not enough.any():
        raise InputError(f"{name} has too few {what} to give a return. Supply a daily history.")
    notes = []
    if not enough.all():
        notes.append(
            f"Left out, with no {what} or too few for a return: {list_names(table.columns[~enough], 50)}."
        )
    table = table.loc[:, enough].sort_index().astype("float64")
    table.index = pd.DatetimeIndex(table.index, name="Date").as_unit("us")
    table.columns = pd.Index([str(ticker) for ticker in table.columns])
    blank = table.isna().all(axis=1)
    # The first row of a table of returns is empty by construction.
    if len(dropped := table.index[1:][blank.iloc[1:]]):
        notes.append(f"Dropped {_count_days(dropped)} on which no stock has a figure.")
    return table.loc[~blank], notes


def _trading_days(table: pd.DataFrame) -> np.ndarray:
    """A weekday counts if a quarter of the stocks then trading have a figure; a weekend day needs over half.

    So one coin or foreign listing does not add its days to everybody's calendar.
    """
    quoted = table.count(axis=1).to_numpy()
    trading = table.ffill(limit=CARRY_DAYS).count(axis=1).to_numpy()
    weekend = table.index.day_of_week >= 5
    return np.where(weekend, 2 * quoted > trading, 4 * quoted >= trading)


def _calendar_notes(dates: pd.DatetimeIndex, trading: np.ndarray) -> list[str]:
    notes = []
    if not trading.all():
        notes.append(
            f"Dropped {_count_days(dates[~trading])} on which few of the stocks traded. Their moves count on "
            "the next trading day."
        )
    kept = dates[trading]
    if np.mean(kept.day_of_week >= 5) > 0.1:
        notes.append("These dates include weekends. Yearly figures still assume 252 trading days.")
    if len(holes := np.flatnonzero(np.diff(kept) > np.timedelta64(14, "D"))):
        spans = [f"{kept[at]:%Y-%m-%d} and {kept[at + 1]:%Y-%m-%d}" for at in holes]
        notes.append(
            f"No stock has a figure between {list_names(spans, 3)}. Each such gap counts as one day."
        )
    return notes


def _gap_notes(given: pd.DataFrame, covered: pd.DataFrame) -> list[str]:
    notes = []
    carried = covered & given.isna()
    if len(counts := carried.sum().loc[lambda count: count > 0]):
        stocks = [f"{ticker} ({_count_days(given.index[carried[ticker]])})" for ticker in counts.index]
        notes.append(
            f"A missing price was carried forward, for at most {CARRY_DAYS} trading days in a row: "
            f"{list_names(stocks)}."
        )
    lapsed = covered.cummax() & ~covered
    if len(tickers := given.columns[lapsed.any()]):
        stocks = [f"{ticker} (from {lapsed[ticker].idxmax():%Y-%m-%d})" for ticker in tickers]
        notes.append(f"A longer gap, or the end of a history, was left empty: {list_names(stocks)}.")
    return notes


def _count_days(dates: pd.DatetimeIndex) -> str:
    first = f"{dates[0]:%Y-%m-%d}"
    return first if len(dates) == 1 else f"{len(dates):,} days from {first}"
