"""What a result says when nothing fits."""

from dataclasses import replace

import numpy as np
import pytest

import baselcore as bc
from tests.problems import binding, returns, scenarios

CVAR, RULE = bc.CVaR(0.9), bc.Basel3(0.92)


def needed(solution):
    return {conflict.limit.label: conflict.needed for conflict in solution.conflicts}


def assert_each_remedy_works_and_no_less_does(problem, solution):
    assert solution.weights is None and solution.conflicts
    for conflict in solution.conflicts:
        assert bc.solve(problem.with_limit(conflict.limit, conflict.workable)).meets_limits
        short = conflict.needed + 0.01 * (conflict.limit.bound - conflict.needed)
        assert bc.solve(problem.with_limit(conflict.limit, short), "cvxpy").status == "infeasible"


@pytest.mark.parametrize("solver", ["adm", "cvxpy"])
@pytest.mark.parametrize("risk", [bc.Variance(), bc.VaR(0.95), CVAR], ids=str)
def test_a_low_cap_gives_the_least_capital_and_the_highest_return(risk, solver):
    market = scenarios()
    target = float(np.sort(market.mean)[-2:].mean())
    least = bc.solve(bc.Problem(market, RULE, target), "cvxpy").objective
    caps = [bc.Cap(RULE, 0.97 * least)]
    highest = bc.solve(bc.Problem(market, bc.NegativeReturn(), caps=caps), "cvxpy").objective
    solution = bc.solve(bc.Problem(market, risk, target, caps), solver)
    assert solution.status == "infeasible" and solution.weights is None
    assert solution.least_capital == pytest.approx(least, rel=1e-6)
    assert solution.highest_return == pytest.approx(highest, rel=1e-5)
    assert all(conflict.proved for conflict in solution.conflicts)


@pytest.mark.parametrize("solver", ["adm", "adm-paper", "cvxpy"])
def test_a_high_target_gives_the_highest_possible(solver):
    market = scenarios()
    solution = bc.solve(bc.Problem(market, CVAR, 0.05), solver)
    assert solution.status == "infeasible"
    assert solution.highest_return == pytest.approx(market.mean.max())
    assert "1260.00% a year" in solution.message and f"{252 * market.mean.max():.2%}" in solution.message


def test_a_var_cap_is_infeasible_only_with_proof():
    market, rule = scenarios(returns(stocks=4), windows=2), bc.Basel25(0.94)
    least = bc.solve(bc.Problem(market, rule), "cvxpy").objective
    near, far = (bc.Problem(market, CVAR, caps=[bc.Cap(rule, share * least)]) for share in (0.995, 0.1))
    missed = bc.solve(near)
    assert missed.status == "infeasible" and missed.conflicts[0].proved
    assert missed.nearest.capital == missed.least_capital == pytest.approx(least, rel=1e-6)
    assert bc.solve(near.with_limit(near.limits[0], missed.conflicts[0].workable)).meets_limits
    assert bc.solve(far).status == "infeasible"


def test_a_slack_var_cap_needs_no_search_and_a_binding_one_does():
    market, rule = scenarios(), bc.Basel25(0.94)
    slack = bc.solve(binding(market, bc.Variance(), rule, share=1.1))
    assert slack.status == "optimal" and "proof" not in slack.phases
    problem = binding(market, bc.Variance(), rule, share=0.2)
    solution, free = bc.solve(problem), bc.solve(replace(problem, caps=()))
    assert solution.status == "optimal" and solution.local
    assert solution.bound > 1.0001 * free.objective


def test_floors_that_add_up_to_too_much_get_the_arithmetic():
    solution = bc.solve(bc.Problem(scenarios(returns(stocks=20)), CVAR, mandate=bc.Mandate(min_weight=0.15)))
    assert solution.status == "infeasible" and "add up to 300.0%" in solution.message
    assert solution.conflicts[0].workable == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("mandate", "expected"),
    [
        (bc.Mandate(max_weight=0.1), {"max weight": 1 / 6}),
        (
            bc.Mandate(sector_limits={"Energy": (0.7, None), "Utilities": (0.5, None)}),
            {"min weight in Energy": 0.5, "min weight in Utilities": 0.3},
        ),
        (bc.Mandate(max_weight=0.5, turnover_limit=0.2), {"max weight": 0.9, "turnover limit": 1.0}),
    ],
)
def test_conflicting_limits_are_named_with_the_least_change(mandate, expected):
    problem = bc.Problem(scenarios(), CVAR, mandate=mandate, holdings={"S0": 1.0})
    solution = bc.solve(problem)
    assert needed(solution) == pytest.approx(expected, abs=1e-5)
    assert_each_remedy_works_and_no_less_does(problem, solution)


def test_a_mandate_and_a_cap_that_conflict():
    market = scenarios()
    cap = bc.Cap(RULE, 1.02 * bc.solve(bc.Problem(market, RULE)).objective)
    problem = bc.Problem(market, CVAR, None, [cap], bc.Mandate(turnover_limit=0.1), {"S0": 1.0})
    solution = bc.solve(problem)
    assert len(solution.conflicts) == 2
    assert_each_remedy_works_and_no_less_does(problem, solution)


def test_limits_that_must_all_move_are_marked_together():
    problem = bc.Problem(scenarios(), CVAR, 0.05, [bc.Cap(RULE, 0.001)], bc.Mandate(max_weight=0.1))
    conflicts = bc.solve(problem).conflicts
    assert len(conflicts) == 3 and all(conflict.together for conflict in conflicts)
    for conflict in conflicts:
        problem = problem.with_limit(conflict.limit, conflict.workable)
    assert bc.solve(problem).meets_limits
