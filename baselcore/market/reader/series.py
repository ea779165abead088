"""Checking each stock's figures, and arranging them in one table of days by stocks."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.bounds import check_shape
from baselcore.market.checks import check_daily
from baselcore.market.reader.dates import UNIX_ZERO

SAME = 1e-9
"""Two figures for one day agree if they differ by no more than this share, which allows for float error."""


class RepeatedFigureError(InputError):
    """A stock has two different figures for one day."""


@dataclass(frozen=True)
class Series:
    """One stock's figures from one column, with the position of the row that each came from."""

    ticker: str
    column: int
    places: np.ndarray
    days: np.ndarray
    values: np.ndarray
    percent: np.ndarray

    def without(self, unwanted: np.ndarray) -> "Series":
        """Return the series less the figures that `unwanted` marks."""
        arrays = (self.places, self.days, self.values, self.percent)
        return Series(self.ticker, self.column, *(array[~unwanted] for array in arrays))


Where = Callable[[int, int], str]
"""A function that describes a cell for an error message, given its column and its row's position."""


def arrange(name: str, series: list[Series], where: Where) -> pd.DataFrame:
    """Return a table of days by stocks. A figure may be given twice, but not with two values."""
    by_ticker: dict[str, list[Series]] = {}
    for each in series:
        by_ticker.setdefault(each.ticker, []).append(each)
    if not any(len(each.days) for each in series):
        raise InputError(f"{name} has dates but no figures in the columns that were read. Check the export.")
    calendar = np.flatnonzero(np.bincount(np.concatenate([each.days for each in series])))
    check_shape(len(by_ticker), len(calendar), name)
    check_daily(name, calendar)
    figures = np.full((len(by_ticker), len(calendar)), np.nan)
    for target, (ticker, parts) in zip(figures, by_ticker.items(), strict=True):
        slots = [calendar.searchsorted(part.days) for part in parts]
        for part, slot in zip(parts[::-1], slots[::-1], strict=True):
            target[slot[::-1]] = part.values[::-1]
        for part, slot in zip(parts, slots, strict=True):
            if len(clashes := np.flatnonzero(~np.isclose(part.values, target[slot], rtol=SAME, atol=0))):
                at = clashes[0]
                raise RepeatedFigureError(
                    f"{where(part.column, part.places[at])}: {ticker} on {date.fromordinal(part.days[at])} "
                    f"is given twice, as {target[slot[at]]:.10g} and as {part.values[at]:.10g}. Keep one "
                    "figure a stock a day."
                )
        if len(own := calendar[~np.isnan(target)]) > 5:
            check_daily(f"{ticker} in {name}", own)
    return pd.DataFrame(
        figures.T, pd.DatetimeIndex((calendar - UNIX_ZERO).astype("datetime64[D]")), list(by_ticker)
    )


def impossible_figures(
    each: Series, values: str, units: str, signs: bool
) -> list[tuple[np.ndarray, str, str | None]]:
    """List the possible faults: the figures that have each, its message, and the setting that may fix it."""
    if values == "prices":
        many = "values" if np.count_nonzero(each.values < 0) > 1 else None
        absurd = (each.values > 1e100) | (each.values < 1e-100)
        return [
            (
                each.values <= 0,
                "is not a price, which must be above zero. Correct it, or leave the cell empty.",
                many,
            ),
            (absurd, "is too large or too small to be a price. Correct it.", None),
            (
                each.percent,
                "has a percent sign, so it is not a price. Correct it, or say these are returns.",
                "values",
            ),
        ]
    whole = 100 if units == "percent" else 1
    like_prices = len(each.values) >= 20 and each.values.min() > 0.05 * whole
    return [
        (
            (each.percent != signs) & (each.values != 0),
            "differs from the other returns in its percent sign. Write them all in one way.",
            None,
        ),
        (
            (each.values <= -whole) & (values == "returns"),
            "would be a loss of everything or more. Correct it, or check the units.",
            "units",
        ),
        (
            np.full(len(each.values), like_prices),
            "and the rest of its column look like prices, not returns. Keep prices and returns in "
            "separate files.",
            "values",
        ),
    ]
