"""The terms that a capital charge adds up. Each is a maximum over multiples of mean VaR or CVaR."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from baselcore.risk.roots import decreasing_root
from baselcore.risk.tail import SortedStack, Tail
from baselcore.risk.windows import Array, Windows

TIE = 1e-10
"""Values closer than this share are equal. Running sums over thousands of windows lose about 1e-13."""


class Sides(NamedTuple):
    """The arguments, or sides, of a term's `max`.

    Side i is `multiplier[i]` times the mean VaR or CVaR of the windows `first[i]:stop[i]`.
    """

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
        """One side for each period's newest window, and then one for each period's mean."""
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
    def exceedances(self) -> int:
        """How many losses of a window may exceed its VaR. It is zero if the term is convex, as CVaR is."""
        return 0 if self.tail.averaged else len(self.rank_weights) - 1

    @property
    def tail_days(self) -> int:
        """The greatest number of losses that one side depends on: those in the tails of its windows."""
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
        active = self.window_weights(int(self.side_values(losses[worst] @ self.rank_weights).argmax()))
        return np.bincount(worst.ravel(), np.outer(active, self.rank_weights).ravel(), self.windows.days)

    def share_step(self, stack: SortedStack, step: float) -> tuple[Array, float, float]:
        """Return each window's share of a proximal step, the term's value after it, and that value's slope.

        The whole step goes to one side of the `max` if that side is still the greater afterwards. Otherwise
        it is divided so that the two sides end equal.
        """
        newest, mean = self.window_weights(0), self.window_weights(1)
        difference = newest - mean
        for side, sign in ((mean, -1), (newest, 1)):
            values, slopes = stack.after(step * side)
            if sign * (difference @ values) >= 0:
                return step * side, float(side @ values), float(side**2 @ slopes)

        def imbalance(share: Array) -> tuple[Array, Array]:
            values, slopes = stack.after(step * (mean + share * difference))
            return difference @ values, step * difference**2 @ slopes

        mix = mean + decreasing_root(imbalance, 1, np.abs(stack.values).max(), upper=1.0) * difference
        values, slopes = stack.after(step * mix)
        return (
            step * mix,
            mix @ values,
            mix**2 @ slopes - ((mix * difference) @ slopes) ** 2 / (difference**2 @ slopes),
        )


@dataclass(frozen=True, eq=False)
class WorstWindow(Term):
    """`scale * multiplier * max T_s`."""

    @cached_property
    def sides(self) -> Sides:
        """One side for each window."""
        each = np.arange(self.windows.count)
        return Sides(each, each + 1, np.full(len(each), self.scale * self.multiplier))

    def share_step(self, stack: SortedStack, step: float) -> tuple[Array, float, float]:
        """Divide a proximal step so that it lowers the worst windows to a common value."""
        factor, top = self.scale * self.multiplier, stack.values.max()

        def unspent(drop: Array) -> tuple[Array, Array]:
            steps, slopes = _steps_to(stack, top - drop[0])
            return factor * step - steps.sum(), (1 / slopes[stack.values >= top - drop[0]]).sum()

        level = top - decreasing_root(unspent, 1, factor * step)[0]
        steps, slopes = _steps_to(stack, level)
        return steps, factor * level, factor**2 / (1 / slopes[stack.values >= level]).sum()

    def steps_under(self, stack: SortedStack, limit: float) -> Array:
        """Return the least step for each window that brings the term down to `limit`."""
        return _steps_to(stack, limit / (self.scale * self.multiplier))[0]


def _steps_to(stack: SortedStack, level: float) -> tuple[Array, Array]:
    def excess(steps: Array) -> tuple[Array, Array]:
        values, slopes = stack.after(steps)
        return values - level, slopes

    steps = decreasing_root(excess, len(stack.values), np.abs(stack.values).max() + abs(level))
    return steps, stack.after(steps)[1]
