"""The arithmetic of windows that the programs need, worked from the definitions."""

import math
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselcore.model import Problem
from baselcore.risk import FRTB, Array, Basel3, Basel25, Measure, Scenarios
from baselcore.solvers.reference.formulation import built_in_class

_EXTRA_CRASH_DAYS = 30  # more give slightly smaller big-M values, but each costs a pass over the returns


def exceedances_allowed(alpha: float, length: int) -> int:
    """How many losses of a window may exceed its VaR: n - ceil(alpha n), in exact arithmetic."""
    return length - max(1, math.ceil(Fraction(alpha).limit_denominator(10**9) * length))


def worst_days(losses: Array, count: int) -> Array:
    """Marks the `count` greatest losses in each row."""
    return np.argsort(np.argsort(-losses, kind="stable")) < count


def quantiles(losses: Array, alpha: float) -> Array:
    """The VaR of each row."""
    place = losses.shape[1] - 1 - exceedances_allowed(alpha, losses.shape[1])
    return np.partition(losses, place)[:, place]


def shortfalls(losses: Array, alpha: float) -> Array:
    """The CVaR of each row."""
    var = quantiles(losses, alpha)
    return var + np.maximum(losses - var[:, None], 0).sum(axis=1) / ((1 - alpha) * losses.shape[1])


def by_period(rule: Measure, scenarios: Scenarios, weights: Array) -> Array | None:
    """Return a figure for each period, newest first, that is greatest where the rule charges most.

    None if the rule has only one period.
    """
    if built_in_class(rule) not in (FRTB, Basel25, Basel3):
        return None
    if isinstance(rule, FRTB):
        return shortfalls(-(scenarios.ten_day.returns @ weights)[scenarios.ten_day.index], rule.alpha)
    run = scenarios.stressed
    if not isinstance(rule, Basel25 | Basel3) or run.per_period is None:
        return None
    tail = shortfalls if isinstance(rule, Basel3) else quantiles
    windows = sliding_window_view(tail(-(run.returns @ weights)[run.index], rule.alpha), run.per_period)
    return np.maximum(windows[:, 0], rule.ell * windows.mean(axis=1))


def big_m(problem: Problem, returns: Array, index: Array, exceedances: int) -> Array:
    """The most by which each day's loss can exceed its window's VaR; negative if it never reaches it.

    Of any `exceedances` + 1 days of a window, one loses no more than the VaR. So day i exceeds the VaR by at
    most the (`exceedances` + 1)-th smallest, over days j, of the greatest loss_i - loss_j that any portfolio
    has. The smallest come from days j on which the whole market fell, so only those are tried.
    """
    market = -returns.mean(axis=1)
    crash_days = np.unique(index[worst_days(market[index], 2 * exceedances + _EXTRA_CRASH_DAYS)])
    leads = np.column_stack([_greatest(problem, returns[day] - returns) for day in crash_days])
    return np.array([np.sort(leads[days][:, np.isin(crash_days, days)])[:, exceedances] for days in index])


def _greatest(problem: Problem, rows: Array) -> Array:
    """An upper bound on each row times u, over the weights' bounds and the gross exposure limit."""
    lower, upper = problem.bounds
    spare = max(1 - lower.sum(), 0.0)
    room = np.minimum(upper - lower, spare)
    if room.min() == spare:
        most = rows @ lower + spare * rows.max(axis=1)
    else:
        order = np.argsort(-rows)
        taken = np.diff(np.minimum(room[order].cumsum(axis=1), spare), prepend=0.0)
        most = rows @ lower + (np.take_along_axis(rows, order, axis=1) * taken).sum(axis=1)
    if (gross := problem.mandate.gross_limit) is not None:
        most = np.minimum(most, ((gross + 1) * rows.max(axis=1) - (gross - 1) * rows.min(axis=1)) / 2)
    return most
