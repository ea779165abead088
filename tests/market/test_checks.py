"""Returns that are not what they seem get the same treatment from files and from DataFrames."""

import numpy as np
import pandas as pd
import pytest

import baselcore as bc
from baselcore.market.closed_days import closed_days
from baselcore.market.frames import checked_returns
from tests.market.histories import read

RETURNS = bc.sample_returns().loc["2019":"2020", ["AAPL", "JPM", "KO", "XOM"]]
PRICES = 100 * (1 + RETURNS).cumprod()


def by_every_route(prices):
    """The returns and notes that `prices` give as a file, as a source, and as returns in the library."""
    markets = read(prices.to_csv()), bc.Files.from_frame(prices).load(), read(prices.pct_change().to_csv())
    return [*((market.returns, market.notes) for market in markets), checked_returns(prices.pct_change())]


def assert_same(returns, expected):
    assert list(returns.columns) == list(expected.columns)
    assert list(returns.index) == list(expected.index)
    np.testing.assert_allclose(returns, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("stocks", [1, 2, 4])
@pytest.mark.parametrize("frequency", ["D", "B"], ids=["weekends", "holidays"])
def test_filled_days_are_dropped_with_a_note(stocks, frequency):
    prices = PRICES.iloc[:, -stocks:]
    filled = prices.asfreq(frequency, method="ffill")
    for returns, notes in by_every_route(filled):
        assert_same(returns, prices.pct_change().iloc[1:])
        assert len(notes) == 1
        assert notes[0].startswith(f"Dropped {len(filled) - len(prices)} days")


def test_returns_that_were_filled_forward_are_dropped_too():
    assert_same(checked_returns(RETURNS.asfreq("D", method="ffill"))[0], RETURNS)


@pytest.mark.parametrize(("stocks", "dropped"), [(1, 0), (2, 0), (3, 1)])
def test_an_unchanged_weekday_is_closed_only_on_the_word_of_three_stocks(stocks, dropped):
    prices = PRICES.iloc[:, :stocks].assign(CASH=1.0)
    prices.loc["2019-08-14"] = prices.loc["2019-08-13"]
    for returns, notes in by_every_route(prices):
        assert (len(returns), len(notes)) == (len(prices) - 1 - dropped, dropped)


def test_weekend_trading_is_kept_even_through_an_unchanged_sunday():
    coin = PRICES[["AAPL"]].set_axis(pd.date_range("2019-01-01", periods=len(PRICES)))
    coin.loc["2019-08-11"] = coin.loc["2019-08-10"]
    for returns, notes in by_every_route(coin):
        assert len(returns) == len(coin) - 1
        assert notes == ("These dates include weekends. Yearly figures still assume 252 trading days.",)


def test_filled_weekends_beside_a_coin_are_named_and_go_with_the_coin():
    prices = PRICES.asfreq("D", method="ffill")
    prices["COIN"] = np.random.default_rng(0).lognormal(0, 0.03, len(prices)).cumprod()
    market = read(prices.to_csv())
    assert "sake of COIN" in market.notes[1]
    stocks = market.select(exclude=["COIN"])
    assert_same(stocks.returns, RETURNS.iloc[1:])
    assert [note[:7] for note in stocks.notes] == ["Dropped"]


@pytest.mark.parametrize("seed", range(4))
def test_whether_a_day_is_closed_does_not_depend_on_later_days(seed):
    rng = np.random.default_rng(seed)
    returns = RETURNS.iloc[:150, : 1 + seed].asfreq("D", fill_value=0.0)
    returns[rng.random(len(returns)) < 0.1] = 0
    returns[rng.random(len(returns)) < 0.1] = 0.01
    whole = closed_days(returns)
    assert whole.any()
    for days in range(1, len(returns), 9):
        np.testing.assert_array_equal(closed_days(returns.iloc[:days]), whole[:days])


def test_no_clean_stock_loses_a_day():
    sample = bc.sample_returns()
    for stocks in (*([ticker] for ticker in sample), list(sample)):
        returns, notes = checked_returns(sample[stocks])
        assert (len(returns), notes) == (len(sample), ())


CUMULATIVE = {
    "compounded": PRICES / PRICES.iloc[0] - 1,
    "summed": RETURNS.cumsum(),
    "in percent": PRICES - 100,
    "never negative": (PRICES / PRICES.loc["2020-03-23"] - 1).loc["2020-03-24":, ["AAPL"]],
    "one column": RETURNS.assign(KO=RETURNS["KO"].cumsum()),
}


@pytest.mark.parametrize("kind", CUMULATIVE)
def test_cumulative_returns_are_refused_by_name(kind):
    table = CUMULATIVE[kind]
    for route in (checked_returns, lambda it: read(it.to_csv()), lambda it: bc.Files.from_frame(it).load()):
        with pytest.raises(bc.InputError, match="cumulative"):
            route(table)


def test_an_interest_rate_is_not_taken_for_a_cumulative_return():
    rate = 1e-4 + 1e-6 * np.random.default_rng(0).normal(size=len(RETURNS)).cumsum()
    table = RETURNS.assign(ZRATE=rate)
    assert_same(checked_returns(table)[0], table)
    assert_same(read((100 * table).to_csv(), units="percent").returns, table)


def test_weekly_returns_are_refused():
    with pytest.raises(bc.InputError, match="is weekly"):
        checked_returns(PRICES.resample("W").last().pct_change())


def bars():
    return pd.concat({"Close": PRICES, "High": PRICES + 1, "Volume": 0 * PRICES + 9}, axis=1)


SHAPES = {
    "field then ticker": lambda: bars().pct_change(),
    "ticker then field": lambda: bars().swaplevel(axis=1).sort_index(axis=1).pct_change(),
    "two levels of prices": bars,
    "two levels and a column of dates": lambda: bars().pct_change().reset_index(),
    "dates as text": lambda: PRICES.pct_change().rename(index=lambda day: f"{day:%d.%m.%Y}"),
    "date objects": lambda: PRICES.pct_change().rename(index=lambda day: day.date()),
    "periods": lambda: PRICES.pct_change().to_period("D"),
    "a column of dates": lambda: PRICES.pct_change().reset_index(),
    "a column of text": lambda: PRICES.pct_change().rename(index=str).reset_index(names="when"),
    "stacked": lambda: PRICES.pct_change().stack().to_frame("ret"),
    "nullable floats": lambda: PRICES.pct_change().astype("Float64"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_dataframe_may_have_any_common_shape(shape):
    assert_same(checked_returns(SHAPES[shape]())[0], RETURNS.iloc[1:])
    assert_same(bc.Files.from_frame(SHAPES[shape]()).load().returns, RETURNS.iloc[1:])


@pytest.mark.parametrize(("seed", "is_noted"), [(0, True), (3, False)])
def test_a_simulated_crisis_that_gains_is_noted(seed, is_noted):
    market = bc.Simulator(seed=seed).load()
    gain = (1 + market.returns.loc["2007-06-01":"2009-06-01"].mean(axis=1)).prod() - 1
    assert gain == pytest.approx(1.08 if is_noted else -0.28, abs=0.005)
    assert ["gain 108%" in note for note in market.notes] == [True] * is_noted
