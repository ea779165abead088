"""Comparing the tails of a fitted simulator with those of the returns that it was fitted to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselcore.market.fit import fit_kou
from baselcore.market.kou import Regime

# More simulated returns give smoother tails, and take longer. These are round numbers, chosen by judgement.
_DRAWS = 4_000_000
_LEAST_DAYS, _MOST_DAYS = 2_000, 20_000
# The tails stop at the loss that this many real days exceed, because a rarer one would rest on a single day.
_LEAST_CASES = 2


@dataclass(frozen=True)
class Calibration:
    """The typical fitted stock, and two tables of the daily loss that is exceeded with each chance.

    Each table has a `real` and a `fitted` column. `stock_tails` pools every stock's days, and
    `portfolio_tails` is for equal weights.
    """

    regime: Regime
    stock_tails: pd.DataFrame
    portfolio_tails: pd.DataFrame


def calibrate(returns: pd.DataFrame, seed: int = 0) -> Calibration:
    """Fit each stock, simulate from the fit, and compare the tails of the losses."""
    model = fit_kou(returns)
    days = int(np.clip(_DRAWS // returns.shape[1], _LEAST_DAYS, _MOST_DAYS))
    real, fitted = returns.to_numpy(), model.simulate(days, np.random.default_rng(seed))
    return Calibration(
        model.typical(), _tails(real, fitted), _tails(np.nanmean(real, axis=1), fitted.mean(axis=1))
    )


def _tails(real: np.ndarray, fitted: np.ndarray) -> pd.DataFrame:
    real = real[~np.isnan(real)]
    chances = np.geomspace(0.25, max(_LEAST_CASES / len(real), 1e-4), 24)
    losses = {"real": -np.quantile(real, chances), "fitted": -np.quantile(fitted, chances)}
    return pd.DataFrame(losses, pd.Index(chances, name="chance"))
