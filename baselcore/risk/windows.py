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
    """

    name: str
    returns: Array
    dates: pd.Index
    length: int
    stride: int = 1

    @property
    def days(self) -> int:
        return len(self.returns)

    @property
    def count(self) -> int:
        return len(self.starts)

    @cached_property
    def starts(self) -> Array:
        """The first day of each window."""
        return np.arange(self.days - self.length, -1, -self.stride)

    @cached_property
    def index(self) -> Array:
        """The day behind each entry of a stack."""
        return self.starts[:, None] + np.arange(self.length)

    @cached_property
    def coverage(self) -> Array:
        """How many windows hold each day."""
        edges = np.zeros(self.days + 1)
        edges[self.starts] += 1
        edges[self.starts + self.length] -= 1
        return np.cumsum(edges[:-1])

    def losses(self, weights: Array) -> Array:
        """A portfolio's loss on each day."""
        return -(self.returns @ weights)

    def stack(self, daily: Array) -> Array:
        """Lay one figure a day out by window."""
        return daily[self.index]

    def unstack(self, stack: Array) -> Array:
        """Sum a stack by day: the transpose of `stack`."""
        return np.bincount(self.index.ravel(), stack.ravel(), self.days)

    def thinned(self, most: int) -> Self:
        """At most `most` of the windows, evenly spaced."""
        return self if self.count <= most else replace(self, stride=-(-self.count // most) * self.stride)
