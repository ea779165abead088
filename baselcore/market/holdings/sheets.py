"""Choosing which of a file's tables list the holdings."""

import re

from baselcore.errors import InputError
from baselcore.market.holdings.headings import plain
from baselcore.market.holdings.tables import HoldingsTable, has_known_headings
from baselcore.market.tickers import list_names

_HOLDINGS_TITLE = re.compile(r"position|holding|portfolio|portefeuille|portafoglio|cartera|depot|bestand")
_OTHER_TITLE = re.compile(
    r"\b(bench\w*|index$|target|model|watch\w*|trades?|transactions?|activity|orders?|history|closed|prior"
    r"|previous|top|performance|dividends?|summary|lent|umsatze)\b"
)


def parts(tables: list[HoldingsTable]) -> dict[str, list[HoldingsTable]]:
    """Return the tables by the names that a user can choose: each sheet, and each of several sections."""
    found: dict[str, list[HoldingsTable]] = {}
    for table in tables:
        if table.sheet:
            found.setdefault(table.sheet, []).append(table)
        if table.is_statement or sum(other.sheet == table.sheet for other in tables) > 1:
            found.setdefault(section_name(table), []).append(table)
    return found


def section_name(table: HoldingsTable) -> str:
    """Return a section's title or, if it has none, the row of its headings."""
    return table.section or f"{table.sheet} row {table.heading_row}".strip()


def choose_tables(tables: list[HoldingsTable], wanted: str | None) -> list[HoldingsTable]:
    """Return the tables to read. They are on one sheet, and are added up if there are several."""
    named, file = parts(tables), tables[0].file
    if wanted is not None and named:
        chosen = next((each for name, each in named.items() if plain(name) == plain(wanted)), None)
        if chosen is None:
            raise InputError(
                f"{file} has no sheet or section of holdings called {wanted!r:.40}. It has "
                f"{list_names(named)}.",
                "holdings_sheet",
            )
        tables = chosen
    tables = [table for table in tables if table.numeric] or tables
    tables = [table for table in tables if has_known_headings(table)] or tables
    tables = [table for table in tables if table.text_column("transaction") is None] or tables
    tables = [table for table in tables if not _OTHER_TITLE.search(plain(table.sheet))] or tables
    tables = [table for table in tables if not _is_other_section(table)] or tables
    if len({_group(table) for table in tables}) > 1:
        coded = {_group(table) for table in tables if _has_codes(table)}
        tables = [table for table in tables if _group(table) in coded] or tables
        tables = [table for table in tables if _HOLDINGS_TITLE.search(plain(_group(table)))] or tables
    groups = list(dict.fromkeys(map(_group, tables)))
    if len(groups) > 1:
        raise InputError(
            f"{file} has more than one list that could be the holdings ({list_names(groups)}). Choose one.",
            "holdings_sheet",
        )
    return tables


def _is_other_section(table: HoldingsTable) -> bool:
    """A section's title may be an account's name, so only a short one is taken for a description."""
    title = plain(table.section)
    is_account = bool(re.search(r"\d{3}|account", title)) or len(title.split()) > 5
    return not is_account and bool(_OTHER_TITLE.search(title))


def _group(table: HoldingsTable) -> str:
    return table.section if table.is_statement else table.sheet


def _has_codes(table: HoldingsTable) -> bool:
    return table.text_column("ticker") is not None or table.text_column("isin") is not None
