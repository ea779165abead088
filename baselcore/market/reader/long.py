"""Splitting a long table, which has a row for each stock and day, into its stocks."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcore.errors import InputError
from baselcore.market.bounds import check_shape
from baselcore.market.reader.dates import NO_DAY
from baselcore.market.reader.words import clean_ticker


def rows_by_ticker(
    tickers: pa.Array,
    identifiers: list[pa.Array],
    days: np.ndarray,
    given: np.ndarray,
    where: Callable[[int], str],
) -> dict[str, np.ndarray]:
    """Return each stock's rows, among those that have a date and for which `given` is true.

    Where the table has `identifiers`, they decide which rows are one stock, and its latest ticker names it.
    """
    dated = np.flatnonzero(days != NO_DAY)
    tickers = _as_text(tickers)
    keys = tickers
    if identifiers:
        keys = pc.binary_join_element_wise(*map(_as_text, identifiers), pa.scalar("-", pa.large_string()))
    coded = keys.take(dated).dictionary_encode()
    check_shape(len(coded.dictionary), 1, where(0).partition(", row")[0])
    names, codes = np.unique(
        [clean_ticker(text[:100]) for text in coded.dictionary.to_pylist()], return_inverse=True
    )
    codes = codes[coded.indices.to_numpy()]
    groups = np.split(dated[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    stocks = {str(name): rows for name, rows in zip(names, groups, strict=True)}
    if len(unnamed := [row for row in stocks.pop("", ()) if given[row]]):
        missing = "identifier" if identifiers else "ticker"
        raise InputError(f"{where(unnamed[0])}: the {missing} is missing. Add it, or delete the row.")
    if identifiers:
        stocks = _under_latest_tickers(stocks, tickers, days)
    return {name: rows[given[rows]] for name, rows in stocks.items()}


def _as_text(cells: pa.Array) -> pa.Array:
    return cells.cast(pa.large_string()).fill_null("")


def _under_latest_tickers(
    stocks: dict[str, np.ndarray], tickers: pa.Array, days: np.ndarray
) -> dict[str, np.ndarray]:
    """Rename stocks from their identifiers. Two that share a ticker get their identifiers after it."""
    has_ticker = pc.not_equal(pc.utf8_trim_whitespace(tickers), "").to_numpy(zero_copy_only=False)
    latest = {}
    for identifier, rows in stocks.items():
        newest = int(rows[np.argmax(days[rows] * has_ticker[rows])])
        latest[identifier] = clean_ticker(tickers[newest].as_py()[:100]) or identifier
    uses = Counter(latest.values())
    return {
        ticker if uses[ticker] == 1 else f"{ticker}-{identifier}": stocks[identifier]
        for identifier, ticker in latest.items()
    }
