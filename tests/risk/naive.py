"""The definitions, written as plainly as they can be. Nothing here comes from the library."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd


def random_returns(days=700, stocks=4, start="2006-10-02", seed=0):
    values = np.random.default_rng(seed).standard_t(3, (days, stocks)) * 0.01
    return pd.DataFrame(values, pd.bdate_range(start, periods=days), [f"S{i}" for i in range(stocks)])


def rank(alpha, n):
    """p = ceil(alpha n), in exact arithmetic."""
    return math.ceil(Fraction(str(alpha)) * n)


def var(losses, alpha):
    return sorted(losses)[rank(alpha, len(losses)) - 1]


def cvar(losses, alpha):
    level = var(losses, alpha)
    return level + sum(max(loss - level, 0) for loss in losses) / ((1 - alpha) * len(losses))


def sides(windows, tail, alpha, multiplier):
    """The two sides of a rule's max, for windows of losses given newest first."""
    values = [tail(list(losses), alpha) for losses in windows]
    return values[0], multiplier * sum(values) / len(values)


def normal_windows(returns, as_of, n, m):
    past = returns.loc[:as_of]
    return [past.iloc[len(past) - s - n : len(past) - s] for s in range(m)]


def stressed_windows(returns, stress, m):
    inside = returns.loc[stress[0] : stress[1]]
    return normal_windows(inside, stress[1], len(inside) - m + 1, m)


def frtb(returns, weights, as_of, alpha, multiplier):
    ten_day = (1 + returns).rolling(10).apply(np.prod, raw=True).dropna().loc["2007-01-01":as_of] - 1
    losses = list(-ten_day @ weights)
    return multiplier * max(cvar(losses[s : s + 250], alpha) for s in range(len(losses) - 249))


def worst_period(losses, tail, alpha, multiplier, m):
    """The greatest charge of any 252 days, and the first day of the earliest period that has it."""
    losses, n = list(losses), 252 - m + 1
    values = [tail(losses[s : s + n], alpha) for s in range(len(losses) - n + 1)]
    periods = [values[s : s + m] for s in range(len(losses) - 251)]
    charges = np.array([max(period[-1], multiplier * sum(period) / m) for period in periods])
    return charges.max(), int(np.argmax(charges > charges.max() * (1 - 1e-10)))
