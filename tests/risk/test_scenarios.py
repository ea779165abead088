from datetime import date

import numpy as np
import pandas as pd
import pytest

from baselcore.errors import InputError
from baselcore.market import sample_returns
from baselcore.risk import CASH, Basel3, CVaR, Scenarios
from baselcore.risk.means import shrunk_mean, trailing_mean
from baselcore.risk.stress import NAMED_STRESS, as_period
from tests.risk import naive

RETURNS = naive.random_returns(days=1400)


@pytest.mark.parametrize(
    "as_of", ["2012-01-01", "2009-08-03", "2009-03-02"], ids=["apart", "across", "inside"]
)
def test_windows_sample_and_mean_are_those_of_the_stacked_matrix(as_of):
    scenarios = Scenarios.from_returns(RETURNS, as_of=as_of, window=120, windows=7)
    normal = naive.normal_windows(RETURNS, as_of, 120, 7)
    stressed = naive.stressed_windows(RETURNS, ("2007-06-01", "2009-06-01"), 7)
    for run, expected in ((scenarios.normal, normal), (scenarios.stressed, stressed)):
        np.testing.assert_array_equal(run.stack(run.returns), np.array(expected))
        assert list(run.dates[run.index[-1]]) == list(expected[-1].index)
        assert list(run.coverage) == list(pd.concat(expected).groupby(level=0).size())
        np.testing.assert_array_equal(run.unstack(np.ones((7, run.length))), run.coverage)
    stacked = pd.concat(normal + stressed)
    np.testing.assert_allclose(scenarios.mean, stacked.mean(), rtol=1e-10)
    np.testing.assert_array_equal(scenarios.sample.returns, stacked.groupby(level=0).first())
    assert scenarios.as_of == normal[0].index[-1].date() == scenarios.history.index[-1].date()


def test_the_default_windows_on_a_real_calendar():
    scenarios = Scenarios.from_returns(sample_returns(), as_of="2012-03-01")
    assert (scenarios.normal.count, scenarios.normal.length) == (60, 504)
    assert (scenarios.stressed.count, scenarios.stressed.length) == (60, 445)
    assert scenarios.sample.days == 563 + 504


def test_the_order_and_time_zone_of_the_dates_do_not_matter():
    shuffled = RETURNS.sample(frac=1, random_state=0).tz_localize("Asia/Tokyo")
    np.testing.assert_array_equal(Scenarios.from_returns(shuffled).mean, Scenarios.from_returns(RETURNS).mean)


def test_a_stock_that_lacks_a_needed_day_is_left_out_and_shortens_nobody():
    returns = RETURNS.assign(Empty=np.nan)
    returns.loc[:"2008-01-01", "S0"] = np.nan
    returns.loc["2011-06-01", "S1"] = np.nan
    returns.loc["2009-09-01", "S2"] = np.nan  # between the stressed and the normal windows
    scenarios = Scenarios.from_returns(returns)
    assert scenarios.tickers == ("S2", "S3")
    np.testing.assert_allclose(scenarios.mean, Scenarios.from_returns(RETURNS).mean[2:])
    assert "2008-01-02" in scenarios.left_out["S0"]
    assert "stress period" in scenarios.left_out["S0"]
    assert "none on 2011-06-01" in scenarios.left_out["S1"]
    assert "no returns" in scenarios.left_out["Empty"]
    with pytest.raises(InputError, match=r"S0 was left out.*2008-01-02"):
        scenarios.align({"S0": 1.0})
    whole_year = [(date(2009, 1, 1), date(2009, 12, 31))]
    assert Scenarios.from_returns(returns, complete_over=whole_year).tickers == ("S3",)


def with_cell(value):
    returns = RETURNS.astype(type(value) if isinstance(value, float) else object)
    returns.loc["2010-05-06", "S1"] = value
    return returns


@pytest.mark.parametrize(
    ("returns", "settings", "words"),
    [
        (RETURNS.to_numpy(), {}, "DataFrame indexed by date"),
        (RETURNS[[]], {}, "no returns"),
        (RETURNS[["S0", "S0"]], {}, "S0 twice"),
        (pd.concat([RETURNS, RETURNS.tail(1)]), {}, "2012-02-10.* twice"),
        (with_cell(np.inf), {}, "S1 has a return of inf on 2010-05-06"),
        (with_cell(-2.5), {}, r"-2\.5 on 2010-05-06.*decimals"),
        (with_cell("n/a"), {}, "must be numbers.*n/a"),
        (50 * (1 + RETURNS).cumprod(), {}, "look like prices"),
        (RETURNS * np.nan, {}, "No stock has all the days"),
        (RETURNS, {"as_of": "1 March"}, "'1 March' is not a date"),
        (RETURNS, {"window": 1}, "window cannot be 1"),
        (RETURNS, {"windows": 2.5}, r"windows cannot be 2\.5"),
        (RETURNS, {"stress": "1987"}, "'1987' is not a period.*2008"),
        (RETURNS, {"stress": "2008-01-01:2008-01-31"}, "holds 23 returns.*at most 22 windows"),
        (RETURNS, {"stress": "2020"}, "not covered.*2006-10-02 to 2012-02-10"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(returns, settings, words):
    with pytest.raises(InputError, match=words):
        Scenarios.from_returns(returns, **settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"as_of": "2007-01-01"}, "need 563 returns, and there are 66"),
        ({"window": 2000}, "need 2059 returns, and there are 1400"),
        ({"stress": "2009-06-01:2007-06-01"}, "ends before it starts"),
    ],
)
def test_the_remedy_that_a_refusal_offers_works(settings, words):
    with pytest.raises(InputError, match=words) as error:
        Scenarios.from_returns(RETURNS, **settings)
    assert Scenarios.from_returns(RETURNS, **{**settings, **error.value.remedy}).normal.count == 60


def test_weights_are_matched_by_name_and_checked():
    scenarios = Scenarios.from_returns(RETURNS)
    assert list(scenarios.align({"S3": 0.7, "S0": 0.3})) == [0.3, 0, 0, 0.7]
    with pytest.raises(InputError, match="ZZ is not among"):
        scenarios.align({"ZZ": 1.0})
    with pytest.raises(InputError, match="S0 is nan"):
        scenarios.align({"S0": np.nan})


def test_another_risk_sample_leaves_capital_on_the_windows():
    scenarios, weights = Scenarios.from_returns(RETURNS), {"S1": 1.0}
    other = scenarios.with_sample(RETURNS.iloc[:300, ::-1])
    assert CVaR().value(other, weights) == pytest.approx(naive.cvar(list(-RETURNS["S1"][:300]), 0.99))
    assert Basel3().value(other, weights) == Basel3().value(scenarios, weights)
    with pytest.raises(InputError, match="a return for every stock"):
        scenarios.with_sample(RETURNS[["S1"]])


def test_cash_dilutes_capital_and_a_subset_keeps_it():
    scenarios = Scenarios.from_returns(RETURNS)
    capital, with_cash = Basel3().value(scenarios, {"S1": 1.0}), scenarios.with_cash(1e-4)
    for each in (with_cash, with_cash.subset([CASH, "S1"])):
        assert Basel3().value(each, {"S1": 0.5, CASH: 0.5}) == pytest.approx(capital / 2 - 6 * 0.5e-4)
        assert each.mean[each.tickers.index(CASH)] == 1e-4


def test_own_means_replace_only_those_named():
    scenarios = Scenarios.from_returns(RETURNS)
    assert list(scenarios.with_mean({"S3": 0.0, "S2": 0.01}).mean) == [*scenarios.mean[:2], 0.01, 0.0]


def test_the_trailing_mean_is_over_the_newest_window():
    means = trailing_mean(Scenarios.from_returns(RETURNS, as_of="2011-01-03", window=90))
    np.testing.assert_allclose(means, RETURNS.loc[:"2011-01-03"].tail(90).mean())


def test_shrinking_keeps_the_average_and_comes_nearer_the_truth():
    truth = np.linspace(-5e-4, 5e-4, 60)
    scenarios = Scenarios.from_returns(naive.random_returns(days=1400, stocks=60) + truth)
    raw, shrunk = trailing_mean(scenarios), shrunk_mean(scenarios)
    kept = (shrunk - shrunk.mean()) / (raw - raw.mean())
    assert shrunk.mean() == pytest.approx(raw.mean())
    assert np.ptp(kept) < 1e-9
    assert 0 <= kept.iloc[0] < 1
    assert np.linalg.norm(shrunk - truth) < 0.6 * np.linalg.norm(raw - truth)


def test_a_period_may_be_named_written_or_paired():
    assert as_period("paper") == as_period("2007-06-01:2009-06-01") == (date(2007, 6, 1), date(2009, 6, 1))
    assert as_period([pd.Timestamp("2007-06-01"), np.datetime64("2009-06-01")]) == as_period("paper")
    for name in NAMED_STRESS:
        assert Scenarios.from_returns(sample_returns(), stress=name).stressed.days >= 250
