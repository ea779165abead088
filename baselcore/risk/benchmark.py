"""A benchmark on the days of the risk sample: a portfolio of the assets, or an index with its own returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.risk.windows import Array, Windows

# Exchanges differ by about ten holidays a year. An index that lacks more days than this share is not daily.
_MOST_MISSING = 0.06
_LONGEST_CLOSURE = pd.Timedelta(days=10)
_LEAST_VOLATILITY = 1e-9


@dataclass(frozen=True, eq=False)
class Benchmark:
    """What a portfolio is compared with. Build one with `Scenarios.with_benchmark`.

    `returns` has its return on each day of `sample`. A portfolio has `weights`, in the order of the assets,
    and any part that they leave out is cash. An index has its own daily returns by date in `index`.
    `notes` say what was left out of the benchmark, or of the views that start from it.
    """

    name: str
    sample: Windows
    returns: Array
    weights: Array | None = None
    index: pd.Series | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.returns.std() < _LEAST_VOLATILITY:
            raise InputError(
                f"The benchmark ({self.name}) never moves in the risk sample. Give one that holds stocks.",
                "benchmark",
            )

    @classmethod
    def of_weights(cls, name: str, sample: Windows, weights: Array) -> Self:
        """Return the benchmark that is rebalanced to these weights every day."""
        return cls(name, sample, sample.returns @ weights, weights)

    @classmethod
    def of_index(cls, name: str, sample: Windows, index: pd.Series, calendar: pd.Index) -> Self:
        """Return the benchmark that has an index's returns. `calendar` holds the assets' trading days."""
        if not isinstance(sample.dates, pd.DatetimeIndex):
            raise InputError(
                f"{name} is an index, and has no returns on simulated days. Give the benchmark as weights, "
                "or choose a risk sample of real days.",
                "risk_sample",
                {"risk_sample": "windows"},
            )
        _check_coverage(name, index, sample.dates)
        returns = on_calendar(index, calendar.union(sample.dates)).loc[sample.dates]
        return cls(name, sample, returns.to_numpy(), index=index)

    def with_cash(self, sample: Windows) -> Self:
        """Return this benchmark on a sample that has cash as a further asset."""
        weights = None if self.weights is None else np.append(self.weights, 1 - self.weights.sum())
        return replace(self, sample=sample, weights=weights)

    def as_index(self, sample: Windows) -> Self:
        """Return an index with these returns, for a sample that has other assets on the same days."""
        index = pd.Series(self.returns, sample.dates) if self.index is None else self.index
        return replace(self, sample=sample, weights=None, index=index)

    @cached_property
    def covariances(self) -> Array:
        """Each asset's population covariance with the benchmark, a day."""
        return (self.returns - self.returns.mean()) @ self.sample.returns / self.sample.days

    @cached_property
    def betas(self) -> Array:
        """Each asset's beta. A portfolio's beta is the sum of these times its weights."""
        return self.covariances / self.returns.var()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The `notes`, and what was assumed in matching an index to the risk sample."""
        if self.index is None or (missing := self.sample.dates.difference(self.index.index)).empty:
            return self.notes
        return (
            *self.notes,
            f"{self.name} has no price on {len(missing):,} of the risk sample's {self.sample.days:,} days, "
            f"first on {missing[0].date()}. Its last price was carried forward, which adds tracking error.",
        )


def on_calendar(index: pd.Series, calendar: pd.Index) -> pd.Series:
    """Return an index's return from each day of `calendar` to the next. It is zero if the index was closed.

    A return on a day that the calendar lacks is compounded into the calendar's next day, unless the calendar
    starts there or has a long gap.
    """
    index = index.loc[: calendar[-1]]
    places = calendar.searchsorted(index.index)
    follows = (places > 0) & (calendar[places] - calendar[places - 1] <= _LONGEST_CLOSURE)
    kept = follows | (calendar[places] == index.index)
    growth = np.ones(len(calendar))
    np.multiply.at(growth, places[kept], 1 + index.to_numpy()[kept])
    return pd.Series(growth - 1, calendar)


def _check_coverage(name: str, index: pd.Series, days: pd.DatetimeIndex) -> None:
    first, last = index.index[0], index.index[-1]
    missing = days.difference(index.index)
    if days[0] < first or days[-1] > last:
        raise InputError(
            f"{name} has returns from {first.date()} to {last.date()}, and the risk sample runs from "
            f"{days[0].date()} to {days[-1].date()}. Give a longer history of the index, or choose a risk "
            "sample period that it covers.",
            "risk_period",
        )
    longest = index.index.to_series().diff().reindex(index.index[index.index.searchsorted(missing)]).max()
    if len(missing) > _MOST_MISSING * len(days) or (len(missing) and longest > 2 * _LONGEST_CLOSURE):
        raise InputError(
            f"{name} has no price on {len(missing):,} of the risk sample's {len(days):,} days, first on "
            f"{missing[0].date()}. Give the index's price for every trading day.",
            "benchmark",
        )
