"""One sheet through every stage: a checked table of days by stocks, and what was understood on the way."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.bounds import check_shape
from baselcore.market.reader.dates import NO_DAY, parse_dates
from baselcore.market.reader.layout import Layout, recognise
from baselcore.market.reader.meaning import detect_units, detect_values
from baselcore.market.reader.numbers import detect_mark, parse_numbers, refuse_text
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.series import Series, Where, arrange, impossible_figures
from baselcore.market.reader.sheet import Body, Request, Sheet
from baselcore.market.reader.table import Table, find_table
from baselcore.market.reader.words import clean_ticker
from baselcore.market.tickers import list_names


@dataclass(frozen=True)
class History:
    """A sheet's prices, or simple decimal returns. `understood` holds its `ReadOptions`, by name."""

    name: str
    form: str
    figures: pd.DataFrame
    understood: dict[str, str]
    notes: list[str]


def read_history(sheet: Sheet, options: ReadOptions) -> History:
    table = find_table(sheet)
    layout = recognise(table, options)
    check_shape(len(set(layout.tickers.values())), 1, sheet.name)
    extra = [] if layout.ticker_column is None else [layout.ticker_column]
    columns = sorted({*table.date_columns, *layout.tickers, *extra})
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
    figures = arrange(sheet.name, series, where)
    if sheet.guessed_encoding and (unsure := [ticker for ticker in figures if not ticker.isascii()]):
        notes.append(
            f"{sheet.name} does not state its encoding, and was read as {sheet.guessed_encoding}. If "
            f"{list_names(unsure, 3)} looks wrong, give the encoding."
        )
    values, units = _interpret(table, layout, series, figures.to_numpy(), options, where)
    figures = figures / 100 if units == "percent" else figures
    figures = np.expm1(figures.clip(upper=100)) if values == "log-returns" else figures
    understood = {
        "layout": layout.kind,
        "price_column": layout.field,
        "date_order": order,
        "values": values,
        "units": units,
        "decimal_mark": mark,
    }
    return History(sheet.name, sheet.form, figures, understood, notes)


def _parse(
    table: Table, layout: Layout, body: Body, mark: str, order: str, where: Where, notes: list[str]
) -> tuple[list[Series], str]:
    dates = {at: parse_dates(body.columns[at], order, partial(where, at)) for at in table.date_columns}
    order = max(order for _, order in dates.values())
    for column, (days, _) in dates.items():
        notes += _check_undated(table, body.columns[column], days, order, partial(where, column))
    series, wordy = [], []
    for column, ticker in layout.tickers.items():
        dated_by = table.dates_for(column)
        days, numbers = dates[dated_by][0], parse_numbers(body.columns[column], mark)
        given = ~np.isnan(numbers.values)
        if layout.kind == "wide" and numbers.bad.any() and not given.any() and _is_remarks(table, column):
            wordy.append(ticker or str(column + 1))
            continue
        refuse_text(body.columns[column], numbers.bad & (days != NO_DAY), mark, partial(where, column))
        if len(undated := np.flatnonzero((given & (days == NO_DAY))[: _end_of_dates(days)])):
            raise InputError(
                f"{where(dated_by, int(undated[0]))}: the date is missing. Add it, or delete the row."
            )
        places = np.flatnonzero(given & (days != NO_DAY))
        if layout.ticker_column is not None:
            stocks = _split_by_ticker(
                body.columns[layout.ticker_column], days, given, partial(where, layout.ticker_column)
            )
        elif not ticker and len(places):
            raise InputError(
                f"{where(column, int(places[0]))}: this column has no heading. Give it its ticker."
            )
        else:
            stocks = {ticker: places} if ticker else {}
        series += [
            Series(stock, column, at, days[at], numbers.values[at], numbers.percent[at])
            for stock, at in stocks.items()
        ]
        if given[_end_of_dates(days) :].any():
            notes.append(f"{table.sheet.name}: figures below the last date were ignored.")
    if wordy:
        notes.append(f"{table.sheet.name}: left out, as holding text and no numbers: {list_names(wordy)}.")
    return series, order


def _is_remarks(table: Table, column: int) -> bool:
    """Text beside columns of numbers. If all are text, the numbers are misspelt and must be reported."""
    return table.is_text(column) and not all(map(table.is_text, table.columns))


def _end_of_dates(days: np.ndarray) -> int:
    return len(days) - int(np.argmax(days[::-1] != NO_DAY))


def _check_undated(
    table: Table, cells: pa.Array, days: np.ndarray, order: str, where: Callable[[int], str]
) -> list[str]:
    """Text in the date column is a mistake, unless it is a repeated heading or a footer."""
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


def _split_by_ticker(
    cells: pa.Array, days: np.ndarray, given: np.ndarray, where: Callable[[int], str]
) -> dict[str, np.ndarray]:
    dated = np.flatnonzero(days != NO_DAY)
    coded = cells.take(dated).cast(pa.large_string()).fill_null("").dictionary_encode()
    check_shape(len(coded.dictionary), 1, where(0).partition(", row")[0])
    tickers, codes = np.unique(
        [clean_ticker(text[:100]) for text in coded.dictionary.to_pylist()], return_inverse=True
    )
    codes = codes[coded.indices.to_numpy()]
    groups = np.split(dated[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    stocks = {str(ticker): places[given[places]] for ticker, places in zip(tickers, groups, strict=True)}
    if len(nameless := stocks.pop("", ())):
        raise InputError(f"{where(nameless[0])}: the ticker is missing. Add it, or delete the row.")
    return stocks


def _interpret(
    table: Table,
    layout: Layout,
    series: list[Series],
    figures: np.ndarray,
    options: ReadOptions,
    where: Where,
) -> tuple[str, str]:
    """What the figures are and their units, once every one of them is seen to be possible as such."""
    name, headings = table.sheet.name, " ".join(dict.fromkeys(cell for row in table.above for cell in row))
    if layout.field:
        # Another column's heading, such as Change %, says nothing about the one that was read.
        headings = " ".join([layout.field, *(row[at] for row in table.above for at in layout.tickers)])
    signs = 2 * sum(int(each.percent.sum()) for each in series) > sum(
        int(np.count_nonzero(each.values)) for each in series
    )
    sample = figures[:, :: 1 + figures.size // 500_000]
    values = (
        detect_values(name, sample, layout.field, headings, signs)
        if options.values == "auto"
        else options.values
    )
    if values == "prices":
        units = ""
    elif signs:
        units = "percent"
    else:
        units = detect_units(name, sample, headings) if options.units == "auto" else options.units
    for each in series:
        for wrong, fault, setting in impossible_figures(each, values, units, signs):
            if wrong.any():
                at = int(np.argmax(wrong))
                raise InputError(
                    f"{where(each.column, each.places[at])}: {each.values[at]:.10g} {fault}", setting
                )
    return values, units
