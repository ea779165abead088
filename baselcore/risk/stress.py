"""Stress periods: the named ones, reading a period from text, and the periods that `worst` searches."""

from datetime import date
from typing import Final

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.risk.windows import Array, Windows
from baselcore.units import TRADING_DAYS

Period = tuple[date, date]

WORST: Final = "worst"
"""The stress setting that charges each portfolio for its own worst 252 trading days."""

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


def every_period(name: str, returns: Array, dates: pd.Index, windows: int) -> Windows:
    """Return windows whose periods are all the runs of 252 consecutive days, each covered by `windows`."""
    return Windows(name, returns, dates, TRADING_DAYS - windows + 1, per_period=windows)


def span(run: Windows) -> Period:
    """Return the first and last day of some windows."""
    return run.dates[0].date(), run.dates[-1].date()
