"""The Data page's behaviour, without a browser."""

from datetime import date

import pytest

from baselcore.market import DataFile, Files, Sample, Simulator, Yahoo, sp500
from baselcore.risk.stress import NAMED_STRESS
from tests.dashboard.driving import change, finish_jobs, open_page, run, study_of, text_of
from tests.market.fake_yahoo import FakeYahoo
from tests.market.histories import PRICES

RECENT = Sample().load().prices.loc["2018":, ["JNJ", "KO", "PG", "XOM"]]
TABS = ["Periods", "Quality", "Expected returns", "Risk sample", "Fit the simulator"]


def as_files(prices):
    return Files(files=[DataFile.of("mine.csv", prices.to_csv().encode())])


def show(app, tab):
    """AppTest forgets the open tab at each run, so it is set before every one."""
    app.session_state["data.tab"] = tab
    return app


def switch(app, kind):
    return run(app.segmented_control(key="data.kind").set_value(kind))


def test_a_change_of_source_can_be_taken_back():
    app = switch(open_page("data", tickers=("KO", "XOM", "PG"), exclude=("PG",)), "simulator")
    run(app.number_input(key="data.simulator.stocks").set_value(7))
    run(app.number_input(key="data.stressed.volatility").set_value(60.0))
    assert "Simulation: all 7 stocks" in text_of(app)
    assert study_of(app).source.stressed.volatility == 0.6
    study = study_of(switch(app, "sample"))
    assert (study.source, study.tickers, study.exclude) == (Sample(), ("KO", "XOM", "PG"), ("PG",))
    assert study_of(switch(app, "simulator")).source.stocks == 7


def test_every_panel_stands_while_the_study_is_in_error():
    app = open_page("data", tickers=("KO", "NOSUCH"))
    broken = Files(files=[DataFile.of("empty.csv", b"")])
    for settings in (
        {},
        {"tickers": (), "source": broken},
        {"source": Sample(), "own_means": {"NOSUCH": 0.1}},
    ):
        change(app, **settings)
        for tab in TABS:
            assert run(show(app, tab)).main.error
            assert app.segmented_control(key="data.kind")


def test_data_that_starts_after_the_crisis_leads_to_another_stress_period():
    app = open_page("data", source=as_files(RECENT))
    assert "is not covered" in text_of(app)
    run(app.button(key="data.answer.remedy").click())
    assert "all 4 stocks" in text_of(app)
    run(app.text_input(key="data.stress").set_value(" 2020-01-02:2021-01-04"))
    assert tuple(map(str, study_of(app).stress)) == ("2020-01-02", "2021-01-04")
    run(app.selectbox(key="data.named_stress").set_value("2020"))
    assert study_of(app).stress == NAMED_STRESS["2020"]


def test_the_worst_stress_is_offered_and_its_search_is_described():
    app = open_page("data", source=as_files(RECENT), stress="2022")
    run(app.selectbox(key="data.named_stress").set_value("worst"))
    assert study_of(app).stress == "worst"
    assert "The worst twelve months in" in text_of(app) + str([each.proto for each in app.metric])


def test_a_split_is_flagged_and_excluded_and_a_young_stock_is_named():
    prices = RECENT.copy()
    prices.loc["2021-06-01":, "KO"] /= 2
    prices.loc[:"2020-12-31", "PG"] = None
    app = run(show(open_page("data", source=as_files(prices), stress="2020"), "Quality"))
    assert "3 of 4 stocks" in text_of(app)
    tables = {tuple(frame.value.columns): frame.value for frame in app.dataframe}
    assert tables["Ticker", "Date", "Flag", "Detail", "Excluded"].iloc[0, :3].tolist() == [
        "KO",
        date(2021, 6, 1),
        "Suspected split",
    ]
    assert "2021-01-05" in tables[("Why, and how to keep it",)].loc["PG"].item()
    run(show(app, "Quality").button(key="data.exclude_splits").click())
    assert study_of(app).exclude == ("KO",)


def test_a_stock_with_a_run_of_zeros_is_named_and_a_switch_keeps_it():
    prices = RECENT.copy()
    prices.loc[:"2020-12-31", "PG"] = 100.0
    app = run(show(open_page("data", source=as_files(prices), stress="2020"), "Quality"))
    assert "3 of 4 stocks" in text_of(app) and "Left out PG" in text_of(app)
    run(show(app, "Quality").toggle(key="data.keep_zero_runs").set_value(True))
    assert "all 4 stocks" in text_of(app)


def test_own_figures_are_typed_or_uploaded_and_matched_by_ticker():
    tab = "Expected returns"
    app = run(show(open_page("data"), tab))
    run(show(app, tab).text_area(key="data.own_means").set_value("xom 8%\nKO, 0.065"))
    assert app.dataframe[-1].value.loc[["KO", "XOM"], "In use"].tolist() == pytest.approx([6.5, 8])
    run(
        show(app, tab)
        .file_uploader(key="data.means_file")
        .set_value(("a.csv", b"Ticker;Return\npg;4,5%", "text/csv"))
    )
    assert study_of(app).own_means == pytest.approx({"PG": 0.045})
    run(show(app, tab).file_uploader(key="data.means_file").set_value(("b.csv", b"PGG,0.04", "text/csv")))
    assert "Did you mean PG" in text_of(app)
    assert study_of(app).own_means == pytest.approx({"PG": 0.045})


def test_the_risk_sample_can_be_a_period():
    app = run(show(open_page("data"), "Risk sample"))
    run(show(app, "Risk sample").selectbox(key="data.risk_sample").set_value("period"))
    assert "Days in the risk sample 563" in text_of(app)


def test_a_fit_can_become_the_simulator(quick_jobs):
    tab = "Fit the simulator"
    app = run(show(open_page("data", tickers=("KO", "XOM", "BAC")), tab))
    run(show(app, tab).button(key="data.fit.start").click())
    run(show(app, tab).button(key="data.adopt_fit").click())
    source = study_of(app).source
    assert isinstance(source, Simulator)
    assert source.stocks == 3
    assert source.stressed.volatility > source.normal.volatility


def test_the_picker_gathers_symbols_and_fetching_adopts_them(monkeypatch, quick_jobs):
    monkeypatch.setattr("curl_cffi.requests.Session.request", FakeYahoo(PRICES).request)
    app = switch(open_page("data"), "yahoo")
    run(app.selectbox(key="data.sector").set_value("Energy"))
    run(app.text_input(key="data.paste").set_value("brk.b; xom"))
    assert app.multiselect(key="data.symbols").value == [*sp500.in_sector("Energy"), "BRK-B"]
    run(app.button(key="data.draw").click())
    assert app.multiselect(key="data.symbols").value == list(sp500.at_random(30))
    run(app.multiselect(key="data.symbols").set_value([]))
    run(app.text_input(key="data.paste").set_value("low na"))
    assert app.multiselect(key="data.symbols").value == ["LOW", "NA"]
    assert study_of(app).source == Sample()
    finish_jobs(run(app.button(key="data.get").click()))
    assert study_of(app).source == Yahoo(symbols=("LOW", "NA"))
