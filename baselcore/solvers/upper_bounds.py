"""Solve a problem through convex upper bounds on its formulas, and claim no proof.

A portfolio that meets a cap on the bound leaves some of the true cap unused. So each cap is then raised by
the amount by which its bound overstates the last portfolio, and the problem is solved again. The answer is
the best portfolio found that meets the true limits.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from baselcore.model import Cap, Problem
from baselcore.model.limits import TOLERANCE
from baselcore.model.upper_bounds import with_upper_bounds
from baselcore.risk import Array
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.standard_form import StandardForm

# A round usually gains a digit or more. With VaR or few names each round is a search, so there are fewer.
_ROUNDS = 12
_SEARCH_ROUNDS = 2


def solve_with_upper_bounds(
    problem: Problem, run: Callable[[Problem], SolverResult], control: Control
) -> SolverResult:
    """Return what `run` finds: for the problem itself if it needs no upper bound."""
    bounded = with_upper_bounds(problem)
    if bounded is problem:
        return run(problem)
    if StandardForm.of(problem).region.empty:
        return SolverResult(proved_infeasible=True)

    def solved(margins: Array) -> SolverResult:
        pairs = zip(problem.caps, margins.tolist(), strict=True)
        raised = replace(bounded, caps=[Cap(cap.measure, cap.limit + margin) for cap, margin in pairs])
        result, original = run(raised), dict(zip(raised.limits, problem.limits, strict=True))
        prices = {original[limit]: price for limit, price in result.shadow_prices.items()}
        return replace(result, bound=None, proved_infeasible=False, shadow_prices=prices)

    def overstatement(weights: Array) -> Array:
        formulas = ((bounded.formula(cap.measure), problem.formula(cap.measure)) for cap in problem.caps)
        return np.array([bound.value(weights) - exact.value(weights) for bound, exact in formulas])

    margins = np.zeros(len(problem.caps))
    results = [solved(margins)]
    # The holdings come first, so that a book that already meets its caps is known to.
    waiting = [] if problem.held is None else [problem.held]
    for _ in range(_ROUNDS if problem.convex and not problem.discrete else _SEARCH_ROUNDS):
        last = results[-1].weights
        if control.stopped or last is None or _has_room(problem, margins, bounded, last):
            break
        is_holdings, before = bool(waiting), margins
        margins = overstatement(waiting.pop() if waiting else last)
        if not is_holdings and np.abs(margins - before).max() < TOLERANCE / 100:
            break
        results.append(solved(margins))
    return min(results, key=lambda result: _rank(problem, result.weights))


def _has_room(problem: Problem, margins: Array, bounded: Problem, weights: Array) -> bool:
    """Return whether a portfolio meets the true limits, and no raised cap holds it back."""
    used = np.array([bounded.formula(cap.measure).value(weights) for cap in problem.caps])
    limits = np.array([cap.limit for cap in problem.caps]) + margins
    return bool((used < limits - 1e-6 * np.abs(limits)).all()) and problem.violation(weights) <= TOLERANCE


def _rank(problem: Problem, weights: Array | None) -> tuple[float, float]:
    """Portfolios that meet the limits come first, by their objective, and then the nearest misses."""
    if weights is None:
        return np.inf, 0.0
    return max(problem.violation(weights), TOLERANCE), problem.sense * problem.objective(weights)
