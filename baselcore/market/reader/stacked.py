"""Sheets that hold several tables, one below the other, as the files of French's data library do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, takewhile

from baselcore.errors import InputError
from baselcore.market.reader.dates import is_date
from baselcore.market.reader.numbers import are_missing, are_numbers
from baselcore.market.reader.sheet import Row, Sheet
from baselcore.market.reader.table import Table
from baselcore.market.reader.words import DATE_WORDS, word
from baselcore.market.tickers import list_names


@dataclass(frozen=True)
class _Start:
    """Where a table starts. `is_new` is false if it only repeats the first table's headings."""

    row: int
    title: str
    is_new: bool


def ask_which_table(table: Table, figures_clash: bool = False) -> None:
    """Ask which table to read, if `table` is the first of several in its sheet.

    Repeated headings alone are page breaks in one table, unless a stock has two figures for one day, which
    the caller says with `figures_clash`.
    """
    starts = _starts(table)
    if len(starts) > 1 and (figures_clash or any(start.is_new for start in starts[1:])):
        raise InputError(
            f"{table.sheet.name} holds {len(starts)} tables, one below the other: {_listed(starts)}. Say "
            "which table to read, by its number.",
            "table",
        ) from None


def choose_table(first: Table, number: int) -> tuple[Sheet, str]:
    """Return the sheet cut down to the table of this number, counted from 1, and a note that says so."""
    sheet, starts = first.sheet, _starts(first)
    if len(starts) == 1:
        return sheet, f"{sheet.name} holds only one table, which was read."
    if number > len(starts):
        raise InputError(f"{sheet.name} has no table {number}. Choose among {_listed(starts)}.", "table")
    top = starts[number - 1].row
    bottom = starts[number].row if number < len(starts) else float("inf")

    def rows() -> Iterator[Row]:
        return takewhile(lambda row: row[0] < bottom, dropwhile(lambda row: row[0] < top, sheet.rows()))

    note = (
        f"{sheet.name}: of {len(starts)} tables, only number {number} ({starts[number - 1].title}) was read."
    )
    return replace(sheet, rows=rows), note


def _listed(starts: list[_Start]) -> str:
    return list_names(f"{number} ({start.title})" for number, start in enumerate(starts, 1))


def _starts(table: Table) -> list[_Start]:
    """Find each table's start: a group of undated rows that has headings in it and a dated row below it."""
    column = table.date_columns[0]
    known = {_filled(cells) for cells in table.above}
    starts = [_Start(0, _title(table.above, "at the top"), True)]
    undated: list[Row] = []
    for number, cells in table.sheet.rows():
        if number < table.first_row:
            continue
        if column >= len(cells) or not is_date(cells[column].strip(), counts=True):
            undated.append((number, cells))
        elif undated:
            rows = [row for _, row in undated if _filled(row)]
            if any(_is_heading(row, column) for row in rows):
                is_new = not known.issuperset(map(_filled, rows))
                starts.append(_Start(undated[0][0], _title(rows, f"from row {undated[0][0]}"), is_new))
            undated = []
    return starts


def _filled(cells: list[str]) -> tuple[str, ...]:
    return tuple(cell.strip().casefold() for cell in cells if cell.strip())


def _title(rows: list[list[str]], otherwise: str) -> str:
    """Return the last row that has a single cell, which is the table's title if it has one."""
    titles = ["".join(row).strip() for row in rows if len(_filled(row)) == 1]
    return titles[-1][:60] if titles else otherwise


def _is_heading(cells: list[str], date_column: int) -> bool:
    corner = cells[date_column].strip() if date_column < len(cells) else ""
    others = [cell.strip() for at, cell in enumerate(cells) if at != date_column]
    if corner:
        return word(corner) in DATE_WORDS and any(others)
    return 2 * int((~are_numbers(others) & ~are_missing(others)).sum()) > len(others)
