"""Finding long runs of zero returns, which stand for missing history.

They come from `fillna(0)` before a listing, or from a price that is repeated after a delisting. An optimiser
would take such a stock for a riskless one.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

# A lower limit would leave out illiquid stocks and those with a short trading halt. A higher one would let
# more invented days into the windows. One month was chosen by judgement: it is 4% of a default window.
LONG_RUN_DAYS = 20


@dataclass(frozen=True)
class ZeroRun:
    """The rows from `start` up to but not including `stop`, on which one column's returns are all zero."""

    column: int
    start: int
    stop: int


def runs_of(marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the start and the stop (exclusive) of each run of true values."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return edges[::2], edges[1::2]


def long_zero_runs(returns: pd.DataFrame, days: int, not_yet_listed: Collection[str] = ()) -> list[ZeroRun]:
    """Return the runs of at least `LONG_RUN_DAYS` zero returns within the first `days` rows.

    A run is measured within those rows only, so later days do not decide whether it is long. A column that
    never moves may be cash, and has no runs, unless it is among `not_yet_listed`.
    """
    values = returns.to_numpy()
    # A long run covers at least four neighbouring rows of this sample, which is a fifth of the work.
    sampled = values[: days : LONG_RUN_DAYS // 4] == 0
    suspects = (sampled[3:] & sampled[2:-1] & sampled[1:-2] & sampled[:-3]).any(axis=0)
    runs = []
    for column in np.flatnonzero(suspects).tolist():
        if (np.abs(values[:, column]) > 0).any() or returns.columns[column] in not_yet_listed:
            starts, stops = runs_of(values[:days, column] == 0)
            long = stops - starts >= LONG_RUN_DAYS
            runs += [ZeroRun(column, *ends) for ends in zip(starts[long], stops[long], strict=True)]
    return runs


def describe_runs(returns: pd.DataFrame, runs: list[ZeroRun], needed: np.ndarray) -> dict[str, str]:
    """Map each stock that has a run on one of the `needed` rows to that run's length and dates."""
    described: dict[str, str] = {}
    for run in runs:
        if ((run.start <= needed) & (needed < run.stop)).any():
            first, last = returns.index[run.start], returns.index[run.stop - 1]
            text = f"{run.stop - run.start:,} days from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
            described.setdefault(returns.columns[run.column], text)
    return described


def reason_left_out(days: str) -> str:
    """Say why a stock with a run of zeros on `days` was left out, and how to keep it."""
    return (
        f"its return is exactly zero on {days}, which looks like missing history; if the zeros are real, "
        "turn on “Keep long runs of zero returns” (--keep-zero-runs, or keep_zero_runs=True)"
    )


def kept_note(ticker: str, days: str) -> str:
    """Warn that a stock was kept with its run of zeros on `days`."""
    return (
        f"{ticker} was kept, although its return is exactly zero on {days}. If that is missing history, its "
        "risk and the capital are understated."
    )


def as_missing(returns: pd.DataFrame, runs: list[ZeroRun]) -> pd.DataFrame:
    """Return `returns` with NaN in place of the zeros of `runs`."""
    if not runs:
        return returns
    values = returns.to_numpy().copy(order="K")
    for run in runs:
        values[run.start : run.stop, run.column] = np.nan
    return pd.DataFrame(values, returns.index, returns.columns, copy=False)


def zero_prices(prices: np.ndarray) -> np.ndarray:
    """Mark the prices in runs of two or more zeros, which stand for no price. A lone zero is a mistake."""
    zero = prices == 0
    paired = zero[1:] & zero[:-1]
    marked = np.zeros_like(zero)
    marked[1:] = paired
    marked[:-1] |= paired
    return marked
