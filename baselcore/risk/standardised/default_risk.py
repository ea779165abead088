"""The default risk charge on shares (MAR22), which are all in its corporate bucket and lose 100% in default.

With d_i the default risk weight times the maturity in years, L the sum of the long positions and G that of
all positions' sizes:

    DRC = max(0, sum over longs of d_i x_i - (L/G) sum over shorts of d_i |x_i|)

L/G is the hedge benefit ratio. If every short position is credited at the least weight d of any stock, the
charge can only rise, and it becomes

    sum (d_i - d) max(x_i, 0) + d L²/G

That is convex: with N the net position, L²/G = (G + N)²/4G, which is convex in G and N and rises with G.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcore.risk.formula import Cut
from baselcore.risk.windows import Array

DEFAULT_RISK_WEIGHTS = {
    "AAA": 0.005,
    "AA": 0.02,
    "A": 0.03,
    "BBB": 0.06,
    "BB": 0.15,
    "B": 0.30,
    "CCC": 0.50,
    "unrated": 0.15,
    "defaulted": 1.0,
}


@dataclass(frozen=True, eq=False)
class DefaultRisk:
    """`long` and `short` are each asset's weight d_i when it is held long and short. Cash has zero."""

    long: Array
    short: Array

    @cached_property
    def _is_stock(self) -> Array:
        return self.long > 0

    def hedge_benefit_ratio(self, weights: Array) -> float:
        """Return L/G, or one if no stock is held."""
        stocks = weights[self._is_stock]
        return float(stocks[stocks > 0].sum() / np.abs(stocks).sum()) if stocks.any() else 1.0

    def value(self, weights: Array) -> float:
        hedges = self.hedge_benefit_ratio(weights) * (self.short @ np.minimum(weights, 0))
        return max(0.0, float(self.long @ np.maximum(weights, 0) + hedges))

    def tangent(self, weights: Array) -> Cut:
        """Return the plane that touches the charge at these weights, with a kink at zero in each."""
        if self.value(weights) == 0:
            return Cut(0.0, np.zeros(len(weights)))
        ratio, gross = self.hedge_benefit_ratio(weights), np.abs(weights) @ self._is_stock
        credit = self._is_stock * (self.short @ np.maximum(-weights, 0)) / gross
        # These are the slopes in each weight where it is positive, and where it is negative.
        above, below = self.long - credit * (1 - ratio), ratio * (self.short - credit)
        return Cut(0.0, (above + below) / 2, (above - below) / 2)

    def hessian(self, weights: Array, assets: Array) -> Array | float:
        """Return the second derivatives of the convex upper bound among some assets."""
        if (ratio := self.hedge_benefit_ratio(weights)) == 1:
            return 0.0
        direction = (np.where(weights < 0, -ratio, ratio - 1) * self._is_stock)[assets]
        return 2 * self.short.max() / (np.abs(weights) @ self._is_stock) * np.outer(direction, direction)

    def convex_upper_bound(self) -> "DefaultRisk":
        """Return the charge in which every short position is credited at the least weight of any stock."""
        return DefaultRisk(self.long, self._is_stock * self.long[self._is_stock].min(initial=1.0))
