"""The Portfolio page's way in, its starting values, and its answers to bad input."""

import re

import pytest

from baselcore.dashboard.jobs import running
from baselcore.dashboard.panels.portfolio.intake import EXAMPLE_BOOK
from baselcore.market import Sample, Yahoo, sp500
from baselcore.study import Study
from tests.dashboard.driving import change, open_page, run, study_of, text_of
from tests.dashboard.test_settings import SMALL
from tests.market.fake_yahoo import FakeYahoo

HELD = {"holdings": {"AAPL": 600_000, "XOM": 400_000}, "holdings_unit": "amounts", "model": "min-trade"}


def in_tab(app, name):
    app.session_state["portfolio.held.tab"] = name
    return app


def test_the_example_book_opens_on_today_and_takes_a_limit_in_each_form():
    app = run(open_page().button(key="intake.example").click())
    today = Study(holdings=EXAMPLE_BOOK).problem()
    capital = today.rule.value(today.scenarios, today.held)
    assert f"is {capital:.2%} ({1e7 * capital:,.0f} USD)" in text_of(app) and "Sell" not in text_of(app)
    for typed, limit in (("4m USD", 0.4), ("42.5%", 0.425), ("10% below today", 0.9 * capital)):
        run(app.text_input(key="limit.text").set_value(typed))
        assert f"to {limit:.2%}" in text_of(app) and "past mean" in text_of(app)
        assert set(app.dataframe[0].value["Action"]) == {"Buy", "Sell"}
    for typed, reason in (("25", "with its unit"), ("4m EUR", "not converted"), ("lots", "is not a limit")):
        run(app.text_input(key="limit.text").set_value(typed))
        assert reason in app.error[0].value and study_of(app).c0 == "10% below today"

    run(app.button(key="limit.cut.20").click())
    assert app.dataframe[0].value["Proposed, %"].max() > 11
    run(app.button(key="proposal.max_weight").click())
    assert app.dataframe[0].value["Proposed, %"].max() == pytest.approx(11)

    run(run(app.button(key="intake.open").click()).button(key="intake.clear").click())
    assert study_of(app).key == Study(max_weight=0.11).key


def test_holdings_alone_get_their_prices_from_yahoo_only_when_asked(monkeypatch, quick_jobs):
    prices = Sample().load().prices.loc["2019":, ["KO", "XOM"]].set_axis(["BRK-B", "LOW"], axis=1)
    yahoo = FakeYahoo(prices)
    monkeypatch.setattr("curl_cffi.requests.Session.request", yahoo.request)
    app = run(open_page().button(key="intake.open").click())
    export = b"Symbol,Market Value\nBRK.B,$600\nLOW US,$300\nGONE,$100\n"
    run(app.file_uploader(key="intake.holdings.file.0").upload("mine.csv", export))
    assert "The data has no prices for" in text_of(app) and not app.error and not yahoo.asked

    run(app.button(key="intake.yahoo").click())
    assert study_of(app).source == Yahoo(symbols=("BRK-B", "LOW")) and "no prices for GONE" in text_of(app)
    text = text_of(run(app.button(key="intake.close").click()))
    assert re.search(r"Stress period: the worst twelve months, today 20\d\d", text)
    assert "GONE (no prices in the data, 10.00% of the book)" in text


def test_chosen_stocks_do_not_open_on_limits_that_cannot_be_met():
    risky = ["AAPL", "AMD", "BAC", "BBY", "CVX", "GE", "JPM", "MSFT", "RRC", "UNH"]
    assert Study(tickers=risky).solve().status == "infeasible"
    app = run(open_page("data").multiselect(key="data.tickers").set_value(risky))
    text = text_of(run(app.switch_page("pages/portfolio.py")))
    assert "Proved best" in text and "there is no target return and the capital limit is" in text

    run(run(app.switch_page("pages/data.py")).multiselect(key="data.tickers").set_value([]))
    assert study_of(app).key == Study().key


@pytest.mark.parametrize("page", ["mandate", "capital", "what_if"])
def test_other_pages_also_keep_the_last_result_during_a_slow_solve(page, monkeypatch):
    app = open_page(page, **SMALL)
    before = [card.value for card in app.metric]
    monkeypatch.setattr(running, "run", lambda *_, **__: None)  # The job never ends.
    change(app, solver="cvxpy", c0=0.35)
    assert "The dimmed result" in text_of(app) and [card.value for card in app.metric] == before != []


def test_a_company_is_found_by_the_name_that_people_know():
    found = [member.symbol for member in sp500.members() if "google" in member.search_label.lower()]
    assert found == ["GOOG", "GOOGL"]


def test_a_stress_period_that_understates_capital_is_replaced_in_one_click():
    app = open_page(**SMALL | HELD | {"stress": "2017-01-03:2017-12-29", "c0": "today"})
    assert "well short of the worst" in text_of(app)
    assert "well short" not in text_of(run(app.button(key="stress.worst").click()))


def test_a_link_keeps_its_goal_and_is_offered_one_that_suits_its_holdings():
    app = open_page(**SMALL, holdings={"KO": 1})
    assert study_of(app).model == "min-risk" and "was not chosen for these holdings" in text_of(app)
    assert study_of(run(app.button(key="goal.today").click())).r0 == "today"


def test_a_scenario_that_cannot_be_read_stays_in_its_box_and_changes_nothing():
    app = run(in_tab(open_page(**SMALL | HELD), "Scenarios"))
    in_tab(app, "Scenarios").text_input(key="scenarios.shocks").set_value("Enrgy=-20%")
    run(app)
    assert "Did you mean Energy" in app.error[0].value and not study_of(app).scenario
    assert app.text_input(key="scenarios.shocks").value == "Enrgy=-20%"


def test_an_own_trade_is_measured_with_no_solve(monkeypatch):
    app = open_page(**SMALL | HELD | {"c0": "10% below today"})
    monkeypatch.setattr(Study, "solve", lambda *_, **__: pytest.fail("it solved"))
    assert "Today's portfolio breaks" in text_of(run(in_tab(app, "My own trade")))
    run(in_tab(app, "My own trade").multiselect(key="own_trade.stocks").set_value(["KO"]))
    run(in_tab(app, "My own trade").number_input(key="own_trade.KO.weight").set_value(60.0))
    assert "With this trade, the portfolio meets every limit" in text_of(app)
    assert app.number_input(key="own_trade.KO.amount").value == 600_000
    marginal, trades = (table.value.set_index("Ticker") for table in app.dataframe)
    assert set(marginal.index) == set(SMALL["tickers"])
    assert trades["Amount"].to_dict() == pytest.approx({"KO": 600_000, "AAPL": 360_000, "XOM": 240_000})
