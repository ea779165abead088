"""Choosing the column of a table that gives the holdings, and working out its unit."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.holdings.currencies import currency_in
from baselcore.market.holdings.headings import HOLDINGS, number_role, plain, scale
from baselcore.market.holdings.record import HoldingsOptions, HoldingsUnit
from baselcore.market.holdings.tables import EXAMPLE, HoldingsTable
from baselcore.market.reader.numbers import are_missing, are_numbers, detect_mark, parse_numbers
from baselcore.market.tickers import list_names

_UNITS: dict[str, HoldingsUnit] = {
    "value": "amounts",
    "amount": "amounts",
    "notional": "amounts",
    "weight": "weights",
    "quantity": "shares",
}
# For each unit that a user may state, the roles to look for, best first. `priced` is quantity times price.
_PREFERENCE = {
    None: ("value", "priced", "weight", "amount", "quantity", "position"),
    "amounts": ("value", "amount", "priced", "position"),
    "weights": ("weight", "position"),
    "shares": ("quantity", "position", "amount"),
}
_LOCAL = re.compile(r"\b(local|locale|lokale?r?|native)\b")
_OWN = re.compile(r"\b(market|mkt|current|portfolio|port|fund|base|total|p)\b|kurswert|marktwert")


@dataclass(frozen=True)
class FigureColumn:
    """Where a table's holdings are. With `price`, the figure is `column` times that column."""

    column: int
    unit: HoldingsUnit | None
    price: int | None = None

    def label(self, table: HoldingsTable) -> str:
        """Return the heading or headings, for the user."""
        return " × ".join(table.label(at) for at in (self.column, self.price) if at is not None)


def with_role(table: HoldingsTable, role: str) -> list[int]:
    """Return the columns of numbers that have a role. Where one of several is clearly best, only that one."""
    found = [at for at in table.numeric if number_role(table.headings[at]) == role]
    found = [at for at in found if not _LOCAL.search(plain(table.headings[at]))] or found
    found = [at for at in found if currency_in(table.headings[at])] or found
    found = [at for at in found if _OWN.search(plain(table.headings[at]))] or found
    is_repeated = all(table.cells(at) == table.cells(found[0]) for at in found)
    return found[:1] if is_repeated else found


def choose_figures(table: HoldingsTable, options: HoldingsOptions) -> FigureColumn:
    """Return the holdings' column. A column is chosen by its heading, and never by what it adds up to."""
    stated = options.holdings_unit
    if options.holdings_column is not None:
        column = _named(table, options.holdings_column)
        return FigureColumn(column, stated or _unit(table, column))
    if table.text_column("transaction") is not None and not with_role(table, "value") + with_role(
        table, "weight"
    ):
        raise InputError(
            f"{table.where} seems to list transactions, not holdings. Export the positions or, if these are "
            "the holdings, choose their column.",
            "holdings_column",
        )
    quantities, prices = with_role(table, "quantity"), with_role(table, "price")
    for role in _PREFERENCE[stated]:
        if role == "priced" and len(quantities) == len(prices) == 1:
            return FigureColumn(quantities[0], "amounts", prices[0])
        found = with_role(table, role)
        if len(found) > 1:
            raise _ambiguous(table, found)
        if found:
            return FigureColumn(found[0], stated or _unit(table, found[0]))
    columns = candidates(table)
    known = [at for at in columns if number_role(table.headings[at]) in HOLDINGS]
    if len(known or columns) > 1:
        raise _ambiguous(table, known or columns)
    column = (known or columns)[0]
    if number_role(table.headings[column]) in ("past", "return", "expected", "price", "other"):
        raise InputError(
            f"The only numbers in {table.where} are under “{table.label(column)}”, which does not sound like "
            "holdings. Add a column of weights, values or shares, or choose that column.",
            "holdings_column",
        )
    return FigureColumn(column, stated or _unit(table, column))


def candidates(table: HoldingsTable) -> list[int]:
    """Return the columns of numbers or, if there are none, those whose text should have been numbers."""
    others = [at for at in range(len(table.headings)) if at != table.identifier]
    found = table.numeric or [at for at in others if not are_missing(table.cells(at)).all()]
    if not found:
        raise InputError(f"{table.where} has no column of numbers. {EXAMPLE}")
    return found


def decimal_mark(table: HoldingsTable, figures: FigureColumn, stated: str | None) -> str:
    """Return the table's decimal mark. Other columns decide only if the holdings' own do not."""
    own = [at for at in (figures.column, figures.price) if at is not None]
    known = [at for at in table.numeric if number_role(table.headings[at])]
    # Nobody writes a weight with a thousands separator.
    is_plain = table.point_is_usual or figures.unit == "weights"
    mark = stated or _mark(table, own, True) or _mark(table, known, True)
    if not mark and figures.unit == "weights" and not table.point_is_usual:
        return "comma" if any("," in cell for cell in table.cells(figures.column)) else "point"
    return mark or _mark(table, own, is_plain)


def values(table: HoldingsTable, column: int | None, mark: str) -> np.ndarray:
    """Return a column's numbers, with NaN where there is none. A `%` sign divides by 100.

    A heading such as `Value (USD 000)` gives the scale.
    """
    if column is None:
        return np.full(len(table.rows), np.nan)
    numbers = parse_numbers(pa.array(table.cells(column), pa.string()), mark)
    return np.where(numbers.percent, numbers.values / 100, numbers.values * scale(table.headings[column]))


def _mark(table: HoldingsTable, columns: list[int], point_is_usual: bool) -> str:
    cells = [pa.array(table.cells(at), pa.string()) for at in columns]
    try:
        return detect_mark(cells, point_is_usual, table.where, False)
    except InputError as error:
        raise InputError(str(error), "holdings_decimal_mark") from None


def _unit(table: HoldingsTable, column: int) -> HoldingsUnit | None:
    """Return the unit that a column's signs or heading show, or None if they show none."""
    cells = table.cells(column)
    numbers = [cell for cell, is_number in zip(cells, are_numbers(cells), strict=True) if is_number]
    role = number_role(table.headings[column])
    if numbers and all("%" in cell for cell in numbers):
        return "weights"
    if role != "quantity" and any(map(currency_in, [*numbers, table.headings[column]])):
        return "weights" if role == "weight" else "amounts"
    # Beside a price, some brokers' Amount is a number of shares.
    return None if role == "amount" and with_role(table, "price") else _UNITS.get(role)


def _named(table: HoldingsTable, wanted: str) -> int:
    columns = candidates(table)
    for spell in (str.strip, plain):
        found = [at for at in columns if spell(table.label(at)) == spell(wanted)]
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"{table.where} has no column of numbers called {wanted!r:.40}. It has "
        f"{list_names(map(table.label, columns), 20)}.",
        "holdings_column",
    )


def _ambiguous(table: HoldingsTable, columns: list[int]) -> InputError:
    return InputError(
        f"{table.where} has more than one column of numbers ({list_names(map(table.label, columns))}) that "
        "could be the holdings. Choose one.",
        "holdings_column",
    )
