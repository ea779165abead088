"""Stress periods: the named ones, and the worst twelve months for a portfolio."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.units import TRADING_DAYS

Period = tuple[date, date]

PAPER_STRESS: Period = (date(2007, 6, 1), date(2009, 6, 1))
NAMED_STRESS: dict[str, Period] = {
    "paper": PAPER_STRESS,
    "2008": (date(2008, 4, 1), date(2009, 3, 31)),
    "2011": (date(2011, 3, 1), date(2012, 2, 29)),
    "2020": (date(2019, 10, 1), date(2020, 9, 30)),
    "2022": (date(2021, 12, 1), date(2022, 11, 30)),
}


def as_day(value: object, setting: str) -> date:
    """A date, from a date or from text such as 2012-03-01."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    try:
        return date.fromisoformat(str(value).strip()[:10] if isinstance(value, date) else str(value).strip())
    except ValueError:
        raise InputError(f"{value!r:.40} is not a date. Write it as 2012-03-01.", setting) from None


def as_period(value: object, setting: str = "stress") -> Period:
    """A period, from its name, from `FROM:TO` or from a pair of dates."""
    if isinstance(value, str) and value in NAMED_STRESS:
        return NAMED_STRESS[value]
    ends = value.split(":") if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(
            f"{value!r:.60} is not a period. Give two dates, as in 2007-06-01:2009-06-01, "
            f"or one of {', '.join(NAMED_STRESS)}.",
            setting,
        )
    first, last = as_day(ends[0], setting), as_day(ends[1], setting)
    if first > last:
        raise InputError(
            f"The period {first} to {last} ends before it starts. Did you mean {last} to {first}?",
            setting,
            {setting: (last, first)},
        )
    return first, last


def worst_twelve_months(returns: pd.DataFrame, weights: Mapping[str, float] | None = None) -> Period:
    """The 252 trading days over which constant weights lost most.

    Without `weights`, each day is shared equally among the stocks that have a return on it.
    """
    if weights is None:
        daily = returns.mean(axis=1)
    else:
        held = pd.Series({name: w for name, w in weights.items() if w and name in returns}, dtype=float)
        daily = returns[held.index] @ held
    growth = np.log1p(daily.clip(lower=-0.999999)).rolling(TRADING_DAYS).sum().to_numpy()
    if np.isnan(growth).all():
        raise InputError(
            f"The worst twelve months need {TRADING_DAYS} days of returns in a row, and this portfolio has "
            f"{daily.count()}. Load a longer history, or give the dates of a shorter stress period.",
            "stress",
        )
    last = int(np.nanargmin(growth))
    return returns.index[last - TRADING_DAYS + 1].date(), returns.index[last].date()
