"""Reading a benchmark's file, which holds either weights by ticker or an index's daily prices."""

import os
from functools import lru_cache
from typing import Any

import pandas as pd
from pydantic import Field

from baselcore.errors import InputError
from baselcore.market.files import DataFile, Files
from baselcore.market.holdings import Holdings, HoldingsOptions, parse_holdings
from baselcore.market.holdings.read import load_file
from baselcore.market.market import Market
from baselcore.market.reader.options import ReadOptions
from baselcore.market.tickers import list_names, ticker_key
from baselcore.settings import Settings

# A fund's export may date each row. With fewer days than this, a file is not taken for a history.
_FEWEST_DAYS = 20


class IndexPrices(Settings):
    """An index's daily prices or returns. `column` names the index, if the file holds several series."""

    source: Files = Field(title="Index file")
    column: str | None = Field(default=None, title="Index column")

    def load(self) -> Market:
        """Read the file, and return a market that holds only the index."""
        return _load(self)

    @property
    def name(self) -> str:
        """What to call the index in a sentence."""
        return self.column or self.source.files[0].name

    def returns(self) -> pd.Series:
        """Return the index's daily simple returns by date."""
        return self.load().returns.iloc[:, 0].dropna()

    def summary(self) -> str:
        """Return what was understood of the file, and then a line for each note."""
        dates = self.returns().index
        first = f"{self.name}: an index with {len(dates):,} daily returns"
        return "\n".join([f"{first}, from {dates[0].date()} to {dates[-1].date()}.", *self.load().notes])


@lru_cache(maxsize=4)
def _load(index: IndexPrices) -> Market:
    market = index.source.load()
    if index.column is not None:
        return market.select([index.column])
    if len(market.tickers) > 1:
        raise InputError(
            f"{index.name} has {len(market.tickers):,} series: {list_names(market.tickers)}. Say which one "
            "is the index.",
            "benchmark_column",
        )
    return market


def read_benchmark(
    path: str | os.PathLike[str], *, column: str | None = None, **options: Any
) -> Holdings | IndexPrices:
    r"""Read a benchmark: a fund's export, a list of weights, or an index's daily prices.

    Parameters
    ----------
    path : str or path
        A CSV, text, xlsx or Parquet file. If it holds a history of 20 days or more, it is an index.
    column : str, optional
        The heading of the column to read, if the file leaves that in doubt.
    **options
        The options of `read_returns`, such as `sheet` and `date_order`.

    Returns
    -------
    Holdings or IndexPrices
        The benchmark, for `Study(benchmark=...)`. Its `summary()` says what was understood.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "index.csv")
    ...     _ = path.write_text("Ticker,Weight\nKO,0.6\nXOM,0.4\n")
    ...     read_benchmark(path).positions
    {'KO': 0.6, 'XOM': 0.4}
    """
    return parse_benchmark(*load_file(path), column, ReadOptions(**options))


def parse_benchmark(
    name: str, content: bytes, column: str | None, options: ReadOptions
) -> Holdings | IndexPrices:
    """Return the index in a file that holds a history, and otherwise the weights."""
    source, as_history = Files(files=(DataFile.of(name, content),), options=options), None
    try:
        market: Market | None = source.load()
    except InputError as error:
        market, as_history = None, error
    if market is not None and len(market.returns) >= _FEWEST_DAYS:
        return _index(source, market, column)
    if as_history is not None and as_history.setting == "price_column" and column:
        return parse_benchmark(name, content, None, options.model_copy(update={"price_column": column}))
    mark = None if options.decimal_mark == "auto" else options.decimal_mark
    stated = HoldingsOptions(holdings_column=column, holdings_sheet=options.sheet, holdings_decimal_mark=mark)
    cause = as_history or f"It has fewer than {_FEWEST_DAYS} daily returns."
    try:
        weights = parse_holdings([(name, content)], stated)
    except InputError as error:
        setting = "benchmark_column" if error.setting == "holdings_column" else "benchmark"
        raise InputError(
            f"{name} cannot be read as a benchmark. As weights: {error} As an index: {cause}", setting
        ) from None
    # A history that could not be read would be added up into one position, or have dates for tickers.
    if len(weights.positions) == 1 or _are_dates(weights):
        raise InputError(
            f"{name} lists fewer than two stocks, and cannot be read as an index. {cause}", "benchmark"
        )
    return weights


def _are_dates(weights: Holdings) -> bool:
    return all(ticker_key(name).count("-") >= 2 for name in weights.positions)


def _index(source: Files, market: Market, column: str | None) -> IndexPrices:
    """Return the index. `column` is one of several series, or else a heading such as Close."""
    if column and ticker_key(column) not in map(ticker_key, market.tickers) and len(market.tickers) == 1:
        options = source.options.model_copy(update={"price_column": column})
        source, column = Files(files=source.files, options=options), None
    index = IndexPrices(source=source, column=column)
    try:
        index.load()
    except InputError as error:
        raise InputError(str(error), "benchmark_column") from None
    return index
