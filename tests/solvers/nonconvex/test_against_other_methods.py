"""Proofs against three methods that share nothing with them: enumeration, a fine grid, and cvxpy."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import baselcore as bc
from tests.problems import assert_meets_limits
from tests.solvers.nonconvex import small_problems as small


def tolerance(problem, value):
    return 1e-6 * max(abs(value), problem.least_size(problem.minimize))


def least_var_by_enumeration(losses, alpha, floor):
    """Solve a linear program for every choice of the days that exceed VaR."""
    days, stocks = losses.shape
    rows, level = np.column_stack([losses, -np.ones(days)]), np.eye(stocks + 1)[-1]
    bounds = [(floor, None)] * stocks + [(None, None)]
    return min(
        linprog(level, rows[list(kept)], np.zeros(len(kept)), [1 - level], [1], bounds).fun
        for kept in combinations(range(days), math.ceil(alpha * days))
    )


@pytest.mark.parametrize("seed", small.seeds(6))
def test_least_var_matches_enumeration(seed):
    scenarios, floor = small.market(seed, 3 + seed % 5, window=5, windows=1), -0.5 * (seed % 7 < 3)
    problem = bc.Problem(scenarios, bc.VaR(0.8), mandate=bc.Mandate(min_weight=floor))
    least = least_var_by_enumeration(-100 * scenarios.sample.returns, 0.8, floor) / 100
    search, bounds = small.search_from(problem, np.eye(len(scenarios.mean))[-1])
    assert search.objective == pytest.approx(least, abs=tolerance(problem, least))
    assert least - tolerance(problem, least) <= search.bound == max(bounds) <= least + 1e-12
    solution = bc.solve(problem)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(least, abs=tolerance(problem, least))


def on_grid(measure, scenarios, grid):
    """A measure at each portfolio of a grid, by sorting every window."""
    if isinstance(measure, bc.NegativeReturn):
        return -grid @ scenarios.mean

    def by_window(windows, alpha, averaged):
        losses = -grid @ windows.returns.T
        stacks = np.sort(np.lib.stride_tricks.sliding_window_view(losses, windows.length, axis=1))
        var = stacks[..., int(np.ceil(alpha * windows.length - 1e-9)) - 1]
        excess = np.maximum(stacks - var[..., None], 0).mean(axis=2) / (1 - alpha)
        return var + excess * averaged

    def charge(windows, multiplier, averaged=False):
        values = by_window(windows, measure.alpha, averaged)
        periods = np.lib.stride_tricks.sliding_window_view(values, scenarios.normal.count, axis=1)
        return np.maximum(periods[..., -1], multiplier * periods.mean(axis=2)).max(axis=1)

    match measure.name:
        case "variance":
            return (grid @ scenarios.sample.returns.T).var(axis=1)
        case "var" | "cvar":
            return by_window(scenarios.sample, measure.alpha, measure.name == "cvar")[:, 0]
        case "basel3":
            return charge(scenarios.stressed, measure.ell, averaged=True)
    normal = charge(scenarios.normal, measure.k)
    return normal if measure.name == "basel2" else normal + charge(scenarios.stressed, measure.ell)


@pytest.mark.parametrize("seed", small.seeds(22))
def test_no_portfolio_on_a_grid_beats_a_proof(seed):
    """Many short windows share few days, so the groups must be split many times."""
    scenarios = small.market(seed, 3, window=16, windows=(4, 9, 13)[seed // 3 % 3 if seed % 11 != 7 else 0])
    problem = small.problem(seed, scenarios, small.MODELS[seed % len(small.MODELS)], 0.87, 0.92)
    steps = np.array([(a, b, 60 - a - b) for a in range(61) for b in range(61 - a)])
    grid = steps / 60
    allowed = grid @ scenarios.mean >= (-np.inf if problem.min_return is None else problem.min_return)
    for cap in problem.caps:
        allowed &= on_grid(cap.measure, scenarios, grid) <= cap.limit
    solution = bc.solve(problem)
    assert solution.status in (("optimal",) if allowed.any() else ("optimal", "infeasible"))
    if allowed.any():
        values = on_grid(problem.minimize, scenarios, grid[allowed])
        assert_meets_limits(problem, solution)
        assert problem.sense * solution.bound <= values.min() + 1e-12
        search, bounds = small.search_from(problem, grid[allowed][values.argmax()])
        assert max(bounds) <= values.min() + 1e-12
        expected = pytest.approx(problem.sense * solution.objective, abs=2 * tolerance(problem, values.min()))
        assert (search.objective, search.bound) == (expected, expected)


@pytest.mark.parametrize("seed", small.seeds(11))
def test_every_model_and_mandate_matches_the_mixed_integer_program(seed):
    scenarios = small.market(seed, 4 + seed % 4, window=12, windows=3)
    model = small.MODELS[seed % len(small.MODELS)]
    problem = small.problem(
        seed, scenarios, model, (0.9, 0.8)[seed // 11 % 2], 0.9, **small.mandate(seed, scenarios)
    )
    ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
    assert ours.status in ("optimal", "infeasible")
    assert ours.meets_limits == theirs.meets_limits
    if ours.meets_limits:
        assert_meets_limits(problem, ours)
        assert ours.objective == pytest.approx(theirs.objective, abs=20 * tolerance(problem, ours.objective))
        assert problem.sense * (ours.bound - theirs.objective) <= tolerance(problem, ours.objective)
