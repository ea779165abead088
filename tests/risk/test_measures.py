from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from baselcore.errors import InputError
from baselcore.risk import (
    FRTB,
    MEASURES,
    Basel2,
    Basel3,
    Basel25,
    CVaR,
    Scenarios,
    TrackingError,
    VaR,
    Variance,
)
from tests.risk import naive

ALL_IN = {"A": 1.0}


def one_stock(losses, window, windows, stressed_days):
    """Scenarios whose stress period is the first `stressed_days` of these losses, which are in percent."""
    dates = pd.bdate_range("2020-01-01", periods=len(losses))
    returns = pd.DataFrame({"A": -np.array(losses) / 100}, dates)
    stress = dates[0], dates[stressed_days - 1]
    return Scenarios.from_returns(returns, stress=stress, window=window, windows=windows)


# Stressed windows, newest first: 2 8 4 6 and 10 2 8 4. Normal ones: -1 3 0 5 and 1 -1 3 0.
HAND = one_stock([10, 2, 8, 4, 6, 1, -1, 3, 0, 5], window=4, windows=2, stressed_days=5)


@pytest.mark.parametrize(
    ("measure", "percent"),
    [
        (VaR(0.8), 6),
        (VaR(0.81), 8),
        (VaR(0.999), 10),
        (VaR(1e-12), -1),
        (CVaR(0.8), (10 + 8) / 2),
        (CVaR(0.75), (10 + 8 + 0.5 * 6) / 2.5),
        (CVaR(0.999), 10),
        (CVaR(1e-12), 3.8),
        (Variance(), (25.6 - 3.8**2) / 100),
        (Basel2(0.75, k=3), 3 * (3 + 1) / 2),
        (Basel2(0.75, k=1), 3),
        (Basel2(0.25, k=3), -1),
        (Basel2(0.75, k=3, horizon=4), 12),
        (Basel25(0.75, k=1, ell=2), 3 + 2 * (6 + 8) / 2),
        (Basel25(0.75, k=2, ell=0.5, horizon=9), 3 * (4 + 6)),
        (Basel3(0.5, ell=6), 6 * (7 + 9) / 2),
        (Basel3(0.5, ell=0.5, horizon=10), 7 * 10**0.5),
    ],
    ids=str,
)
def test_values_worked_by_hand(measure, percent):
    assert measure.value(HAND, ALL_IN) == pytest.approx(percent / 100, rel=1e-9)


def test_the_rank_of_var_is_safe_from_rounding():
    hundred = one_stock(range(1, 101), window=100, windows=1, stressed_days=100)
    assert 0.07 * 100 > 7
    for p in range(1, 100):
        assert VaR(p / 100).value(hundred, ALL_IN) == pytest.approx(p / 100)
        assert CVaR(p / 100).value(hundred, ALL_IN) == pytest.approx((p + 101) / 200)


def test_defaults_are_those_of_the_paper_and_the_accords():
    assert [each() for each in MEASURES.values()] == [
        Variance(),
        VaR(0.99),
        CVaR(0.99),
        Basel2(0.99, 3, 1),
        Basel25(0.99, 3, 3, 1),
        Basel3(0.98, 6, 1),
        FRTB(0.975, 1.5),
        MEASURES["frtb-sa"](),
        TrackingError(),
    ]
    assert "2012 proposal" in Basel3.label
    assert all(each.leaves_out for each in MEASURES.values() if each.is_rule)


@pytest.mark.parametrize("seed", range(12))
def test_every_measure_agrees_with_its_definition(seed):
    rng = np.random.default_rng(seed)
    returns, stress = naive.random_returns(seed=seed), ("2007-06-02", "2008-01-15")
    as_of = ("2008-02-03", "2008-06-30")[seed % 2]
    n, m = int(rng.integers(20, 200)), int(rng.integers(1, 30))
    alpha, k, ell = rng.choice([0.1, 0.9, 0.975, 0.999]), *rng.choice([0.5, 1, 3], 2)
    weights = 1.6 * rng.dirichlet(np.ones(4)) - 0.15
    scenarios = Scenarios.from_returns(returns, as_of=as_of, stress=stress, window=n, windows=m)
    normal = [-each @ weights for each in naive.normal_windows(returns, as_of, n, m)]
    stressed = [-each @ weights for each in naive.stressed_windows(returns, stress, m)]
    sample = list(pd.concat(normal + stressed).groupby(level=0).first())
    basel2 = max(naive.sides(normal, naive.var, alpha, k))
    expected = {
        Variance(): np.var(sample),
        VaR(alpha): naive.var(sample, alpha),
        CVaR(alpha): naive.cvar(sample, alpha),
        Basel2(alpha, k, horizon=10): basel2 * 10**0.5,
        Basel25(alpha, k, ell): basel2 + max(naive.sides(stressed, naive.var, alpha, ell)),
        Basel3(alpha, ell): max(naive.sides(stressed, naive.cvar, alpha, ell)),
        FRTB(alpha, k): naive.frtb(returns, weights, as_of, alpha, k),
    }
    by_name = pd.Series(weights, returns.columns).iloc[::-1]
    for measure, value in expected.items():
        assert measure.value(scenarios, by_name) == pytest.approx(value, rel=1e-9), measure
        assert measure.on(scenarios).contributions(weights).sum() == pytest.approx(value, rel=1e-9), measure


@pytest.mark.parametrize("name", [name for name in MEASURES if name != "tracking-error"])
def test_a_contribution_is_the_weight_times_the_slope(name):
    scenarios = Scenarios.from_returns(naive.random_returns(), window=100, windows=10)
    formula, weights = MEASURES[name]().on(scenarios), np.array([0.5, -0.2, 0.3, 0.4])
    slopes = [(formula.value(weights + h) - formula.value(weights - h)) / 2e-7 for h in 1e-7 * np.eye(4)]
    degree = 2 if name == "variance" else 1
    assert formula.contributions(weights) == pytest.approx(weights * slopes / degree, rel=1e-5)


def flat_with_falls(*days):
    returns = pd.DataFrame({"A": 0.0, "B": 0.0}, pd.bdate_range("2006-06-01", "2009-12-31"))
    returns.loc[list(map(pd.Timestamp, days)), "A"] = -0.1
    return returns


def test_frtb_compounds_each_stock_over_ten_days():
    # Nine ten-day returns hold both falls, which fills the tail of 6.25.
    scenarios = Scenarios.from_returns(flat_with_falls("2008-03-03", "2008-03-04"), keep_zero_runs=True)
    assert FRTB().value(scenarios, {"A": 0.5, "B": 0.5}) == pytest.approx(1.5 * 0.5 * (1 - 0.9**2))


def test_frtb_counts_returns_that_end_from_2007_to_the_as_of_date():
    def capital(fall):
        return FRTB().value(
            Scenarios.from_returns(flat_with_falls(fall), as_of="2009-12-01", keep_zero_runs=True), ALL_IN
        )

    assert capital("2006-12-18") == capital("2009-12-02") == 0
    assert capital("2006-12-19") == capital("2009-12-01") == pytest.approx(1.5 * 0.1 / 6.25)


def test_frtb_says_what_history_it_lacks():
    returns = naive.random_returns(days=900)
    early = Scenarios.from_returns(returns, as_of="2007-09-03", window=50, windows=5)
    with pytest.raises(InputError, match=r"needs 250 ten-day returns.*there are 176.*later as-of"):
        FRTB().on(early)
    returns.loc[:"2007-02-01", "S2"] = np.nan
    young = Scenarios.from_returns(returns)
    with pytest.raises(InputError, match="missing for S2"):
        FRTB().on(young)
    weights = np.array([0.5, 0.5])
    expected = naive.frtb(returns[["S3", "S0"]], weights, "2030", 0.975, 1.5)
    assert FRTB().value(young.subset(["S3", "S0"]), weights) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("measure", "change", "words"),
    [
        (VaR(), {"alpha": 0}, "cannot be 0.*between 0 and 1"),
        (CVaR(), {"alpha": 1}, "cannot be 1.*between 0 and 1"),
        (CVaR(), {"alpha": 97.5}, "such as 0.975"),
        (VaR(), {"alpha": float("nan")}, "cannot be nan"),
        (VaR(), {"alpha": "high"}, "cannot be 'high'"),
        (Basel2(), {"k": -3}, "cannot be -3.*above zero"),
        (Basel3(), {"ell": float("inf")}, "cannot be inf"),
        (Basel25(), {"horizon": 0}, "cannot be 0"),
        (FRTB(), {"m_c": None}, "cannot be None"),
    ],
)
def test_a_bad_parameter_is_named(measure, change, words):
    with pytest.raises(InputError, match=words) as error:
        replace(measure, **change)
    assert [error.value.setting] == list(change)
