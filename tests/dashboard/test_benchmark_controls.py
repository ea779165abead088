"""The controls for a benchmark, costs and views."""

import pytest

import baselcore as bc
from tests.dashboard.driving import open_page, run, study_of, text_of


def test_a_benchmark_is_chosen_limited_uploaded_and_removed():
    app = open_page("mandate", c0=0.35)
    run(app.selectbox("benchmark.choice").select("equal"))
    run(app.button("benchmark.closest").click())
    study = study_of(app)
    assert (study.benchmark, study.risk, study.problem().min_return) == ("equal", "tracking-error", None)
    assert f"Tracking error {study.solve().risk:.2%} a year" in text_of(app)

    run(app.number_input("benchmark.tracking_error").set_value(1.0))
    assert study_of(app).cap == {"tracking-error": 0.01} and "It would work with" in text_of(app)
    assert app.slider("cap.tracking-error.slider").max > 10, "equal weights have none, and give no scale"

    prices = (1 + bc.sample_returns()[["KO", "PG"]]).cumprod().to_csv().encode()
    run(app.file_uploader("benchmark.file.0").set_value(("index.csv", prices, "text/csv")))
    assert "Say which one is the index" in text_of(app) and study_of(app).benchmark == "equal"
    run(app.text_input("benchmark.column").set_value("PG"))
    assert "Benchmark PG: an index" in text_of(app)

    run(app.selectbox("benchmark.choice").select("none"))
    assert study_of(app).cap == {} and "needs a benchmark" in text_of(app)


def test_costs_are_typed_in_percent_and_listed_with_the_trades():
    app = open_page("mandate", holdings={"BAC": 0.5, "KO": 0.5}, model="min-trade")
    run(app.number_input("mandate.cost").set_value(0.2))
    run(app.text_area("mandate.stock_costs").set_value("BAC, 0.5%"))
    assert (study_of(app).cost, study_of(app).stock_costs) == (0.002, {"BAC": 0.005})
    trades = next(table.value for table in app.dataframe if "Cost, % of portfolio" in table.value)
    sold = trades.set_index("Ticker").loc["BAC"]
    assert sold["Cost, % of portfolio"] == pytest.approx(0.005 * abs(sold["Trade, % of portfolio"]))


def test_views_are_typed_one_on_a_line():
    app = open_page("data", benchmark="equal")
    app.session_state["data.tab"] = "Views"
    run(run(app).text_area("data.views").set_value("KO > XOM by 2%\nJNJ = 8% @ 100%"))
    assert study_of(app).views == "KO > XOM by 2%; JNJ = 8% @ 100%"
    app.session_state["data.tab"] = "Views"
    table = next(table.value for table in run(app).dataframe if "View" in table.value)
    assert table["In use, % a year"].iloc[1] == pytest.approx(8)
