"""Checks that a table holds daily returns. Files, Yahoo and DataFrames all pass through them.

Two more checks have modules of their own: `closed_days` and `zero_runs`.
"""

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.tickers import list_names

# Daily dates are one day apart, or up to four over a long weekend. Weekly dates are seven apart.
LONGEST_DAILY_STEP = 4

# CRSP writes -66, -77, -88 or -99 for a missing return, and French's data library -99.99 or -999.
_CRSP_CODES = (-66.0, -77.0, -88.0, -99.0)
_FRENCH_CODES = (-99.99, -999.0)
LETTER_CODE = r"^\s*\.?[A-EPST]\s*$"
"""The pattern of the letters that CRSP writes for a missing return. SAS puts a point before them."""

# The next five constants tell cumulative returns from daily ones. Stricter values let more short cumulative
# series through, and looser ones refuse more real returns. They were set by the reasoning given with each,
# and then checked to refuse none of 500 S&P stocks.
# Independent returns change by 1.4 times their size from day to day, and a sum of n by about 1.5/√n of it.
_LARGEST_CHANGE = 0.5
# A daily interest rate also changes slowly, but it is far smaller than 1%.
_SMALLEST_SIZE = 0.01
# A random walk changes direction on half of its days. A smooth, made-up series almost never does.
_FEWEST_REVERSALS = 0.2
# Fewer days than this prove nothing, and more than this cost time without changing the answer.
_FEWEST_DAYS, _MOST_DAYS = 20, 250


def usual_step(days: np.ndarray) -> float:
    """Return the median number of calendar days between neighbours in a sorted array of day numbers."""
    return float(np.median(np.diff(days))) if len(days) > 1 else 1.0


def check_daily(name: str, days: np.ndarray) -> None:
    """Refuse sorted day numbers that are weekly, monthly or otherwise too far apart."""
    if (step := usual_step(days)) > LONGEST_DAILY_STEP:
        how_often = "weekly" if 6 <= step <= 8 else "monthly" if 27 <= step <= 33 else "not daily"
        raise InputError(
            f"{name} is {how_often}: its dates are about {step:.0f} days apart. The Basel rules are "
            "defined on daily losses, so supply daily data."
        )


def is_missing_code(values: np.ndarray, percent: bool = False) -> np.ndarray:
    """Mark the figures that are a vendor's code for a missing value.

    CRSP's codes are possible returns in `percent`, so they count only among decimals. French's codes also
    count after they have been divided by 100.
    """
    codes = _FRENCH_CODES if percent else (*_CRSP_CODES, *_FRENCH_CODES, *np.divide(_FRENCH_CODES, 100))
    found = values < -0.999
    if found.any():
        found[found] = np.isclose(values[found][:, None], codes, rtol=1e-7, atol=0).any(axis=1)
    return found


def missing_code_note(tickers: list[str]) -> str:
    """Say which stocks had codes for missing values."""
    return f"Codes such as C, -99 or -99.99 were read as missing values for {list_names(tickers)}."


def check_possible(returns: pd.DataFrame) -> None:
    """Refuse a table that holds an infinite return, or a loss of over 100%."""
    values = returns.to_numpy()
    impossible = np.isinf(values) | (values < -1)
    if impossible.any():
        day, stock = np.argwhere(impossible)[0]
        raise InputError(
            f"{returns.columns[stock]} has a return of {values[day, stock]:g} on "
            f"{returns.index[day]:%Y-%m-%d}. Give finite simple returns as decimals, such as -0.02 for a "
            "fall of 2%."
        )


def check_not_cumulative(name: str, table: pd.DataFrame) -> None:
    """Refuse columns that wander like a running total, when they are meant to be daily returns."""
    values = table.to_numpy()
    days = np.arange(0, len(values) - 2, 1 + len(values) // _MOST_DAYS)
    triples = values[days + np.arange(3)[:, None]]
    first, second, third = np.where(is_missing_code(triples) | np.isinf(triples), np.nan, triples)
    changes, next_changes = second - first, third - second
    usable = np.abs(changes * next_changes) > 0
    count = usable.sum(axis=0)
    size = np.abs(second).sum(axis=0, where=usable)
    # The figures may be percentages. Their usual daily change then sets the scale, in place of 1%.
    change = np.abs(changes).sum(axis=0, where=usable)
    smallest = max(_SMALLEST_SIZE, float(np.median(change / np.maximum(count, 1))) / 2)
    cumulative = (
        (count >= _FEWEST_DAYS)
        & (size > smallest * count)
        & (change < _LARGEST_CHANGE * size)
        & ((changes * next_changes < 0).sum(axis=0) > _FEWEST_REVERSALS * count)
    )
    if cumulative.any():
        raise InputError(
            f"{name}: the figures for {list_names(table.columns[cumulative], 3)} look like cumulative "
            "returns or prices, not daily returns: each is close to the one before. Supply prices, or each "
            "day's own return. For cumulative returns c as decimals, that is (1 + c).pct_change()."
        )
