from dataclasses import replace
from itertools import pairwise

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from baselcore import Basel3, Basel25, CVaR, InputError, Status, Study, Variance
from baselcore.analysis.curve import Curve, FrontierPoint, improved, undominated
from baselcore.analysis.frontier import FIGURES, adopting, default_rules, describe_curve, frontier, under_rule
from baselcore.market import Market

STUDY = Study(risk="cvar", as_of="2012-03-01", window=120, windows=3, stress="2008-06-01:2009-03-01", c0=0.38)
CONVEX = ["none", "basel3"]


@pytest.fixture(scope="module")
def traced():
    return frontier(STUDY, 6, CONVEX)


def cvar(returns, weights, alpha):
    level = cp.Variable()
    return level + cp.sum(cp.pos(-returns @ weights - level)) / ((1 - alpha) * len(returns))


def by_hand(scenarios):
    """The weights, their CVaR, and the constraints of STUDY, written out without the library's solvers."""
    weights, run = cp.Variable(len(scenarios.tickers), nonneg=True), scenarios.stressed
    tails = [cvar(run.returns[days], weights, 0.98) for days in run.index]
    limits = [cp.sum(weights) == 1, tails[0] <= STUDY.c0, 6 * sum(tails) / len(tails) <= STUDY.c0]
    return weights, cvar(scenarios.sample.returns, weights, 0.99), limits


def test_the_ends_and_every_point_match_a_program_written_by_hand(traced):
    scenarios, curve = STUDY.scenarios(), traced.curve("basel3")
    weights, risk, limits = by_hand(scenarios)
    gain = 1e4 * scenarios.mean @ weights

    def best(objective, *more):
        return cp.Problem(objective, [*limits, *more]).solve("HIGHS")

    assert len(curve.points) == 6
    assert curve.points[0].risk == pytest.approx(best(cp.Minimize(risk)), rel=1e-6)
    assert 1e4 * curve.points[-1].expected_return == pytest.approx(best(cp.Maximize(gain)), rel=1e-6)
    for point in curve.points[1:-1]:
        least = best(cp.Minimize(risk), gain >= 1e4 * point.expected_return)
        assert (point.risk, point.status) == (pytest.approx(least, rel=1e-6), Status.OPTIMAL)


def test_figures_come_from_the_weights_and_rise_along_a_curve(traced):
    scenarios = STUDY.scenarios()
    for curve in traced.curves:
        for low, high in pairwise(curve.points):
            assert low.risk < high.risk and low.expected_return < high.expected_return
    for point in traced.curve("basel3").points:
        assert point.capital == pytest.approx(Basel3().value(scenarios, point.weights))
        assert point.binds == (point.capital == pytest.approx(STUDY.c0))
    free = traced.curve("none").points
    assert traced.uncapped_capital["basel3"][2] == pytest.approx(Basel3().value(scenarios, free[2].weights))
    assert traced.stocks.loc["KO", "risk"] == pytest.approx(CVaR().value(scenarios, {"KO": 1}))


def test_only_a_cap_that_costs_return_ends_the_frontier(traced):
    assert traced.curve("basel3").cut_short
    assert traced.curve("none").points[-1].expected_return == pytest.approx(STUDY.scenarios().mean.max())
    slack = frontier(STUDY.replace(c0=5), 2, ["basel3"]).curves[0]
    assert not slack.cut_short and not slack.binding_stretches


@pytest.mark.parametrize("risk", ["variance", "cvar"])
def test_the_safest_end_takes_the_better_of_two_stocks_with_equal_risk(risk):
    returns = STUDY.market().returns[["KO", "XOM", "AAPL"]]
    market = Market("Twins", returns.assign(TWIN=returns["KO"]))
    for poor, rich in (("KO", "TWIN"), ("TWIN", "KO")):
        study = STUDY.replace(risk=risk, own_means={poor: 0.01, rich: 0.05, "AAPL": 0.3})
        safest = frontier(study, 2, ["none"], market=market).curves[0].points[0]
        assert safest.weights[poor] < 1e-4 and safest.weights[rich] > 0.3


def test_the_boldest_end_diversifies_between_stocks_with_equal_returns():
    study = STUDY.replace(risk="variance", tickers=("KO", "XOM", "PG"), own_means={"KO": 0.5, "XOM": 0.5})
    boldest = frontier(study, 2, ["none"]).curves[0].points[-1]
    scenarios = study.scenarios()
    mixes = [Variance().value(scenarios, {"KO": w, "XOM": 1 - w}) for w in np.linspace(0, 1, 201)]
    assert boldest.risk == pytest.approx(min(mixes), rel=1e-4)


def test_the_mandate_holds_and_negative_returns_are_accepted():
    means = {"KO": -0.1, "XOM": -0.05, "AAPL": -0.01}
    study = STUDY.replace(tickers=tuple(means), own_means=means, max_weight=0.5)
    points = frontier(study, 3, ["none"]).curves[0].points
    assert max(point.weights.max() for point in points) <= 0.5 + 1e-9
    assert 252 * points[-1].expected_return == pytest.approx(-0.03)


def test_one_stock_is_one_point():
    assert len(frontier(STUDY.replace(tickers=("KO",)), 5, ["none"]).curves[0].points) == 1


def test_a_cap_that_cannot_be_met_empties_its_own_curve_only():
    result = frontier(STUDY.replace(c0=0.05), 3, CONVEX)
    assert [len(curve.points) for curve in result.curves] == [3, 0]
    assert "No portfolio" in result.curve("basel3").failures[0].message


def test_a_breakdown_costs_one_point_and_neighbours_warm_start(monkeypatch):
    solve, starts = Study.solve, []

    def fragile(study, problem, **hooks):
        if problem.min_return is not None:
            starts.append(hooks["warm_start"])
            if len(starts) == 3:
                raise np.linalg.LinAlgError("singular")
        return solve(study, problem, **hooks)

    monkeypatch.setattr(Study, "solve", fragile)
    curve = frontier(STUDY, 5, ["none"]).curves[0]
    assert len(curve.points) == 4 and "singular" in curve.failures[0].message
    assert starts[-1].equals(curve.points[2].weights)


def test_progress_grows_and_cancelling_keeps_what_is_found():
    seen = []
    result = frontier(STUDY, 6, CONVEX, progress=seen.append, cancel=lambda: len(seen) == 3)
    assert [len(each.table()) for each in seen] == [1, 2, 3]
    assert len(result.table()) == 3 and 0 < result.done < 1


def test_adopting_a_point_gives_its_portfolio(traced):
    curve = traced.curve("basel3")
    for point in (curve.points[0], curve.points[3], curve.points[-1]):
        adopted = adopting(STUDY.replace(model="max-return"), curve, point).solve()
        assert adopted.risk == pytest.approx(point.risk, rel=1e-5)


def test_the_own_rule_gets_a_curve_and_its_multiplier_stays_with_it():
    assert default_rules(Study(rule="frtb")) == ["none", "basel3", "basel2.5", "frtb"]
    study = Study(ell=7, rule_alpha=0.9, horizon=10)
    assert under_rule(study, "basel3").rule_measure == Basel3(0.9, 7, 10)
    assert under_rule(study, "basel2.5").rule_measure == Basel25(horizon=10)


def test_a_raw_iterate_is_never_a_point():
    result = frontier(STUDY.replace(solver="adm-paper"), 2, ["basel3"])
    assert "finish" in result.notes[0]
    assert [point.status for point in result.curves[0].points] == [Status.OPTIMAL] * 2


def test_no_point_dominates_another():
    rng = np.random.default_rng(0)
    points = [
        FrontierPoint(pd.Series(), *rng.integers(0, 8, 2), None, False, Status.FEASIBLE) for _ in range(40)
    ]
    spots = {(point.expected_return, point.risk) for point in points}
    best = {a for a in spots if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in spots)}
    assert [(point.expected_return, point.risk) for point in undominated(points)] == sorted(best)


def test_a_search_gives_way_to_a_better_portfolio_only_if_that_fits_its_cap(traced):
    problem = replace(STUDY.problem(), min_return=None)
    poor = FrontierPoint(pd.Series(), -1.0, 1.0, 0.1, False, Status.FEASIBLE)
    fits, breaks = traced.curve("basel3").points[1], traced.curve("none").points[-1]
    curve = improved(Curve(problem.caps[0], (poor,)), problem, [fits, breaks])
    assert [point.risk for point in curve.points] == [pytest.approx(fits.risk)]


def test_the_table_has_every_point_with_its_weights(traced):
    table = traced.table()
    assert len(table) == 12
    assert table.iloc[:, len(FIGURES) :].sum(axis=1).to_numpy() == pytest.approx(1)


@pytest.mark.parametrize(("points", "rules"), [(1, None), (10**6, None), (5, []), (5, ["basel9"])])
def test_bad_requests_are_refused(points, rules):
    with pytest.raises(InputError):
        frontier(STUDY, points, rules)


def test_a_searched_end_is_as_high_as_a_solve_of_its_own_and_is_called_proved_only_if_it_is():
    study = Study(rule="basel2.5")
    curve = frontier(study, 2, ["basel2.5"]).curves[0]
    alone = study.replace(model="max-return", risk="basel2.5", b0=study.c0).solve()
    assert curve.points[-1].expected_return >= alone.expected_return * (1 - 1e-6)
    assert curve.points[-1].status is Status.OPTIMAL and "a search found" not in describe_curve(curve)
    unproved = replace(curve, points=(replace(curve.points[-1], status=Status.FEASIBLE),))
    assert describe_curve(unproved).endswith("the most that a search found.")
