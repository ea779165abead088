from dataclasses import replace

import numpy as np
import pytest

import baselcore as bc
from tests.problems import MODELS, assert_meets_limits, binding, model, returns, scenarios

CVAR, RULE = bc.CVaR(0.9), bc.Basel3(0.92)


def solved(problem):
    solution = bc.solve(problem)
    assert_meets_limits(problem, solution)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(bc.solve(problem, "cvxpy").objective, rel=2e-6, abs=1e-10)
    return solution


@pytest.mark.parametrize("kind", MODELS, ids=str)
def test_one_stock(kind):
    problem = model(scenarios(returns(stocks=1)), *kind)
    for solver in ("adm", "adm-paper"):
        assert bc.solve(problem, solver).weights.to_dict() == {"S0": 1.0}


@pytest.mark.parametrize("risk", [bc.Variance(), CVAR], ids=str)
class TestAwkwardMarkets:
    def test_identical_stocks(self, risk):
        table = returns()
        problem = binding(scenarios(table), risk, RULE)
        twins = solved(replace(problem, scenarios=scenarios(table.assign(T=table["S2"]))))
        assert twins.objective == pytest.approx(bc.solve(problem).objective)
        assert "S2 and T have identical returns" in twins.warnings[0]

    def test_a_constant_price(self, risk):
        solution = solved(bc.Problem(scenarios(returns().assign(FLAT=0.0)), risk))
        assert solution.weights["FLAT"] == pytest.approx(1)
        assert "FLAT" in solution.warnings[0]

    def test_more_stocks_than_days(self, risk):
        assert "more stocks (150)" in solved(binding(scenarios(returns(stocks=150)), risk, RULE)).warnings[0]

    def test_all_means_negative(self, risk):
        assert solved(binding(scenarios(returns() - 0.01), risk, RULE)).expected_return < 0

    def test_a_target_equal_to_the_best_mean(self, risk):
        market = scenarios()
        weights = solved(bc.Problem(market, risk, float(market.mean.max()))).weights
        assert weights.iloc[market.mean.argmax()] == pytest.approx(1)

    def test_a_cap_equal_to_the_least_capital(self, risk):
        problem = binding(scenarios(), risk, RULE, share=0.0)
        solution = bc.solve(problem)
        assert solution.status == "optimal" and solution.capital == pytest.approx(problem.caps[0].limit)

    def test_a_budget_equal_to_the_least_risk(self, risk):
        least = bc.solve(bc.Problem(scenarios(), risk))
        solution = bc.solve(bc.Problem(scenarios(), bc.NegativeReturn(), caps=[bc.Cap(risk, least.risk)]))
        assert solution.meets_limits and np.allclose(solution.weights, least.weights, atol=1e-3)

    def test_one_window(self, risk):
        solved(binding(scenarios(windows=1), risk, RULE))

    def test_windows_that_overlap(self, risk):
        market = scenarios(window=100)
        assert market.sample.days < market.normal.days + market.stressed.days
        solved(binding(market, risk, RULE))

    def test_returns_a_hundred_times_smaller(self, risk):
        usual, small = (solved(binding(scenarios(returns() / by), risk, RULE)) for by in (1, 100))
        assert np.allclose(usual.weights, small.weights, atol=1e-6)


@pytest.mark.parametrize("risk", [bc.VaR(0.9999), bc.CVaR(0.9999)], ids=str)
def test_a_tail_under_one_day_is_the_worst_loss(risk):
    market = scenarios()
    solution = solved(bc.Problem(market, risk))
    assert solution.risk == pytest.approx((-market.sample.returns @ solution.weights).max())
    assert "under one day" in solution.warnings[0]


@pytest.mark.parametrize(
    "build",
    [
        lambda market: bc.Problem(market, "cvar"),
        lambda market: bc.Problem(market, CVAR, float("nan")),
        lambda market: bc.Problem(market, CVAR, caps=[bc.Cap(RULE, float("inf"))]),
        lambda market: bc.Problem(market, bc.Turnover()),
        lambda market: bc.Problem(market, CVAR, holdings={"S0": 0.5}),
        lambda market: bc.Problem(market, CVAR, mandate=bc.Mandate(stock_limits={"NOPE": (0, 1)})),
        lambda market: bc.Problem(market, CVAR, mandate=bc.Mandate(sector_limits={"Nope": (0, 1)})),
        lambda market: bc.solve(bc.Problem(market, CVAR), "simplex"),
        lambda market: bc.solve(bc.Problem(market, CVAR), timelimit=3),
    ],
)
def test_bad_arguments_get_a_message(build):
    with pytest.raises(bc.InputError):
        build(scenarios())
