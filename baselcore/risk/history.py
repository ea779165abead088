"""Cut a table of returns into the runs of days that the windows need, or say why it cannot be done."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.risk.stress import Period
from baselcore.risk.windows import Array
from baselcore.units import TRADING_DAYS

# A period may start or end in a weekend, a holiday or a closure of the exchange.
CALENDAR_SLACK = timedelta(days=7)


def normal_days(dates: pd.DatetimeIndex, as_of: date, window: int, windows: int) -> Array:
    """The positions of the days in the normal windows."""
    for name, number, least in (("window", window, 2), ("windows", windows, 1)):
        if not isinstance(number, int | np.integer) or number < least:
            raise InputError(f"{name} cannot be {number}. Give a whole number of {least} or more.", name)
    stop, needed = dates.searchsorted(pd.Timestamp(as_of), "right"), window + windows - 1
    if stop >= needed:
        return np.arange(stop - needed, stop)
    problem = f"{windows} windows of {window} days need {needed} returns, and there are {stop} up to {as_of}."
    if len(dates) >= needed:
        earliest = dates[needed - 1].date()
        raise InputError(f"{problem} Use an as-of date of {earliest} or later.", "as_of", {"as_of": earliest})
    fewer = min(windows, max(1, int(stop) // 4))
    shorter = int(stop) - fewer + 1
    if shorter < 2:
        raise InputError(f"{problem} Load a longer history.", "window")
    raise InputError(
        f"{problem} Load a longer history, or use {fewer} windows of at most {shorter} days.",
        "window",
        {"window": shorter, "windows": fewer},
    )


def stressed_days(dates: pd.DatetimeIndex, stress: Period, windows: int) -> Array:
    """The positions of the days in the stressed windows."""
    first, last = dates[0].date(), dates[-1].date()
    if stress[0] + CALENDAR_SLACK < first or stress[1] > last + CALENDAR_SLACK:
        raise InputError(
            f"The stress period {stress[0]} to {stress[1]} is not covered by the returns, which run from "
            f"{first} to {last}. Choose a period inside them, or their worst twelve months.",
            "stress",
            {"stress": "worst"},
        )
    days = np.flatnonzero((dates >= pd.Timestamp(stress[0])) & (dates <= pd.Timestamp(stress[1])))
    if len(days) <= windows:
        fewer = f", or use at most {len(days) - 1} windows" if len(days) > 1 else ""
        raise InputError(
            f"The stress period {stress[0]} to {stress[1]} holds {len(days)} returns, and {windows} windows "
            f"need at least {windows + 1}. Choose a longer period{fewer}.",
            "stress",
        )
    return days


def searched_days(table: pd.DataFrame, normal: Array, windows: int, exposure: Array) -> Array:
    """Return the positions of the days in which the worst stress period is sought.

    They end with the normal windows, and reach back as far as half of the `exposure` has every return. One
    recent listing therefore cannot hide a crisis, and one very old stock cannot push out all the others.
    """
    stop = normal[-1] + 1
    missing = np.isnan(table.to_numpy()[:stop])
    complete_from = np.where(missing.any(axis=0), stop - missing[::-1].argmax(axis=0), 0)
    exposure = exposure * (complete_from <= normal[0])
    order = np.argsort(complete_from)
    first = complete_from[order[np.searchsorted(exposure[order].cumsum(), exposure.sum() / 2)]]
    if stop - first < TRADING_DAYS:
        raise InputError(
            f"The worst twelve months need {TRADING_DAYS} days of returns in a row, and these stocks have "
            f"{stop - first}. Load a longer history, or give the dates of a shorter stress period.",
            "stress",
        )
    if windows >= TRADING_DAYS:
        raise InputError(
            f"The worst twelve months hold {TRADING_DAYS} returns, too few for {windows} windows. Use at "
            f"most {TRADING_DAYS - 1} windows, or give the dates of a longer stress period.",
            "windows",
        )
    return np.arange(first, stop)


def incomplete(table: pd.DataFrame, needs: dict[str, Array]) -> dict[str, str]:
    """Each stock that lacks a needed day, with the reason. `needs` maps a remedy to the days it is about."""
    missing = table.isna().to_numpy()
    reasons = {}
    for stock in np.flatnonzero(missing[np.concatenate(list(needs.values()))].any(axis=0)):
        present = table.index[~missing[:, stock]]
        if present.empty:
            reasons[table.columns[stock]] = "it has no returns; supply its prices to keep it"
            continue
        unmet = {remedy: days[missing[days, stock]] for remedy, days in needs.items()}
        gap = table.index[min(days[0] for days in unmet.values() if len(days))].date()
        reasons[table.columns[stock]] = (
            f"its returns run from {present[0].date()} to {present[-1].date()}, with none on {gap}; to keep "
            f"it, {' and '.join(remedy for remedy, days in unmet.items() if len(days))}"
        )
    return reasons
