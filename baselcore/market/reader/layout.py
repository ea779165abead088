"""Recognising from the headings which columns to read, and which stock each figure belongs to."""

import re
from collections import Counter
from dataclasses import dataclass

from baselcore.errors import InputError
from baselcore.market.reader.dates import is_date
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.table import Table
from baselcore.market.reader.vendors import identifier_columns
from baselcore.market.reader.words import (
    DATE_WORDS,
    FIELD_WORDS,
    NEVER_TICKERS,
    OTHER_WORDS,
    PREFERRED_FIELDS,
    PRICE_WORDS,
    RETURN_WORDS,
    TICKER_WORDS,
    WEAK_WORDS,
    clean_ticker,
    split_heading,
    ticker_in_name,
    word,
)
from baselcore.market.tickers import list_names

Labels = dict[int, str]
"""A heading or a ticker for each of some columns, by the column's position."""


@dataclass(frozen=True)
class Layout:
    """Which columns of a table to read.

    `tickers` names the stock of each such column. In the long layout, `ticker_column` names it for each row.
    `field` is the heading of the chosen figure, if there was a choice. `width` counts the headed columns.
    """

    kind: str
    tickers: Labels
    headings: Labels
    width: int
    field: str = ""
    ticker_column: int | None = None
    not_stocks: tuple[str, ...] = ()


def recognise(table: Table, options: ReadOptions) -> Layout:
    """Work out the layout from the headings, which name fields (Open, Close), or stocks, or both."""
    field_row = _field_row(table, options)
    names = _labels(table, field_row or _naming_row(table))
    if not names:
        raise InputError(f"{table.sheet.name} has no headed column beside its dates. Add the prices.")
    width = max(*names, *table.date_columns) + 1
    pairs = _split_headings(names) if options.layout in ("auto", "wide") else {}
    if pairs:
        tickers, fields = ({at: pair[half] for at, pair in pairs.items()} for half in (0, 1))
        return _wide_by_field(table, tickers, fields, width, options)
    repeated = field_row is not None and _repeats_a_figure(names)
    if options.layout == "wide" or (options.layout == "auto" and repeated):
        if field_row and (stocks := _stocks_over_fields(table, field_row, width)):
            return _wide_by_field(table, stocks, names, width, options)
        return _wide(table, names, width)
    ticker_column = None if options.layout == "single" else _ticker_column(table, names, field_row, options)
    if ticker_column is None and field_row is None and options.layout == "auto":
        return _wide(table, names, width, ignored=NEVER_TICKERS)
    column = _choose_field(table, {at: name for at, name in names.items() if at != ticker_column}, options)
    if ticker_column is not None:
        return Layout("long", {column: ""}, names, width, names[column], ticker_column)
    return Layout("single", {column: _only_ticker(table, field_row, column)}, names, width, names[column])


def _labels(table: Table, row: list[str]) -> Labels:
    return {at: row[at] for at in table.columns if row[at].strip("-=: ")}


def _field_row(table: Table, options: ReadOptions) -> list[str] | None:
    """Return the heading row that names fields. LOW and OPEN are also tickers, so they alone do not count."""
    used = sum(not table.is_empty(at) for at in table.columns)
    wanted = (options.price_column or "").casefold()
    best, most = None, 0
    for row in table.above:
        labels = _labels(table, row).values()
        words = [word(label) for label in labels]
        known = [each for each in words if each in FIELD_WORDS]
        sure = any(each in PRICE_WORDS + RETURN_WORDS for each in known) or {"high", "low"} <= set(known)
        sure = (
            sure
            or {"prc", "ret"} <= set(known)
            or bool(known and identifier_columns(dict(enumerate(labels))))
        )
        if wanted in map(str.casefold, labels):
            return row
        if (
            2 * len(words) > used
            and (sure or words in (["value"], ["wert"], ["nav"]))
            and len(set(known)) >= most
        ):
            best, most = row, len(set(known))
    return best


def _naming_row(table: Table, besides: list[str] | None = None) -> list[str]:
    """Return the heading row that is most likely to name stocks, or a blank row if there is none."""

    def score(row: list[str]) -> tuple[bool, bool, int]:
        labels, corner = _labels(table, row), word(row[table.date_columns[0]])
        full = 2 * len(labels) > sum(not table.is_empty(at) for at in table.columns)
        return full and corner in TICKER_WORDS[:5], full and corner in DATE_WORDS, len(set(labels.values()))

    rows = [row for row in table.above if row is not besides]
    if besides:
        rows = [row for row in rows if not _only_fields(_labels(table, row))]
    return max(reversed(rows), key=score, default=[""] * len(table.sample[0]))


def _only_fields(labels: Labels) -> bool:
    return bool(labels) and all(word(label) in PRICE_WORDS + RETURN_WORDS for label in labels.values())


def _split_headings(names: Labels) -> dict[int, tuple[str, str]]:
    """Return each column's stock and field, if most headings hold both.

    An unknown field, as in AZO_RSI, is recognised when a known one such as AZO_Close names the same stock.
    """
    pairs = {at: pair for at, name in names.items() if (pair := split_heading(name))}
    stocks = {stock for stock, field in pairs.values() if word(field) not in OTHER_WORDS}
    for at, name in names.items():
        owners = [part for part in re.split("[ _.]", name) if part in stocks]
        if owners and pairs.get(at, ("", ""))[0] not in stocks:
            pairs[at] = owners[0], name
    return (
        {at: pairs.get(at, (name, "")) for at, name in names.items()} if 2 * len(pairs) > len(names) else {}
    )


def _repeats_a_figure(names: Labels) -> bool:
    counts = Counter(name.casefold() for name in names.values() if word(name) not in OTHER_WORDS)
    return max(counts.values(), default=0) > 1


def _stocks_over_fields(table: Table, field_row: list[str], width: int) -> Labels:
    """Return each column's stock. A name in a merged cell applies to the columns on its right too."""
    stocks, current = {}, ""
    row = _naming_row(table, besides=field_row)
    for at in range(width):
        if at in table.date_columns:
            current = row[at] if len(table.date_columns) > 1 and word(row[at]) not in DATE_WORDS else ""
        elif field_row[at] and (current := row[at] or current):
            stocks[at] = current
    return stocks


def _wide(table: Table, names: Labels, width: int, ignored: tuple[str, ...] = ()) -> Layout:
    # A column with no heading is a row counter if it is before the dates. After them, it is reported later.
    columns = [at for at in table.columns if at in names or table.date_columns[0] < at < width]
    tickers = {at: clean_ticker(names.get(at, "")) for at in columns if not _counts_rows(table, at)}
    others = {at: name for at, name in names.items() if word(name) in ignored and len(tickers) > 1}
    stocks = {at: ticker for at, ticker in tickers.items() if at not in others}
    return Layout("wide", stocks, names, width, not_stocks=tuple(others.values()))


def _counts_rows(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.sample]
    counts = ([str(number) for number in range(first, first + len(cells))] for first in (0, 1))
    return column < table.date_columns[0] and cells in counts


def _wide_by_field(table: Table, stocks: Labels, fields: Labels, width: int, options: ReadOptions) -> Layout:
    """Choose each stock's best field separately, since yfinance adds an empty Adj Close for a failed one."""
    by_stock: dict[str, Labels] = {}
    for at, stock in stocks.items():
        by_stock.setdefault(clean_ticker(stock), {})[at] = fields.get(at, "")
    tickers: Labels = {}
    for stock, own in by_stock.items():
        if all(word(field) not in FIELD_WORDS and table.is_text(at) for at, field in own.items()):
            tickers |= dict.fromkeys(own, stock)  # It is left out later with a note, like any text.
            continue
        best = _choose_field(table, own, options, f" for {stock}")
        tickers |= {at: stock for at, field in own.items() if field == own[best]}
    chosen = list(dict.fromkeys(fields[at] for at in tickers if fields[at]))
    headings = {at: f"{stock} {fields[at]}" for at, stock in tickers.items()}
    return Layout("wide", tickers, headings, width, ", ".join(chosen))


def _ticker_column(
    table: Table, names: Labels, field_row: list[str] | None, options: ReadOptions
) -> int | None:
    named = sorted(
        (TICKER_WORDS.index(word(name)), at) for at, name in names.items() if word(name) in TICKER_WORDS
    )
    dates = [row[table.date_columns[0]] for row in table.sample]
    expected = options.layout == "long" or len(set(dates)) <= 0.6 * len(dates)
    for _, at in named:
        # Tickers may be numbers, but a column of numbers headed TIC or ID may also be a stock.
        repeats = len({row[at] for row in table.sample}) < len(dates)
        if table.is_text(at) or expected or (repeats and (field_row or len(names) == 2)):
            return at
    column = next((at for at in names if table.is_text(at)), None) if expected else None
    if column is None and options.layout == "long":
        raise InputError(
            f"{table.sheet.name} has no column of tickers. Head one Ticker, or choose another layout.",
            "layout",
        )
    return column


def _choose_field(table: Table, fields: Labels, options: ReadOptions, whose: str = "") -> int:
    if wanted := options.price_column:
        found = [at for at, name in fields.items() if name.casefold() == wanted.casefold()]
        found = found or [at for at, name in fields.items() if word(name) == word(wanted) != ""]
    else:
        order = {"auto": PREFERRED_FIELDS, "prices": (*PRICE_WORDS, "prc", *RETURN_WORDS, *WEAK_WORDS)}.get(
            options.values, ("dlyret", "ret", *RETURN_WORDS, *WEAK_WORDS, *PRICE_WORDS)
        )
        found = [at for at, name in fields.items() if word(name) in order]
        found.sort(key=lambda at: order.index(word(fields[at])))
        # An empty column of total returns must not displace a column of prices that is filled.
        found.sort(key=lambda at: word(fields[at]) not in PRICE_WORDS and table.is_empty(at))
        rest = [at for at, name in fields.items() if word(name) not in OTHER_WORDS and not table.is_text(at)]
        found = found or (rest if len(rest) == 1 else [])
    if not found:
        missing = (
            f"no column headed {wanted!r:.40}" if wanted else "no column that is clearly the closing price"
        )
        raise InputError(
            f"{table.sheet.name} has {missing}{whose}. Choose among {list_names(fields.values(), 12)}.",
            "price_column",
        )
    return found[0]


def _only_ticker(table: Table, field_row: list[str] | None, column: int) -> str:
    """Return the ticker of a one-stock table, from above its data or else from the sheet's or file's name."""
    for row in table.above:
        cells = [part.strip() for cell in row for part in cell.split(":") if part.strip()]
        if row is not field_row and len(cells) > 1 and word(cells[0]) in TICKER_WORDS[:5]:
            return clean_ticker(cells[1])
    if field_row:
        for row in table.above:
            heads_dates = word(row[table.date_columns[0]]) in DATE_WORDS and not is_date(row[column])
            if row is not field_row and row[column] and heads_dates:
                return clean_ticker(row[column])
            if listed := [cell for cell in row if re.fullmatch(r"(?i)\S+ \w\w equity", cell)]:
                return clean_ticker(listed[0])
    return ticker_in_name(table.sheet.label)
