import numpy as np
import pandas as pd
import pytest

from baselcore.backtesting import tables, wording
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.risk import CASH
from tests.backtesting.markets import STUDY, backtest, market, own, returns


def test_decisions_fall_on_the_first_trading_day_of_each_period():
    days = returns().drop(pd.Timestamp("2020-01-01"))
    dates = backtest(STUDY, market(days), start="2019-08-17", end="2020-02-09", rebalance="quarterly").dates
    assert list(dates.strftime("%F")) == ["2019-08-19", "2019-10-01", "2020-01-02", "2020-02-07"]


def test_each_decision_is_the_studys_answer_on_that_day():
    track = own(backtest(STUDY, market(), rebalance="quarterly"))
    for step in track.steps:
        study = STUDY.replace(as_of=step.date)
        answer = study.solve(study.problem(market())).weights
        assert step.weights.sub(answer, fill_value=0).abs().max() < 1e-4


def test_each_model_is_run_once_beside_the_yardsticks():
    compare = ["cvar", "cvar:basel3", "variance", "variance:none", "cvar:none"]
    shares = []
    result = backtest(
        STUDY.replace(c0=0.1),
        market(),
        end="2019-07-15",
        compare=compare,
        progress=lambda so_far: shares.append(so_far.share_done),
    )
    assert list(result.tracks) == [
        "Least variance under Basel III (2012 proposal)",
        "Least CVaR under Basel III (2012 proposal)",
        "Least CVaR",
        "No cap",
        "Equal weight",
    ]
    assert shares == [0.5, 1]
    assert result.performance.loc["Equal weight", "over_cap"] == 2
    assert tables.performance_table(result).loc["Mean capital", "Min CVaR"] == "-"


@pytest.mark.parametrize(
    ("changes", "fallback", "action"),
    [
        ({"r0": 0.1}, "nearest", "took the highest return allowed"),
        ({"c0": 0.001}, "nearest", "took the least capital"),
        ({"model": "max-return", "b0": 1e-9}, "nearest", "took the least risk"),
        ({"max_weight": 0.1}, "nearest", "kept the holdings"),
        ({"c0": 0.001}, "hold", "kept the holdings"),
    ],
)
def test_a_date_with_no_portfolio_follows_the_fallback(changes, fallback, action):
    result = backtest(STUDY.replace(**changes), market(), end="2019-07-15", fallback=fallback)
    track = own(result)
    last = track.decisions.iloc[-1]
    assert (last["status"], last["fallback"]) == ("infeasible", action)
    assert last["reason"]
    assert track.daily.index[-1] == pd.Timestamp("2019-07-15")
    assert any(action in event for event in wording.events(result))
    assert len(result.fallbacks.loc[track.strategy.name]) == 2
    if action == "kept the holdings":
        assert track.weights.iloc[0].tolist() == [0.2] * 5
        assert last["turnover"] == pytest.approx(0, abs=1e-12)
    elif "r0" in changes:
        assert last["capital"] <= STUDY.c0 * (1 + 1e-7)
    elif "c0" in changes:
        assert last["capital"] <= result.performance["max_capital"].min() + 1e-9


def test_the_run_recovers_after_a_date_with_no_portfolio():
    days = returns() + 0.002
    days.loc["2019-06-10":"2019-06-14"] = -0.2
    study = STUDY.replace(r0=0.001, mean="trailing", c0=1)
    statuses = own(backtest(study, market(days), fallback="hold")).decisions["status"]
    assert statuses.iloc[[0, 1, -1]].tolist() == ["optimal", "infeasible", "optimal"]


def test_turnover_is_limited_from_the_drifted_weights():
    study = STUDY.replace(holdings={"E": 0.5, "D": 0.5}, turnover_limit=0.1, c0=9, r0=-1)
    track = own(backtest(study, market(), end="2019-09-15"))
    for step, following in zip(track.steps, track.steps[1:], strict=False):
        grown = step.weights * (1 + returns().loc[step.date : following.date].iloc[1:]).prod()
        traded = following.weights.sub(grown / grown.sum(), fill_value=0).abs().sum()
        assert traded == pytest.approx(0.1, abs=1e-6) == following.figures["turnover"]


def test_the_smallest_trade_with_no_cap_is_none():
    study = STUDY.replace(model="min-trade", holdings={"E": 0.8, "A": 0.2})
    result = backtest(study, market(), end="2019-09-15")
    assert result.tracks["No cap"].decisions["turnover"].max() < 1e-7
    decisions = own(result).decisions
    assert decisions["capital_before"].iloc[0] > STUDY.c0 == pytest.approx(decisions["capital"].iloc[0])


@pytest.mark.parametrize("cash_rate", [None, 0.0])
def test_a_stock_whose_returns_end_keeps_its_price_until_it_is_sold(cash_rate):
    days = returns()
    days.loc["2019-06-17":, "A"] = np.nan
    study = STUDY.replace(holdings={"A": 0.5, "B": 0.5}, turnover_limit=0, c0=9, r0=-1, cash_rate=cash_rate)
    result = backtest(study, market(days), end="2019-07-15", cost=0)
    track = own(result)
    grown = 0.5 * (1 + days.loc["2019-06-04":"2019-07-01", ["A", "B"]]).prod()
    assert track.daily.loc["2019-07-01", "value"] == pytest.approx(grown.sum())
    assert track.decisions["turnover"].iloc[1] == pytest.approx(2 * grown["A"] / grown.sum())
    assert track.weights.iloc[1].get(CASH, 0) == pytest.approx(
        0 if cash_rate is None else grown["A"] / grown.sum()
    )
    events = " ".join(wording.events(result))
    assert "last price: A (2019-06-17)" in events
    assert "turnover limit: A (2019-07-01)" in events


def test_a_young_stock_joins_once_it_has_the_history_and_its_limits_wait():
    days = returns()
    days.loc[:"2019-04-30", "E"] = np.nan
    study = STUDY.replace(
        stress="2019-05-01:2019-05-31",
        stock_limits={"e": (0.1, None)},
        sector_limits={"New": (0.2, None)},
        c0=9,
    )
    result = backtest(study, market(days, E="New"), end="2019-10-15")
    assert own(result).decisions["stocks"].tolist() == [4, 4, 4, 4, 5]
    assert own(result).weights["E"].iloc[-1] >= 0.2 - 1e-7
    assert "the limits on New and e did not apply" in wording.events(result)[0]


def test_a_ruined_strategy_ends_and_the_others_go_on():
    days = returns()
    days.loc["2019-06-12", "E"] = 5.0
    study = STUDY.replace(rule="none", r0=-1, stock_limits={"E": (-0.5, -0.5)})
    result = backtest(study, market(days), end="2019-08-15")
    assert result.performance.iloc[0][["value", "max_drawdown"]].tolist() == [0, 1]
    assert len(result.tracks["Equal weight"].steps) == 3
    assert "all was lost on 2019-06-12" in wording.events(result)[0]


def test_least_var_overfits_a_market_that_never_changes():
    # Alike and independent, so equal weights are truly best, and any gain in sample is luck.
    days = np.random.default_rng(0).normal(0, 0.01, (900, 8))
    stocks = Market("Noise", pd.DataFrame(days, pd.bdate_range("2019-01-01", periods=900), list("ABCDEFGH")))
    study = STUDY.replace(stress="2019-01-01:2019-01-04", window=60, windows=1, rule="none", r0=-1)
    study = study.replace(risk="var", alpha=0.95)
    result = backtest(study, stocks, rebalance="yearly", start="2019-06-03")
    tuned, equal = (result.promises.loc["var", name] for name in result.tracks)
    assert tuned["promised"] < equal["promised"]
    assert tuned["realised"] > equal["realised"]
    assert tuned["overfit"] > 0.5
    assert (
        f"against {equal['ratio']:.2f} for equal weight: {tuned['overfit']:.0%} higher"
        in wording.overfitting(result)
    )


def test_hindsight_and_idle_feedback_are_pointed_out():
    result = backtest(STUDY.replace(own_means={"A": 0.1}), market(), end="2019-06-20", feedback=True)
    notes = " ".join(wording.notes(result))
    assert "own expected returns" in notes
    assert "no add-on for Basel III (2012 proposal)" in notes
    assert "there are only 13" in notes


@pytest.mark.parametrize(
    ("changes", "settings", "words", "setting"),
    [
        ({}, {"cost": 0.1}, "Trading cost cannot be 0.1", "cost"),
        ({}, {"start": "soon"}, "'soon' is not a date", "start"),
        ({}, {"compare": ["var:cvar"]}, "no model 'var:cvar'", "compare"),
        ({}, {"start": "2020-03-01", "end": "2020-01-01"}, "no trading day to test", "start"),
        ({}, {"start": "2019-05-01"}, "need 102 returns .* start on 2019-05-22", "start"),
        ({}, {"end": "2019-05-01"}, "End the backtest after 2019-05-22", "end"),
        ({"as_of": "2019-05-01"}, {}, "End the backtest after 2019-05-22", "as_of"),
        ({"stress": "2022"}, {}, "ends on 2022-11-30. Choose an earlier period", "stress"),
        ({"stress": "paper"}, {}, "not covered by the returns", "stress"),
        ({"window": 400}, {}, "longer history", "window"),
        ({"model": "min-trade"}, {}, "current holdings", "holdings"),
        ({"stock_limits": {"Z": (0, 1)}}, {}, "no 'Z'", "stock_limits"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, settings, words, setting):
    with pytest.raises(InputError, match=words) as refusal:
        backtest(STUDY.replace(**changes), market(), **settings)
    assert refusal.value.setting == setting
