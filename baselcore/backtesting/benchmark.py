"""A benchmark in a backtest: what it returned, and how far each strategy strayed from it."""

import numpy as np
import pandas as pd

from baselcore.market import Market
from baselcore.risk import CASH, Array, Scenarios
from baselcore.risk.benchmark import on_calendar
from baselcore.study import Study
from baselcore.study.book import value_holdings
from baselcore.units import TRADING_DAYS


def with_fixed_benchmark(study: Study, market: Market) -> Study:
    """Turn the benchmark `holdings` into their weights on the market's last day.

    It would otherwise follow the strategy, and become whatever that last bought.
    """
    if study.benchmark != "holdings" or not study.holdings:
        return study
    return study.replace(benchmark=value_holdings(study, market, market.returns.index[-1].date()).weights)


def benchmark_returns(scenarios: Scenarios, returns: pd.DataFrame, cash_return: float) -> Array | None:
    """Return the benchmark's daily returns on the days of `returns`, which follow the scenarios' last day.

    Weights are held constant, as in the risk sample. An index has NaN after its history ends.
    """
    if (benchmark := scenarios.benchmark) is None:
        return None
    if benchmark.weights is not None:
        stocks = pd.Series(benchmark.weights, scenarios.tickers).drop(CASH, errors="ignore")
        return (returns[stocks.index].fillna(0.0) @ stocks).to_numpy() + (1 - stocks.sum()) * cash_return
    index = benchmark.index
    assert index is not None
    daily = on_calendar(index, returns.index.insert(0, pd.Timestamp(scenarios.as_of))).iloc[1:]
    return daily.where(daily.index <= index.index[-1]).to_numpy()


def against_benchmark(daily: pd.DataFrame) -> dict[str, float]:
    """Return the benchmark's annual return, and the realised tracking error and beta before costs."""
    known = daily.dropna(subset="benchmark_return")
    if len(known) < 2:
        return dict.fromkeys(("benchmark_return", "tracking_error", "beta"), np.nan)
    own, theirs = -known["loss"], known["benchmark_return"]
    return {
        "benchmark_return": float((1 + theirs.to_numpy()).prod() ** (TRADING_DAYS / len(known)) - 1),
        "tracking_error": float((own - theirs).std(ddof=0) * np.sqrt(TRADING_DAYS)),
        "beta": own.cov(theirs) / theirs.var() if theirs.var() else np.nan,
    }
