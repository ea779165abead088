"""Drift, costs and the figures made from them, against hand-worked values and a ledger kept in money."""

import math

import numpy as np
import pandas as pd
import pytest

from baselcore.backtesting.drift import drift
from baselcore.risk import CASH, Basel3, Scenarios, VaR
from tests.backtesting.markets import STUDY, backtest, market, own, returns


def table(*rows):
    return pd.DataFrame(rows, pd.bdate_range("2020-01-01", periods=len(rows)), ["A", "B"])


def test_weights_drift_with_prices():
    days = table((-0.02, 0.0), (0.0, -0.04), (0.2, -0.1), (-0.5, 0.0))
    after = drift(pd.Series({"A": 0.5, "B": 0.5}), days, window=2)
    # 50 and 50 become 60 and 45, and then 30 and 45.
    assert after.returns == pytest.approx([0.05, 75 / 105 - 1])
    assert after.weights.to_dict() == pytest.approx({"A": 0.4, "B": 0.6})
    assert after.var == pytest.approx([0.5 * 0.04, 45 / 105 * 0.04])
    assert list(after.exceptions) == [False, True]


def test_a_short_position_can_lose_everything():
    days = table((0, 0), (0, 0), (0, 0.5), (0, 0.5), (9, 0))
    after = drift(pd.Series({"A": 2.0, "B": -1.0}), days, window=2)
    assert after.returns == pytest.approx([-0.5, -1])
    assert after.weights is None


def test_cash_earns_its_rate_and_has_no_exceptions():
    after = drift(pd.Series({CASH: 1.0}), table(*[(0.1, 0.1)] * 40), window=2, cash_return=1e-4)
    assert after.returns == pytest.approx([1e-4] * 38)
    assert not after.exceptions.any()


def test_costs_are_paid_on_what_is_traded():
    days = returns(140)[["A", "B"]]
    days.loc["2019-06-04":] = 0.0
    days.loc["2019-06-10", "A"] = 0.5
    days.loc["2019-07-05", "B"] = -0.2
    study = STUDY.replace(rule="none", keep_zero_runs=True)
    equal = backtest(study, market(days), cost=0.01).tracks["Equal weight"]
    # Buying costs 1%. A grows to 60% of 1.25, so July sells a tenth and buys a tenth. Then B loses a fifth.
    assert equal.decisions["turnover"].tolist() == pytest.approx([np.nan, 0.2], nan_ok=True)
    assert equal.decisions["cost"].tolist() == pytest.approx([0.01, 0.002])
    figures = equal.performance()
    assert figures["value"] == pytest.approx(0.99 * 1.25 * 0.998 * 0.9)
    assert figures["max_drawdown"] == pytest.approx(1 - 0.998 * 0.9)
    assert figures["annual_turnover"] == pytest.approx(0.2 * 252 / 30)
    assert equal.daily["drawdown"].iloc[0] == pytest.approx(0.01)


def test_every_day_agrees_with_a_ledger_kept_in_money():
    study = STUDY.replace(cash_rate=0.0252, r0=0.001, gross_limit=1.4, holdings={"A": 0.7, "Cash": 0.3})
    days = returns()
    days.loc["2019-11-12"] = -0.08
    stocks, days = market(days), days.assign(**{CASH: 1e-4})
    track = own(backtest(study, stocks, cost=0.005, rebalance="quarterly"))
    assert track.weights[CASH].max() > 0.05
    money = pd.Series({"A": 0.7, CASH: 0.3}).reindex(days.columns, fill_value=0.0)
    for day, row in track.daily.iterrows():
        at = days.index.get_loc(day)
        if (eve := days.index[at - 1]) in track.weights.index:
            target = track.weights.loc[eve].reindex(days.columns, fill_value=0.0)
            fee = 0.005 * (target * money.sum() - money).drop(CASH).abs().sum()
            money = target * (money.sum() - fee)
        losses = sorted(-days.iloc[at - 100 : at] @ money / money.sum())
        loss = -days.loc[day] @ money / money.sum()
        money = money * (1 + days.loc[day])
        assert (row["value"], row["loss"], row["var"]) == pytest.approx((money.sum(), loss, losses[98]))
        assert row["exception"] == (loss > losses[98])
    assert track.daily["exception"].any()


def test_promises_and_capital_are_those_of_the_weights_on_their_day():
    result = backtest(STUDY, market(), rebalance="quarterly")
    track = own(result)
    for day, row in track.decisions.iterrows():
        known = Scenarios.from_returns(returns(), as_of=day, stress=STUDY.stress, window=100, windows=3)
        assert row["capital"] == pytest.approx(Basel3().value(known, track.weights.loc[day]))
        assert row["promised_var"] == pytest.approx(VaR().value(known, track.weights.loc[day]))
    losses = sorted(track.daily["loss"])
    promised = track.decisions["promised_var"].reindex(returns().index).ffill().shift().mean()
    figures, equal = result.promises.loc["var"].iloc[0], result.promises.loc["var", "Equal weight"]
    assert figures["promised"] == pytest.approx(promised)
    assert figures["realised"] == losses[math.ceil(0.99 * len(losses)) - 1]
    assert 1 + figures["overfit"] == pytest.approx(figures["realised"] / promised / equal["ratio"])
