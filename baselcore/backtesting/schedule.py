"""The rebalancing dates of a backtest, which start once there is enough history."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from baselcore.backtesting.settings import DEFAULT_YEARS, BacktestSettings
from baselcore.errors import InputError
from baselcore.risk.scenarios import FRTB_WINDOW, HOLDING_DAYS
from baselcore.study import Study
from baselcore.units import TRADING_DAYS

_PERIODS = {"weekly": "W", "monthly": "M", "quarterly": "Q", "yearly": "Y"}


@dataclass(frozen=True)
class _Need:
    """A requirement on history that is first met on the day at `position`, and the setting behind it."""

    position: int
    setting: str
    reason: str


def schedule(studies: list[Study], settings: BacktestSettings, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return the date of each decision, and then the last day."""
    end = settings.end or studies[0].as_of or dates[-1].date()
    days = dates[dates <= pd.Timestamp(end)]
    need = max((need for study in studies for need in _needs(study, dates)), key=lambda each: each.position)
    if need.position >= len(days) - 1:
        raise _no_room(need, end, dates, "end" if settings.end else "as_of")
    earliest = days[need.position]
    decides = days[~days.to_period(_PERIODS[settings.rebalance]).duplicated()]
    start = pd.Timestamp(settings.start or _usual_start(earliest, decides, days[-1]))
    days = days[days >= start]
    if len(days) < 2:
        raise InputError(
            f"There is no trading day to test between {start.date()} and {min(end, dates[-1].date())}. "
            "Start earlier, or end later.",
            "start",
            {"start": None},
        )
    if days[0] < earliest:
        raise InputError(
            f"The first decision is on {days[0].date()}, but {need.reason}. A decision may not use later "
            f"days, so start on {earliest.date()} or later.",
            "start",
            {"start": earliest.date()},
        )
    return decides[decides >= start].union(days[[0, -1]])


def _usual_start(earliest: pd.Timestamp, decides: pd.DatetimeIndex, last: pd.Timestamp) -> pd.Timestamp:
    """Return the default start: a rebalancing date if possible, so that the first period is whole."""
    start = max(earliest, last - pd.DateOffset(years=DEFAULT_YEARS))
    return next((day for day in decides if start <= day < last), start)


def _needs(study: Study, dates: pd.DatetimeIndex) -> list[_Need]:
    def position(day: date) -> int:
        return int(dates.searchsorted(pd.Timestamp(day)))

    days = study.window + study.windows - 1
    needs = [_Need(days - 1, "window", f"the normal windows need {days} returns before it")]
    if study.stress == "worst":
        needs.append(_Need(TRADING_DAYS - 1, "stress", "the worst twelve months need a year of returns"))
    else:
        last = study.stress[1]
        needs.append(_Need(position(last), "stress", f"the stress period ends on {last}"))
    if study.risk_sample == "period" and study.risk_period:
        last = study.risk_period[1]
        needs.append(_Need(position(last), "risk_period", f"the risk sample ends on {last}"))
    for measure in study.measures:
        if measure.since:
            ready = position(measure.since) + FRTB_WINDOW + HOLDING_DAYS - 2
            needs.append(_Need(ready, "rule", f"{measure.label} needs a year of ten-day returns"))
    return needs


def _no_room(need: _Need, end: date, dates: pd.DatetimeIndex, end_setting: str) -> InputError:
    problem = f"No decision can be taken before {min(end, dates[-1].date())}: {need.reason}."
    if need.position < len(dates) - 1:
        earliest = dates[need.position].date()
        return InputError(f"{problem} End the backtest after {earliest}.", end_setting, {end_setting: None})
    if need.setting == "stress" and len(dates) > TRADING_DAYS:
        advice = "Choose an earlier period, or the worst twelve months up to each decision."
        return InputError(f"{problem} {advice}", "stress", {"stress": "worst"})
    return InputError(f"{problem} Change that, or load a longer history.", need.setting)
