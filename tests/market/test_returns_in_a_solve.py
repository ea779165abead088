"""What the checks on returns do to a solution, by every route that returns can take."""

import numpy as np
import pandas as pd
import pytest

import baselcore as bc
from baselcore.market import DataFile
from baselcore.study.storage import dump_study, load_study
from tests.market.fake_yahoo import FakeYahoo

RETURNS = bc.sample_returns().loc["2019":"2021", ["AAPL", "JPM", "KO", "XOM"]]
WINDOWS = {"stress": "2020-02-03:2020-12-31", "window": 150, "windows": 5}
EQUAL = dict.fromkeys(RETURNS, 0.25)


def with_zeros(days, ticker="KO"):
    returns = RETURNS.copy()
    returns.loc[days, ticker] = 0.0
    return returns


def as_file(table):
    return bc.Files(files=[DataFile.of("mine.csv", table.to_csv().encode())])


@pytest.fixture(params=["from_returns", "frame", "returns file", "prices file", "yahoo"])
def scenarios_of(request, monkeypatch):
    """Return a function that builds scenarios from daily returns, by one route."""

    def build(returns, **settings):
        prices = 100 * (1 + returns).cumprod()
        if request.param == "from_returns":
            return bc.Scenarios.from_returns(returns, **WINDOWS | settings)
        if request.param == "yahoo":
            monkeypatch.setattr("curl_cffi.requests.Session.request", FakeYahoo(prices).request)
            source = bc.Yahoo(symbols=tuple(returns))
        elif request.param == "frame":
            source = returns
        else:
            source = as_file(prices if request.param == "prices file" else returns)
        return bc.Study(source=source, **WINDOWS | settings).scenarios()

    return build


def solved(scenarios):
    return bc.solve(bc.Problem(scenarios, bc.Variance()))


def naming(solution, words):
    return [warning for warning in solution.warnings if words in warning]


@pytest.mark.parametrize("days", [slice("2021-06"), slice("2021-11", None), slice("2020-03", "2020-04")])
def test_a_stock_with_a_long_run_of_zeros_is_left_out_unless_it_is_kept(scenarios_of, days):
    solution = solved(scenarios_of(with_zeros(days)))
    without = solved(bc.Scenarios.from_returns(RETURNS.drop(columns="KO"), **WINDOWS))
    assert solution.weights.to_dict() == pytest.approx(without.weights.to_dict(), abs=1e-6)
    (warning,) = naming(solution, "KO")
    assert warning.startswith("Left out KO") and "--keep-zero-runs" in warning

    kept = solved(scenarios_of(with_zeros(days), keep_zero_runs=True))
    assert kept.weights["KO"] > 0.1
    assert len(naming(kept, "KO was kept")) == 1


def test_filled_weekends_do_not_lower_the_capital(scenarios_of):
    scenarios = scenarios_of(RETURNS.asfreq("D", fill_value=0.0))
    clean = bc.Scenarios.from_returns(RETURNS, **WINDOWS)
    assert bc.Basel3().value(scenarios, EQUAL) == pytest.approx(bc.Basel3().value(clean, EQUAL))
    assert len(naming(solved(scenarios), "Dropped")) == 1


@pytest.mark.parametrize(("days", "left_out"), [(19, []), (20, ["KO"])])
def test_a_run_is_long_from_twenty_days_wherever_it_starts(days, left_out):
    for start in range(700, 705):
        returns = RETURNS + 1e-9  # The sample has a few real zeros, which could lengthen the run.
        returns.loc[RETURNS.index[start : start + days], "KO"] = 0.0
        assert list(bc.Scenarios.from_returns(returns, **WINDOWS).left_out) == left_out


def test_zeros_on_days_that_no_window_needs_do_no_harm():
    assert solved(bc.Scenarios.from_returns(with_zeros(slice("2019-06")), **WINDOWS)).warnings == ()


def test_zeros_before_a_listing_cannot_hide_in_the_worst_period(scenarios_of):
    assert list(scenarios_of(with_zeros(slice("2020-06")), stress="worst").left_out) == ["KO"]


def test_a_column_that_never_moves_is_kept_with_a_warning(scenarios_of):
    solution = solved(scenarios_of(RETURNS.assign(MONEY=0.0)))
    assert solution.weights["MONEY"] == pytest.approx(1)
    assert naming(solution, "MONEY") == ["No price moves in the normal windows for MONEY. Check the data."]


def test_every_stock_left_out_is_named_once():
    returns = bc.sample_returns().loc["2019":"2021"].rename(columns="<{}>".format)
    returns.iloc[-10, :8] = np.nan
    solution = solved(bc.Scenarios.from_returns(returns, **WINDOWS))
    assert [" ".join(solution.warnings).count(ticker) for ticker in returns] == [1] * 8 + [0] * 12


@pytest.mark.parametrize(
    ("table", "words"),
    [((1 + RETURNS).cumprod() - 1, "cumulative"), (RETURNS.resample("W").sum(), "is weekly")],
)
def test_what_is_not_a_daily_return_is_refused(table, words):
    with pytest.raises(bc.InputError, match=words):
        bc.Scenarios.from_returns(table, **WINDOWS)
    with pytest.raises(bc.InputError, match=words):
        bc.Study(source=table, **WINDOWS).solve()


def test_a_frontier_names_the_stocks_left_out():
    study = bc.Study(source=with_zeros(slice("2020-06")), **WINDOWS)
    assert "Left out KO" in bc.frontier(study, rules=["basel3"], points=3)._repr_html_()


def test_a_study_of_a_dataframe_is_saved_whole():
    returns = with_zeros(slice("2020-06"))
    study = load_study(dump_study(bc.Study(source=returns, keep_zero_runs=True, **WINDOWS)))
    pd.testing.assert_frame_equal(study.scenarios().history, returns, check_exact=True)
    with pytest.raises(bc.InputError, match="to_frame"):
        bc.Study(source=returns["KO"])
    for source in (returns.to_numpy(), "prices.csv"):
        with pytest.raises(bc.InputError, match="Give a DataFrame"):
            bc.Study(source=source)
