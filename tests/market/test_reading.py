"""The same history, however it is written, gives the same returns."""

import numpy as np
import pandas as pd
import pytest

from baselcore.market import Files, read_returns
from tests.market.histories import (
    CSV,
    DAYS,
    PRICES,
    RETURNS,
    assert_right,
    bars,
    by_field,
    long_table,
    read,
    spelt,
    with_cell,
    workbook,
)

HEADING, ROWS = CSV.split("\n", 1)
SWAP_MARKS = str.maketrans(",.", ".,")
SERIALS = (DAYS - pd.Timestamp("1899-12-30")).days


def side_by_side():
    """Each stock has its own dates, and the middle one's run backwards."""
    blocks = [PRICES[[ticker]].iloc[:: -1 if ticker == "NA" else 1].reset_index() for ticker in PRICES]
    return pd.concat(blocks, axis=1).to_csv(index=False)


def joined_headings(pattern):
    table = by_field()
    return table.set_axis([pattern.format(*pair) for pair in table.columns], axis=1).to_csv()


WRITINGS = {
    "plain": lambda: CSV,
    "utf-16": lambda: PRICES.to_csv(sep="\t").encode("utf-16"),
    "utf-16 with no mark": lambda: CSV.encode("utf-16-be"),
    "byte-order mark": lambda: CSV.encode("utf-8-sig"),
    "cp1252": lambda: ("Übersicht;;;\n;;;\n" + spelt("{:.2f} €".format)).encode("cp1252"),
    "shift-jis": lambda: ("株価の一覧表です\n" + CSV.replace("Date", "日付")).encode("cp932"),
    "old Mac lines": lambda: CSV.replace("\n", "\r"),
    "bars": lambda: PRICES.to_csv(sep="|"),
    "aligned with spaces": lambda: PRICES.reset_index().to_string(index=False),
    "lower case": lambda: CSV.lower(),
    "padded": lambda: CSV.replace(",", " , "),
    "empty rows": lambda: CSV.replace("\n", "\n,,,\n \n"),
    "preamble": lambda: "sep=,\nMy prices\nFrom,2023-05-01\nDate,2023-06-12\n\n" + CSV,
    "groups and units": lambda: f",Shops,Banks,Cars\n{HEADING}\n,USD,USD,USD\n{ROWS}",
    "footer": lambda: CSV + "Total,1,2,3\nSource: a, b, c, d, e\n",
    "no corner": lambda: CSV.replace("Date,", ""),
    "empty corner": lambda: CSV.replace("Date", ""),
    "unknown word for date": lambda: CSV.replace("Date", "Päivä"),
    "row counter": lambda: PRICES.reset_index().to_csv(),
    "dates last": lambda: PRICES.reset_index().iloc[:, ::-1].to_csv(index=False),
    "newest first": lambda: PRICES.iloc[::-1].to_csv(),
    "pasted twice": lambda: CSV + CSV,
    "column of remarks": lambda: PRICES.assign(Remark="checked").to_csv(),
    "decimal commas": lambda: spelt(lambda x: f"{x:,.2f}".translate(SWAP_MARKS)),
    "quoted decimal commas": lambda: spelt(lambda x: f"{x:.2f}".replace(".", ","), ","),
    "three decimals": lambda: (PRICES / 10).to_csv(sep=";", decimal=",", float_format="%.3f"),
    "dollars": lambda: spelt("${:,.2f}".format, ","),
    "Swiss": lambda: spelt(lambda x: f"CHF {x:,.2f}".replace(",", "'")),
    "French": lambda: spelt(lambda x: f"{x:,.2f}".replace(",", "\u202f").replace(".", ",")),
    "exponents": lambda: spelt("{:.6E}".format),
    "serial dates": lambda: PRICES.set_axis(SERIALS).to_csv(),
    "Unix times": lambda: PRICES.set_axis((SERIALS - 25569) * 86400 + 50000).to_csv(index_label="timestamp"),
    "east of Greenwich": lambda: PRICES.tz_localize("Asia/Tokyo").to_csv(),
    "midnight in Berlin, as UTC": lambda: PRICES.tz_localize("Europe/Berlin").tz_convert("UTC").to_csv(),
    "trailing minus": lambda: RETURNS.map(lambda x: f"{-x:.12f}-" if x < 0 else x).to_csv(),
    "remarks beside fields": lambda: (
        by_field().join(pd.DataFrame({("Remark", "Note"): "checked"}, DAYS)).to_csv()
    ),
    "an unknown field": lambda: joined_headings("{}_{}").replace("_High", "_RSI"),
    "quotes in a title": lambda: '"My" prices\n' + CSV + "30 rows\n",
    "Excel's text formulas": lambda: spelt('="{}"'.format, ","),
    "exchanges in headings": lambda: CSV.replace("LOW,NA", "NYSE:LOW,NA (USD)"),
    "volume beside stocks": lambda: PRICES.assign(Volume=1000).to_csv(),
    "tickers amid file names": lambda: {
        "NYSE_LOW, 1D.csv": bars("LOW").to_csv(),
        "Download Data - STOCK_US_XNAS_NA.csv": bars("NA").to_csv(),
        "Acme_daily_adjusted_TRUE_2023.csv": bars("TRUE").to_csv(),
    },
    "long": lambda: long_table().to_csv(),
    "long by day": lambda: long_table().sort_index().rename(columns={"Symbol": "Osake"}).to_csv(),
    "long with one figure": lambda: PRICES.stack().rename_axis(["date", "ticker"]).rename("x").to_csv(),
    "tickers over fields": lambda: by_field().to_csv(),
    "fields over tickers": lambda: by_field().swaplevel(axis=1).sort_index(axis=1).to_csv(),
    "ticker.field": lambda: joined_headings("{}.{}"),
    "field_ticker": lambda: joined_headings("{1}_{0}"),
    "side by side": side_by_side,
    "returns": lambda: RETURNS.to_csv(),
    "returns below an empty row": lambda: PRICES.pct_change().to_csv(),
    "percent": lambda: RETURNS.map(lambda x: f"{100 * x:.9f} %".replace("-", "−")).to_csv(),
    "percent by heading": lambda: "Daily returns in %\n" + (100 * RETURNS).to_csv(),
    "brackets": lambda: RETURNS.map(lambda x: f"({-x:.12f})" if x < 0 else x).to_csv(),
    "log returns": lambda: "Log returns\n" + np.log1p(RETURNS).to_csv(),
    "xlsx": lambda: workbook({"Notes": pd.DataFrame({"a": ["b"]}), "Data": PRICES}, startrow=3, startcol=2),
    "xlsx with merged cells": lambda: workbook({"Data": by_field()}),
    "a sheet a stock": lambda: workbook({ticker: bars(ticker) for ticker in PRICES}),
    "Parquet": lambda: PRICES.tz_localize("Asia/Tokyo").rename_axis(None).to_parquet(),
    "long Parquet": lambda: long_table().astype({"Symbol": "category"}).to_parquet(),
    "Parquet of two levels": lambda: by_field().to_parquet(),
    "a file a stock": lambda: {
        "LOW Historical Data (1).csv": bars("LOW", "Price").to_csv(),
        "na_us_d.txt": bars("NA", "Adj. Close").assign(Close=PRICES["LOW"]).to_csv(),
        "export.csv": "Symbol: TRUE\n" + bars("TRUE", "Schlusskurs").to_csv(),
    },
    "a file a month": lambda: {"a.csv": PRICES.iloc[:20].to_csv(), "b.csv": PRICES.iloc[18:].to_csv()},
    "prices beside returns": lambda: {
        "a.csv": PRICES[["NA"]].to_csv(),
        "b.csv": RETURNS[["LOW", "TRUE"]].to_csv(),
    },
    "a short file follows the others": lambda: {
        "a.csv": PRICES.iloc[:5].to_csv(date_format="%d/%m/%Y"),
        "b.csv": PRICES.iloc[5:].to_csv(date_format="%d/%m/%Y"),
    },
}


@pytest.mark.parametrize("writing", WRITINGS)
def test_every_writing_gives_the_same_returns(writing):
    assert_right(read(WRITINGS[writing]()))


@pytest.mark.parametrize(
    "pattern",
    [
        "%d.%m.%Y",
        "%m/%d/%Y",
        "%d/%m/%y",
        "%m/%d/%y",
        "%y-%m-%d",
        "%Y%m%d",
        "%Y/%m/%d",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a %d %b %Y",
        "%Y年%m月%d日",
        "%m/%d/%Y 4:00:00 PM",
        "%Y-%m-%dT23:00:00-05:00",
    ],
)
def test_every_spelling_of_dates(pattern):
    assert_right(read(PRICES.set_axis(DAYS.strftime(pattern)).to_csv()))


def test_the_report_says_what_was_understood():
    text = long_table().to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    understood = read(text).report.iloc[0]
    assert understood[
        ["Layout", "Price column", "Date order", "Prices or returns", "Decimal mark"]
    ].tolist() == ["long", "Close", "day-first", "prices", "comma"]


def test_overrides_change_the_reading():
    opens = read(long_table().to_csv(), price_column="open").prices
    np.testing.assert_allclose(opens, PRICES + 1)
    assert read(bars("NA").to_csv(), layout="wide").tickers == ("CLOSE", "HIGH", "LOW", "OPEN", "VOLUME")
    assert_right(read((100 * RETURNS).to_csv(), units="percent"))
    assert_right(read(np.log1p(RETURNS).to_csv(), values="log-returns"))
    assert_right(read(workbook({"Old": PRICES + 1, "New": PRICES}), sheet="new", decimal_mark="comma"))
    assert read(CSV.replace("NA", "ЯЩ").encode("koi8-r"), encoding="koi8-r").tickers == ("LOW", "TRUE", "ЯЩ")


def test_tickers_that_look_like_fields_or_numbers_stay_tickers():
    for tickers in (["LOW", "OPEN", "VOL"], ["6758", "7203", "9984"], ["DAY", "ID", "NAV"]):
        for corner in ("Date", ""):
            market = read(PRICES.set_axis(tickers, axis=1).to_csv(index_label=corner))
            assert list(market.tickers) == tickers
            np.testing.assert_allclose(market.returns, RETURNS)


@pytest.mark.parametrize("blank", ["", "null", "#N/A", "NaN", "-"])
def test_a_missing_price_is_carried_and_noted(blank):
    market = read(with_cell(4, 2, blank))
    assert market.returns["NA"].iloc[1] == 0
    assert market.returns["NA"].iloc[2] == pytest.approx(PRICES["NA"].iloc[3] / PRICES["NA"].iloc[1] - 1)
    assert "NA (2023-05-03)" in market.notes[0]


def test_what_is_ignored_is_noted():
    notes = " ".join(read(PRICES.assign(Remark="checked", GONE=np.nan).to_csv() + "Total,1,2,3").notes)
    assert all(name in notes for name in ("REMARK", "GONE", "Total"))


def test_a_guessed_encoding_is_noted_where_it_shapes_a_ticker():
    market = read(CSV.replace("NA", "NESTLÉ").encode("cp1252"))
    assert "NESTLÉ" in market.tickers
    assert "read as cp1252" in market.notes[0]


def test_a_row_that_lost_a_cell_is_noted():
    assert "fewer cells than headings in row 6" in read(with_cell(6, 1, "?").replace("?,", "")).notes[0]


def test_a_folder_is_read_without_its_stray_files(tmp_path):
    for ticker in PRICES:
        bars(ticker).to_csv(tmp_path / f"{ticker}.CSV")
    for stray in ("~$LOW.xlsx", "._LOW.csv", "notes.md"):
        (tmp_path / stray).write_text("nothing")
    np.testing.assert_allclose(read_returns(tmp_path), RETURNS)


def test_read_returns_warns_of_what_it_filled(tmp_path):
    (tmp_path / "a.csv").write_text(with_cell(4, 2, ""))
    with pytest.warns(UserWarning, match="carried forward"):
        read_returns([tmp_path / "a.csv"])


def test_vendors_files_agree(shared):
    right = pd.read_csv(shared / "files" / "clean.csv", index_col=0, parse_dates=True).pct_change().iloc[1:]
    entries = [entry for entry in (shared / "files").iterdir() if entry.suffix != ".md"]
    assert len(entries) > 10
    for entry in entries:
        returns = Files.from_paths(entry).load().returns
        pd.testing.assert_frame_equal(returns, right, rtol=0, atol=1e-7, obj=entry.name)


def test_prices_that_all_have_three_digits_after_a_comma_need_no_decision():
    """Whether 1,100 is a thousand times 1.1 or not, the returns are the same."""
    text = "Date;A\n2020-01-06;1,000\n2020-01-07;1,010\n2020-01-08;1,111\n"
    assert read(text).returns["A"].tolist() == pytest.approx([0.01, 0.1])
