"""Flagging suspected splits, extreme returns and stale prices. A flag changes nothing in the data."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
import pandas as pd

from baselcore.market.tickers import list_names
from baselcore.market.zero_runs import runs_of

# All these limits trade missed errors against false alarms, and were chosen by judgement. With them, the
# bundled sample raises no flag, and 500 S&P stocks over 19 years raise fewer than 50.
EXTREME_FALL = -0.40
EXTREME_RISE = 2 / 3  # A rise of this size undoes an extreme fall.
STALE_DAYS = 10
_SPLITS = (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 50, 100)
# The stock also makes an ordinary move on the day of a split, so the ratio is not exact.
_SPLIT_TOLERANCE = 0.08
# A fall of a third is common enough in a crash that a 3-for-2 split must fit more closely.
_THREE_FOR_TWO_TOLERANCE = 0.02
# The days around a move are calm if the median move of this many on each side is below this size.
_CALM_DAYS = 10
_CALM_MOVE = 0.03

WHAT_IS_CHECKED = (
    f"The checks look for a move like a stock split, a fall of {-EXTREME_FALL:.0%} or a rise of "
    f"{EXTREME_RISE:.0%} in a day, and a price unchanged for {STALE_DAYS} days. They cannot see smaller "
    "errors, missing dividends or a wrong ticker."
)


class Sign(StrEnum):
    SPLIT = "Suspected split"
    EXTREME = "Extreme return"
    STALE = "Stale price"


@dataclass(frozen=True)
class Flag:
    """Something to check about one stock on one day."""

    ticker: str
    day: date
    sign: Sign
    detail: str


def quality_flags(returns: pd.DataFrame) -> list[Flag]:
    """Return every flag: suspected splits first, then extreme returns, then stale prices."""
    flags = []
    for ticker, column in zip(returns.columns, returns.to_numpy().T, strict=True):
        for at in np.flatnonzero((column < -0.3) | (column > EXTREME_RISE)):
            if found := _classify_move(column, int(at)):
                flags.append(Flag(ticker, returns.index[at].date(), *found))
        starts, stops = runs_of(column == 0)
        lengths = stops - starts
        if len(lengths) and lengths.max() >= STALE_DAYS:
            others = np.count_nonzero(lengths >= STALE_DAYS) - 1
            detail = f"Unchanged for {lengths.max()} days" + (f"; shorter spells: {others}" if others else "")
            flags.append(Flag(ticker, returns.index[starts[lengths.argmax()]].date(), Sign.STALE, detail))
    return sorted(flags, key=lambda flag: list(Sign).index(flag.sign))


def _classify_move(column: np.ndarray, at: int) -> tuple[Sign, str] | None:
    """Return the flag and its text for a large move, if it deserves one.

    A split is a move by a round ratio among calm days. The days around a real crash are volatile too.
    """
    move = column[at]
    around = np.abs(np.r_[column[max(0, at - _CALM_DAYS) : at], column[at + 1 : at + 1 + _CALM_DAYS]])
    around = around[~np.isnan(around)]
    if move > -1 and (len(around) == 0 or np.median(around) < _CALM_MOVE):
        ratio = max(1 + move, 1 / (1 + move))
        nearest = min(_SPLITS, key=lambda split: abs(ratio / split - 1))
        if abs(ratio / nearest - 1) < _SPLIT_TOLERANCE:
            terms = f"{nearest}-for-1" if move < 0 else f"1-for-{nearest}"
            return Sign.SPLIT, f"{move:+.1%} in a day, like an unadjusted {terms} split or a spin-off"
        if abs(ratio / 1.5 - 1) < _THREE_FOR_TWO_TOLERANCE:
            return Sign.EXTREME, f"{move:+.1%} in a day: bad news, a 3-for-2 split or a spin-off"
    return None if EXTREME_FALL < move < EXTREME_RISE else (Sign.EXTREME, f"{move:+.1%} in a day")


def summarise_flags(flags: list[Flag]) -> list[str]:
    """Return one sentence for each kind of flag that was raised."""
    found = {sign: [f"{flag.ticker} on {flag.day}" for flag in flags if flag.sign is sign] for sign in Sign}
    return [
        f"{sign}: {list_names(cases, 20)}. Check these, or exclude them."
        for sign, cases in found.items()
        if cases
    ]
