"""A measure applied to some scenarios: its value, its gradient, its proximal step and its projection.

Both kinds work on *stacks* of losses, one for each of their `runs` of windows.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from baselcore.risk.roots import falling_root
from baselcore.risk.tail import Ranked
from baselcore.risk.terms import Term, WorstWindow
from baselcore.risk.windows import Array, Windows


@dataclass(frozen=True, eq=False)
class Charge:
    """A sum of terms over per-window VaR or CVaR. Plain VaR and CVaR are one term with one window."""

    terms: tuple[Term, ...]

    @property
    def runs(self) -> tuple[Windows, ...]:
        return tuple(term.windows for term in self.terms)

    def value(self, weights: Array) -> float:
        return self.value_by_day([run.losses(weights) for run in self.runs])

    def value_by_day(self, losses: list[Array]) -> float:
        pairs = zip(self.terms, losses, strict=True)
        return float(sum(term.side_values(term.window_values_of(daily)).max() for term, daily in pairs))

    def value_of(self, stacks: list[Array]) -> float:
        pairs = zip(self.terms, stacks, strict=True)
        return float(sum(term.side_values(term.tail.values(stack)).max() for term, stack in pairs))

    def contributions(self, weights: Array) -> Array:
        """Each stock's share of the value: its weight times its losses on the days that decide."""
        return -weights * sum(term.day_weights(weights) @ term.windows.returns for term in self.terms)

    def prox(self, stacks: list[Array], step: float) -> list[Array]:
        """The x that minimises step * value(x) + |x - stacks|²/2."""
        return [ranked.lowered(term.split(ranked, step)[0]) for term, ranked in self._ranked(stacks)]

    def project(self, stacks: list[Array], limit: float) -> list[Array]:
        """The nearest stacks with a value of at most `limit`: the proximal step whose size meets it."""
        pairs = self._ranked(stacks)
        value = sum(term.side_values(ranked.values).max() for term, ranked in pairs)
        if value <= limit:
            return stacks
        if len(pairs) == 1 and isinstance(worst := pairs[0][0], WorstWindow):
            return [pairs[0][1].lowered(worst.steps_under(pairs[0][1], limit))]
        splits: list[tuple[Array, float, float]] = []

        def excess(step: Array) -> tuple[Array, Array]:
            splits[:] = [term.split(ranked, step[0]) for term, ranked in pairs]
            return np.array([sum(s[1] for s in splits) - limit]), np.array([sum(s[2] for s in splits)])

        falling_root(excess, 1, abs(value) + abs(limit))
        return [ranked.lowered(split[0]) for (_, ranked), split in zip(pairs, splits, strict=True)]

    def in_worst_period(self, weights: Array) -> Self:
        """Return this charge over the stress period in which it is greatest for a portfolio."""
        return replace(self, terms=tuple(term.in_worst_period(weights) for term in self.terms))

    def thinned(self, most: int) -> Self:
        """An approximation from at most `most` windows a term."""
        return replace(self, terms=tuple(replace(t, windows=t.windows.thinned(most)) for t in self.terms))

    def _ranked(self, stacks: list[Array]) -> list[tuple[Term, Ranked]]:
        return [(term, Ranked(term.tail, stack)) for term, stack in zip(self.terms, stacks, strict=True)]


@dataclass(frozen=True, eq=False)
class Spread:
    """The population variance of the losses in a single window."""

    sample: Windows
    _rows: dict[int, Array] = field(default_factory=dict, repr=False)

    @property
    def runs(self) -> tuple[Windows, ...]:
        return (self.sample,)

    def value(self, weights: Array) -> float:
        return self.value_by_day([self.sample.losses(weights)])

    def value_by_day(self, losses: list[Array]) -> float:
        return float(losses[0].var())

    def covariances(self, stocks: Array) -> Array:
        """Some rows of the covariance matrix. Each is worked out once, as most are never needed."""
        if new := [stock for stock in dict.fromkeys(stocks.tolist()) if stock not in self._rows]:
            returns = self.sample.by_stock[new]
            rows = (returns - returns.mean(axis=1, keepdims=True)) @ self.sample.returns / self.sample.days
            self._rows.update(zip(new, rows, strict=True))
        return np.array([self._rows[stock] for stock in stocks.tolist()])

    def with_portfolio(self, weights: Array) -> Array:
        """Each stock's covariance with a portfolio."""
        if not weights.any():
            return np.zeros(len(weights))
        losses = self.sample.losses(weights)
        return (losses.mean() - losses) @ self.sample.returns / len(losses)

    def value_of(self, stacks: list[Array]) -> float:
        return float(stacks[0].var())

    def contributions(self, weights: Array) -> Array:
        return weights * self.with_portfolio(weights)

    def prox(self, stacks: list[Array], step: float) -> list[Array]:
        """Shrink the losses towards their mean."""
        return self._shrunk(stacks[0], 1 / (1 + 2 * step / self.sample.length))

    def project(self, stacks: list[Array], limit: float) -> list[Array]:
        variance = self.value_of(stacks)
        return (
            stacks
            if variance <= max(limit, 0)
            else self._shrunk(stacks[0], np.sqrt(max(limit, 0) / variance))
        )

    def in_worst_period(self, weights: Array) -> Self:
        return self

    def thinned(self, most: int) -> Self:
        return self

    @staticmethod
    def _shrunk(stack: Array, ratio: float) -> list[Array]:
        return [stack.mean() + ratio * (stack - stack.mean())]


Gauge = Charge | Spread
