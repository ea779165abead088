"""Putting all stocks on one calendar, and filling short gaps in their histories.

The rules look only backwards. A day's return never depends on a later price, so a backtest cannot see ahead.
"""

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.closed_days import count_days, drop_closed_days
from baselcore.market.market import Market
from baselcore.market.tickers import list_names

# Carrying a price for longer keeps more stocks, but invents more returns of zero. One week was chosen by
# judgement, to cover another country's holidays and a short trading halt.
CARRY_DAYS = 5
# Exchanges close for a week at most (New York in 2001, Shanghai each spring), so twice that is a hole.
_LONGEST_CLOSURE = np.timedelta64(14, "D")


def market_from_prices(name: str, prices: pd.DataFrame) -> Market:
    """Build a market from positive prices by date and ticker, with NaN where there is no price."""
    prices, notes = _drop_empty(name, prices, least=2, what="prices")
    trading = _trading_days(prices)
    given = prices.loc[trading]
    covered = given.ffill(limit=CARRY_DAYS).notna()
    carried = prices.ffill().loc[trading].where(covered)
    returns, closures = drop_closed_days((carried / carried.shift() - 1).iloc[1:])
    if len(returns) < len(carried) - 1:
        carried = carried.loc[carried.index[:1].append(returns.index)]
    notes += _thin_day_notes(prices.index[~trading]) + closures + _hole_notes(carried.index)
    return Market(name, returns, carried, (*notes, *_gap_notes(given, covered)))


def market_from_returns(name: str, returns: pd.DataFrame) -> Market:
    """Build a market from simple returns by date and ticker. A short gap is filled with returns of zero."""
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
    kept, closures = drop_closed_days(filled.where(covered))
    notes += _thin_day_notes(returns.index[~trading]) + closures + _hole_notes(kept.index)
    return Market(name, kept, None, (*notes, *_gap_notes(given, covered)))


def _drop_empty(name: str, table: pd.DataFrame, least: int, what: str) -> tuple[pd.DataFrame, list[str]]:
    """Drop the stocks with fewer than `least` figures, and the days with none."""
    enough = table.count() >= least
    if not enough.any():
        raise InputError(f"{name} has too few {what} to give a return. Supply a daily history.")
    notes = []
    if not enough.all():
        empty = table.columns[~enough]
        notes.append(f"Left out, with no {what} or too few for a return: {list_names(empty, len(empty))}.")
    table = table.loc[:, enough].sort_index().astype("float64")
    table.index = pd.DatetimeIndex(table.index, name="Date").as_unit("us")
    table.columns = pd.Index([str(ticker) for ticker in table.columns])
    table, blank_days = drop_blank_days(table)
    return table, notes + blank_days


def drop_blank_days(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return `table` without the days on which no stock has a figure, and a note if there were any."""
    blank = np.isnan(table.to_numpy()).all(axis=1)
    if blank.all() or not blank.any():
        return table, []
    # `pct_change` always leaves the first row empty, so that row needs no note.
    if not len(dropped := table.index[1:][blank[1:]]):
        return table.iloc[1:], []
    return table.loc[~blank], [f"Dropped {count_days(dropped)} on which no stock has a figure."]


def _trading_days(table: pd.DataFrame) -> np.ndarray:
    """Mark the rows that are trading days.

    A weekday needs a figure for a quarter of the stocks that are listed at the time, and a weekend day for
    over half. The shares were chosen by judgement, so that one coin or foreign listing does not add its days
    to the calendar of all the others.
    """
    quoted = table.count(axis=1).to_numpy()
    listed = table.ffill(limit=CARRY_DAYS).count(axis=1).to_numpy()
    weekend = table.index.day_of_week >= 5
    return np.where(weekend, 2 * quoted > listed, 4 * quoted >= listed)


def _thin_day_notes(dropped: pd.Index) -> list[str]:
    if dropped.empty:
        return []
    return [
        f"Dropped {count_days(dropped)} on which few of the stocks traded. Their moves count on the next "
        "trading day."
    ]


def _hole_notes(dates: pd.Index) -> list[str]:
    holes = np.flatnonzero(np.diff(dates) > _LONGEST_CLOSURE)
    if not len(holes):
        return []
    spans = [f"{dates[at]:%Y-%m-%d} and {dates[at + 1]:%Y-%m-%d}" for at in holes]
    return [f"No stock has a figure between {list_names(spans, 3)}. Each such gap counts as one day."]


def _gap_notes(given: pd.DataFrame, covered: pd.DataFrame) -> list[str]:
    notes = []
    carried = covered & given.isna()
    if len(counts := carried.sum().loc[lambda count: count > 0]):
        stocks = [f"{ticker} ({count_days(given.index[carried[ticker]])})" for ticker in counts.index]
        notes.append(
            f"A missing price was carried forward, for at most {CARRY_DAYS} trading days in a row: "
            f"{list_names(stocks)}."
        )
    lapsed = covered.cummax() & ~covered
    if len(tickers := given.columns[lapsed.any()]):
        stocks = [f"{ticker} (from {lapsed[ticker].idxmax():%Y-%m-%d})" for ticker in tickers]
        notes.append(f"A longer gap, or the end of a history, was left empty: {list_names(stocks)}.")
    return notes
