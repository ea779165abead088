"""No decision may depend on a later day."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from baselcore.backtesting.coverage import traffic_light
from baselcore.errors import InputError
from tests.backtesting.markets import STUDY, backtest, market, own, returns

CUT = pd.Timestamp("2020-02-03")  # the day of a decision


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"stress": "worst", "mean": "shrunk"},
        {"stress": "worst", "holdings": {"A": 10, "C": 30}, "holdings_unit": "shares", "turnover_limit": 0.5},
        {"risk_sample": "all", "risk": "cvar", "cash_rate": 0.01, "r0_quantile": 0.8},
        {"risk_sample": "simulated", "risk_days": 200},
        {"model": "max-return", "risk": "basel2"},
        {"rule": "frtb"},
    ],
    ids=str,
)
def test_changing_later_prices_changes_no_earlier_decision(changes, short_search):
    history = returns()
    other = history.copy()
    later = other.index > CUT
    other.loc[later] = 3 * returns(seed=1).loc[later] - 0.01
    other.loc[other.index[later][15:], "B"] = np.nan  # knowing that B will go must not keep it out
    first, second = (
        backtest(STUDY.replace(**changes), market(each), start="2020-01-02", end="2020-03-05", feedback=True)
        for each in (history, other)
    )
    for name, track in first.tracks.items():
        changed = second.tracks[name]
        for table in ("decisions", "daily"):
            pd.testing.assert_frame_equal(
                getattr(track, table).loc[:CUT], getattr(changed, table).loc[:CUT], check_exact=True
            )
        assert [step.date for step in track.steps][1] == CUT
        for step, twin in zip(track.steps[:2], changed.steps, strict=False):
            assert step.weights.equals(twin.weights)
        assert track.steps[2].figures["stocks"] == changed.steps[2].figures["stocks"] + 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stress": "2019-03-01:2019-09-13"}, "the stress period ends on 2019-09-13"),
        ({"risk_sample": "period", "risk_period": "2019-03-01:2019-09-13"}, "risk sample ends on 2019-09-13"),
    ],
)
def test_a_period_that_ends_after_the_first_decision_is_refused(changes, words):
    study = STUDY.replace(**changes)
    with pytest.raises(InputError, match=words) as refusal:
        backtest(study, market(), start="2019-09-12")
    assert refusal.value.remedy == {"start": date(2019, 9, 13)}
    assert backtest(study, market(), end="2019-09-20", **refusal.value.remedy).dates[0].day == 13
    assert backtest(study, market(), end="2019-10-10").dates[0] == pd.Timestamp("2019-10-01")


def test_the_multiplier_comes_from_past_exceptions_alone():
    history = returns(480)
    shocks = history.index[140:200:5]
    history.loc[shocks] = -np.linspace(0.05, 0.1, len(shocks))[:, None]
    study = STUDY.replace(rule="basel2.5", c0=2)
    track = own(backtest(study, market(history), feedback=True))
    add_ons = [
        traffic_light(track.daily["exception"].loc[:day].tail(250).sum()).add_on
        for day in track.weights.index
    ]
    assert add_ons[0] == 0
    assert max(add_ons) == 1 > add_ons[-1]
    assert track.decisions["k"].tolist() == track.decisions["ell"].tolist() == [3 + each for each in add_ons]
    plain = own(backtest(study, market(history), end="2019-12-31")).decisions
    ratio = (track.decisions["capital"] / plain["capital"]).dropna()
    assert ratio.tolist() == pytest.approx([1 + each / 3 for each in add_ons[: len(ratio)]], rel=1e-4)


def test_shares_are_valued_on_the_first_date():
    stocks = market()
    study = STUDY.replace(holdings={"A": 1, "E": 1}, holdings_unit="shares", turnover_limit=0, c0=9, r0=-1)
    prices = stocks.prices.loc["2019-06-03", ["A", "E"]]
    opening = own(backtest(study, stocks, end="2019-06-20")).weights.iloc[0]
    assert opening[["A", "E"]].tolist() == pytest.approx((prices / prices.sum()).tolist(), abs=1e-7)


def test_a_run_of_zeros_counts_only_once_it_is_long():
    history = returns()
    history.loc["2020-01-20":, "B"] = 0.0  # On the second decision, this run is 11 days old.
    result = backtest(STUDY, market(history), start="2020-01-02", end="2020-03-05")
    assert own(result).decisions["stocks"].tolist() == [5, 5, 4]
    assert "B (1 of 3 dates)" in result._repr_html_()


def test_zeros_before_a_listing_are_not_bought_as_cash():
    history = returns().assign(CASH=0.0)
    history.loc[:"2020-02-14", "B"] = 0.0
    result = own(backtest(STUDY, market(history), start="2020-01-02", end="2020-03-05"))
    assert result.decisions["stocks"].tolist() == [5, 5, 5]
    assert all("B" not in step.weights and "CASH" in step.weights for step in result.steps)
