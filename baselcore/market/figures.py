"""A table of one number a ticker, such as expected returns or holdings."""

import re
from itertools import islice

import numpy as np
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.bounds import MAX_STOCKS
from baselcore.market.reader.decode import decode
from baselcore.market.reader.numbers import are_missing, are_numbers, detect_mark, parse_numbers, refuse_text
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.sheet import Request, Row, Sheet
from baselcore.market.reader.words import TICKER_WORDS, clean_ticker, word
from baselcore.market.tickers import list_names, ticker_key

_EXAMPLE = "Give a ticker and one number on each line, such as KO, 6.5%."
_TYPED_LINE = re.compile(r"([^\s,;:=|]+)[\s,;:=|]+([-+−(.]?\d[\d.,]*\s?%?\)?)[,;]?")
_FIGURE_WORDS = ("weight", "return", "mean", "holding", "allocation")


def read_figures(content: bytes, name: str) -> dict[str, float]:
    """The figures in a CSV, text, xlsx or Parquet file, by ticker.

    A `%` sign, in a cell or in its column's heading, divides by 100.
    """
    return _figures(next(decode(name, content, ReadOptions())))


def parse_figures(text: str) -> dict[str, float]:
    """The figures in typed or pasted text, by ticker. A `%` sign divides by 100."""
    lines = [line.strip() for line in text.splitlines()]
    if not any(lines):
        return {}
    # People vary the separator from line to line, which a file does not.
    if all(_TYPED_LINE.fullmatch(line) for line in lines if line):
        text = "\n".join(_TYPED_LINE.sub(r"\1\t\2", line) for line in lines)
    return read_figures(text.encode(errors="replace"), "The list")


def _figures(sheet: Sheet) -> dict[str, float]:
    rows = _rows(sheet)
    start = next((at for at, (_, cells) in enumerate(rows) if sum(map(bool, cells)) > 1), None)
    if start is None:
        raise InputError(f"{sheet.name} has no ticker with a number. {_EXAMPLE}")
    while start > 0 and re.fullmatch(r"[A-Z.-]{1,6}", "".join(rows[start - 1][1])):
        start -= 1  # a ticker with no number, rather than a title
    first = next((at for at in range(start, len(rows)) if are_numbers(rows[at][1]).any()), len(rows))
    # Rows between the headings and the first number are data whose figure is wrong or missing.
    headed = [at for at in range(first) if any(word(cell) in TICKER_WORDS for cell in rows[at][1])]
    top = headed[-1] if headed else start if start < first and _is_heading(rows[start][1]) else None
    headings, rows = (
        ([""] * len(rows[0][1]), rows[start:]) if top is None else (rows[top][1], rows[top + 1 :])
    )
    if len(rows) > 1 and any(word(cell) in ("total", "sum") and not cell.isupper() for cell in rows[-1][1]):
        rows = rows[:-1]
    tickers, column = _columns(sheet.name, headings, rows)

    def where(at: int) -> str:
        return f"{sheet.name}, row {rows[at][0]}"

    cells = pa.array([cells[column] for _, cells in rows], pa.string())
    mark = detect_mark(
        [cells], sheet.point_is_usual or not any("," in row[column] for _, row in rows), sheet.name, False
    )
    numbers = parse_numbers(cells, mark)
    refuse_text(cells, numbers.bad, mark, where)
    percent = numbers.percent | ("%" in headings[column] and not sheet.form.startswith("xlsx"))
    figures, seen = {}, set()
    for at, value in enumerate(np.where(percent, numbers.values / 100, numbers.values)):
        ticker = clean_ticker(rows[at][1][tickers])
        if not ticker or np.isnan(value):
            raise InputError(f"{where(at)}: the {'number' if ticker else 'ticker'} is missing. {_EXAMPLE}")
        if ticker_key(ticker) in seen:
            raise InputError(f"{where(at)}: {ticker:.40} is given twice. Keep one figure a ticker.")
        seen.add(ticker_key(ticker))
        figures[ticker] = float(value)
    return figures


def _is_heading(cells: list[str]) -> bool:
    """In doubt a row is data, so that a fault in it is reported rather than skipped."""
    return (
        (cells[0].istitle() and len(cells[0]) > 1)
        or not cells[0]
        or any(each in word(cell) for cell in cells for each in _FIGURE_WORDS)
    )


def _rows(sheet: Sheet) -> list[Row]:
    rows = list(islice(sheet.rows(), MAX_STOCKS + 100))
    if sheet.read_columns and rows:
        width = len(rows[0][1])
        body = sheet.read_columns(Request(1, range(width), 0, width, row_a_day=True))
        columns = [column.cast(pa.string()).fill_null("").to_pylist() for column in body.columns.values()]
        rows = [rows[0], *enumerate(map(list, zip(*columns, strict=True)), 1)]
    width = max((len(cells) for _, cells in rows), default=0)
    if len(rows) >= MAX_STOCKS + 100 or width > 100:
        raise InputError(f"{sheet.name} is too large for a list of up to {MAX_STOCKS:,} tickers. {_EXAMPLE}")
    padded = [
        (number, [cell.strip() for cell in cells] + [""] * (width - len(cells))) for number, cells in rows
    ]
    return [row for row in padded if any(row[1])]


def _columns(name: str, headings: list[str], rows: list[Row]) -> tuple[int, int]:
    """The column of tickers and the column of figures."""
    columns = {at: [cells[at] for _, cells in rows] for at in range(len(headings))}
    used = [at for at, cells in columns.items() if any(cells)]
    if any(headings) and len(used) > 2:
        # pandas writes its row numbers under no heading.
        used = [at for at in used if at > 0 or headings[0] or not are_numbers(columns[0]).all()]
    numeric = [at for at in used if are_numbers(columns[at]).any()]
    named = sorted(
        (TICKER_WORDS.index(word(headings[at])), at) for at in used if word(headings[at]) in TICKER_WORDS
    )
    tickers = next(iter([at for _, at in named] + [at for at in used if at not in numeric] + used), 0)
    choices = [at for at in numeric if at != tickers] or [
        at for at in used if at != tickers and not are_missing(columns[at]).all()
    ]
    if len(choices) > 1 and all(headings[at] for at in choices):
        choices = [
            at for at in choices if any(each in word(headings[at]) for each in _FIGURE_WORDS)
        ] or choices
    if len(choices) != 1:
        names = list_names(headings[at] or f"column {at + 1}" for at in choices)
        fault = f"more than one column of numbers ({names})" if choices else "no column of numbers"
        raise InputError(f"{name} has {fault}. {_EXAMPLE}")
    return tickers, choices[0]
