"""Scenarios, against ratios of prices and sums worked by hand."""

import numpy as np
import pytest

import baselcore as bc
from baselcore.decision import EPISODES
from baselcore.market import DataFile

PRICES = 50 * (1 + bc.sample_returns().loc["2019":, ["AAPL", "MSFT", "XOM", "KO", "PG"]]).cumprod()
PRICES = PRICES.rename(columns={"KO": "YOUNG", "PG": "PADDED"})
PRICES.loc[:"2020-03-01", "YOUNG"] = np.nan
PRICES.loc[:"2020-05-01", "PADDED"] = PRICES.loc["2020-05-01", "PADDED"]
TODAY = {"AAPL": 0.3, "MSFT": 0.2, "XOM": 0.2, "YOUNG": 0.15, "PADDED": 0.05, "Cash": 0.1}


@pytest.fixture(scope="module")
def decision():
    source = bc.Files(files=(DataFile.of("prices.csv", PRICES.to_csv().encode()),))
    study = bc.Study(source=source, stress="2022", window=100, windows=2, holdings=TODAY)
    return bc.evaluate(study, {"XOM": 1})


def held(first, last, tickers):
    return sum(TODAY[t] * (PRICES.loc[last, t] / PRICES.loc[first, t] - 1) for t in tickers)


def test_a_period_is_buy_and_hold_from_close_to_close(decision):
    names = ["2022", "2021-01-03:2021-06-05", f"{PRICES.index[0].date()}:2019-02-01"]
    year, weekends, from_the_start = decision.stress_tests(names)
    assert year.before == pytest.approx(held(*map(str, EPISODES["2022"]), PRICES))
    assert year.after == pytest.approx(held(*map(str, EPISODES["2022"]), ["XOM"]) / 0.2)
    assert (year.name, year.notes) == ("2022", ())
    assert year.positions["before"].sum() == pytest.approx(year.before)
    assert weekends.before == pytest.approx(held("2020-12-31", "2021-06-04", PRICES))
    assert from_the_start.before == pytest.approx(held(PRICES.index[0], "2019-02-01", PRICES.columns[:3]))


def test_a_stock_without_history_is_named_with_its_share(decision):
    (crash,) = decision.stress_tests("march-2020")
    assert crash.before == pytest.approx(held("2020-02-19", "2020-03-23", PRICES.columns[:3]))
    assert crash.not_covered["weight_before"].to_dict() == pytest.approx({"YOUNG": 0.15, "PADDED": 0.05})
    assert "20.00% of today's book" in crash.notes[0] and "YOUNG (15.00%" in crash.notes[0]


@pytest.mark.parametrize("name", ["2008", "2018-12-31:2019-06-03", "2022-06-01:2023-06-01"])
def test_a_period_outside_the_data_has_no_result(decision, name):
    (test,) = decision.stress_tests(name)
    assert (test.before, test.after) == (None, None) and "the data runs from" in test.notes[0]


def test_the_default_is_the_episodes_that_the_data_covers(decision):
    assert [test.name for test in decision.stress_tests()] == ["2020 crash", "2022"]


def test_a_stocks_shock_replaces_its_sectors_and_unknown_sectors_are_named(decision):
    sector, stock, market = decision.stress_tests(
        ["information technology=-20%,MSFT=5%,xom=0.1,YOUNG=0%", "XOM=-50%,JPM=-9%", "Market=−10%,XOM=0%"]
    )
    assert (sector.before, sector.after) == pytest.approx((-0.06 + 0.01 + 0.02, 0.1))
    assert list(sector.not_covered.index) == ["PADDED"] and "No known sector for 5.00%" in sector.notes[0]
    assert stock.before == pytest.approx(-0.1) and stock.not_covered.empty and "JPM" in stock.notes[0]
    assert market.before == pytest.approx(-0.07)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("1929", "no scenario"),
        ("2020-03-23:2020-02-19", "earlier date first"),
        ("2020-03-21:2020-03-22", "no trading day"),
        ("Technology=-20%", "Did you mean Information Technology"),
        ("Energy=-20", "not a shock"),
        ("Energy=-120%", "more than 100%"),
        ("Energy=-2%,XOM", "not a shock"),
        ("XOM=1%,xom=2%", "twice"),
    ],
)
def test_a_bad_scenario_is_refused(decision, name, words):
    with pytest.raises(bc.InputError, match=words):
        decision.stress_tests(name)
