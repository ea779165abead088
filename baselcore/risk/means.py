"""Estimates of daily expected returns, other than the paper's."""

import numpy as np
import pandas as pd

from baselcore.risk.scenarios import Scenarios


def trailing_mean(scenarios: Scenarios) -> pd.Series:
    """The mean return over the newest normal window."""
    normal = scenarios.normal
    return pd.Series(normal.returns[-normal.length :].mean(axis=0), scenarios.tickers)


def shrunk_mean(scenarios: Scenarios) -> pd.Series:
    """The trailing means, pulled towards their average by the James-Stein share.

    That share is (d - 3) s² / |mean - average|², at most one, for d stocks whose distances from the average
    have a typical squared standard error of s².
    """
    returns = scenarios.normal.returns[-scenarios.normal.length :]
    days, stocks = returns.shape
    relative = returns - returns.mean(axis=1, keepdims=True)
    distance = relative.mean(axis=0)
    noise = max(stocks - 3, 0) * relative.var(axis=0, ddof=1).mean() / days
    share = min(1.0, noise / max(distance @ distance, np.finfo(float).tiny))
    return trailing_mean(scenarios) - share * distance
