"""The returns and drifting weights of a buy-and-hold portfolio between two rebalancing dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselcore.backtesting.coverage import VAR_LEVEL
from baselcore.risk import CASH, Array
from baselcore.risk.tail import Tail


@dataclass(frozen=True, eq=False)
class Drift:
    """Each day's return before costs, its VaR as forecast the day before, and the final weights.

    If the portfolio loses all its value, the days end there and `weights` is None. `unpriced` gives the first
    day on which each held stock had no return.
    """

    dates: pd.DatetimeIndex
    returns: Array
    var: Array
    weights: pd.Series | None
    unpriced: dict[str, pd.Timestamp]

    @property
    def exceptions(self) -> Array:
        # Rounding must not make exceptions of cash, whose every loss equals its VaR.
        return -self.returns > self.var + 1e-12


def drift(weights: pd.Series, returns: pd.DataFrame, window: int, cash_return: float = 0.0) -> Drift:
    """Hold `weights` through `returns`, whose first `window` days come before the holding starts.

    A day's VaR is that of the morning's weights over the `window` days before it. A stock with no return on
    a day keeps its last price.
    """
    table = returns.reindex(columns=weights.index)
    if CASH in weights:
        table[CASH] = cash_return
    missing = table.iloc[window:].isna()
    daily = table.fillna(0.0).to_numpy()

    start = weights.to_numpy()
    positions = np.vstack([start, start * np.cumprod(1 + daily[window:], axis=0)])
    values = 1 + (positions - start).sum(axis=1)
    lost = np.flatnonzero(values <= 1e-12)
    days = int(lost[0]) if len(lost) else len(missing)
    mornings = positions[:days] / values[:days, None]
    losses = np.array([-daily[day : day + window] @ held for day, held in enumerate(mornings)])
    return Drift(
        pd.DatetimeIndex(missing.index[:days]),
        np.maximum(values[1 : days + 1], 0) / values[:days] - 1,
        Tail(VAR_LEVEL, averaged=False).values(losses),
        None if len(lost) else pd.Series(positions[-1] / values[-1], weights.index),
        {ticker: missing[ticker].idxmax() for ticker in missing.columns[missing.any()]},
    )
