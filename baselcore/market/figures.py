"""A table of one number a ticker: expected returns, or holdings that are typed in."""

import re

import numpy as np
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.holdings.columns import candidates
from baselcore.market.holdings.headings import HOLDINGS, number_role
from baselcore.market.holdings.kinds import is_total
from baselcore.market.holdings.sheets import choose_tables
from baselcore.market.holdings.symbols import listings
from baselcore.market.holdings.tables import EXAMPLE, HoldingsTable, find_tables
from baselcore.market.reader.numbers import detect_mark, parse_numbers, refuse_text
from baselcore.market.reader.words import clean_ticker
from baselcore.market.tickers import list_names, ticker_key

_TYPED_LINE = re.compile(r"([^\s,;:=|]+)[\s,;:=|]+([-+−(.]?\d[\d.,]*\s?%?\)?)[,;]?")
_BASIS_POINTS = re.compile(r"(?i)(?<![a-z])(?:bps?|basis.points)(?![a-z])")


def read_figures(content: bytes, name: str, *, expected_returns: bool = False) -> dict[str, float]:
    """Return the figures in a CSV, text, xlsx or Parquet file, by ticker.

    A `%` sign, in a cell or in its column's heading, divides by 100, and `bps` in the heading by 10,000. With
    `expected_returns`, a column whose heading names holdings or past returns is never read.
    """
    tables = find_tables(name, content)
    if expected_returns:
        for roles in (("expected",), ("return",)):
            tables = [table for table in tables if _with_roles(table, roles)] or tables
    try:
        table, *more = choose_tables(tables, None)
    except InputError:
        table, *more = tables
    if more:
        raise InputError(
            f"{name} has more than one list of figures. Save the right one as a file of its own."
        )
    column = _expected_column(table) if expected_returns else _only_column(table)
    return _figures(table, column, is_workbook=content.startswith(b"PK"))


def parse_figures(text: str, *, expected_returns: bool = False) -> dict[str, float]:
    """Return the figures in typed or pasted text, by ticker. A `%` sign divides by 100."""
    lines = [line.strip() for line in text.splitlines()]
    if not any(lines):
        return {}
    # People vary the separator from line to line, which a file does not.
    if all(_TYPED_LINE.fullmatch(line) for line in lines if line):
        text = "\n".join(_TYPED_LINE.sub(r"\1\t\2", line) for line in lines)
    return read_figures(text.encode(errors="replace"), "The list", expected_returns=expected_returns)


def _with_roles(table: HoldingsTable, roles: tuple[str, ...]) -> list[int]:
    return [at for at in table.numeric if number_role(table.headings[at]) in roles]


def _only_column(table: HoldingsTable) -> int:
    return _one(table, _with_roles(table, (*HOLDINGS, "expected")) or candidates(table))


def _expected_column(table: HoldingsTable) -> int:
    """Return the column of expected returns. Beside holdings, a plain Return is taken to be a past one."""
    columns = candidates(table)
    # An expected volatility or dividend is not an expected return.
    not_return = re.compile(r"(?i)vol|risk|div|yield|price|weight|short|value")
    expected = [at for at in _with_roles(table, ("expected",)) if not not_return.search(table.headings[at])]
    unknown = [at for at in columns if not number_role(table.headings[at])]
    if found := expected or (
        not _with_roles(table, HOLDINGS) and (_with_roles(table, ("return",)) or unknown)
    ):
        return _one(table, found)
    raise InputError(
        f"{table.where} has no column of expected returns: its numbers are under "
        f"{list_names(map(table.label, columns))}. Give the right column the heading Expected return."
    )


def _one(table: HoldingsTable, columns: list[int]) -> int:
    if len(columns) > 1:
        names = list_names(map(table.label, columns))
        raise InputError(f"{table.where} has more than one column of numbers ({names}). {EXAMPLE}")
    return columns[0]


def _figures(table: HoldingsTable, column: int, is_workbook: bool) -> dict[str, float]:
    def is_footer(cells: list[str]) -> bool:
        label = cells[table.identifier]
        is_sentence = sum(map(bool, cells)) == 1 and len("".join(cells).split()) > 3
        return is_sentence or (is_total(label) if label else any(map(is_total, cells)))

    def where(at: int) -> str:
        return f"{table.where}, row {rows[at][0]}"

    rows = [row for row in table.rows if not is_footer(row[1])]
    cells = pa.array([cells[column] for _, cells in rows], pa.string())
    has_commas = any("," in row[column] for _, row in rows)
    mark = detect_mark([cells], table.point_is_usual or not has_commas, table.where, False)
    numbers = parse_numbers(cells, mark)
    refuse_text(cells, numbers.bad, mark, where)
    # A workbook stores a cell that shows 6.5% as 0.065, whatever its heading says.
    percent = numbers.percent | ("%" in table.headings[column] and not is_workbook)
    figures, seen = {}, set()
    unit = 10_000 if _BASIS_POINTS.search(table.headings[column]) else 1
    for at, value in enumerate(numbers.values / np.where(percent, 100, unit)):
        code = clean_ticker(rows[at][1][table.identifier])
        code = next(iter(listings(code)), code)
        if not code or np.isnan(value):
            raise InputError(f"{where(at)}: the {'number' if code else 'ticker'} is missing. {EXAMPLE}")
        if ticker_key(code) in seen:
            raise InputError(f"{where(at)}: {code:.40} is given twice. Keep one figure a ticker.")
        seen.add(ticker_key(code))
        figures[code] = float(value)
    return figures
