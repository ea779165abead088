"""Trading costs, against hand-worked values and cvxpy."""

from dataclasses import replace

import numpy as np
import pytest

import baselcore as bc
from baselcore.risk import CASH
from tests import problems

SCENARIOS = problems.scenarios()
HELD = {"S0": 0.5, "S1": 0.4, "S2": 0.2, "S3": -0.1}
COSTS = bc.Costs(cost=0.004, stock_costs={"S0": 0.01, "S4": 0.0}, holding_days=21)


def test_the_return_is_net_of_each_trade_and_cash_is_free():
    scenarios = SCENARIOS.with_cash(0.0)
    problem = bc.Problem(scenarios, bc.CVaR(), holdings=HELD, costs=COSTS)
    weights = scenarios.align({"S0": 0.2, "S1": 0.4, "S4": 0.3, CASH: 0.1})
    paid = 0.01 * 0.3 + 0.004 * (0.2 + 0.1)
    assert problem.trading_cost(weights) == pytest.approx(paid)
    assert problem.expected_return(weights) == pytest.approx(scenarios.mean @ weights - paid / 21)
    assert replace(problem, holdings=None).trading_cost(weights) == pytest.approx(0.01 * 0.2 + 0.004 * 0.4)


@pytest.mark.parametrize(("share", "traded"), [(0.99, 2.0), (1.01, 0.0)])
def test_a_switch_is_made_only_if_it_earns_its_cost_back(share, traded):
    scenarios = SCENARIOS.subset(["S0", "S1"]).with_mean({"S0": 0.0, "S1": 0.0002})
    costs = bc.Costs(cost=share * 0.0002 * 50 / 2, holding_days=50)
    solution = bc.solve(bc.Problem(scenarios, bc.NegativeReturn(), holdings={"S0": 1.0}, costs=costs))
    assert solution.status == "optimal" and solution.figures.turnover == pytest.approx(traded)


@pytest.mark.parametrize("holdings", [HELD, None], ids=["held", "from cash"])
@pytest.mark.parametrize(
    "mandate",
    [{}, {"max_weight": 0.3, "min_weight": 0.02}, {"gross_limit": 1.5}],
    ids=["long", "box", "short"],
)
def test_each_optimum_and_shadow_price_is_that_of_cvxpy(holdings, mandate):
    common = {"holdings": holdings, "mandate": mandate, "costs": COSTS}
    low, high = (
        bc.solve(bc.Problem(SCENARIOS, goal, **common)) for goal in (bc.CVaR(0.9), bc.NegativeReturn())
    )
    budget = bc.Cap(bc.CVaR(0.9), (low.risk + bc.CVaR(0.9).value(SCENARIOS, high.weights)) / 2)
    target = float(np.average([low.expected_return, high.expected_return], weights=[1, 3]))
    for problem in (
        bc.Problem(SCENARIOS, bc.Variance(), target, **common),
        bc.Problem(SCENARIOS, bc.NegativeReturn(), caps=[budget], **common),
    ):
        ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
        assert ours.status == theirs.status == "optimal"
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-6)
        for own, other in zip(ours.limits, theirs.limits, strict=True):
            assert own.shadow_price == pytest.approx(other.shadow_price, rel=2e-3, abs=1e-8)
    beyond = bc.solve(bc.Problem(SCENARIOS, bc.Variance(), high.expected_return + 1e-5, **common))
    assert beyond.status == "infeasible" and beyond.highest_return == pytest.approx(high.expected_return)


@pytest.mark.parametrize("given", [{"cost": 10}, {"cost": -0.001}, {"stock_costs": {"S0": 0.1}}])
def test_an_implausible_cost_is_refused(given):
    with pytest.raises(bc.InputError, match="ten basis points"):
        bc.Costs(**given)
