"""Research databases' long tables, codes for missing values, and files with several tables."""

import numpy as np
import pandas as pd
import pytest

from baselcore.errors import InputError
from baselcore.market import Files
from tests.market.histories import DAYS, PRICES, RETURNS, assert_right, read

# Every stock splits 2-for-1 on the eleventh day, and pays a dividend of 3% on the twenty-first.
SPLIT = np.where(np.arange(len(DAYS)) < 10, 2.0, 1.0)
DIVIDENDS = np.where(np.arange(len(DAYS)) < 20, 1.0, 1.03)


def long(columns):
    """A long table. `columns` gives a stock's columns from its number, ticker and adjusted prices."""
    return pd.concat(
        [pd.DataFrame(columns(10_100 + at, name, PRICES[name])) for at, name in enumerate(PRICES)]
    )


def raw(price):
    return price * SPLIT / DIVIDENDS


def crsp():
    def columns(number, ticker, price):
        returns = price.pct_change().astype(object).fillna("C")
        quoted = raw(price) * np.where(np.arange(len(DAYS)) % 3, 1, -1)
        # The first stock changes its ticker, and has none on its last day.
        tickers = ["OLD"] * 5 + [ticker] * 24 + [""] if number == 10_100 else ticker
        return {
            "PERMNO": number,
            "date": DAYS.strftime("%Y%m%d"),
            "TICKER": tickers,
            "PRC": quoted,
            "RET": returns,
        }

    return long(columns)


TABLES = {
    "CRSP": crsp,
    "CRSP without returns": lambda: crsp().drop(columns="RET").assign(CFACPR=np.tile(SPLIT / DIVIDENDS, 3)),
    "CRSP of 2025": lambda: long(
        lambda number, ticker, price: {
            "PERMNO": number,
            "Ticker": ticker,
            "DlyCalDt": DAYS,
            "DlyClose": raw(price),
            "DlyRetx": (price / DIVIDENDS).pct_change(),
            "DlyRet": price.pct_change().fillna(-66),
        }
    ),
    "Compustat": lambda: long(
        lambda number, ticker, price: {
            "gvkey": f"{number:06}",
            "iid": "01",
            "datadate": DAYS.strftime("%Y%m%d"),
            "tic": ticker,
            "ajexdi": SPLIT,
            "prccd": price * SPLIT if ticker == "NA" else raw(price),
            "trfd": np.nan if ticker == "NA" else DIVIDENDS,
        }
    ),
    "R": lambda: long(
        lambda _, ticker, price: {
            "ticker": ticker,
            "ref_date": DAYS,
            "price_open": price + 1,
            "price_close": raw(price),
            "price_adjusted": price,
            "cumret_adjusted_prices": price / price.iloc[0],
        }
    ),
    "nanoseconds": lambda: long(
        lambda _, ticker, price: {
            "ticker": ticker,
            "close": price,
            "window_start": (DAYS + pd.Timedelta(hours=4)).as_unit("ns").astype(int),
        }
    ),
    "microseconds as floats": lambda: long(
        lambda _, ticker, price: {
            "ticker": ticker,
            "close": price,
            "timestamp": (DAYS.as_unit("us").astype(int) * 1.0).map("{:.8e}".format),
        }
    ),
}


@pytest.mark.parametrize("vendor", TABLES)
def test_a_long_table_gives_total_returns_as_a_file_and_as_a_dataframe(vendor):
    table = TABLES[vendor]().reset_index(drop=True)
    assert_right(read(table.to_csv(index=False)))
    assert_right(Files.from_frame(table).load())


def test_two_securities_with_one_ticker_stay_apart():
    market = read(crsp().replace({"TICKER": {"TRUE": "NA"}}).to_csv(index=False))
    assert market.tickers == ("LOW", "NA-10101", "NA-10102")
    np.testing.assert_allclose(market.returns, RETURNS, atol=1e-9)


@pytest.mark.parametrize(
    "heading", ["TOT_RETURN_INDEX_NET_DVDS", "Net Total Return Index", "Total Return (Net)", "Net TR"]
)
def test_a_net_total_return_index_is_preferred_to_the_price(heading):
    both = {name: pd.DataFrame({"PX_LAST": raw(PRICES[name]), heading: PRICES[name]}) for name in PRICES}
    assert_right(read(pd.concat(both, axis=1).to_csv()))


@pytest.mark.parametrize(
    ("code", "scale"), [("B", 1), (-66, 1), (-77.0, 1), (-88, 1), (-99, 1), (-99.99, 100), (-999, 100)]
)
def test_a_code_is_a_missing_return(code, scale):
    table = (scale * RETURNS).astype(object)
    table.iloc[:20, 1] = code
    market = read(table.to_csv(), units="percent" if scale == 100 else "auto")
    expected = RETURNS.copy()
    expected.iloc[:20, 1] = np.nan
    np.testing.assert_allclose(market.returns, expected, atol=1e-12)
    assert "missing values for NA" in market.notes[0]


def test_a_fall_of_66_percent_is_not_a_code():
    table = 100 * RETURNS
    table.iloc[4, 0] = -66
    assert read(table.to_csv(), units="percent").returns.iloc[4, 0] == -0.66


def test_prices_of_zero_before_a_listing_are_missing():
    prices = PRICES.copy()
    prices.iloc[:12, 1] = 0
    for market in (read(prices.to_csv()), Files.from_frame(prices).load()):
        assert market.returns.count().tolist() == [29, 17, 29]
        assert "Prices of zero were read as missing for NA" in market.notes[0]


def french(table):
    return table.rename_axis(None).to_csv(date_format="%Y%m%d")


def test_stacked_tables_get_a_question_and_an_answer_settles_it():
    text = f"From CRSP.\n\n Value Weighted\n{french(2 * RETURNS)}\n Equal Weighted\n{french(RETURNS)}"
    text += "\nCopyright\n"
    with pytest.raises(InputError, match=r"1 \(Value Weighted\) and 2 \(Equal Weighted\)") as question:
        read(text)
    assert question.value.setting == "table"
    assert_right(read(text, table=2))
    np.testing.assert_allclose(read(text, table=1).returns, 2 * RETURNS)
    with pytest.raises(InputError, match="no table 3"):
        read(text, table=3)


@pytest.mark.parametrize(
    "second",
    [PRICES.iloc[15:].set_axis(list("XYZ"), axis=1), PRICES + 1, PRICES.assign(MORE=1)],
    ids=["other stocks on later dates", "same headings and dates", "wider"],
)
def test_a_second_table_is_never_read_as_more_of_the_first(second):
    with pytest.raises(InputError, match="holds 2 tables"):
        read(PRICES.iloc[:15].to_csv() + second.to_csv())


def test_a_page_break_is_not_a_second_table():
    assert_right(read(PRICES.iloc[:15].to_csv() + PRICES.iloc[15:].to_csv()))


def test_the_desk_files_give_the_clean_returns(shared):
    folder = shared / "desk" / "prices"
    clean = Files.from_paths(folder / "clean.csv").load().returns
    for entry in folder.iterdir():
        returns = Files.from_paths(entry).load().returns
        pd.testing.assert_frame_equal(returns, clean, atol=1e-7, rtol=0, check_freq=False, obj=entry.name)
