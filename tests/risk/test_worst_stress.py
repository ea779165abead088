"""The worst stress period is the one with the greatest charge for the weights being measured."""

import cvxpy as cp
import numpy as np
import pytest

import baselcore as bc
from baselcore.model import Figures
from tests.risk import naive

WINDOWS = 4


def two_crises(seed=0):
    """S0 crashes and recovers early on, S1 crashes later, and S2 slides slowly between them."""
    returns = naive.random_returns(days=620, stocks=4, start="2018-01-01", seed=seed) / 2
    returns.iloc[100:110, 0] = [-0.12, 0.14] * 5
    returns.iloc[500:510, 1] = [-0.10, 0.12] * 5
    returns.iloc[200:450, 2] -= 0.003
    return returns


def scenarios_of(returns, **settings):
    return bc.Scenarios.from_returns(
        returns, **{"stress": "worst", "window": 100, "windows": WINDOWS} | settings
    )


@pytest.mark.parametrize("seed", range(3))
def test_each_rule_charges_for_its_own_worst_period(seed):
    returns = two_crises(seed)
    scenarios, weights = scenarios_of(returns), np.random.default_rng(seed).dirichlet(np.ones(4))
    losses = -returns @ weights
    normal = max(naive.sides(naive.normal_windows(losses, None, 100, WINDOWS), naive.var, 0.99, 3))
    for rule, others, (charge, first) in (
        (bc.Basel3(), 0, naive.worst_period(losses, naive.cvar, 0.98, 6, WINDOWS)),
        (bc.Basel25(), normal, naive.worst_period(losses, naive.var, 0.99, 3, WINDOWS)),
    ):
        figures = Figures.of(bc.Problem(scenarios, rule), weights)
        assert figures.capital == pytest.approx(others + charge, rel=1e-10)
        assert figures.stress_period == tuple(returns.index[[first, first + 251]].date)


def test_the_limit_holds_in_every_period_and_the_result_names_both_periods():
    returns, holdings = two_crises(), {"S0": 0.7, "S1": 0.3}
    problem = bc.Problem(
        scenarios_of(returns), bc.Turnover(), None, [bc.Cap(bc.Basel3(), 0.17)], holdings=holdings
    )
    solution, held = bc.solve(problem), Figures.of(problem, holdings)
    assert solution.status == "optimal"
    worst = naive.worst_period(-returns @ solution.weights, naive.cvar, 0.98, 6, WINDOWS)[0]
    assert worst == pytest.approx(0.17, rel=1e-7)
    assert all(str(day) in solution.message for day in (*solution.stress_period, *held.stress_period))
    assert bc.solve(problem, "cvxpy").objective == pytest.approx(solution.objective, rel=1e-6)

    # The holdings' own period would not do: the trade moves the worst period to the other crisis.
    fixed = scenarios_of(returns, stress=held.stress_period)
    short = bc.solve(bc.Problem(fixed, bc.Turnover(), None, problem.caps, holdings=holdings))
    assert short.objective < solution.objective - 0.01


def test_the_least_charge_is_that_of_a_program_with_every_period():
    returns = two_crises().iloc[90:350]
    weights, length = cp.Variable(4, nonneg=True), 252 - WINDOWS + 1
    losses = -returns.to_numpy() @ weights
    tails = [cp.cvar(losses[s : s + length], 0.98) for s in range(len(returns) - length + 1)]
    charges = [6 * sum(tails[s : s + WINDOWS]) / WINDOWS for s in range(len(returns) - 251)]
    least = cp.Problem(cp.Minimize(cp.maximum(*charges)), [cp.sum(weights) == 1]).solve(solver=cp.CLARABEL)
    assert bc.solve(bc.Problem(scenarios_of(returns), bc.Basel3())).capital == pytest.approx(least, rel=1e-6)


def test_the_search_ends_at_the_as_of_date():
    returns = two_crises()
    scenarios = scenarios_of(returns, as_of=returns.index[480])
    past = naive.worst_period(-returns["S1"].iloc[:481], naive.cvar, 0.98, 6, WINDOWS)[0]
    assert bc.Basel3().value(scenarios, {"S1": 1}) == pytest.approx(past)
    assert past < bc.Basel3().value(scenarios_of(returns), {"S1": 1}) / 2


def test_a_young_stock_is_left_out_and_does_not_hide_a_crisis():
    returns = two_crises()
    returns.iloc[:300, 3] = np.nan
    scenarios = scenarios_of(returns)
    assert list(scenarios.left_out) == ["S3"]
    assert bc.Basel3().value(scenarios, {"S0": 1}) == pytest.approx(6 * 0.12)
    with pytest.raises(bc.InputError, match="need 252 days"):
        scenarios_of(returns.head(200))


def test_a_mild_fixed_period_is_reported_with_the_worst():
    returns = two_crises()

    def warnings_for(first):
        scenarios = scenarios_of(returns, stress=returns.index[[first, first + 251]].date.tolist())
        problem = bc.Problem(scenarios.subset(["S0"]), bc.Basel3())
        return [text for text in bc.solve(problem).warnings if "short of the worst" in text]

    assert "72" in warnings_for(200)[0]
    assert not warnings_for(50)
