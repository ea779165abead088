"""A decision's figures, trades and alternatives, against plain NumPy."""

import numpy as np
import pytest

import baselcore as bc
from baselcore.decision import drop_alternative, keep_alternative
from baselcore.risk import CASH
from baselcore.study.storage import dump_study, load_study

STUDY = bc.Study(
    tickers=("BAC", "JNJ", "KO", "XOM"),
    window=200,
    windows=1,
    holdings={"BAC": 500_000, "KO": 200_000, "XOM": 300_000},
    holdings_unit="amounts",
    c0="10% below today",
)
TODAY = np.array([0.5, 0, 0.2, 0.3])
RETURNS = bc.sample_returns()[list(STUDY.tickers)]
STRESSED = RETURNS.loc["2007-06-01":"2009-06-01"].to_numpy()
SAMPLE = np.vstack([STRESSED, RETURNS.to_numpy()[-200:]])


def tail(losses, alpha):
    var = np.sort(losses)[int(np.ceil(alpha * len(losses))) - 1]
    return var, var + np.maximum(losses - var, 0).mean() / (1 - alpha)


def capital(weights):
    return 6 * tail(-STRESSED @ weights, 0.98)[1]


def by_hand(weights):
    daily = SAMPLE @ weights
    var, cvar = tail(-daily, 0.99)
    return {
        "capital": capital(weights),
        "capital_amount": 1e6 * capital(weights),
        "annual_return": 252 * daily.mean(),
        "return_on_capital": 252 * daily.mean() / capital(weights),
        "annual_volatility": np.sqrt(252) * daily.std(),
        "var": var,
        "cvar": cvar,
        "turnover": np.abs(weights - TODAY).sum(),
        "names": np.sum(np.abs(weights) > 1e-6),
    }


@pytest.fixture(scope="module")
def decision():
    return bc.decide(STUDY)


def test_every_figure_of_both_portfolios(decision):
    table, proposed = decision.summary(), decision.proposed.to_numpy()
    assert table["today"].to_dict() == pytest.approx(by_hand(TODAY))
    assert table["proposed"].to_dict() == pytest.approx(by_hand(proposed))
    assert table.loc["capital", "change"] == pytest.approx(-0.1 * capital(TODAY))
    assert f"{1e6 * capital(proposed):,.0f}" in decision.recommendation
    assert any("past mean" in caveat for caveat in decision.caveats)


def test_trades_are_buys_and_sells_that_lead_to_the_proposal(decision):
    trades = decision.trades()
    signed = trades["amount"] * trades["action"].map({"Buy": 1, "Sell": -1})
    assert (trades["amount"] > 0).all() and trades.loc["BAC", "action"] == "Sell"
    after = TODAY + signed.reindex(RETURNS.columns, fill_value=0).to_numpy() / 1e6
    assert after == pytest.approx(decision.proposed.to_numpy())


def test_todays_capital_by_rule_and_position_needs_no_solve(monkeypatch):
    monkeypatch.delattr(bc.Study, "solve")
    today = bc.evaluate(STUDY)
    row = today.capital_by_rule().loc["basel3"]
    assert (row["capital_amount"], row["headroom"]) == pytest.approx(
        (1e6 * capital(TODAY), -0.1 * capital(TODAY))
    )
    assert today.capital_by_rule()["capital"].notna().sum() == 5
    assert today.capital_by_position()["capital_amount"].sum() == pytest.approx(1e6 * capital(TODAY))
    assert "over the limit" in today.recommendation and today.trades().empty


@pytest.mark.parametrize("step", [1e-6, -0.05])
def test_marginal_capital_is_what_a_purchase_does_to_capital(decision, step):
    for side, weights in decision.portfolios.items():
        start = weights.to_numpy()
        expected = [(capital(start + step * unit) - capital(start)) / step for unit in np.eye(4)]
        found = decision.marginal_capital(side, step=step)[RETURNS.columns]
        assert found.to_numpy() == pytest.approx(expected, rel=1e-5)


def test_a_trade_of_ones_own_is_measured_against_every_limit(decision):
    study = STUDY.replace(max_weight=0.45, sector_limits={"Energy": (None, 0.2)})
    sold = bc.evaluate(study, bc.edit_weights(decision.today, {"bac": 0.3}, use_cash=True))
    assert sold.proposed[CASH] == pytest.approx(0.2) and list(sold.trades().index) == ["BAC"]
    assert sold.summary().loc["capital", "proposed"] == pytest.approx(capital(np.array([0.3, 0, 0.2, 0.3])))
    assert list(sold.limits()["today_standing"]) == ["broken"] * 3
    assert list(sold.limits()["proposed_standing"]) == ["has room", "has room", "broken"]
    geared = bc.evaluate(STUDY.replace(c0=9), {"KO": 150, "XOM": -20, "cash": -30})
    assert geared.broken_limits("proposed") == [
        "the limit on short selling (XOM)",
        "the ban on borrowing cash",
    ]


def test_the_papers_default_target_is_no_limit_on_ones_own_weights():
    study = bc.Study(holdings={"KO": 1}, c0=0.9)
    assert bc.evaluate(study).broken_limits() == []
    assert len(bc.evaluate(study.replace(r0_quantile=0.8)).broken_limits()) == 1
    assert any("No target return was given" in caveat for caveat in bc.decide(study).caveats)


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({"KO": 0.7}, "add up to 0.7"),
        ({"KOO": 1}, "Did you mean KO"),
        ({"KO": np.nan}, "finite"),
        ([1], "by ticker"),
    ],
)
def test_bad_weights_are_refused(weights, words):
    with pytest.raises(bc.InputError, match=words):
        bc.evaluate(STUDY, weights)


def test_an_edit_that_the_rest_cannot_pay_for_is_refused():
    with pytest.raises(bc.InputError, match="cannot make up"):
        bc.edit_weights({"KO": 0.5, "XOM": 0.5}, {"KO": 1.2})


def test_without_a_portfolio_or_without_holdings_the_rest_is_shown():
    impossible = bc.decide(STUDY.replace(c0="90% below today"))
    assert list(impossible.summary()) == ["today"] and "It would work with" in impossible.recommendation
    fresh = bc.decide(STUDY.replace(holdings={}, model="min-risk", c0=0.6))
    assert list(fresh.as_text()) == ["Proposed"] and fresh.recommendation.startswith("Hold")
    assert "<table" in bc.decide(fresh.study.replace(c0=0.01))._repr_html_()


def test_alternatives_are_saved_and_measured_with_the_current_settings(decision):
    study = keep_alternative(decision.keep("Smallest trade"), "<b>Drugs", {"JNJ": 1})
    study = load_study(dump_study(study))
    assert study.key == STUDY.key
    compared = bc.evaluate(study).alternatives()
    assert list(compared.summary()) == ["Today", "Smallest trade", "<b>Drugs"]
    assert compared.summary()["<b>Drugs"].to_dict() == pytest.approx(by_hand(np.eye(4)[1]))
    assert list(compared.as_text().iloc[-1]) == ["no", "yes", "yes"]
    assert "<b>" not in str(bc.charts.alternatives_chart(compared).data[2].name)
    lacking = bc.evaluate(study.replace(exclude=("JNJ",))).alternatives()
    assert lacking.summary()["<b>Drugs"].isna().all() and "JNJ" in lacking.notes[-1]


def test_five_portfolios_are_compared_with_todays_among_them():
    study = STUDY
    for name in "ABCDD":
        study = keep_alternative(study, name, {"KO": 1})
    with pytest.raises(bc.InputError, match="At most 5"):
        keep_alternative(study, "E", {"KO": 1})
    with pytest.raises(bc.InputError, match="other than Today"):
        keep_alternative(drop_alternative(study, "A"), "today", {"KO": 1})


def test_two_caps_of_one_kind_are_told_apart_and_a_rule_can_be_named():
    today = bc.evaluate(STUDY.replace(cap={"basel3(ell=3)": "today"}))
    assert today.limits().index.is_unique and "ell 6" in today.broken_limits()[0]
    assert today.summary()["today"].iloc[2] == pytest.approx(capital(TODAY) / 2)
    frtb = today.capital_by_rule().loc["frtb", "capital"]
    assert today.capital_by_position(rule="frtb")["charge"].sum() == pytest.approx(frtb)
