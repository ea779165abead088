"""Reading the chosen tables into lines of one date, one unit and one currency."""

import math
from dataclasses import dataclass, field
from itertools import pairwise, permutations

import pandas as pd
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.holdings import kinds
from baselcore.market.holdings.columns import FigureColumn, choose_figures, decimal_mark, with_role
from baselcore.market.holdings.currencies import currency_in
from baselcore.market.holdings.headings import number_role, plain, scale
from baselcore.market.holdings.line import EARLIER, TOTAL, Line
from baselcore.market.holdings.record import HoldingsOptions, HoldingsUnit, is_whole
from baselcore.market.holdings.rows import read_lines
from baselcore.market.holdings.sheets import section_name
from baselcore.market.holdings.tables import HoldingsTable
from baselcore.market.holdings.totals import adds_up
from baselcore.market.reader.numbers import parse_numbers
from baselcore.market.tickers import list_names

_WEIGHT_TOLERANCE = 0.02
_CONTRADICTIONS = {
    ("value", "shares"),
    ("weight", "shares"),
    ("quantity", "weights"),
    ("quantity", "amounts"),
}


@dataclass
class Section:
    """A table that has been read, with what was done to it."""

    table: HoldingsTable
    figures: FigureColumn
    lines: list[Line]
    currency: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def positions(self) -> list[Line]:
        """The lines that are positions and have a figure."""
        return [line for line in self.lines if line.is_position and not math.isnan(line.figure)]


def read_sections(tables: list[HoldingsTable], options: HoldingsOptions) -> list[Section]:
    """Read the tables of one file, and refuse them if adding them up could count something twice."""
    sections = [_read(table, choose_figures(table, options), options) for table in tables]
    held = [{(line.name, line.figure) for line in section.positions} for section in sections]
    repeats = any(len(one) > 1 and one <= other for one, other in permutations(held, 2))
    wholes = sum(each.figures.unit == "weights" and is_whole(_sum(each.positions)) for each in sections)
    if repeats or wholes > 1 or len({section.figures.unit for section in sections}) > 1:
        raise InputError(
            f"{tables[0].where} has sections that cannot be added up "
            f"({list_names(map(section_name, tables))}). Choose one.",
            "holdings_sheet",
        )
    first = sections[0]
    lists_cash = any(line.kind == kinds.CASH for section in sections for line in section.positions)
    is_apart = first.table.is_statement or not lists_cash
    if first.table.cash and is_apart and first.figures.unit in ("amounts", "shares"):
        row, cell = first.table.cash
        mark = decimal_mark(first.table, first.figures, options.holdings_decimal_mark)
        amount = float(parse_numbers(pa.array([cell]), mark).values[0])
        if not math.isnan(amount):
            first.lines.append(Line(row, "the stated cash balance", kinds.CASH, amount))
    return sections


def common_unit(sections: list[Section], stated: HoldingsUnit | None) -> HoldingsUnit | None:
    """Return the unit of the figures. Figures of no clear unit that add up to 1 or 100 are weights."""
    units = {section.figures.unit for section in sections}
    currencies = {section.currency for section in sections} - {"", "$"}
    if len(units) > 1 or len(currencies) > 1:
        found = list_names(sorted(currencies if len(currencies) > 1 else map(str, units)))
        raise InputError(f"The holdings are in {found}, which cannot be added up. Give them all in one.")
    unit, total = units.pop(), sum(_sum(section.positions) for section in sections)
    is_fraction = unit == "amounts" and not stated and not sections[0].currency and total < 2
    return "weights" if is_whole(total) and (unit is None or is_fraction) else unit


def _read(table: HoldingsTable, figures: FigureColumn, options: HoldingsOptions) -> Section:
    mark = decimal_mark(table, figures, options.holdings_decimal_mark)
    section = Section(table, figures, read_lines(table, figures, mark))
    stocks = [line for line in section.lines if line.kind == kinds.STOCK]
    if figures.price is not None and any(math.isnan(line.price) for line in stocks):
        return _read(table, FigureColumn(figures.column, "shares"), options)
    _keep_latest(section)
    if figures.unit == "amounts" and not _convert(section):
        weights = with_role(table, "weight")
        currencies = list_names(sorted({line.currency for line in section.positions} - {""}))
        mixed = f"The amounts in {table.where} may be in several currencies ({currencies})"
        if options.holdings_column is not None:
            section.warnings.append(f"{mixed}. They were added up without conversion.")
        elif len(weights) == 1 and not options.holdings_unit:
            section = _read(table, FigureColumn(weights[0], "weights"), options)
            section.notes.append(f"{mixed}, so the weights were read.")
        else:
            raise InputError(
                f"{mixed}, and it gives no exchange rates. Add a column of values in one currency or, if "
                "a column is in one already, choose it.",
                "holdings_column",
            )
    elif figures.price is None and len({line.currency for line in section.lines} - {""}) < 2:
        _check_totals(section)
    role = number_role(table.headings[figures.column])
    if options.holdings_column is None and section.figures.unit == "amounts":
        _check_weights(section)
    if (factor := scale(table.headings[section.figures.column])) != 1:
        section.notes.append(f"The figures were multiplied by {factor:,.10g}, as their heading says.")
    if (role, options.holdings_unit) in _CONTRADICTIONS:
        section.warnings.append(
            f"“{figures.label(table)}” was read as {options.holdings_unit}, as asked, though its heading "
            "suggests otherwise."
        )
    return section


def _sum(lines: list[Line]) -> float:
    return sum(line.figure for line in lines)


def _keep_latest(section: Section) -> None:
    """Skip all but the last date of a table that lists the holdings on several dates."""
    table, held = section.table, section.positions
    column = table.text_column("date")
    is_dated = len({line.date for line in held}) > 1
    if not is_dated and column is not None:
        for line, cell in zip(section.lines, table.cells(column), strict=True):
            line.date = cell
    books: dict[str, list[Line]] = {}
    for line in held:
        books.setdefault(line.date, []).append(line)
    names = [frozenset(line.name for line in book) for book in books.values()]
    if len(books) < 2 or len(frozenset().union(*names)) == sum(map(len, names)):
        return
    # A column called Date may also give the day on which each lot was bought.
    is_dated = is_dated or all(is_whole(_sum(book)) for book in books.values())
    if not is_dated and (len(set(names)) > 1 or len(names[0]) < 2):
        return
    days = pd.to_datetime(pd.Series(list(books), list(books)), format="ISO8601", errors="coerce")
    if not is_dated or days.isna().any():
        raise InputError(
            f"{table.where} lists the same stocks on several dates ({list_names(books, 3)}). Keep the rows "
            "of one date or, if the rows are lots to add up, call that column Bought."
        )
    for line in held:
        if line.date != days.idxmax():
            line.kind = EARLIER


def _convert(section: Section) -> bool:
    """Bring the amounts into one currency, and return whether that was possible."""
    table, held = section.table, section.positions
    heading = table.headings[section.figures.column]
    found = {line.currency for line in held} - {""}
    base = table.base_currency
    if section.figures.price is None and (currency_in(heading) or "base" in plain(heading).split()):
        section.currency = currency_in(heading) or base
        return True
    if len(found | {base} - {""}) <= 1:
        section.currency = next(iter(found), base)
        return True
    # Amounts that are in proportion to the file's own weights are in one currency already.
    total, weight = _sum(held), sum(line.weight for line in held)
    if total and weight and all(abs(line.figure / total - line.weight / weight) < 2e-4 for line in held):
        return True
    # A statement follows the total in each currency with the same total in the base currency.
    rates = {base: 1.0}
    for one, other in pairwise(section.lines):
        if one.kind == other.kind == TOTAL and one.currency != other.currency == base and one.figure:
            rates[one.currency] = other.figure / one.figure
    # Other files quote a rate either way round, so only a rate that is said to be to the base is used.
    to_base = any("base" in plain(table.headings[at]) for at in with_role(table, "rate"))
    factors = [line.rate if to_base else rates.get(line.currency, math.nan) for line in held]
    if not all(factor > 0 for factor in factors):
        return False
    for line, factor in zip(held, factors, strict=True):
        line.figure *= factor
    section.currency = base
    section.notes.append(
        f"Amounts in {list_names(sorted(found - {base}))} were converted to {base or 'the base currency'} at "
        "the file's own rates."
    )
    return True


def _check_totals(section: Section) -> None:
    """Warn if the last total that a table states is not the sum of the rows that it could cover."""
    totals = [line for line in section.lines if line.kind == TOTAL and not math.isnan(line.figure)]
    if not totals or section.figures.unit == "shares":
        return
    last, held = totals[-1], section.positions
    above = [line for line in held if line.row < last.row]
    starts = [0, *(line.row for line in totals[:-1])]
    runs = [held, *([line for line in above if line.row > start] for start in starts)]
    runs.append([line for line in held if line.name == last.name])
    is_heading = not above or any(line.row > last.row for line in held)
    if not any(adds_up(run, last.figure) for run in runs) and not (is_heading and len(totals) > 1):
        section.warnings.append(
            f"{section.table.where}, row {last.row} gives a total of {last.figure:,.10g}, but the positions "
            f"add up to {_sum(held):,.10g}. Check that the file is complete."
        )


def _check_weights(section: Section) -> None:
    """Warn if the amounts are not in proportion to the table's own weights, where those make a whole."""
    table, held = section.table, section.positions
    columns, total, whole = with_role(table, "weight"), _sum(held), sum(line.weight for line in held)
    if len(columns) != 1 or not total or not is_whole(whole):
        return
    worst = max(held, key=lambda line: abs(line.figure / total - line.weight / whole))
    if abs(worst.figure / total - worst.weight / whole) > _WEIGHT_TOLERANCE:
        section.warnings.append(
            f"“{section.figures.label(table)}” makes {worst.name:.40} {worst.figure / total:.1%} of the "
            f"book, but “{table.label(columns[0])}” says {worst.weight / whole:.1%}. The first was read. "
            "If the second is right, choose that column."
        )
