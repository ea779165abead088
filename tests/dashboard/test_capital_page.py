from baselcore.risk import MEASURES
from tests.dashboard.driving import change, open_page, run, study_of, text_of
from tests.reports.results import awkward_study

SMALL = {
    "tickers": ("KO", "PG", "XOM"),
    "as_of": "2010-01-04",
    "window": 60,
    "windows": 2,
    "r0": -0.01,
    "c0": 2,
}


def test_with_no_portfolio_it_offers_the_remedy_and_explains_the_holdings():
    app = open_page("capital", **SMALL | {"c0": 0.1})
    assert "No portfolio" in text_of(app)
    assert not app.get("plotly_chart")
    assert "charges the current holdings" in text_of(change(app, holdings={"KO": 1}))
    assert "charges the solved portfolio" in text_of(run(app.button("resolve.0").click()))


def test_holdings_in_money_under_another_rule():
    app = open_page("capital", **SMALL, holdings={"KO": 3e6, "XOM": 1e6}, holdings_unit="amounts")
    before = study_of(app)
    app.selectbox("capital.of").select("Current holdings")
    run(app.selectbox("capital.under.basel3").select("frtb"))
    capital = MEASURES["frtb"]().value(before.scenarios(), {"KO": 0.75, "XOM": 0.25})
    assert f"FRTB (final rule) charges the current holdings {capital:.2%}" in text_of(app)
    assert f"Risk-weighted assets {12.5 * 4 * capital:.2f} m" in text_of(app)
    assert study_of(app) == before


def test_a_rule_that_cannot_be_computed_says_why_and_the_others_stay():
    app = open_page("capital", **SMALL | {"as_of": "2007-09-04"})
    run(app.selectbox("capital.under.basel3").select("frtb"))
    assert "FRTB needs 250 ten-day returns" in app.error[0].value
    assert list(app.dataframe[-1].value["Capital, % of portfolio"].isna()) == [
        False,
        False,
        False,
        True,
        False,
    ]


def test_tickers_in_charts_stay_text():
    charts = [each.proto.spec for each in open_page("capital", **dict(awkward_study())).get("plotly_chart")]
    assert any("&lt;B&gt;" in spec for spec in charts)
