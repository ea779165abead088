"""Holdings, expected returns, the risk sample and the worst stress period, from a study's settings."""

import numpy as np
import pytest

from baselcore.market import sample_returns
from baselcore.risk import CASH
from baselcore.study import Study
from tests.risk import naive

TICKERS = ["KO", "JNJ", "AAPL", "WMT", "BAC"]
STUDY = Study(as_of="2012-03-03", tickers=TICKERS, windows=5)  # a Saturday
PAST = sample_returns().loc[:"2012-03-02", TICKERS]


@pytest.mark.parametrize(
    ("holdings", "unit", "value"),
    [
        ({"KO": 0.25, "aapl": 0.75}, "weights", None),
        ({"KO": 25, "AAPL": 75, "JNJ": 0}, "weights", None),
        ({"KO": 500, "AAPL": 1500}, "amounts", 2000),
    ],
)
def test_holdings_become_weights(holdings, unit, value):
    study = STUDY.replace(holdings=holdings, holdings_unit=unit)
    assert study.current_weights(study.market()) == {"KO": 0.25, "AAPL": 0.75}
    assert study.value(study.market()) == value
    assert study.replace(portfolio_value=7).value(study.market()) == 7


def test_shares_are_valued_at_the_last_close_and_cash_at_its_face():
    study = STUDY.replace(holdings={"KO": 10, "cash": 100}, holdings_unit="shares", cash_rate=0)
    market = study.market()
    stock = 10 * market.prices.loc["2012-03-02", "KO"]
    assert study.value(market) == pytest.approx(stock + 100)
    assert study.current_weights(market) == pytest.approx(
        {"KO": stock / (stock + 100), CASH: 100 / (stock + 100)}
    )


def test_cash_earns_its_rate_and_leaves_the_target_alone():
    problem = STUDY.replace(cash_rate=0.0504).problem()
    assert problem.scenarios.tickers[-1] == CASH
    assert problem.scenarios.mean[-1] == pytest.approx(0.0002)
    assert problem.scenarios.stressed.returns[:, -1] == pytest.approx(0.0002)
    assert problem.min_return == STUDY.problem().min_return


def test_the_trailing_mean_is_that_of_the_newest_window_and_shrinking_narrows_it():
    trailing, shrunk = (STUDY.replace(mean=mean).scenarios().mean for mean in ("trailing", "shrunk"))
    assert trailing == pytest.approx(PAST.tail(504).mean().to_numpy())
    assert shrunk.mean() == pytest.approx(trailing.mean())
    assert 0 < np.ptp(shrunk) < np.ptp(trailing)


def test_own_means_are_annual_and_matched_by_ticker():
    expected = STUDY.scenarios().mean.copy()
    expected[[3, 0]] = 0.001, 0
    assert STUDY.replace(own_means={"wmt": 0.252, "KO": 0}).scenarios().mean == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "days"),
    [
        ({"risk_sample": "all"}, PAST),
        ({"risk_sample": "period", "risk_period": "2010-01-01:2010-12-31"}, PAST.loc["2010"]),
    ],
)
def test_another_risk_sample_leaves_capital_on_the_windows(changes, days):
    scenarios = STUDY.replace(**changes).scenarios()
    assert np.array_equal(scenarios.sample.returns, days)
    assert np.array_equal(scenarios.stressed.returns, STUDY.scenarios().stressed.returns)


def test_a_simulated_risk_sample_follows_its_seed_and_the_stocks():
    study = STUDY.replace(risk_sample="simulated", risk_days=3000)
    first, again, other = (study.replace(seed=seed).scenarios().sample.returns for seed in (0, 0, 1))
    assert first.shape == (3000, 5)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert first.std(axis=0) == pytest.approx(STUDY.scenarios().sample.returns.std(axis=0), rel=0.25)


@pytest.mark.parametrize("holdings", [{}, {"WMT": 1}])
def test_the_risk_sample_of_the_worst_stress_draws_on_the_worst_period_of_the_holdings(holdings):
    losses = -(PAST["WMT"] if holdings else PAST.mean(axis=1))
    first = naive.worst_period(losses, naive.cvar, 0.98, 6, STUDY.windows)[1]
    stress = STUDY.replace(stress="worst", holdings=holdings).scenarios().stress
    assert stress == (PAST.index[first].date(), PAST.index[first + 251].date())
