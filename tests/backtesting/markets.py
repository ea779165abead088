"""A small market and a study of it, quick enough to walk through many times."""

from functools import partial

import numpy as np
import pandas as pd

from baselcore import backtesting as library
from baselcore.market import Market
from baselcore.study import Study

TICKERS = list("ABCDE")
STUDY = Study(
    stress="2019-01-01:2019-04-30", window=100, windows=3, risk="variance", c0=0.16, r0_quantile=0.3
)

backtest = partial(library.backtest, workers=1)  # starting workers would take longer than the walk


def returns(days=330, seed=0):
    """Weekdays from 2019-01-01. The study's first decision is on 2019-06-03."""
    rng = np.random.default_rng(seed)
    daily = 0.0005 + 0.004 * rng.standard_normal((days, 1)) + rng.normal(0, 0.01, (days, 5)) * [1, 1, 2, 2, 3]
    return pd.DataFrame(daily, pd.bdate_range("2019-01-01", periods=days), TICKERS)


def market(table=None, **groups):
    table = returns() if table is None else table
    return Market("Test", table, 50 * (1 + table).cumprod(), groups=groups)


def own(result):
    """The track of the study itself."""
    return next(iter(result.tracks.values()))
