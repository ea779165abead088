"""Seeded random problems: limits hold, cvxpy agrees, and nothing depends on the order of the stocks."""

from dataclasses import replace

import numpy as np
import pytest

import baselcore as bc
from tests.problems import MODELS, assert_meets_limits, binding, model, returns, scenarios


def assert_agrees_with_cvxpy(problem):
    ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
    assert_meets_limits(problem, ours)
    assert theirs.status == "optimal"
    assert ours.status == "optimal"
    assert ours.objective == pytest.approx(theirs.objective, rel=2e-6, abs=1e-10)
    assert problem.sense * (ours.bound - theirs.objective) <= 2e-6 * abs(theirs.objective) + 1e-10
    return ours


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", MODELS, ids=lambda kind: "-".join(filter(None, kind)))
def test_the_sixteen_models(kind, seed):
    table = returns(seed, stocks=2 + seed)
    problem = model(scenarios(table), *kind)
    solution = assert_agrees_with_cvxpy(problem)
    if problem.convex:
        shuffled = replace(problem, scenarios=scenarios(table.sample(frac=1, axis=1, random_state=seed)))
        assert bc.solve(shuffled).objective == pytest.approx(solution.objective, rel=1e-7)


HELD = {"S0": 0.4, "S3": 0.35, "S5": 0.25}
MANDATES = {
    "bounds": bc.Mandate(min_weight=0.03, max_weight=0.25),
    "stocks": bc.Mandate(stock_limits={"S0": (0.15, None), "S4": (None, 0.05)}),
    "sectors": bc.Mandate(sector_limits={"Energy": (0.45, None), "Utilities": (None, 0.2)}),
    "shorts": bc.Mandate(min_weight=-0.1),
    "gross": bc.Mandate(gross_limit=1.2),
    "turnover": bc.Mandate(turnover_limit=0.9),
    "all": bc.Mandate(
        max_weight=0.4, gross_limit=1.3, turnover_limit=1.2, sector_limits={"Energy": (0, 0.5)}
    ),
}


@pytest.mark.parametrize("name", MANDATES)
@pytest.mark.parametrize(
    ("risk", "rule"), [(bc.Variance(), bc.Basel3(0.92)), (bc.CVaR(0.9), bc.Basel25(0.96))], ids=["qp", "mip"]
)
def test_mandates(name, risk, rule):
    market, mandate = scenarios(returns(3, stocks=8)), MANDATES[name]
    problem = binding(
        market, risk, rule, mandate=mandate, holdings=HELD, min_return=float(market.mean.mean())
    )
    weights = assert_agrees_with_cvxpy(problem).weights
    assert weights.abs().sum() <= (mandate.gross_limit or np.inf) + 1e-9
    assert np.abs(weights - market.align(HELD)).sum() <= (mandate.turnover_limit or np.inf) + 1e-9
    for sector, (least, most) in mandate.sector_limits.items():
        assert (least or 0) - 1e-9 <= weights.groupby(market.sectors).sum()[sector] <= (most or 1) + 1e-9


def test_cash_meets_a_cap_that_stocks_cannot():
    market, rule = scenarios(), bc.Basel3(0.92)
    cap = bc.Cap(rule, bc.solve(bc.Problem(market, rule)).objective / 2)
    problem = bc.Problem(market.with_cash(1e-4), bc.NegativeReturn(), caps=[cap])
    assert assert_agrees_with_cvxpy(problem).weights.iloc[-1] > 0.4


@pytest.mark.parametrize("rule", [bc.Basel3(0.92), bc.Basel25(0.94)], ids=str)
def test_the_smallest_trade_lands_on_the_cap(rule):
    market = scenarios()
    cap = 0.9 * rule.value(market, HELD)
    solution = assert_agrees_with_cvxpy(
        bc.Problem(market, bc.Turnover(), caps=[bc.Cap(rule, cap)], holdings=HELD)
    )
    assert solution.capital == pytest.approx(cap)
    roomy = bc.solve(bc.Problem(market, bc.Turnover(), caps=[bc.Cap(rule, 2 * cap)], holdings=HELD))
    assert roomy.status == "optimal" and roomy.objective == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "rule",
    [
        bc.Basel2(0.94),
        bc.Basel3(0.92, horizon=10),
        bc.Basel3(0.92, ell=0.5),
        bc.Basel25(0.94, 1, 1),
        bc.FRTB(),
    ],
    ids=str,
)
def test_other_rules_as_caps(rule):
    assert_agrees_with_cvxpy(binding(scenarios(returns(4, days=420)), bc.CVaR(0.9), rule))


def test_the_final_rule_finds_its_worst_window_inside_the_solve():
    table = returns(5, stocks=2, days=700)
    table.iloc[60:70, 0] -= 0.03
    table.iloc[600:610, 1] -= 0.03
    market = scenarios(table)
    solution = assert_agrees_with_cvxpy(bc.Problem(market, bc.FRTB()))
    grid = [bc.FRTB().value(market, np.array([w, 1 - w])) for w in np.linspace(0, 1, 201)]
    assert min(grid) * 0.99 < solution.objective <= min(grid) + 1e-12
    worst = [bc.FRTB().on(market).terms[0].window_values(alone).argmax() for alone in np.eye(2)]
    assert abs(worst[0] - worst[1]) > 250


def test_the_same_seed_gives_the_same_weights():
    problem = bc.Problem(scenarios(returns(6, stocks=25)), bc.VaR(0.9))
    assert bc.solve(problem, seed=3).weights.equals(bc.solve(problem, seed=3).weights)


def test_a_solution_is_a_better_warm_start_than_its_weights_even_among_other_stocks():
    study = bc.Study(source=bc.Simulator(stocks=120, seed=1), windows=10, rule="basel3", c0=10)
    neighbour = study.solve()
    rounds = {"solution": 0, "weights": 0}
    for dropped in neighbour.weights.nlargest(4).index:
        problem = study.replace(exclude=(dropped,)).problem()
        cold = bc.solve(problem)
        for kind, start in (("solution", neighbour), ("weights", neighbour.weights)):
            warm = bc.solve(problem, warm_start=start)
            assert warm.status == "optimal" and warm.objective == pytest.approx(cold.objective, rel=1e-7)
            rounds[kind] += len(warm.history)
    assert rounds["solution"] < rounds["weights"]


def test_a_warm_start_skips_the_adm_and_changes_nothing():
    market = scenarios(returns(7, stocks=30))
    near, problem = (binding(market, bc.CVaR(0.9), bc.Basel3(0.92), share) for share in (0.6, 0.4))
    for start in (bc.solve(near), {"S1": 0.5, "unknown": 0.5}):
        warm = bc.solve(problem, warm_start=start)
        assert warm.status == "optimal" and warm.iterations == 0
        assert warm.objective == pytest.approx(bc.solve(problem).objective, rel=1e-8)
