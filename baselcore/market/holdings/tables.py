"""Finding the tables in a holdings file: its sheets, the sections of each, and their headings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.bounds import MAX_STOCKS
from baselcore.market.holdings.headings import HOLDINGS, IDENTIFIERS, number_role, plain, text_role
from baselcore.market.holdings.kinds import is_ticker
from baselcore.market.holdings.record import DecimalMark
from baselcore.market.reader.decode import decode
from baselcore.market.reader.numbers import are_missing, are_numbers
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.sheet import Request, Row, Sheet

EXAMPLE = "Give a ticker and one number on each line, such as KO, 6.5%."
_MOST_ROWS = 4 * MAX_STOCKS + 100  # a stock may have several lots
_MOST_COLUMNS = 200
_FIGURE_ROLES = (*HOLDINGS, "expected", "return")
_CASH_BALANCE = re.compile(r"(total |net )?cash( balance|( and)?( cash)? (equivalents|investments))?")


@dataclass(frozen=True, eq=False)
class HoldingsTable:
    """Some rows under one row of headings. The headings are empty strings if the table has none.

    `file` is the file's name, `sheet` the name of the workbook's sheet, and `section` the title of this part
    of the sheet. `cash` is the row and the amount of a cash balance that the file states outside the table.
    A statement in sections also gives `base_currency`.
    """

    file: str
    sheet: str
    section: str
    headings: list[str]
    rows: list[Row]
    point_is_usual: bool
    heading_row: int = 0
    cash: tuple[int, str] | None = None
    base_currency: str = ""
    is_statement: bool = False

    @property
    def where(self) -> str:
        """The table's place, for a message."""
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    def cells(self, column: int) -> list[str]:
        """Return the cells of one column."""
        return [cells[column] for _, cells in self.rows]

    def label(self, column: int) -> str:
        """Return the name by which a user chooses a column: its heading, or else its number."""
        heading = " ".join(self.headings[column].split())
        is_unique = heading and self.headings.count(self.headings[column]) == 1
        return heading if is_unique else f"{heading} column {column + 1}".strip()

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold a number, apart from the one that names the securities."""
        return [at for at in self._with_numbers if at != self.identifier]

    @cached_property
    def identifier(self) -> int:
        """The column that names the securities: tickers if there are any, or else ISINs or names."""
        used = [at for at in range(len(self.headings)) if not are_missing(self.cells(at)).all()]
        for role in IDENTIFIERS:
            for at in used:
                # In French and Spanish one word means both a security and its value.
                is_figure = number_role(self.headings[at]) in HOLDINGS and at in self._with_numbers
                if text_role(self.headings[at]) == role and not is_figure:
                    return at
        return next(iter([at for at in used if at not in self._with_numbers] + used), 0)

    def text_column(self, role: str) -> int | None:
        """Return the first column whose heading has this role in `headings.text_role`, if there is one."""
        found = (at for at, heading in enumerate(self.headings) if text_role(heading) == role)
        return next(found, None)

    @cached_property
    def _with_numbers(self) -> list[int]:
        found = [at for at in range(len(self.headings)) if are_numbers(self.cells(at)).any()]
        # pandas writes its row numbers under no heading.
        is_index = any(self.headings) and not self.headings[0] and len(found) > 1
        return [at for at in found if at > 0 or not is_index]


def find_tables(name: str, content: bytes, decimal_mark: DecimalMark | None = None) -> list[HoldingsTable]:
    """Return every table of a file that may list securities with figures, in the file's order."""
    options = ReadOptions(decimal_mark=decimal_mark or "auto")
    tables, too_large = [], []
    for sheet in decode(name, content, options):
        rows = sheet_rows(sheet)
        if rows is None:
            too_large.append(sheet.name)
            continue
        title = sheet.label if sheet.label != name else ""
        blank = HoldingsTable(name, title, "", [], [], sheet.point_is_usual)
        tables += (
            list(_statement(blank, rows))
            or list(_sections(blank, rows))
            or list(_list(blank, _upright(rows)))
        )
    if too_large and not any(map(has_known_headings, tables)):
        raise InputError(f"{too_large[0]} is too large for a list of up to {MAX_STOCKS:,} tickers. {EXAMPLE}")
    if not tables:
        raise InputError(f"{name} has no ticker with a number. {EXAMPLE}")
    return tables


def has_known_headings(table: HoldingsTable) -> bool:
    """Return whether a table's headings name both its securities and a figure for them."""
    return _is_heading_row(table.headings)


def sheet_rows(sheet: Sheet) -> list[Row] | None:
    """Return the rows that are not empty, all of one width, or None if there are too many."""
    rows = list(islice(sheet.rows(), _MOST_ROWS))
    if sheet.read_columns and rows:
        width = len(rows[0][1])
        body = sheet.read_columns(Request(1, range(width), 0, width, row_a_day=True))
        columns = [column.cast(pa.string()).fill_null("").to_pylist() for column in body.columns.values()]
        rows = [rows[0], *enumerate(map(list, zip(*columns, strict=True)), 1)]
    width = max((len(cells) for _, cells in rows), default=0)
    if len(rows) >= _MOST_ROWS or width > _MOST_COLUMNS:
        return None
    padded = [(at, [cell.strip() for cell in cells] + [""] * (width - len(cells))) for at, cells in rows]
    return [row for row in padded if any(row[1])]


def _is_heading_row(cells: list[str]) -> bool:
    named = [at for at, cell in enumerate(cells) if cell and text_role(cell) in IDENTIFIERS]
    if not named or cells[named[0]].endswith(":"):
        return False
    figures = [at for at, cell in enumerate(cells) if cell and number_role(cell) in _FIGURE_ROLES]
    return bool(figures) and len({*named, *figures}) > 1 and not are_numbers(cells).any()


def _statement(blank: HoldingsTable, rows: list[Row]) -> Iterator[HoldingsTable]:
    """Yield the sections of a statement whose rows start `Section,Header` or `Section,Data`.

    Interactive Brokers writes these. The cash balance is in a section of its own.
    """
    if sum(cells[1:2] in (["Header"], ["Data"]) for _, cells in rows) <= len(rows) / 2:
        return
    tables: list[HoldingsTable] = []
    for number, (section, kind, *cells) in rows:
        if kind == "Header":
            tables.append(replace(blank, section=section, headings=cells, rows=[], heading_row=number))
        elif tables and kind in ("Data", "Total", "SubTotal"):
            tables[-1].rows.append((number, cells if kind == "Data" else ["Total", *cells[1:]]))
    currency = _stated(tables, "base currency", ("field value",))
    cash = _stated(tables, "ending cash", ("total",)) or _stated(tables, "cash", ("current total", "total"))
    for table in tables:
        if table.rows and has_known_headings(table):
            yield replace(table, cash=cash, base_currency=currency[1] if currency else "", is_statement=True)


def _stated(tables: list[HoldingsTable], label: str, headings: tuple[str, ...]) -> tuple[int, str] | None:
    """Return the number of the first row that starts with `label`, and its cell under one of `headings`."""
    for table in tables:
        column = next((at for at, heading in enumerate(table.headings) if plain(heading) in headings), None)
        for number, cells in table.rows:
            if column is not None and plain(cells[0]) == label:
                return number, cells[column]
    return None


def _sections(blank: HoldingsTable, rows: list[Row]) -> Iterator[HoldingsTable]:
    """Yield a table for each row of known headings. A lone cell above the headings is the table's title."""
    tops = [at for at, (_, cells) in enumerate(rows) if _is_heading_row(cells)]
    for top, end in zip(tops, [*tops[1:], len(rows)], strict=False):
        above = [cell for cell in rows[top - 1][1] if cell] if top else []
        title = above[0][:60] if len(above) == 1 else ""
        number, headings = rows[top]
        table = replace(blank, section=title, headings=headings, rows=rows[top + 1 : end], heading_row=number)
        if table.rows and (table.numeric or len(tops) == 1):
            yield replace(table, cash=_cash_above(rows[: tops[0]]))


def _cash_above(rows: list[Row]) -> tuple[int, str] | None:
    """Return the row and the amount of a cash balance that is stated above the first table."""
    for number, cells in rows:
        label, *rest = filter(None, cells)
        if _CASH_BALANCE.fullmatch(plain(label)) and len(rest) == 1 and "%" not in rest[0]:
            return number, rest[0]
    return None


def _upright(rows: list[Row]) -> list[Row]:
    """Turn a row of tickers above a row of numbers into a list. Return any other rows as they are."""
    if len(rows) != 2 or not are_numbers(rows[1][1]).all():
        return rows
    (_, tickers), (number, figures) = rows
    if not all(map(is_ticker, map(str.upper, tickers))) or are_numbers(tickers).any():
        return rows
    return [(number, list(pair)) for pair in zip(tickers, figures, strict=True)]


def _list(blank: HoldingsTable, rows: list[Row]) -> Iterator[HoldingsTable]:
    """Yield the one table of a sheet whose headings are missing or unknown."""
    start = next((at for at, (_, cells) in enumerate(rows) if sum(map(bool, cells)) > 1), None)
    if start is None:
        return
    while start > 0 and re.fullmatch(r"[A-Z.-]{1,6}", "".join(rows[start - 1][1])):
        start -= 1  # This is a ticker with no number, and not a title.
    first = next((at for at in range(start, len(rows)) if are_numbers(rows[at][1]).any()), len(rows))
    # Rows between the headings and the first number are data whose figure is wrong or missing.
    headed = [at for at in range(first) if any(text_role(cell) in IDENTIFIERS for cell in rows[at][1])]
    top = headed[-1] if headed else start if start < first and _may_be_headings(rows[start][1]) else None
    if top is None and rows[start][1][:2] == ["", "0"]:
        top = start  # pandas writes these headings for a series without a name.
    if top is None:
        yield replace(blank, headings=[""] * len(rows[0][1]), rows=rows[start:])
    elif rows[top + 1 :]:
        yield replace(blank, headings=rows[top][1], rows=rows[top + 1 :], heading_row=rows[top][0])


def _may_be_headings(cells: list[str]) -> bool:
    """In doubt a row is data, so that a fault in it is reported and not skipped."""
    is_word = cells[0].istitle() and len(cells[0]) > 1
    return is_word or not cells[0] or any(number_role(cell) in _FIGURE_ROLES for cell in cells)
