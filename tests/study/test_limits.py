"""Limits stated in money or relative to today, and the default goal that comes with them."""

import pytest

import baselcore as bc
from baselcore.study.storage import dump_study, load_study

SMALL = {"tickers": ("BAC", "KO", "XOM"), "window": 100, "windows": 2}
BOOK = {**SMALL, "holdings": {"BAC": 1_200_000, "XOM": 800_000}, "holdings_unit": "amounts"}
WEIGHTS = {"BAC": 0.6, "XOM": 0.4}


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("27%", 0.27),
        ("0.27", 0.27),
        ("10 % Below  today", "10% below today"),
        ("2.50% over today", "2.5% above today"),
        ("0% below today", "today"),
        ("$250,000", "$250,000"),
        ("usd 1.2m", "1,200,000 USD"),
        ("250k€", "250,000 EUR"),
    ],
)
def test_a_limit_has_one_stored_form_that_survives_saving(typed, stored):
    study = bc.Study(c0=typed, cap={"frtb": typed})
    assert (study.c0, study.cap["frtb"]) == (stored, stored)
    assert load_study(dump_study(study)) == study


@pytest.mark.parametrize(
    "typed", ["250k", "50,000", "€250.000", "€1,5m", "120% below today", "10% below", "nan"]
)
def test_an_ambiguous_limit_is_refused(typed):
    with pytest.raises(bc.InputError) as refusal:
        bc.Study(c0=typed)
    assert refusal.value.setting == "c0"


def test_each_form_becomes_the_right_number():
    study = bc.Study(**BOOK, c0="10% below today", cap={"cvar": "$90k", "variance": "5% above today"})
    problem = study.problem()
    today = [measure.value(problem.scenarios, WEIGHTS) for measure in (bc.Basel3(), bc.Variance())]
    assert [cap.limit for cap in problem.caps] == pytest.approx([0.9 * today[0], 0.045, 1.05 * today[1]])
    assert study.key != study.replace(portfolio_value=1e6).key


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"c0": "10% below today"}, "no current holdings"),
        ({"r0": "today"}, "no current holdings"),
        ({"c0": "$5", "holdings": WEIGHTS}, "value is not known"),
        ({**BOOK, "cap": {"variance": "$5"}}, "not an amount of money"),
    ],
)
def test_a_limit_that_cannot_be_worked_out_says_why(settings, words):
    with pytest.raises(bc.InputError, match=words):
        bc.Study(**SMALL | settings).problem()


def test_money_in_another_currency_is_refused(tmp_path):
    (tmp_path / "held.csv").write_text("Ticker,Market Value (EUR)\nBAC,600\nXOM,400\n")
    study = bc.Study(**SMALL, holdings=bc.read_holdings(tmp_path / "held.csv"), c0="€400")
    assert study.problem().caps[0].limit == pytest.approx(0.4)
    with pytest.raises(bc.InputError, match="Give it in EUR"):
        study.replace(c0="$400").problem()


def test_no_target_is_assumed_with_such_a_limit_and_numbers_keep_the_papers():
    assert bc.Study(**BOOK, c0="10% below today").model == "min-trade"
    least_risk = bc.Study(**BOOK, c0="10% below today", risk="cvar").problem()
    assert least_risk.min_return == pytest.approx(least_risk.scenarios.mean @ least_risk.held)
    released = bc.Study(**BOOK, c0=0.5)
    assert released.problem().min_return == bc.Study(**SMALL).problem().min_return
    assert released.with_holdings_goal().model == "min-trade"
    asked = bc.Study(**BOOK, c0="$1m", r0_quantile=0.8)
    assert load_study(dump_study(asked)) == asked and (asked.model, asked.r0) == ("min-risk", None)


def test_a_tighter_default_limit_on_the_same_rule_is_reported_and_kept_across_models():
    study = bc.Study(**BOOK, cap={"basel3": "10% below today"})
    assert any("has no effect" in warning for warning in study.solve().warnings)
    assert study.with_model("max-return").problem().caps[1].limit == 0.3


def test_the_analyses_take_such_a_limit():
    study = bc.Study(**BOOK, c0="10% below today", risk="variance")
    problem = study.problem()
    limit = problem.caps[0].limit
    assert bc.frontier(study, points=2, rules=["basel3"]).curves[0].cap.limit == limit
    assert bc.sweep(study, "c0", [0.9], workers=1).current == limit
    assert bc.grid(study, limits=[0.9], targets=[0], workers=1).current == (limit, problem.min_return)
    assert len(bc.scaling(study, sizes=[2], solvers=["adm"]).timings) == 1


def test_a_backtest_fixes_a_relative_limit_on_its_first_date():
    result = bc.backtest(bc.Study(**BOOK, c0="10% below today"), start="2022-10-03", workers=1)
    decisions = next(iter(result.tracks.values())).decisions
    assert len(decisions) > 1
    assert list(decisions["capital_limit"]) == pytest.approx(
        [0.9 * decisions["capital_before"].iloc[0]] * len(decisions)
    )
