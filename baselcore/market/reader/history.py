"""Reading one sheet into a checked table of days by stocks, with a record of how it was understood."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.bounds import check_shape
from baselcore.market.checks import check_not_cumulative, missing_code_note
from baselcore.market.reader import vendors
from baselcore.market.reader.dates import NO_DAY, parse_dates
from baselcore.market.reader.layout import Layout, recognise
from baselcore.market.reader.long import rows_by_ticker
from baselcore.market.reader.meaning import detect_units, detect_values, sample_of
from baselcore.market.reader.numbers import detect_mark, parse_numbers, refuse_text
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.series import RepeatedFigureError, Series, Where, arrange, impossible_figures
from baselcore.market.reader.sheet import Body, Request, Sheet
from baselcore.market.reader.stacked import ask_which_table, choose_table
from baselcore.market.reader.table import Table, find_table
from baselcore.market.tickers import list_names


@dataclass(frozen=True)
class History:
    """A sheet's prices or simple decimal returns. `understood` holds the `ReadOptions` that were applied."""

    name: str
    form: str
    figures: pd.DataFrame
    understood: dict[str, str]
    notes: list[str]


def read_history(sheet: Sheet, options: ReadOptions) -> History:
    """Read the table in `sheet`. If there are several and `options` chooses none, ask which one."""
    table = find_table(sheet)
    if options.table is not None:
        chosen, note = choose_table(table, options.table)
        history = _read_table(find_table(chosen), options)
        return replace(history, notes=[note, *history.notes])
    try:
        return _read_table(table, options)
    except InputError as error:
        # A second table shows up as some other fault, and the question is then the more useful message.
        ask_which_table(table, figures_clash=isinstance(error, RepeatedFigureError))
        raise


def _read_table(table: Table, options: ReadOptions) -> History:
    sheet = table.sheet
    layout = recognise(table, options)
    check_shape(len(set(layout.tickers.values())), 1, sheet.name)
    extra = [] if layout.ticker_column is None else [layout.ticker_column, *_identifiers(layout)]
    factors = {} if layout.kind == "wide" else vendors.factor_columns(layout.headings, layout.field)
    columns = sorted({*table.date_columns, *layout.tickers, *extra, *factors})
    body = sheet.body(Request(table.first_row, columns, table.date_columns[0], layout.width, not extra))

    def where(column: int, place: int) -> str:
        heading = layout.headings.get(column) or table.above[-1][column] or column + 1
        return f"{sheet.name}, row {body.rows[place]}, column {str(heading)[:40]}"

    mark: str = options.decimal_mark
    if mark == "auto":
        mark = detect_mark((body.columns[at] for at in layout.tickers), sheet.point_is_usual, sheet.name)
    notes = []
    if body.short_rows:
        notes.append(
            f"{sheet.name}: there are fewer cells than headings in row "
            f"{list_names(map(str, body.short_rows), 3)}. Check that no figure has moved into the wrong "
            "column."
        )
    if layout.not_stocks:
        notes.append(f"{sheet.name}: left out, as not being stocks: {list_names(layout.not_stocks)}.")
    series, order = _parse(table, layout, body, mark, options.date_order, where, notes)
    powers = [(parse_numbers(body.columns[at], mark).values, power) for at, power in factors.items()]
    series = [vendors.adjusted(each, layout.field, powers) for each in series]
    figures = arrange(sheet.name, series, where)
    if sheet.guessed_encoding and (unsure := [ticker for ticker in figures if not ticker.isascii()]):
        notes.append(
            f"{sheet.name} does not state its encoding, and was read as {sheet.guessed_encoding}. If "
            f"{list_names(unsure, 3)} looks wrong, give the encoding."
        )
    values, units, signs = _interpret(table, layout, series, figures, options)
    series, placeholders = vendors.drop_placeholders(series, values, units)
    if placeholders:
        notes += [f"{sheet.name}: {note}" for note in placeholders]
        figures = arrange(sheet.name, series, where)
    _refuse_impossible(series, values, units, signs, where)
    figures = figures / 100 if units == "percent" else figures
    figures = np.expm1(figures.clip(upper=100)) if values == "log-returns" else figures
    understood = {
        "layout": layout.kind,
        "price_column": layout.field
        + "".join(f" {'×' if power > 0 else '/'} {layout.headings[at]}" for at, power in factors.items()),
        "date_order": order,
        "values": values,
        "units": units,
        "decimal_mark": mark,
    }
    return History(sheet.name, sheet.form, figures, understood, notes)


def _identifiers(layout: Layout) -> tuple[int, ...]:
    """Return the columns that identify a security, unless they are all that names it."""
    columns = vendors.identifier_columns(layout.headings)
    return () if columns == (layout.ticker_column,) else columns


def _parse(
    table: Table, layout: Layout, body: Body, mark: str, order: str, where: Where, notes: list[str]
) -> tuple[list[Series], str]:
    """Return each stock's figures and the order of the dates, and add to `notes` what was skipped."""
    dates = {at: parse_dates(body.columns[at], order, partial(where, at)) for at in table.date_columns}
    order = max(order for _, order in dates.values())
    for column, (days, _) in dates.items():
        notes += _check_undated(table, body.columns[column], days, order, partial(where, column))
    first_days = dates[table.date_columns[0]][0]
    if (first_days[: _end_of_dates(first_days)] == NO_DAY).any():
        ask_which_table(table)
    series, text_columns, coded = [], [], []
    for column, ticker in layout.tickers.items():
        dated_by = table.dates_for(column)
        days, numbers = dates[dated_by][0], parse_numbers(body.columns[column], mark)
        given = ~np.isnan(numbers.values)
        if layout.kind == "wide" and numbers.bad.any() and not given.any() and _is_remarks(table, column):
            text_columns.append(ticker or str(column + 1))
            continue
        letters = vendors.letter_codes(body.columns[column], numbers, layout.field) & (days != NO_DAY)
        unreadable = numbers.bad & ~letters & (days != NO_DAY)
        refuse_text(body.columns[column], unreadable, mark, partial(where, column))
        if len(undated := np.flatnonzero((given & (days == NO_DAY))[: _end_of_dates(days)])):
            raise InputError(
                f"{where(dated_by, int(undated[0]))}: the date is missing. Add it, or delete the row."
            )
        stocks = _rows_by_stock(layout, body, column, days, given | letters, where)
        for stock, rows in stocks.items():
            each = Series(stock, column, rows, days[rows], numbers.values[rows], numbers.percent[rows])
            coded += [stock] if letters[rows].any() else []
            series.append(each.without(letters[rows]))
        if given[_end_of_dates(days) :].any():
            notes.append(f"{table.sheet.name}: figures below the last date were ignored.")
    if coded:
        notes.append(f"{table.sheet.name}: {missing_code_note(coded)}")
    if text_columns:
        notes.append(
            f"{table.sheet.name}: left out, as holding text and no numbers: {list_names(text_columns)}."
        )
    return series, order


def _rows_by_stock(
    layout: Layout, body: Body, column: int, days: np.ndarray, given: np.ndarray, where: Where
) -> dict[str, np.ndarray]:
    """Return the dated rows in which `column` has a figure, for each stock that it holds."""
    if layout.ticker_column is not None:
        identifiers = [body.columns[at] for at in _identifiers(layout)]
        tickers = body.columns[layout.ticker_column]
        return rows_by_ticker(tickers, identifiers, days, given, partial(where, layout.ticker_column))
    rows, ticker = np.flatnonzero(given & (days != NO_DAY)), layout.tickers[column]
    if not ticker and len(rows):
        raise InputError(f"{where(column, int(rows[0]))}: this column has no heading. Give it its ticker.")
    return {ticker: rows} if ticker else {}


def _is_remarks(table: Table, column: int) -> bool:
    """Say whether a column is text beside columns of numbers. If all are text, they are misspelt numbers."""
    return table.is_text(column) and not all(map(table.is_text, table.columns))


def _end_of_dates(days: np.ndarray) -> int:
    return len(days) - int(np.argmax(days[::-1] != NO_DAY))


def _check_undated(
    table: Table, cells: pa.Array, days: np.ndarray, order: str, where: Callable[[int], str]
) -> list[str]:
    """Refuse text in the date column, unless it is a repeated heading or a footer, which gets a note."""
    places = np.flatnonzero(days == NO_DAY)
    headings, end = {cell for row in table.above for cell in row}, _end_of_dates(days)
    for place, cell in zip(places.tolist(), cells.take(places).to_pylist(), strict=True):
        text = str(cell or "").strip()
        if not text or (text in headings and place < end):
            continue
        if place >= end and re.search(r"^\D|[^\W\d]{4}", text):
            return [f"{where(place)}: {text!r:.40} and all below it were ignored, as a footer."]
        raise InputError(
            f"{where(place)}: {text!r:.40} is not a {order + ' ' if order else ''}date. Correct it, or "
            "delete the row.",
            "date_order" if order else None,
        )
    return []


def _interpret(
    table: Table, layout: Layout, series: list[Series], figures: pd.DataFrame, options: ReadOptions
) -> tuple[str, str, bool]:
    """Return what the figures are, their units, and whether most of them carry a percent sign."""
    name, headings = table.sheet.name, " ".join(dict.fromkeys(cell for row in table.above for cell in row))
    if layout.field:
        # Another column's heading, such as Change %, says nothing about the one that was read.
        headings = " ".join([layout.field, *(row[at] for row in table.above for at in layout.tickers)])
    signs = 2 * sum(int(each.percent.sum()) for each in series) > sum(
        int(np.count_nonzero(each.values)) for each in series
    )
    sample = sample_of(figures)
    values: str = options.values
    if values == "auto":
        values = detect_values(name, sample, layout.field, headings, signs)
    if values == "prices":
        return values, "", signs
    # This check comes first, because a question about units would not help with cumulative returns.
    # A column that stays above 5 holds prices, and is reported later with its place.
    check_not_cumulative(name, figures.loc[:, ~(figures.min() > 5)])
    in_percent = signs or options.units == "percent"
    if in_percent or options.units == "decimal":
        return values, "percent" if in_percent else "decimal", signs
    return values, detect_units(name, sample.to_numpy(), headings), signs


def _refuse_impossible(series: list[Series], values: str, units: str, signs: bool, where: Where) -> None:
    """Report the first figure that cannot be a price, or a return in these units."""
    for each in series:
        for wrong, fault, setting in impossible_figures(each, values, units, signs):
            if wrong.any():
                at = int(np.argmax(wrong))
                raise InputError(
                    f"{where(each.column, each.places[at])}: {each.values[at]:.10g} {fault}", setting
                )
