"""Maximise the return on capital by Dinkelbach's method ("On nonlinear fractional programming", 1967).

With E(u) the expected return in excess of cash and C(u) the capital, no portfolio's ratio E / C exceeds r if

    the least value of  r C(u) - E(u)  is at least zero.

That is a weighted sum, which any solver can minimise. Each step sets r a little above the best ratio so far.
Its answer then has a higher ratio, or its dual bound proves that none has.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from baselcore.errors import InputError
from baselcore.model import NegativeReturn, Problem, ReturnOnCapital, Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.control import Control, SolverResult

Solver = Callable[[Problem, Array | None], SolverResult]

_MARGIN = 5e-7  # how far r is above the best ratio: inside the 1e-6 that `optimal` promises
_MAX_STEPS = 30  # the method converges superlinearly, usually in five


def maximise_ratio(problem: Problem, solve: Solver, control: Control, start: Array | None) -> SolverResult:
    """Solve a problem with a `ReturnOnCapital`. `solve` minimises a weighted sum from a start."""
    if not problem.discrete:
        return _dinkelbach(problem, solve, control, start, None)
    relaxed = _dinkelbach(problem.relaxation(), solve, control, start, None)
    if relaxed.weights is None or relaxed.proved_infeasible:
        return relaxed
    found = _dinkelbach(problem, solve, control, start, max(problem.objective(relaxed.weights), 0.0))
    bounds = [each.bound for each in (relaxed, found) if each.bound is not None]
    return replace(found, bound=max(bounds, default=None))


def _dinkelbach(
    problem: Problem, solve: Solver, control: Control, start: Array | None, guess: float | None
) -> SolverResult:
    """The first step uses the ratio `guess`, or else that of `start`, or else zero."""
    goal = problem.minimize
    assert isinstance(goal, ReturnOnCapital)
    capital, cash_return = problem.formulas[goal.rule], problem.scenarios.cash_return
    if guess is None:
        guess = max(problem.objective(start), 0.0) if start is not None and capital.value(start) > 0 else 0.0
    best, best_ratio, ratio, bound, iterations = None, -math.inf, guess, None, 0
    for _ in range(_MAX_STEPS):
        with control.aside("ratio"):
            result = solve(replace(problem, minimize=ratio * goal.rule + NegativeReturn()), start)
        iterations, start = iterations + result.iterations, result.weights
        if start is None or problem.violation(start) > TOLERANCE:
            if best is None:
                return replace(result, bound=None)
            break
        if (charge := capital.value(start)) <= problem.least_size(goal.rule):
            raise _no_capital(goal)
        found = problem.objective(start)
        with control.phase("ratio"):
            control.record(found, 0.0, start)
        if result.bound is not None and result.bound + cash_return >= 0:
            bound = -ratio if bound is None else max(bound, -ratio)
        improved = found > best_ratio + _MARGIN / 2 * abs(found)
        if found >= best_ratio - _MARGIN / 10 * abs(found):
            # By the envelope theorem, the ratio's shadow prices are the sum's, divided by the capital.
            prices = {limit: price / charge for limit, price in result.shadow_prices.items() if found > 0}
            best, best_ratio = replace(result, shadow_prices=prices), found
        following = max(best_ratio * (1 + _MARGIN), 0.0)
        if control.stopped or not (improved or best_ratio < 0 < ratio) or following == ratio:
            break
        ratio = following
    else:
        best = best and replace(best, stop=Stop.ITERATIONS)
    assert best is not None
    return replace(best, bound=bound, iterations=iterations, adm_weights=None)


def _no_capital(goal: ReturnOnCapital) -> InputError:
    return InputError(
        f"A portfolio within the limits needs no {goal.rule.label} capital, so the return on capital has no "
        "greatest value. Limit the weight of cash and of any other riskless asset.",
        "stock_limits",
    )
