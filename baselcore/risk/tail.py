"""VaR and CVaR of each window in a stack: their values and their proximal steps."""

import math
from dataclasses import dataclass

import numpy as np

from baselcore.risk.windows import Array

# A proximal step is first sought among this many losses beyond the tail. More cost time in every step, and
# fewer make the search repeat more often. Steps on daily returns seldom move more. It never changes a result.
_FIRST_DEPTH = 24


@dataclass(frozen=True)
class Tail:
    """VaR at `alpha` or, if `averaged`, CVaR."""

    alpha: float
    averaged: bool

    def beyond(self, length: int) -> int:
        """How many of a window's days lie beyond its VaR: n - ceil(alpha n), safe from rounding."""
        return length - max(1, math.ceil(self.alpha * length - 1e-9))

    def mass(self, length: int) -> float:
        """The number of days that CVaR averages. A tail of less than one day is the worst day."""
        return max(1.0, (1 - self.alpha) * length, self.beyond(length))

    def rank_weights(self, length: int) -> Array:
        """The weights on a window's worst losses, worst first, that give its value."""
        weights = np.full(self.beyond(length) + 1, 1 / self.mass(length) if self.averaged else 0.0)
        weights[-1] = max(0.0, 1 - weights[:-1].sum())
        return weights

    def values(self, stack: Array) -> Array:
        """Each window's VaR or CVaR."""
        weights = self.rank_weights(stack.shape[1])
        return np.sort(stack)[:, -len(weights) :] @ weights[::-1]


class SortedStack:
    """A stack sorted once, from which proximal steps of any size are cheap.

    The step of size w takes a window v to the x that minimises w T(x) + |x - v|²/2, where T is its tail
    measure. VaR leaves the days beyond it alone and lowers the next ones to a common level. CVaR lowers
    every day above a level to that level, but none by more than w / mass. In both cases the losses fall
    by w in total. Only the worst few dozen usually move, so the search starts with those.
    """

    def __init__(self, tail: Tail, stack: Array) -> None:
        self.tail, self.stack = tail, stack
        self.beyond, self.mass = tail.beyond(stack.shape[1]), tail.mass(stack.shape[1])
        self.rank_weights = tail.rank_weights(stack.shape[1])
        self.worst_first = np.sort(stack)[:, ::-1]
        self.values = self.worst_first[:, : self.beyond + 1] @ self.rank_weights
        self.depth = 2 * self.beyond + _FIRST_DEPTH

    def after(self, steps: Array) -> tuple[Array, Array]:
        """Each window's value after its step, and that value's slope in the step."""
        level, pooled = self._level(steps)
        if not self.tail.averaged:
            return level, -1 / pooled
        worst = self.worst_first[:, : self.beyond + 1]
        most = steps[:, None] / self.mass
        fall = np.minimum(np.maximum(worst - level[:, None], 0), most)
        capped = np.minimum((fall >= most).sum(axis=1), self.beyond) / self.mass
        return (worst - fall) @ self.rank_weights, -(capped / self.mass + (1 - capped) ** 2 / pooled)

    def prox(self, steps: Array) -> Array:
        """Return the stack after each window's proximal step."""
        level = self._level(steps)[0][:, None]
        if self.tail.averaged:
            return np.maximum(np.minimum(self.stack, level), self.stack - steps[:, None] / self.mass)
        quantile = self.worst_first[:, self.beyond, None]
        exceeds = self.stack > quantile
        if np.count_nonzero(exceeds) < self.beyond * len(exceeds):
            tied = self.stack == quantile
            exceeds |= tied & (tied.cumsum(axis=1) <= self.beyond - exceeds.sum(axis=1, keepdims=True))
        return np.where(exceeds, self.stack, np.minimum(self.stack, level))

    def _level(self, steps: Array) -> tuple[Array, Array]:
        """The level that each window's losses are lowered to, and how many days then share it."""
        while True:
            worst = self.worst_first[:, : self.depth]
            if self.tail.averaged:
                level, pooled = _capped_level(worst, steps, self.mass)
            else:
                level, pooled = _pooled_level(worst[:, self.beyond :], steps)
            if self.depth >= self.stack.shape[1] or (level >= worst[:, -1]).all():
                return level, pooled
            self.depth *= 3


def _pooled_level(worst: Array, steps: Array) -> tuple[Array, Array]:
    """Solve sum(max(worst - t, 0)) = step for t."""
    levels = (worst.cumsum(axis=1) - steps[:, None]) / np.arange(1, worst.shape[1] + 1)
    return levels.max(axis=1), levels.argmax(axis=1) + 1


def _capped_level(worst: Array, steps: Array, mass: float) -> tuple[Array, Array]:
    """Solve sum(clip(worst - t, 0, step / mass)) = step for t, by passing down that sum's breakpoints."""
    rows = np.arange(len(worst))
    breakpoints = np.concatenate([worst, worst - steps[:, None] / mass], axis=1)
    order = np.argsort(-breakpoints, kind="stable")
    breakpoints = breakpoints[rows[:, None], order]
    falling = np.where(order < worst.shape[1], 1, -1).cumsum(axis=1)[:, :-1]
    total = (falling * (breakpoints[:, :-1] - breakpoints[:, 1:])).cumsum(axis=1)
    piece = np.minimum((total < steps[:, None] * (1 - 1e-14)).sum(axis=1), total.shape[1] - 1)
    pooled = np.maximum(falling[rows, piece], 1)
    return breakpoints[rows, piece + 1] + (total[rows, piece] - steps) / pooled, pooled
