"""Finding the weekends and holidays that were filled in, although the market was closed.

Such days add returns of zero to every window, which understates risk. Whether a day counts as closed depends
only on that day and earlier ones, so a backtest cannot see ahead.
"""

from functools import cache

import numpy as np
import pandas as pd

from baselcore.market.checks import check_daily
from baselcore.market.tickers import list_names

# A liquid stock closes unchanged on about one day in a hundred. Two do so together about once in forty years,
# and three practically never. So three unchanged stocks show that the market was closed, and two do not.
_ENOUGH_STOCKS = 3
# A stock counts towards those three if it moved on most of this many recent trading days. That leaves out
# cash and stocks that are illiquid or not yet listed. Two weeks was chosen by judgement.
_RECENT_DAYS = 10
# Some exchanges close on Fridays. A weekday counts as such a day after this many weeks without a move. Fewer
# would mistake an illiquid stock for a closed market. It was chosen by judgement.
_WEEKS_WITHOUT_A_MOVE = 8
# Weekends are 29% of a calendar that has them all. Below this share they are taken for stray dates.
_WEEKEND_SHARE = 0.1
_SATURDAY, _HOLIDAY = 5, 7


def closed_days(returns: pd.DataFrame, *, by_calendar_only: bool = False) -> np.ndarray:
    """Mark the rows of `returns` that are days on which the market was closed.

    A day on which nothing moves is closed if three stocks that usually move stand still. With fewer stocks,
    or `by_calendar_only`, it must also be a weekend or a New York holiday, of a kind on which these stocks
    have seldom moved before. On such a day, a row that repeats the returns of the day before is closed too.
    """
    values = returns.to_numpy()
    largest, smallest = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    active, unchanged = (largest > 0) | (smallest < 0), (largest == 0) & (smallest == 0)
    idle = unchanged | _repeated_rows(values, largest, active)
    if not idle.any():
        return idle
    closed = idle & _usually_closed(pd.DatetimeIndex(returns.index), idle)
    if not by_calendar_only:
        active_days = np.flatnonzero(active)
        for day in np.flatnonzero(unchanged & ~closed):
            recent = active_days[: active_days.searchsorted(day)][-_RECENT_DAYS:]
            liquid = 2 * (np.abs(values[recent]) > 0).sum(axis=0) > len(recent)
            closed[day] = np.count_nonzero(liquid & (values[day] == 0)) >= _ENOUGH_STOCKS
    return closed


def _repeated_rows(values: np.ndarray, largest: np.ndarray, active: np.ndarray) -> np.ndarray:
    """Mark the rows that repeat the row before, as they do when returns are filled forward."""
    # Comparing each row's largest return first is much cheaper than comparing whole rows.
    days = np.flatnonzero(active[1:] & (largest[1:] == largest[:-1])) + 1
    repeated = np.zeros(len(values), bool)
    repeated[days] = ((values[days] == values[days - 1]) | np.isnan(values[days])).all(axis=1)
    # Returns that have been constant from the start are a fixed rate of interest, and not a filling.
    return repeated & (np.cumsum(active & ~repeated) > 1)


def _usually_closed(dates: pd.DatetimeIndex, idle: np.ndarray) -> np.ndarray:
    """Mark the dates whose kind (a day of the week, or a holiday) has so far been idle as a rule."""
    kinds = np.where(dates.isin(_new_york_holidays()) & (dates.day_of_week < 5), _HOLIDAY, dates.day_of_week)
    moves = np.cumsum(~idle)
    started = moves > 1  # A single move says nothing about the calendar.
    usual = np.zeros(len(dates), bool)
    for kind in np.unique(kinds[idle]):
        days = np.flatnonzero((kinds == kind) & (started | (_SATURDAY <= kind < _HOLIDAY)))
        seen, traded = np.arange(1, len(days) + 1), np.cumsum(~idle[days])
        if kind >= _SATURDAY:
            usual[days] = 2 * traded < seen
        else:
            other_days_trade = 2 * moves[days] > seen
            usual[days] = (traded == 0) & (seen > _WEEKS_WITHOUT_A_MOVE) & other_days_trade
    return usual


@cache
def _new_york_holidays() -> pd.DatetimeIndex:
    """Return the regular holidays of the New York Stock Exchange from 1980 to 2050."""
    from pandas.tseries import holiday

    rules = [
        holiday.Holiday("New Year's Day", month=1, day=1, observance=holiday.sunday_to_monday),
        holiday.USMartinLutherKingJr,
        holiday.USPresidentsDay,
        holiday.GoodFriday,
        holiday.USMemorialDay,
        holiday.Holiday("Juneteenth", month=6, day=19, start_date="2022", observance=holiday.nearest_workday),
        holiday.Holiday("Independence Day", month=7, day=4, observance=holiday.nearest_workday),
        holiday.USLaborDay,
        holiday.USThanksgivingDay,
        holiday.Holiday("Christmas Day", month=12, day=25, observance=holiday.nearest_workday),
    ]
    return holiday.AbstractHolidayCalendar("NYSE", rules).holidays("1980-01-01", "2050-12-31")


def drop_closed_days(
    returns: pd.DataFrame, *, by_calendar_only: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """Return `returns` without its `closed_days`, and notes on what was dropped and what is left.

    Weekly or monthly prices that were filled forward to every day are refused.
    """
    closed = closed_days(returns, by_calendar_only=by_calendar_only)
    if closed.all() or not closed.any():
        return returns, weekend_notes(returns)
    kept = returns.loc[~closed]
    if len(kept) > _RECENT_DAYS:
        days = kept.index.to_numpy("datetime64[D]").astype(int)
        check_daily("Without the days on which no price moved, the data", days)
    note = (
        f"Dropped {count_days(returns.index[closed])} on which no price moved, or the day before was "
        "repeated. The market seems to have been closed, as on a weekend or holiday that was filled forward."
    )
    return kept, [note, *weekend_notes(kept)]


def weekend_notes(returns: pd.DataFrame) -> list[str]:
    """Warn that the calendar has weekends, and name the stocks that do not trade on them."""
    weekend = pd.DatetimeIndex(returns.index).day_of_week >= _SATURDAY
    if weekend.sum() <= _WEEKEND_SHARE * len(weekend):
        return []
    notes = ["These dates include weekends. Yearly figures still assume 252 trading days."]
    values = returns.to_numpy()
    moved = np.abs(values) > 0
    trades = moved[weekend].any(axis=0)
    if (filled := moved.any(axis=0) & ~trades & (values[weekend] == 0).any(axis=0)).any() and trades.any():
        notes.append(
            f"Weekends were kept for the sake of {list_names(returns.columns[trades], 3)}. They add returns "
            f"of zero for {list_names(returns.columns[filled], 3)}, which understates risk and capital. "
            "Exclude what trades on weekends, or supply prices for weekdays only."
        )
    return notes


def count_days(dates: pd.Index) -> str:
    """Describe some dates in a few words: one date, or their number and the first of them."""
    first = f"{dates[0]:%Y-%m-%d}"
    return first if len(dates) == 1 else f"{len(dates):,} days from {first}"
