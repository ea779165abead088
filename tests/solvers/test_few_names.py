"""A limit on the number of stocks and a least position, against brute force and cvxpy."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import baselcore as bc
from baselcore.model import Kind
from baselcore.solvers.control import Control
from baselcore.solvers.default import DefaultSolver
from baselcore.solvers.discrete import solver as discrete
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm
from tests import problems

MARKET = problems.scenarios(problems.returns(stocks=8))
CVAR, BASEL3 = problems.MEASURES["cvar"], problems.MEASURES["basel3"]
TARGET = float(np.quantile(MARKET.mean, 0.5))
HELD = dict.fromkeys(MARKET.tickers, 1 / 8)


def best_subset(problem):
    """The best objective over every choice of stocks, each solved as a convex problem."""
    mandate, found = problem.mandate, []
    counts = range(1, mandate.max_stocks + 1) if mandate.min_position else [mandate.max_stocks]
    for chosen in (each for count in counts for each in combinations(MARKET.tickers, count)):
        limits = {name: (mandate.min_position, None) if name in chosen else (0, 0) for name in MARKET.tickers}
        fixed = bc.Mandate(**dict(problem.relaxation().mandate) | {"stock_limits": limits})
        each = replace(problem, mandate=fixed)
        solver = DefaultSolver(SolverOptions(), Control())
        weights = solver.solve(StandardForm.of(each)).weights
        if weights is not None and each.violation(weights) < 1e-7:
            found.append(problem.sense * each.objective(weights))
    return problem.sense * min(found)


def assert_few_names(problem, solution):
    problems.assert_meets_limits(problem, solution)
    sizes = solution.weights[solution.weights != 0].abs()
    assert len(sizes) <= (problem.mandate.max_stocks or 99)
    assert sizes.min() >= (problem.mandate.min_position or 0) - 1e-9


@pytest.mark.parametrize(
    ("goal", "caps", "mandate"),
    [
        (bc.Variance(), [bc.Cap(BASEL3, 0.2)], {"max_stocks": 3}),
        (bc.NegativeReturn(), [bc.Cap(bc.Variance(), 2.2e-4)], {"max_stocks": 3, "min_position": 0.3}),
        (bc.ReturnOnCapital(BASEL3), [], {"max_stocks": 2, "max_weight": 0.6}),
    ],
)
def test_the_optimum_is_the_best_subset(goal, caps, mandate):
    problem = bc.Problem(MARKET, goal, TARGET, caps, mandate)
    solution = bc.solve(problem)
    assert_few_names(problem, solution)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(best_subset(problem), rel=2e-6)
    assert solution.objective != pytest.approx(bc.solve(problem.relaxation()).objective, rel=1e-4)


@pytest.mark.parametrize(
    ("goal", "mandate"),
    [
        (CVAR, {"max_stocks": 4, "min_position": 0.15, "gross_limit": 1.6}),
        (CVAR, {"min_position": 0.2, "sector_limits": {"Energy": (0.25, 0.3)}}),
        (CVAR, {"max_stocks": 5, "turnover_limit": 0.9, "stock_limits": {"S0": (0.05, None)}}),
        (bc.Turnover(), {"max_stocks": 6, "min_position": 0.14}),
        (bc.Variance(), {"max_stocks": 3}),
        (problems.MEASURES["var"], {"max_stocks": 3}),
    ],
)
def test_cvxpy_proves_the_same_optimum(goal, mandate):
    problem = bc.Problem(MARKET, goal, TARGET, mandate=mandate, holdings=HELD)
    ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
    assert_few_names(problem, ours)
    assert_few_names(problem, theirs)
    assert theirs.gap < 1e-5
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-5 if problem.convex else 1e-2)
    assert ours.bound <= theirs.objective * (1 + 1e-7)


def test_few_stocks_track_an_index_as_closely_as_any_subset():
    market = MARKET.with_benchmark(HELD)
    problem = bc.Problem(market, bc.TrackingError(), mandate={"max_stocks": 3})
    active = market.sample.returns - market.sample.returns.mean(axis=1, keepdims=True)
    covariance, errors = np.cov(active.T, bias=True), []
    for chosen in map(list, combinations(range(8), 3)):
        scaled = np.linalg.solve(covariance[np.ix_(chosen, chosen)], np.ones(3))
        errors += [np.sqrt(252 / scaled.sum())] * bool(scaled.min() > 0)
    assert bc.solve(problem).objective == pytest.approx(min(errors), rel=1e-6)


def test_a_search_cut_short_keeps_a_valid_bound(monkeypatch):
    problem = bc.Problem(MARKET, bc.Variance(), TARGET, mandate={"max_stocks": 3})
    optimum = bc.solve(problem).objective
    monkeypatch.setattr(discrete, "_WORK", 5.0)
    solution = bc.solve(problem)
    assert_few_names(problem, solution)
    assert solution.status == "feasible" and solution.bound < optimum <= solution.objective * (1 + 1e-9)


def test_shadow_prices_hold_while_the_same_stocks_are_held():
    problem = bc.Problem(MARKET, bc.Variance(), 1.3 * TARGET, mandate={"max_stocks": 4, "min_position": 0.22})
    solution = bc.solve(problem)
    uses = {use.limit.kind: use for use in solution.limits}
    assert uses[Kind.MAX_STOCKS].shadow_price is None and "has no shadow price" in solution.message
    use = uses[Kind.MIN_POSITION]
    moved = bc.solve(problem.with_limit(use.limit, 0.22 + 1e-6)).objective
    assert use.shadow_price > 0
    assert use.shadow_price == pytest.approx((moved - solution.objective) / 1e-6, rel=1e-2)


def test_too_few_stocks_are_diagnosed_and_each_remedy_works():
    problem = bc.Problem(MARKET, bc.Variance(), mandate={"max_stocks": 3, "max_weight": 0.3})
    solution = bc.solve(problem)
    assert solution.status == "infeasible" and "3 stocks can hold only 90.0%" in solution.message
    needed = {conflict.limit.kind: conflict.workable for conflict in solution.conflicts}
    assert needed == {Kind.MAX_STOCKS: 4, Kind.MAX_WEIGHT: pytest.approx(1 / 3, abs=1e-3)}
    for conflict in solution.conflicts:
        assert bc.solve(problem.with_limit(conflict.limit, conflict.workable)).meets_limits


def test_a_least_position_that_cannot_add_up_is_diagnosed():
    solution = bc.solve(bc.Problem(MARKET, CVAR, mandate={"min_position": 0.3, "max_weight": 0.32}))
    needed = {conflict.limit.kind: conflict.workable for conflict in solution.conflicts}
    assert solution.status == "infeasible" and needed[Kind.MIN_POSITION] == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize("options", [{"solver": "adm-paper"}, {"finish": False}])
def test_the_raw_adm_refuses_by_name(options):
    with pytest.raises(bc.InputError, match=r"adm.* cannot handle a limit on the number of stocks"):
        bc.solve(bc.Problem(MARKET, CVAR, mandate={"max_stocks": 3}), **options)
