"""Windows that slide over a run of days, with each day stored once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Windows:
    """Every window of `length` consecutive days in `returns` (days × stocks, oldest first).

    Windows are numbered from the newest, which ends on the last day. Each ends `stride` days before the one
    before it. A *stack* is an array of windows × `length`: the paper's x, one row a window.

    A rule averages over the windows of one *period*. By default all the windows are one period. With
    `per_period`, every run of that many consecutive windows is a period, and a rule charges for the worst.
    """

    name: str
    returns: Array
    dates: pd.Index
    length: int
    stride: int = 1
    per_period: int | None = None

    @property
    def days(self) -> int:
        return len(self.returns)

    @property
    def count(self) -> int:
        return len(self.starts)

    @property
    def periods(self) -> int:
        """The number of periods. Period p starts with window p, so period 0 is the newest."""
        return 1 if self.per_period is None else self.count - self.per_period + 1

    def period(self, number: int) -> Self:
        """Return the windows of one period."""
        if self.per_period is None:
            return self
        days = slice(self.starts[number + self.per_period - 1], self.starts[number] + self.length)
        return replace(self, returns=self.returns[days], dates=self.dates[days], per_period=None)

    @cached_property
    def starts(self) -> Array:
        """The first day of each window."""
        return np.arange(self.days - self.length, -1, -self.stride)

    @cached_property
    def index(self) -> Array:
        """The position in `returns` of each entry of a stack."""
        return self.starts[:, None] + np.arange(self.length)

    @cached_property
    def coverage(self) -> Array:
        """How many windows hold each day."""
        edges = np.zeros(self.days + 1)
        edges[self.starts] += 1
        edges[self.starts + self.length] -= 1
        return np.cumsum(edges[:-1])

    @cached_property
    def by_stock(self) -> Array:
        """The returns as stocks × days, from which a few stocks are quick to take."""
        return np.ascontiguousarray(self.returns.T)

    def losses(self, weights: Array) -> Array:
        """A portfolio's loss on each day."""
        held = np.flatnonzero(weights)
        if 4 * len(held) > len(weights):
            return -(self.returns @ weights)
        return -weights[held] @ self.by_stock[held]

    def stack(self, daily: Array) -> Array:
        """Return a figure for each day as a stack, with one row a window."""
        return daily[self.index]

    def unstack(self, stack: Array) -> Array:
        """Sum a stack by day: the transpose of `stack`."""
        return np.bincount(self.index.ravel(), stack.ravel(), self.days)

    def worst(self, daily: Array, depth: int) -> Array:
        """The days of each window's `depth` greatest figures, greatest first: windows × depth."""
        depth, together = min(depth, self.length), max(1, self.length // (2 * self.stride))
        if self.days == self.length:
            days = np.sort(np.argpartition(daily, -depth)[-depth:])
            return days[np.argsort(-daily[days], kind="stable")][None, :]
        found = []
        for at in range(0, self.count, together):
            # Neighbouring windows share most days. A day below the worst `depth` shared days is in no tail.
            starts = self.starts[at : at + together, None]
            first, last = starts[-1, 0], starts[0, 0]
            shared = daily[last : first + self.length]
            floor = np.partition(shared, -depth)[-depth] if len(shared) >= depth else -np.inf
            days = first + np.flatnonzero(daily[first : last + self.length] >= floor)
            days = days[np.argsort(-daily[days], kind="stable")]
            outside = (days < starts) | (days >= starts + self.length)
            found.append(days[np.argsort(outside, kind="stable")[:, :depth]])
        return np.concatenate(found)

    def thinned(self, most: int) -> Self:
        """At most `most` of the windows, evenly spaced."""
        return self if self.count <= most else replace(self, stride=-(-self.count // most) * self.stride)
