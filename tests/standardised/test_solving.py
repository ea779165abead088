from dataclasses import replace

import numpy as np
import pytest

import baselcore as bc
from baselcore.model.upper_bounds import with_upper_bounds
from tests import problems
from tests.standardised import books

RULE = bc.FRTBSA()
BUCKETS = [1, 3, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11]
RATINGS = ["A", "BBB", "AA", "BB", "unrated", "B"] * 2
SHORTS = bc.Mandate(min_weight=-0.3, gross_limit=1.8)
CONVEX = {
    "long only": (books.market(BUCKETS, RATINGS), {}),
    "short sales": (books.market(BUCKETS, seed=1), {"mandate": SHORTS}),
    "cash": (books.market(BUCKETS, RATINGS).with_cash(0.0), {}),
    "indices": (books.market([5, 12, 7, 13, 8, 6]), {}),
}
NOT_CONVEX = {
    "ratings": (books.market(BUCKETS, RATINGS), {"mandate": SHORTS}),
    "small caps": (books.market([9] * 20 + [10] * 20), {}),
}


def capped(market, goal, common):
    """A problem with a demanding target, and a cap that binds."""
    target = float(np.quantile(market.mean, 0.95 if common else 0.7))
    problem = bc.Problem(market, goal, target, **common)
    least = bc.solve(replace(problem, minimize=RULE)).capital
    free = RULE.value(market, bc.solve(problem).weights)
    return replace(problem, caps=[bc.Cap(RULE, 0.6 * least + 0.4 * free)])


@pytest.mark.parametrize(
    "goal", [bc.Variance(), bc.CVaR(0.9), bc.NegativeReturn(), RULE], ids=lambda g: g.label
)
@pytest.mark.parametrize("case", CONVEX)
def test_a_convex_problem_is_proved_and_agrees_with_cvxpy(case, goal):
    market, common = CONVEX[case]
    problem = capped(market, goal, common)
    problem = replace(problem, caps=()) if goal is RULE else problem
    ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
    problems.assert_meets_limits(problem, ours)
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-6)
    assert ours.limits[0].shadow_price == pytest.approx(theirs.limits[0].shadow_price, rel=1e-2)
    assert ours.limits[0].binding


@pytest.mark.parametrize("sectors", [None, {}], ids=["with sectors", "all in bucket 11"])
def test_a_limit_that_is_too_low_is_diagnosed(sectors):
    market = problems.scenarios(**({} if sectors is None else {"sectors": sectors}))
    solution = bc.solve(bc.Problem(market, bc.Variance(), caps=[bc.Cap(RULE, 0.1)]))
    assert solution.status == "infeasible" and solution.conflicts[0].proved
    assert solution.least_capital == pytest.approx(bc.solve(bc.Problem(market, RULE), "cvxpy").capital)


def test_with_cash_and_no_target_the_least_capital_is_zero():
    solution = bc.solve(bc.Problem(CONVEX["cash"][0], RULE))
    assert (solution.status, solution.capital) == ("optimal", 0)


def test_var_can_be_minimised_under_it():
    problem = capped(books.market([5, 6, 8, 11]), bc.CVaR(0.97), {})
    problem = replace(problem, minimize=bc.VaR(0.97))
    ours = bc.solve(problem)
    problems.assert_meets_limits(problem, ours)
    assert ours.objective == pytest.approx(bc.solve(problem, "cvxpy").objective, rel=1e-4)


@pytest.mark.parametrize("solver", ["adm", "cvxpy"])
@pytest.mark.parametrize("case", NOT_CONVEX)
def test_without_convexity_the_cap_is_met_and_nothing_is_claimed(case, solver):
    market, common = NOT_CONVEX[case]
    problem = capped(market, bc.NegativeReturn(), common)
    solution = bc.solve(problem, solver)
    problems.assert_meets_limits(problem, solution)
    assert (solution.status, solution.bound) == ("feasible", None)
    assert "convex upper bound" in " ".join(solution.warnings)
    buckets, ratings = zip(*((each.bucket, each.rating) for each in market.issuers.values()), strict=True)
    assert solution.capital == pytest.approx(books.capital(buckets, ratings, solution.weights))
    assert solution.limits[0].binding and solution.limits[0].shadow_price > 0
    assert solution.objective >= bc.solve(with_upper_bounds(problem), "cvxpy").objective * (1 - 1e-7)


@pytest.mark.parametrize("case", NOT_CONVEX)
def test_without_convexity_a_low_limit_is_not_called_impossible_and_its_remedy_works(case):
    market, common = NOT_CONVEX[case]
    problem = bc.Problem(market, bc.Variance(), caps=[bc.Cap(RULE, 0.01)], **common)
    solution = bc.solve(problem)
    (conflict,) = solution.conflicts
    assert solution.status == "not_found" and not conflict.proved
    assert bc.solve(problem.with_limit(conflict.limit, conflict.workable)).meets_limits


def test_without_convexity_holdings_that_meet_the_cap_are_not_traded():
    market, common = NOT_CONVEX["ratings"]
    held = {"S0": 0.7, "S2": 0.6, "S5": -0.3}
    caps = [bc.Cap(RULE, RULE.value(market, held))]
    assert bc.solve(bc.Problem(market, bc.Turnover(), caps=caps, holdings=held, **common)).objective < 1e-7
