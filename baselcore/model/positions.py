"""The weights that a single stock may have, given a least position size and whole lots."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.tickers import list_names
from baselcore.risk import Array, Scenarios

_ROUNDING = 1e-13  # weights this close are equal
_WHOLE = 1e-6  # a number of shares this close to a whole number is whole


@dataclass(frozen=True, eq=False)
class Lots:
    """A requirement to trade whole lots of shares. What is left over is held in cash.

    A stock that is held as a whole number of shares changes by whole lots, or is sold completely. Any other
    stock's position becomes a whole number of lots.

    Parameters
    ----------
    prices : mapping or pandas.Series
        The price of one share of each stock, by ticker.
    value : float
        The portfolio's value, in the currency of the prices.
    size : int, default 1
        The number of shares in a lot.
    currency : str, optional
        The currency's code or sign, for messages.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns()).subset(["KO", "PG"]).with_cash(0.0)
    >>> lots = bc.Lots({"KO": 60.0, "PG": 150.0}, value=1000)
    >>> solution = bc.solve(bc.Problem(scenarios, bc.NegativeReturn(), lots=lots))
    >>> round(1000 * solution.weights.iloc[-1])
    40
    """

    prices: Mapping[str, float] | pd.Series
    value: float
    size: int = 1
    currency: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.prices, Mapping | pd.Series):
            raise InputError("Give the share prices by ticker, such as {'KO': 60.0}.")
        if not isinstance(self.value, Real) or not 0 < self.value < math.inf:
            raise InputError(f"The portfolio's value cannot be {self.value!r:.40}. Give a number above zero.")
        if not isinstance(self.size, Integral) or self.size < 1:
            raise InputError(f"A lot cannot be {self.size!r:.40} shares. Give a whole number of 1 or more.")

    def share_weights(self, scenarios: Scenarios) -> Array:
        """Return the weight of one share of each asset, which is zero for cash."""
        prices = pd.to_numeric(pd.Series(self.prices), errors="coerce").reindex(scenarios.history.columns)
        if len(unpriced := prices.index[scenarios.is_stock & ~((prices > 0) & (prices < math.inf))]):
            raise InputError(
                f"Whole shares need a price in the portfolio's currency for {list_names(unpriced)}. Give "
                "one, or leave those stocks out.",
                "exclude",
            )
        return np.where(scenarios.is_stock, prices.to_numpy(dtype=float) / self.value, 0.0)


@dataclass(frozen=True, eq=False)
class Positions:
    """A weight is zero, or else is `offset` plus a multiple of `lot`, and at least `least` in size.

    All three have a figure for each asset. A `lot` of zero allows any weight.
    """

    least: Array
    lot: Array
    offset: Array

    @classmethod
    def of(
        cls, scenarios: Scenarios, least: float | None, lots: Lots | None, held: Array | None
    ) -> "Positions":
        lot, offset = np.zeros((2, len(scenarios.tickers)))
        if lots is not None:
            if scenarios.is_stock.all():
                raise InputError(
                    "Whole shares leave some cash, and these scenarios have none. Add it with "
                    "scenarios.with_cash(0.0), and limit it in the mandate's stock_limits."
                )
            share = lots.share_weights(scenarios)
            lot = lots.size * share
            if held is not None:
                shares = held / np.where(share > 0, share, 1.0)
                is_whole = np.abs(shares - np.round(shares)) < _WHOLE
                offset = is_whole * (np.round(shares) % lots.size) * share
        return cls((least or 0.0) * scenarios.is_stock, lot, offset)

    def above(self, weights: Array) -> Array:
        """Return the least allowed weights that are not below these."""
        return self._next(weights, self.offset)

    def below(self, weights: Array) -> Array:
        """Return the greatest allowed weights that are not above these."""
        return 0.0 - self._next(-weights, -self.offset)

    def nearest(self, weights: Array) -> Array:
        below, above = self.below(weights), self.above(weights)
        return np.where(weights - below <= above - weights, below, above)

    def lot_errors(self, weights: Array) -> Array:
        """Return each weight's distance from a whole number of lots, as a fraction of a lot."""
        whole = Positions(0 * self.least, self.lot, self.offset).nearest(weights)
        return np.maximum(np.abs(weights - whole) - _ROUNDING, 0) / np.where(self.lot > 0, self.lot, 1.0)

    def _next(self, weights: Array, offset: Array) -> Array:
        is_long = weights > _ROUNDING
        weights = np.where(is_long, np.maximum(weights, self.least), weights)
        count = np.ceil((weights - offset - _ROUNDING) / np.where(self.lot > 0, self.lot, 1.0))
        found = np.where(self.lot > 0, offset + count * self.lot, weights)
        is_short = found < -np.maximum(self.least - _ROUNDING, _ROUNDING)
        return np.where(is_long | is_short, found, 0.0)
