"""Variance in a small program: as the objective's Hessian, or as a cap that is met through its multiplier."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from baselcore.risk import Array
from baselcore.risk.charge import Spread
from baselcore.solvers.program import Answer, Program
from baselcore.solvers.task import Task

_LIGHTEST = 1e-9


class Tangent(NamedTuple):
    """What variance adds to the Lagrangian at the answer: a value, a gradient by stock, and caps' duals."""

    value: float
    gradient: Array
    cap_duals: Array


def solve_with_variance(
    task: Task, program: Program, lots: Array, scale: float, solver: Callable[[Program], Answer | None]
) -> tuple[Answer | None, Tangent]:
    """Solve `program`, which holds all of the task but its variance and ends in the caps' excesses."""
    region, caps = task.region, task.caps
    nothing = Tangent(0.0, np.zeros(len(region.anchor)), np.zeros(len(caps)))
    spread = next((gauge for gauge in task.gauges if isinstance(gauge, Spread)), None)
    if spread is None:
        return solver(program), nothing
    stocks, signs = region.stock[lots], region.sign[lots]
    by_lot, by_anchor = signs[:, None] * spread.covariances(stocks), spread.with_portfolio(region.anchor)
    hessian, slope = 2 * by_lot[:, stocks] * signs, 2 * signs * by_anchor[stocks]

    def weighted(weight: float) -> Answer | None:
        cost = program.cost.copy()
        cost[: len(lots)] += weight * slope
        return solver(replace(program, cost=cost, hessian=weight * hessian))

    def variance(answer: Answer) -> float:
        x = answer.x[: len(lots)]
        return float(region.anchor @ by_anchor + (slope + x @ hessian / 2) @ x)

    weight, offset, cap_duals = isinstance(task.risk, Spread) / scale, 0.0, np.zeros(len(caps))
    if budgets := [(cap.limit.bound, at) for at, cap in enumerate(caps) if isinstance(cap.gauge, Spread)]:
        tightest = min(budgets)[1]
        limit, own = caps[tightest].limit, weight

        def excess(log_dual: float) -> float:
            answer = weighted(own + math.exp(log_dual) / limit.size)
            return 0.0 if answer is None else limit.excess(variance(answer))

        dual = cap_duals[tightest] = _multiplier(excess, most=program.cost[-1])
        weight, offset = own + dual / limit.size, dual * limit.bound / limit.size
    if (answer := weighted(weight)) is None:
        return None, nothing
    gradient = 2 * weight * (answer.x[: len(lots)] @ by_lot + by_anchor)
    return answer, Tangent(weight * variance(answer) - offset, gradient, cap_duals)


def _multiplier(excess: Callable[[float], float], most: float) -> float:
    """The root of a cap's excess in the logarithm of its multiplier, sought from the well-conditioned end."""
    high = math.log(most)
    if excess(high) >= 0:
        return most
    for low in np.linspace(high, math.log(_LIGHTEST), 6)[1:]:
        if excess(low) > 0:
            return math.exp(brentq(excess, low, high, xtol=1e-12))
        high = low
    return _LIGHTEST
