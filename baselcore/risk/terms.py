"""The terms that a capital charge adds up. Each is the greatest of some multiples of mean window values."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from baselcore.risk.roots import falling_root
from baselcore.risk.tail import Ranked, Tail
from baselcore.risk.windows import Array, Windows

TIE = 1e-10
"""Values closer than this share are equal. Running sums over thousands of windows lose about 1e-13."""


class Sides(NamedTuple):
    """The sides of a `max`: side i is `multiplier[i]` times the mean over windows `first[i]:stop[i]`."""

    first: Array
    stop: Array
    multiplier: Array


@dataclass(frozen=True, eq=False)
class Term:
    """`scale * max(T_1, multiplier * mean T_s)`, where T_s is the `tail` of window s and 1 is the newest.

    If the windows hold several periods, the term is the greatest such value over the periods.
    """

    windows: Windows
    tail: Tail
    multiplier: float = 1.0
    scale: float = 1.0

    @cached_property
    def sides(self) -> Sides:
        """Each period's newest window, and then each period's mean."""
        periods = self.windows.periods
        first = np.tile(np.arange(periods), 2)
        widths = np.repeat([1, self.windows.count - periods + 1], periods)
        return Sides(first, first + widths, self.scale * np.repeat([1.0, self.multiplier], periods))

    def in_worst_period(self, weights: Array) -> Self:
        """Return this term over the one period in which it is greatest for a portfolio.

        Neighbouring periods often hold the same worst days. Of those that tie, this takes the earliest.
        """
        if self.windows.periods == 1:
            return self
        values = self.side_values(self.window_values(weights))
        tied = values >= values.max() - TIE * abs(values.max())
        return replace(self, windows=self.windows.period(int(self.sides.first[tied].max())))

    @cached_property
    def rank_weights(self) -> Array:
        """The weights on a window's worst losses, worst first, that give its value."""
        return self.tail.rank_weights(self.windows.length)

    @property
    def excused(self) -> int:
        """How many of its worst days each window ignores. A term that ignores none is convex."""
        return 0 if self.tail.averaged else len(self.rank_weights) - 1

    @property
    def tail_days(self) -> int:
        """How many losses one side rests on, at most: each of its windows' tails."""
        return len(self.rank_weights) * int((self.sides.stop - self.sides.first).max())

    def window_values(self, weights: Array) -> Array:
        """A portfolio's VaR or CVaR in each window, newest first."""
        return self.window_values_of(self.windows.losses(weights))

    def window_values_of(self, losses: Array) -> Array:
        return losses[self.windows.worst(losses, len(self.rank_weights))] @ self.rank_weights

    def side_values(self, window_values: Array) -> Array:
        first, stop, multiplier = self.sides
        running = np.concatenate([[0.0], np.cumsum(window_values)])
        return multiplier * (running[stop] - running[first]) / (stop - first)

    def window_weights(self, side: int) -> Array:
        """The weights on the window values that give one side."""
        first, stop, multiplier = (part[side] for part in self.sides)
        weights = np.zeros(self.windows.count)
        weights[first:stop] = multiplier / (stop - first)
        return weights

    def day_weights(self, weights: Array) -> Array:
        """The weights on the days' losses that give this term's value for a portfolio."""
        losses = self.windows.losses(weights)
        worst = self.windows.worst(losses, len(self.rank_weights))
        deciding = self.window_weights(int(self.side_values(losses[worst] @ self.rank_weights).argmax()))
        return np.bincount(worst.ravel(), np.outer(deciding, self.rank_weights).ravel(), self.windows.days)

    def split(self, ranked: Ranked, step: float) -> tuple[Array, float, float]:
        """Share a proximal step among the windows. Also gives the term's value after it, and its slope.

        The step goes to whichever side is the greater once it is taken, or to the mix that levels the two.
        """
        newest, mean = self.window_weights(0), self.window_weights(1)
        lead = newest - mean
        for side, sign in ((mean, -1), (newest, 1)):
            values, slopes = ranked.after(step * side)
            if sign * (lead @ values) >= 0:
                return step * side, float(side @ values), float(side**2 @ slopes)

        def lag(share: Array) -> tuple[Array, Array]:
            values, slopes = ranked.after(step * (mean + share * lead))
            return lead @ values, step * lead**2 @ slopes

        mix = mean + falling_root(lag, 1, np.abs(ranked.values).max(), upper=1.0) * lead
        values, slopes = ranked.after(step * mix)
        return step * mix, mix @ values, mix**2 @ slopes - ((mix * lead) @ slopes) ** 2 / (lead**2 @ slopes)


@dataclass(frozen=True, eq=False)
class WorstWindow(Term):
    """`scale * multiplier * max T_s`."""

    @cached_property
    def sides(self) -> Sides:
        """One side for each window."""
        each = np.arange(self.windows.count)
        return Sides(each, each + 1, np.full(len(each), self.scale * self.multiplier))

    def split(self, ranked: Ranked, step: float) -> tuple[Array, float, float]:
        """The step lowers the worst windows to a common value."""
        factor, top = self.scale * self.multiplier, ranked.values.max()

        def unspent(drop: Array) -> tuple[Array, Array]:
            steps, slopes = _steps_to(ranked, top - drop[0])
            return factor * step - steps.sum(), (1 / slopes[ranked.values >= top - drop[0]]).sum()

        level = top - falling_root(unspent, 1, factor * step)[0]
        steps, slopes = _steps_to(ranked, level)
        return steps, factor * level, factor**2 / (1 / slopes[ranked.values >= level]).sum()

    def steps_under(self, ranked: Ranked, limit: float) -> Array:
        """The least steps that bring the term under `limit`: each window is projected by itself."""
        return _steps_to(ranked, limit / (self.scale * self.multiplier))[0]


def _steps_to(ranked: Ranked, level: float) -> tuple[Array, Array]:
    def excess(steps: Array) -> tuple[Array, Array]:
        values, slopes = ranked.after(steps)
        return values - level, slopes

    steps = falling_root(excess, len(ranked.values), np.abs(ranked.values).max() + abs(level))
    return steps, ranked.after(steps)[1]
