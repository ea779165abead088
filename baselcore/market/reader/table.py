"""Finding the table in a sheet, below any title or preamble, by its column of dates."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from baselcore.errors import InputError
from baselcore.market.reader.dates import is_date
from baselcore.market.reader.numbers import are_missing, are_numbers
from baselcore.market.reader.sheet import Row, Sheet
from baselcore.market.reader.words import DATE_WORDS, TICKER_WORDS, word


class NoTableError(InputError):
    """A sheet holds no table with dates. It is skipped if the workbook has another sheet that does."""


@dataclass(frozen=True)
class Table:
    """The top of a table: all rows `above` its data, and a `sample` of the data, padded to one width.

    There are several `date_columns` where histories stand side by side, each with its own dates.
    """

    sheet: Sheet
    above: list[list[str]]
    sample: list[list[str]]
    first_row: int
    date_columns: list[int]

    @cached_property
    def columns(self) -> list[int]:
        """The columns other than those of dates."""
        return [at for at in range(len(self.sample[0])) if at not in self.date_columns]

    def is_empty(self, column: int) -> bool:
        return not any(row[column] for row in self.sample)

    def is_text(self, column: int) -> bool:
        """Say whether the sample of a column holds mostly words."""
        cells = [row[column] for row in self.sample]
        numbers = are_numbers(cells)
        return bool((~numbers & ~are_missing(cells)).sum() > numbers.sum())

    def dates_for(self, column: int) -> int:
        """Return the column that holds the dates for `column`."""
        return max((at for at in self.date_columns if at < column), default=self.date_columns[0])


def find_table(sheet: Sheet) -> Table:
    """Find the headings, the first row of data and the date columns, from the first rows of `sheet`."""
    head = sheet.head()
    width = max((len(cells) for _, cells in head), default=0)
    rows = [cells + [""] * (width - len(cells)) for _, cells in head]
    dated = _dated_columns(sheet.name, rows)
    column = min(dated, key=lambda at: (_date_heading_rank(rows, at), at))
    start = _first_data_row(rows, column)
    if start == 0:
        raise InputError(f"{sheet.name} has no headings. Add a first row such as Date, then the tickers.")
    if _lacks_corner(head, start, column):
        rows[start - 1] = ["", *rows[start - 1][:-1]]
    headings = rows[start - 1]
    date_columns = [at for at in dated if word(headings[at]) == word(headings[column])]
    return Table(sheet, rows[:start], rows[start:], head[start][0], sorted(date_columns))


def _date_heading_rank(rows: list[list[str]], column: int) -> int:
    words = {word(row[column]) for row in rows[:40]}
    return next((rank for rank, known in enumerate(DATE_WORDS) if known in words), len(DATE_WORDS))


def _dated_columns(name: str, rows: list[list[str]]) -> list[int]:
    found = [(at, column) for at, row in enumerate(rows) for column, cell in enumerate(row) if is_date(cell)]
    down, across = Counter(column for _, column in found), Counter(at for at, _ in found)
    if len(across) == 1 and len(down) > 2:
        raise NoTableError(f"{name} has its dates along a row. Transpose it, so that each row is a day.")
    # A serial number counts as a date only under a date heading, or if the sheet has no other dates.
    headed = {at for row in rows[:40] for at, cell in enumerate(row) if word(cell) in DATE_WORDS[:-2]}
    for column in headed or ({0} if rows and max(down.values(), default=0) < len(rows) / 2 else ()):
        down[column] = sum(is_date(row[column], counts=True) for row in rows)
    most = max(down.values(), default=0)
    if most == 0:
        raise NoTableError(f"{name} has no rows of dates. It needs a column of dates such as 2021-03-01.")
    filled = {column: sum(bool(row[column]) for row in rows) for column in down}
    return [at for at, count in down.items() if count and (2 * count > most or 2 * count > filled[at] > 2)]


def _first_data_row(rows: list[list[str]], column: int) -> int:
    """Return the row after the headings, even if the preamble has a date or the first date is mistyped."""
    dated = [at for at, row in enumerate(rows) if is_date(row[column], counts=True)]
    headed = [at for at, row in enumerate(rows[: dated[-1]]) if word(row[column]) in DATE_WORDS]
    # A row such as `Date, 2024-01-05` belongs to the preamble, and is not the row of headings.
    headed = [at for at in headed if not any(map(is_date, rows[at]))]
    if headed:
        top = headed[0] + 1
        start = next(at for at in dated if at >= top)
    else:
        top = 1
        start = next(
            (at for at in dated if sum(map(bool, rows[at])) > 1 and not _is_preamble(rows, at, column)),
            dated[0],
        )
    while start > top and _holds_figures(rows[start - 1], column, headed=bool(headed)):
        start -= 1
    return start


def _is_preamble(rows: list[list[str]], at: int, column: int) -> bool:
    return not are_numbers(cell for place, cell in enumerate(rows[at]) if place != column).any()


def _holds_figures(row: list[str], column: int, headed: bool) -> bool:
    cells = [cell for at, cell in enumerate(row) if cell and at != column]
    if not cells or word(row[column]) in TICKER_WORDS + DATE_WORDS:
        return False
    # With no heading to go by, whole numbers may be tickers, such as 7203.
    figures = are_numbers(cell for cell in cells if headed or not cell.isdecimal())
    return 2 * int(figures.sum()) >= len(cells)


def _lacks_corner(head: list[Row], start: int, column: int) -> bool:
    """Say whether the headings are one cell short, as when R writes no heading over its row names."""
    headings = head[start - 1][1]
    if column > 0 or word(headings[0]) in DATE_WORDS or not re.match(r"[A-Z\d]+\b", headings[0]):
        return False
    return all(len(cells) == len(headings) + 1 for _, cells in head[start:]) and any(
        cells[-1] for _, cells in head[start:]
    )
