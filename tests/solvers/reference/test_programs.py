"""The reference against brute force, hand-worked values and finite differences."""

import itertools
import math

import numpy as np
import pandas as pd
import psutil
import pytest
from scipy.optimize import linprog

import baselcore as bc
from baselcore.model.limits import TOLERANCE
from baselcore.risk import MEASURES
from baselcore.solvers.control import Control
from baselcore.solvers.reference import mip, routes_for, solve_reference, tails


def market(stocks=4, days=60, seed=0, scale=1.0, window=20, windows=3):
    rng = np.random.default_rng(seed)
    values = 0.01 * (rng.standard_t(4, (days, stocks)) + rng.standard_normal((days, 1))) + 0.001
    dates = pd.bdate_range("2007-01-01", periods=days)
    returns = pd.DataFrame(scale * values, dates, [f"S{number}" for number in range(stocks)])
    stress = dates[0].date(), dates[window + windows - 2].date()
    sectors = {ticker: "AB"[place % 2] for place, ticker in enumerate(returns)}
    return bc.Scenarios.from_returns(returns, stress=stress, window=window, windows=windows, sectors=sectors)


def proved(problem, **options):
    """Solve, and check all that a proved answer promises."""
    outcome = solve_reference(problem, Control(60), **options)
    weights = outcome.weights
    assert problem.violation(weights) <= TOLERANCE
    assert problem.sense * outcome.bound == pytest.approx(problem.objective(weights), rel=1e-6, abs=1e-14)
    assert not ((weights != 0) & (np.abs(weights) < 1e-8)).any()
    assert outcome.stop is bc.Stop.CONVERGED
    return outcome


def optimum(problem, **options):
    return problem.objective(proved(problem, **options).weights)


def every_measure():
    settings = {"alpha": 0.9, "k": 1.1, "horizon": 10}
    return [measure.from_settings(settings) for measure in MEASURES.values()]


@pytest.mark.parametrize("measure", every_measure(), ids=lambda measure: measure.name)
def test_two_stocks_match_a_fine_grid_as_objective_and_as_cap(measure):
    scenarios = market(stocks=2, days=290, seed=1).with_benchmark(np.array([0.3, 0.5]))
    # In bucket 11, where these tickers would go, the standardised charge is the same at every weight.
    scenarios = scenarios.with_issuers({ticker: {"bucket": 5} for ticker in scenarios.tickers})
    grid = [np.array([share, 1 - share]) for share in np.linspace(0, 1, 501)]
    formula = measure.on(scenarios)
    values = np.array([formula.value(weights) for weights in grid])
    assert values.min() * (1 - 2e-3) <= optimum(bc.Problem(scenarios, measure)) <= values.min() * (1 + 1e-7)

    means = np.array(grid) @ scenarios.mean
    limit = (values.min() + values[means.argmax()]) / 2
    best = optimum(bc.Problem(scenarios, bc.NegativeReturn(), caps=[bc.Cap(measure, limit)]))
    assert -1e-10 <= best - means[values <= limit].max() <= 2e-3 * np.ptp(means)


@pytest.mark.parametrize(
    "mandate",
    [bc.Mandate(), bc.Mandate(max_weight=0.4), bc.Mandate(min_weight=-0.5, max_weight=0.9)],
    ids=["long", "capped", "short"],
)
def test_least_var_is_the_best_over_every_choice_of_excused_days(mandate):
    scenarios = market(window=6, windows=1, seed=2)
    problem = bc.Problem(scenarios, bc.VaR(0.8), mandate=mandate)
    returns, bounds = scenarios.sample.returns, [*zip(*problem.bounds, strict=True), (None, None)]
    levels = []
    for kept in itertools.combinations(range(12), 10):
        rows = np.column_stack([-returns[list(kept)], -np.ones(10)])
        levels.append(linprog([0, 0, 0, 0, 1], rows, np.zeros(10), [[1, 1, 1, 1, 0]], [1], bounds).fun)
    assert optimum(problem) == pytest.approx(min(levels), rel=1e-7)


@pytest.mark.parametrize("mandate", [bc.Mandate(), bc.Mandate(max_weight=0.3), bc.Mandate(gross_limit=1.6)])
def test_big_m_covers_every_allowed_portfolio(mandate):
    problem = bc.Problem(market(stocks=5), bc.VaR(), mandate=mandate)
    run, rng = problem.scenarios.normal, np.random.default_rng(0)
    reach = tails.big_m(problem, run.returns, run.index, 2)
    draws = np.vstack([rng.dirichlet(np.full(5, spread), 300) for spread in (0.1, 30)])
    allowed = [w for w in [*draws, *(1.3 * draws - 0.3 * draws[::-1])] if problem.violation(w) < 1e-12]
    assert len(allowed) > 100
    for weights in allowed:
        losses = run.stack(run.losses(weights))
        assert (losses - np.sort(losses)[:, [-3]] <= reach + 1e-15).all()


def test_a_search_with_no_time_left_keeps_the_portfolio_that_it_began_from(monkeypatch):
    monkeypatch.setattr(mip, "search", lambda *_: mip.Search())
    problem = bc.Problem(market(), bc.Basel25(0.9))
    outcome = solve_reference(problem, Control())
    assert outcome.bound is None
    assert problem.violation(outcome.weights) <= TOLERANCE
    assert problem.objective(outcome.weights) < problem.objective(np.full(4, 0.25))


def test_the_count_of_exceedances_allowed_days_is_exact():
    assert [tails.exceedances_allowed(*case) for case in ((0.07, 100), (0.99, 504), (0.999, 20))] == [
        93,
        5,
        0,
    ]


def test_least_variance_with_short_sales_has_its_closed_form():
    scenarios = market()
    direction = np.linalg.solve(np.cov(scenarios.sample.returns.T), np.ones(4))
    outcome = proved(bc.Problem(scenarios, bc.Variance(), mandate=bc.Mandate(min_weight=-5)))
    assert outcome.weights == pytest.approx(direction / direction.sum(), abs=1e-7)


def test_the_smallest_trade_is_worked_by_hand():
    mandate = bc.Mandate(max_weight=0.4)
    problem = bc.Problem(market(), bc.Turnover(), mandate=mandate, holdings={"S0": 0.7, "S1": 0.3})
    assert optimum(problem) == pytest.approx(0.6)


@pytest.mark.parametrize("measure", [bc.Variance(), bc.CVaR(0.9), bc.VaR(0.9)], ids=lambda each: each.name)
def test_returns_a_hundred_times_smaller_give_the_same_weights(measure):
    def weights(scale):
        scenarios = market(scale=scale)
        cap = bc.Cap(bc.Basel25(0.9), bc.Basel25(0.9).value(scenarios, np.full(4, 0.25)))
        return proved(bc.Problem(scenarios, measure, scenarios.mean.mean(), [cap])).weights

    assert weights(0.01) == pytest.approx(weights(1), abs=1e-5)


@pytest.mark.parametrize("measure", [bc.Variance(), bc.CVaR(0.9)], ids=lambda each: each.name)
@pytest.mark.parametrize("stocks", [1, 6, 70])
def test_every_route_gives_one_optimum(measure, stocks):
    scenarios = market(stocks)
    cap = bc.Cap(bc.Basel3(0.9), bc.Basel3(0.9).value(scenarios, np.full(stocks, 1 / stocks)))
    problem = bc.Problem(scenarios, measure, scenarios.mean.mean(), [cap])
    first, *others = (optimum(problem, route=route) for route in routes_for(problem))
    assert others == pytest.approx([first] * len(others), rel=1e-6)


def test_shadow_prices_match_finite_differences():
    priced = set()
    for seed, goal in itertools.product(range(4), [bc.NegativeReturn(), bc.Variance()]):
        scenarios, equal = market(stocks=8, seed=seed), np.full(8, 1 / 8)
        caps = [bc.Cap(each, each.value(scenarios, equal)) for each in (bc.Variance(), bc.Basel3(0.9))]
        mandate = bc.Mandate(
            min_weight=-0.06,
            max_weight=0.33,
            gross_limit=1.1 + 0.031 * seed,
            turnover_limit=1.17 - 0.19 * seed,
            stock_limits={"S0": (0.11, 0.137)},
            sector_limits={"A": (0.47, 0.52)},
        )
        holdings = dict(zip(scenarios.tickers, equal, strict=True))
        problem = bc.Problem(scenarios, goal, scenarios.mean.mean(), caps, mandate, holdings)
        outcome = proved(problem)
        for limit, price in outcome.shadow_prices.items():
            step = 1e-4 * abs(limit.bound)
            up, down = (proved(problem.with_limit(limit, limit.bound + s)).bound for s in (step, -step))
            assert price * step == pytest.approx((up - down) / 2, rel=0.02, abs=1e-8 * abs(outcome.bound))
            priced |= {limit.label} if abs(price * step) > 1e-7 * abs(outcome.bound) else set()
    assert len(priced) >= 10


@pytest.mark.parametrize("goal", [bc.Variance(), bc.CVaR(0.9)], ids=lambda each: each.name)
@pytest.mark.parametrize("rule", [bc.Basel3(0.9), bc.Basel25(0.9), bc.Variance()], ids=lambda each: each.name)
def test_a_cap_is_infeasible_just_below_its_least_value_and_not_above(goal, rule):
    scenarios = market(windows=2)
    least = optimum(bc.Problem(scenarios, rule))
    for limit in (0.999 * least, -least):
        outcome = solve_reference(bc.Problem(scenarios, goal, caps=[bc.Cap(rule, limit)]), Control())
        assert outcome.proved_infeasible
        assert outcome.weights is None
    proved(bc.Problem(scenarios, goal, caps=[bc.Cap(rule, 1.001 * least)]))


@pytest.mark.parametrize("measure", [bc.VaR(0.9), bc.CVaR(0.9), bc.Variance()], ids=lambda each: each.name)
def test_no_time_gives_no_answer_and_no_proof(measure):
    outcome = solve_reference(bc.Problem(market(), measure), Control(1e-9))
    assert (outcome.weights, outcome.bound, outcome.proved_infeasible) == (None, None, False)
    assert outcome.stop is bc.Stop.TIME


@pytest.mark.parametrize("route", range(2))
@pytest.mark.parametrize("measure", [bc.CVaR(0.9), bc.Variance()], ids=lambda each: each.name)
def test_a_convex_solver_cut_short_gives_no_point(measure, route, monkeypatch):
    monkeypatch.setattr(Control, "remaining", 1e-7)
    problem = bc.Problem(market(stocks=30), measure)
    outcome = solve_reference(problem, Control(), route=routes_for(problem)[route])
    assert (outcome.weights, outcome.bound, outcome.proved_infeasible) == (None, None, False)


def hard(goal):
    scenarios, equal = market(stocks=15, days=200, window=60, seed=3), np.full(15, 1 / 15)
    rule = bc.Basel25(0.9)
    return bc.Problem(scenarios, goal, caps=[bc.Cap(rule, 1.0001 * rule.value(scenarios, equal))]), equal


@pytest.mark.parametrize("goal", [bc.CVaR(0.9), bc.Variance()], ids=["HiGHS", "SCIP"])
@pytest.mark.parametrize("in_process", [math.inf, 0], ids=["here", "own process"])
def test_a_search_begins_at_its_start_reports_it_and_can_be_cancelled(goal, in_process, monkeypatch):
    monkeypatch.setattr(mip, "MOST_ENTRIES_IN_PROCESS", in_process)
    children = set(psutil.Process().children())
    problem, start = hard(goal)
    steps = []
    outcome = solve_reference(problem, Control(math.inf, steps.append, lambda: bool(steps)), start)
    assert outcome.stop is bc.Stop.CANCELLED
    assert set(psutil.Process().children()) <= children
    assert steps[0].phase == "mip"
    assert steps[0].objective <= problem.objective(start)
    assert problem.violation(outcome.weights) <= TOLERANCE
    assert problem.objective(outcome.weights) < problem.objective(start)
    assert outcome.bound is None or outcome.bound <= problem.objective(outcome.weights)


@pytest.mark.parametrize("goal", [bc.VaR(0.9), bc.Variance()], ids=["HiGHS", "SCIP"])
def test_a_search_in_its_own_process_gives_the_same_proofs(goal, monkeypatch):
    scenarios = market(windows=1)
    least = optimum(bc.Problem(scenarios, bc.Basel2(0.9)))
    loose, tight = (
        bc.Problem(scenarios, goal, caps=[bc.Cap(bc.Basel2(0.9), s * least)]) for s in (1.05, 0.9)
    )
    expected = optimum(loose)
    monkeypatch.setattr(mip, "MOST_ENTRIES_IN_PROCESS", 0)
    assert optimum(loose) == pytest.approx(expected, rel=1e-6)
    assert solve_reference(tight, Control()).proved_infeasible


def test_a_solver_that_ignores_the_clock_is_killed(monkeypatch, tmp_path):
    (tmp_path / "deaf.py").write_text("import time; time.sleep(600)")
    monkeypatch.setattr(mip, "MOST_ENTRIES_IN_PROCESS", 0)
    monkeypatch.setattr(mip.engines, "__file__", str(tmp_path / "deaf.py"))
    problem, start = hard(bc.VaR(0.9))
    outcome = solve_reference(problem, Control(0.5), start)
    assert (outcome.stop, outcome.bound) == (bc.Stop.TIME, None)
    assert outcome.weights is start


def test_a_start_that_meets_the_limits_is_never_lost():
    problem, start = hard(bc.VaR(0.9))
    assert solve_reference(problem, Control(1e-9), start).weights is start


@pytest.mark.parametrize("goal", [bc.VaR(0.9), bc.Variance()], ids=["HiGHS", "SCIP"])
def test_the_bounds_sent_during_a_search_hold(goal, monkeypatch):
    """They are all that is left of a solver that has to be killed."""
    scenarios, search, sent = market(windows=1), mip.engines.branch_and_bound, []
    least = optimum(bc.Problem(scenarios, bc.Basel2(0.9)))

    def overheard(model, seconds, _, stopped):
        sent.append(search(model, seconds, sent.append, stopped))
        return sent[-1]

    monkeypatch.setattr(mip.engines, "branch_and_bound", overheard)
    optimum(bc.Problem(scenarios, goal, caps=[bc.Cap(bc.Basel2(0.9), 1.05 * least)]))
    bounds = [found.bound for found in sent if found.point is None]
    assert bounds and max(bounds) <= sent[-1].bound + 1e-6 * abs(sent[-1].bound)
