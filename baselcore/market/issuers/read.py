"""Finding the table of issuers in a CSV, text, xlsx or Parquet file."""

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.holdings.headings import IDENTIFIERS, plain, text_role
from baselcore.market.holdings.read import load_file
from baselcore.market.holdings.symbols import listings
from baselcore.market.holdings.tables import sheet_rows
from baselcore.market.issuers import vocabulary
from baselcore.market.issuers.record import TITLES, Issuer, field_named
from baselcore.market.reader.decode import decode
from baselcore.market.reader.numbers import are_missing, detect_mark
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.sheet import Row, Sheet
from baselcore.market.reader.words import clean_ticker
from baselcore.market.tickers import list_names, ticker_key

_LAYOUT = f"Give a row of headings with Ticker and any of {', '.join(TITLES.values())}."


class IssuersFile(NamedTuple):
    """The issuers in a file by ticker, and a sentence that says what was read."""

    issuers: dict[str, Issuer]
    summary: str


class _Table(NamedTuple):
    sheet: Sheet
    headings: list[str]
    rows: list[Row]
    ticker_column: int


def read_issuers(path: str | os.PathLike[str]) -> dict[str, Issuer]:
    r"""Read a table of issuers for the standardised approach.

    Parameters
    ----------
    path : str or path
        A CSV, text, xlsx or Parquet file, with the column Ticker and any of Bucket, Rating, Sector, Market
        cap (in US dollars) and Economy. Any cell may be empty.

    Returns
    -------
    dict
        What is stated of each ticker's issuer. Pass it to `Study(issuers=...)` or `Scenarios.with_issuers`.

    Raises
    ------
    InputError
        If the file has no such table, or a cell cannot be understood.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "issuers.csv")
    ...     _ = path.write_text("Ticker,Rating,Market cap,Economy\nKO,A+,260bn,US\nRRC,Ba1,,\n")
    ...     issuers = read_issuers(path)
    >>> issuers["KO"].stated
    {'rating': 'A', 'market_cap': 'large', 'economy': 'advanced'}
    """
    return parse_issuers(*load_file(path)).issuers


def parse_issuers(name: str, content: bytes) -> IssuersFile:
    """Return the issuers in a file, given its name and content."""
    tables = [table for sheet in decode(name, content, ReadOptions()) if (table := _find_table(sheet))]
    if len(tables) > 1:
        tables = [table for table in tables if "issuer" in plain(table.sheet.label)] or tables
    if not tables:
        raise InputError(f"{name} has no table of issuers. {_LAYOUT}")
    if len(tables) > 1:
        sheets = list_names(table.sheet.label for table in tables)
        raise InputError(f"{name} has issuers on several sheets ({sheets}). Name the one to read Issuers.")
    table = tables[0]
    columns = _columns(table)
    issuers = _merged(table, _read_rows(table, columns))
    if not issuers:
        raise InputError(f"{table.sheet.name} states nothing of any issuer. Fill in at least one cell.")
    used = list_names(table.headings[at][:40] for at in columns.values())
    summary = f"Read {len(issuers):,} issuer{'s' * (len(issuers) > 1)} from {table.sheet.name}: {used}."
    read = {table.ticker_column, *columns.values()}
    if others := [heading[:40] for at, heading in enumerate(table.headings) if heading and at not in read]:
        summary += f" Columns not used: {list_names(others)}."
    return IssuersFile(issuers, summary)


def _find_table(sheet: Sheet) -> _Table | None:
    """Return the rows under the first row of headings that names the tickers and one of the fields."""
    rows = sheet_rows(sheet)
    if rows is None:
        raise InputError(f"{sheet.name} is too large for a table of issuers. {_LAYOUT}")
    for at, (_, cells) in enumerate(rows):
        roles = ["name" if plain(cell) == "issuer" else text_role(cell) for cell in cells]
        named = [roles.index(role) for role in IDENTIFIERS if role in roles]
        if named and any(map(field_named, cells)):
            return _Table(sheet, cells, [row for row in rows[at + 1 :] if row[1] != cells], named[0])
    return None


def _columns(table: _Table) -> dict[str, int]:
    """Return the column of each field that the table has. Of several, only its exact title decides."""
    columns: dict[str, int] = {}
    for field, title in TITLES.items():
        found = [at for at, heading in enumerate(table.headings) if field_named(heading) == field]
        found = [at for at in found if plain(table.headings[at]) == plain(title)] or found
        if len({tuple(cells[at] for _, cells in table.rows) for at in found}) > 1:
            headings = list_names(table.headings[at][:40] for at in found)
            raise InputError(
                f"{table.sheet.name} has several columns for the {title.lower()} ({headings}). Head only the "
                f"one to use {title}."
            )
        columns |= {field: found[0]} if found else {}
    return columns


def _read_rows(table: _Table, columns: dict[str, int]) -> Iterator[tuple[int, str, Issuer]]:
    """Yield the number, the ticker and the issuer of each row that states something."""
    width, caps = (
        max(at for at, heading in enumerate(table.headings) if heading) + 1,
        columns.get("market_cap"),
    )
    mark = "point" if caps is None else _decimal_mark(table, caps)
    for number, cells in table.rows:
        texts = [cells[at] for at in columns.values()]
        stated = {f: text for f, text, gap in zip(columns, texts, are_missing(texts), strict=True) if not gap}
        name = cells[table.ticker_column]
        if not stated or any(plain(cell) in ("total", "totals", "grand total") for cell in (name, cells[0])):
            continue
        try:
            if any(cells[width:]):
                raise InputError(
                    "There are more cells than headings. Give every column a heading, and put quotes round "
                    "any cell that holds the separator."
                )
            if not name:
                raise InputError("There is no ticker. Add it, or remove the row.")
            if caps is not None and "market_cap" in stated:
                stated["market_cap"] = vocabulary.size(stated["market_cap"], table.headings[caps], mark)
            issuer = Issuer(**dict[str, Any](stated))
        except InputError as error:
            raise InputError(f"{table.sheet.name}, row {number}: {error}") from None
        yield number, (*listings(name), clean_ticker(name))[0], issuer


def _decimal_mark(table: _Table, column: int) -> str:
    figures = pa.array([vocabulary.split_multiple(cells[column])[0] for _, cells in table.rows], pa.string())
    try:
        return detect_mark([figures], table.sheet.point_is_usual, table.sheet.name, scale_free=False)
    except InputError:
        raise InputError(
            f"{table.sheet.name}: a mark in the market caps could be a decimal mark or separate thousands. "
            "Write them without separators, or as large or small."
        ) from None


def _merged(table: _Table, rows: Iterator[tuple[int, str, Issuer]]) -> dict[str, Issuer]:
    """Combine the rows of each ticker, and refuse two that disagree."""
    issuers: dict[str, Issuer] = {}
    first_rows: dict[str, tuple[int, str]] = {}
    for number, name, issuer in rows:
        first, ticker = first_rows.setdefault(ticker_key(name), (number, name))
        known = issuers.get(ticker, issuer).stated
        if clashes := [field for field, value in issuer.stated.items() if known.get(field, value) != value]:
            raise InputError(
                f"{table.sheet.name}, rows {first} and {number}: {ticker:.40} has two values for its "
                f"{TITLES[clashes[0]].lower()}. Keep one."
            )
        issuers[ticker] = issuer.model_copy(update=known)
    return issuers
