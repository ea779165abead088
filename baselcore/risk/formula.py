"""A formula is a measure applied to given scenarios, and so a function of the weights alone.

`Formula` is all that the default solver needs: it minimises or caps any convex one by cutting planes.
`LossFormula` adds the proximal steps that the ADMM needs.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcore.risk.windows import Array, Windows


class Cut(NamedTuple):
    """A cutting plane: the formula is at least `constant + slope @ u + gross_slope @ abs(u)` for every u.

    `gross_slope` must not be negative. It lets one cut describe a kink at zero in every weight.
    """

    constant: float
    slope: Array
    gross_slope: Array | float = 0.0

    def slope_at(self, weights: Array) -> Array:
        """Return the cut's slope in each weight. At zero it is the slope for a purchase."""
        return self.slope + self.gross_slope * np.where(weights < 0, -1.0, 1.0)


class UpperBound(NamedTuple):
    """A convex `formula` that stands in for one that is not. `cause` completes "may not be convex with"."""

    formula: "Formula"
    cause: str


class Formula(ABC):
    """A function of the weights, which are an array in the order of the scenarios' tickers."""

    @property
    def label(self) -> str:
        """Its name in an error message."""
        return type(self).__name__

    @abstractmethod
    def value(self, weights: Array) -> float:
        """Return the measure of a portfolio."""

    @abstractmethod
    def subgradient(self, weights: Array) -> Array:
        """Return the gradient in the weights or, at a kink, any subgradient."""

    def hessian(self, weights: Array, assets: Array) -> Array | None:
        """Return the second derivatives among some assets, or None if the formula does not give them.

        They only steer the solver's steps, so a positive semidefinite approximation will do.
        """
        return None

    def cuts(self, weights: Array) -> list[Cut]:
        """Return cutting planes, of which at least one touches the formula at these weights."""
        slope = self.subgradient(weights)
        return [Cut(self.value(weights) - float(slope @ weights), slope)]

    def convex_upper_bound(self, lower: Array) -> UpperBound | None:
        """Return a bound for the solvers to use if the formula is not convex over weights above `lower`.

        A result found with it claims no proof. VaR needs none, as it has solvers of its own.
        """
        return None

    def contributions(self, weights: Array) -> Array:
        """Return each asset's share of the value: its weight times its slope, scaled to add up to the value.

        For a positively homogeneous formula, this is the Euler allocation.
        """
        shares = weights * self.subgradient(weights)
        return shares * (self.value(weights) / shares.sum()) if shares.sum() else shares

    @property
    def windows(self) -> tuple[Windows, ...]:
        """The windows of returns that the formula is known to read."""
        return ()

    def scaled(self, factor: float) -> "Formula":
        """Return this formula times a positive factor."""
        return ScaledFormula(self, factor)

    def in_worst_period(self, weights: Array) -> Self:
        """Return this formula over the one stress period in which it is greatest for a portfolio."""
        return self


class LossFormula(Formula):
    """A formula of the portfolio's daily losses in its `windows`.

    The ADMM passes it *stacks*: for each item of `windows`, an array of losses with one row a window.
    """

    def value(self, weights: Array) -> float:
        return self.value_by_day([windows.losses(weights) for windows in self.windows])

    @abstractmethod
    def value_by_day(self, losses: list[Array]) -> float:
        """Return the value, given the loss on each day of each item of `windows`."""

    @abstractmethod
    def value_of(self, stacks: list[Array]) -> float:
        """Return the value of some stacks, which need not come from any portfolio."""

    @abstractmethod
    def prox(self, stacks: list[Array], step: float) -> list[Array]:
        """Return the proximal point: the x that minimises step * value(x) + |x - stacks|²/2."""

    @abstractmethod
    def project(self, stacks: list[Array], limit: float) -> list[Array]:
        """Return the nearest stacks whose value is at most `limit`."""

    def thinned(self, most: int) -> Self:
        """Return an approximation that reads at most `most` windows of each kind."""
        return self


@dataclass(frozen=True, eq=False)
class ScaledFormula(Formula):
    """A formula times a positive factor."""

    formula: Formula
    factor: float

    @property
    def label(self) -> str:
        return self.formula.label

    def value(self, weights: Array) -> float:
        return self.factor * self.formula.value(weights)

    def subgradient(self, weights: Array) -> Array:
        return self.factor * self.formula.subgradient(weights)

    def hessian(self, weights: Array, assets: Array) -> Array | None:
        hessian = self.formula.hessian(weights, assets)
        return None if hessian is None else self.factor * hessian

    def cuts(self, weights: Array) -> list[Cut]:
        return [Cut._make(self.factor * part for part in cut) for cut in self.formula.cuts(weights)]
