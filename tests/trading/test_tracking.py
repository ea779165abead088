"""Tracking error and beta, against hand-worked values, NumPy and cvxpy."""

import numpy as np
import pandas as pd
import pytest

import baselcore as bc
from baselcore.model import Kind
from tests import problems

WEIGHTS = dict(zip([f"S{n}" for n in range(6)], [0.3, 0.25, 0.2, 0.1, 0.1, 0.05], strict=True))
RETURNS = problems.returns()
INDEX = RETURNS @ pd.Series(WEIGHTS) + np.random.default_rng(1).normal(0, 0.002, len(RETURNS))
PLAIN = problems.scenarios()
BOTH = {"weights": PLAIN.with_benchmark(WEIGHTS), "index": PLAIN.with_benchmark(INDEX, "Index")}
ERROR, RULE = bc.TrackingError(), problems.MEASURES["basel3"]


def cases(scenarios):
    capital = bc.Cap(RULE, (RULE.value(scenarios, WEIGHTS) + bc.solve(bc.Problem(PLAIN, RULE)).objective) / 2)
    budget, shorts = bc.Cap(ERROR, 0.06), bc.Mandate(gross_limit=1.4)
    return {
        "closest": bc.Problem(scenarios, ERROR, caps=[capital]),
        "return": bc.Problem(scenarios, bc.NegativeReturn(), caps=[budget]),
        "shorts": bc.Problem(scenarios, bc.NegativeReturn(), caps=[bc.Cap(ERROR, 0.15)], mandate=shorts),
        "cvar": bc.Problem(scenarios, bc.CVaR(0.9), caps=[budget]),
        "sum": bc.Problem(scenarios, 0.1 * ERROR + bc.CVaR(0.9), mandate=bc.Mandate(max_weight=0.22)),
        "trade": bc.Problem(scenarios, bc.Turnover(), caps=[budget], holdings={"S5": 1.0}),
        "least beta": bc.Problem(scenarios, bc.Variance(), mandate=bc.Mandate(min_beta=1.05)),
        "greatest beta": bc.Problem(scenarios, ERROR, mandate=bc.Mandate(max_beta=0.85)),
    }


@pytest.mark.parametrize("kind", BOTH)
def test_the_figures_follow_their_definitions(kind):
    scenarios, weights = BOTH[kind], np.array([0.5, -0.2, 0.3, 0.4, 0.0, 0.0])
    days = RETURNS.loc[scenarios.sample.dates]
    own, theirs = days @ weights, INDEX[days.index] if kind == "index" else days @ pd.Series(WEIGHTS)
    error = (own - theirs).std(ddof=0) * 252**0.5
    assert ERROR.value(scenarios, weights) == pytest.approx(error, rel=1e-12)
    assert ERROR.contributions(scenarios, weights).sum() == pytest.approx(error, rel=1e-12)
    assert scenarios.benchmark.betas @ weights == pytest.approx(own.cov(theirs) / theirs.var(), rel=1e-12)


@pytest.mark.parametrize("kind", BOTH)
def test_each_optimum_and_shadow_price_is_that_of_cvxpy(kind):
    for name, problem in cases(BOTH[kind]).items():
        ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
        assert ours.status == theirs.status == "optimal", name
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-6), name
        assert any(use.binding and use.shadow_price for use in ours.limits), name
        for own, other in zip(ours.limits, theirs.limits, strict=True):
            assert own.shadow_price == pytest.approx(other.shadow_price, rel=2e-3, abs=1e-8), name


def test_a_benchmark_that_can_be_held_is_matched_and_proved():
    solution = bc.solve(bc.Problem(BOTH["weights"], ERROR))
    assert solution.status == "optimal" and solution.gap is None
    assert solution.weights.to_dict() == pytest.approx(WEIGHTS, abs=1e-9)


def test_a_limit_that_is_too_tight_says_what_would_work():
    scenarios = BOTH["index"]
    least = bc.solve(bc.Problem(scenarios, ERROR), "cvxpy").objective
    tight = bc.solve(bc.Problem(scenarios, bc.Variance(), caps=[bc.Cap(ERROR, least / 2)]))
    assert tight.status == "infeasible" and tight.conflicts[0].needed == pytest.approx(least, rel=1e-6)
    (conflict,) = bc.solve(bc.Problem(scenarios, bc.Variance(), mandate=bc.Mandate(min_beta=5))).conflicts
    assert conflict.limit.kind is Kind.MIN_BETA and conflict.proved
    assert conflict.needed == pytest.approx(scenarios.benchmark.betas.max())


def test_a_limit_holds_in_a_search_under_var():
    problem = bc.Problem(
        BOTH["weights"], bc.VaR(0.95), caps=[bc.Cap(ERROR, 0.04)], mandate={"min_beta": 0.95}
    )
    ours, theirs = bc.solve(problem), bc.solve(problem, "cvxpy")
    assert ours.meets_limits and theirs.status == "optimal"
    assert theirs.objective * (1 - 1e-5) <= ours.objective <= theirs.objective * 1.01


def test_the_benchmark_follows_cash_a_new_sample_and_a_subset():
    for scenarios in BOTH.values():
        error, weights = ERROR.value(scenarios, {"S0": 1.0}), {"S0": 1.0}
        assert ERROR.value(scenarios.with_cash(0.001), weights) == pytest.approx(error)
        assert ERROR.value(scenarios.subset(["S0", "S1"]), weights) == pytest.approx(error)
    later = BOTH["index"].with_sample(RETURNS.iloc[-20:])
    assert later.benchmark.returns == pytest.approx(INDEX.iloc[-20:].to_numpy())


def test_an_index_on_another_calendar_is_compared_from_close_to_close():
    holiday, sunday = INDEX.index[-8], pd.Timestamp("2020-05-31")
    index = pd.concat([INDEX.drop(holiday), pd.Series({sunday: 0.01})]).sort_index()
    scenarios = PLAIN.with_benchmark(index, "Index")
    found = pd.Series(scenarios.benchmark.returns, scenarios.sample.dates)
    assert found[holiday] == 0
    assert found["2020-06-01"] == pytest.approx(1.01 * (1 + INDEX["2020-06-01"]) - 1)
    assert "Index has no price on 1 of" in bc.solve(bc.Problem(scenarios, ERROR)).warnings[-1]


@pytest.mark.parametrize(
    ("benchmark", "words"),
    [
        (INDEX.iloc[30:], "longer history"),
        (INDEX.drop(INDEX.index[70:90]), "every trading day"),
        ({"S0": 60, "S1": 40}, "add up to 100"),
        ({"S0": 0.0}, "never moves"),
    ],
)
def test_an_unusable_benchmark_is_refused(benchmark, words):
    with pytest.raises(bc.InputError, match=words):
        PLAIN.with_benchmark(benchmark)


@pytest.mark.parametrize("given", [{"minimize": ERROR}, {"minimize": RULE, "mandate": {"max_beta": 1}}])
def test_without_a_benchmark_the_error_offers_one(given):
    with pytest.raises(bc.InputError, match="needs a benchmark") as raised:
        bc.Problem(PLAIN, **given)
    assert raised.value.remedy == {"benchmark": "equal"}
