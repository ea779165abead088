"""One made-up price history, and ways to write it and read it back."""

import io

import numpy as np
import pandas as pd

from baselcore.market import DataFile, Files, ReadOptions

DAYS = pd.bdate_range("2023-05-01", periods=30, name="Date")
_STEPS = np.random.default_rng(7).normal(0, 0.015, (len(DAYS), 3))
# LOW, NA and TRUE are tickers that careless readers take for something else.
PRICES = pd.DataFrame([1500, 40, 7] * np.exp(_STEPS.cumsum(axis=0)), DAYS, ["LOW", "NA", "TRUE"]).round(2)
RETURNS = (PRICES / PRICES.shift() - 1).iloc[1:]
CSV = PRICES.to_csv()


def read(files, **options):
    """The market in some text, some bytes, or a dictionary of either by file name."""
    files = files if isinstance(files, dict) else {"prices.csv": files}
    given = [DataFile.of(name, it.encode() if isinstance(it, str) else it) for name, it in files.items()]
    return Files(files=given, options=ReadOptions(**options)).load()


def assert_right(market):
    assert list(market.returns.columns) == list(RETURNS.columns)
    assert list(market.returns.index) == list(RETURNS.index)
    np.testing.assert_allclose(market.returns, RETURNS, rtol=0, atol=1e-9)


def bars(ticker, close="Close"):
    """A stock's daily bars, in which every field but the close would give other returns."""
    price = PRICES[ticker]
    return pd.DataFrame(
        {"Open": price + 1, "High": price + 2, "Low": price - 1, close: price, "Volume": 45_000}
    )


def long_table():
    return pd.concat([bars(ticker).assign(Symbol=ticker) for ticker in PRICES])


def by_field():
    return pd.concat({ticker: bars(ticker) for ticker in PRICES}, axis=1, names=["Ticker", "Price"])


def spelt(number, sep=";"):
    return PRICES.map(number).to_csv(sep=sep)


def with_cell(row, column, text):
    """The plain CSV with one cell changed. Rows count from 1, as in an editor."""
    rows = [line.split(",") for line in CSV.splitlines()]
    rows[row - 1][column] = text
    return "\n".join(map(",".join, rows))


def workbook(sheets, **how):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="xlsxwriter") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, **how)
    return buffer.getvalue()
