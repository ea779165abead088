"""A result as an Excel workbook: a sheet a table, with Excel's own charts."""

import io
from datetime import date
from typing import Any

import pandas as pd
import xlsxwriter

from baselcore.charts.style import colour
from baselcore.market import Market
from baselcore.model import Problem, Solution
from baselcore.reports.blocks import DisplayTable
from baselcore.reports.columns import COLUMNS, labelled
from baselcore.reports.contents import TITLE, Contents, contents
from baselcore.study import Study

_CHARTED = {
    "Weights": "weight",
    "Trades": "trade",
    "Capital by rule": "capital",
    "Capital by stock": "charge",
}
_MOST_BARS = 20
_WIDEST = 70
_PRINTED_WIDTHS = (40, 15, 15, 15, 15, 15, 15)
_LINE_POINTS = 15
_LONGEST_CELL = 32_767


def workbook(study: Study, market: Market, problem: Problem, solution: Solution) -> bytes:
    """Make a report of one solution as an Excel workbook.

    The first sheet holds the decision, as the first page of `html_report` does.

    Parameters
    ----------
    study : Study
        The settings, which the report lists.
    market : Market
        The result of `study.market()`.
    problem : Problem
        The result of `study.problem()`.
    solution : Solution
        The problem's solution. If it has no portfolio, the report says what would work.

    Returns
    -------
    bytes
        The .xlsx file. Figures are numbers in the unit of their heading, and text is never a formula.

    Examples
    --------
    >>> import baselcore as bc
    >>> study = bc.Study()
    >>> bc.workbook(study, study.market(), study.problem(), study.solve())[:2]
    b'PK'
    """
    report, file = contents(study, market, problem, solution), io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": TITLE})
        _summary(book, report)
        for title, table in report.tables.items():
            sheet, (shown, decimals) = book.add_worksheet(title), labelled(table)
            _table(book, sheet, shown, decimals)
            if title in _CHARTED:
                _chart(book, sheet, shown, COLUMNS[_CHARTED[title]].heading)
        for title, comparison in report.comparisons.items():
            _display_table(book, _printed_sheet(book, title), 0, comparison)
        notes = book.add_worksheet("Notes")
        notes.set_column(0, 0, 110, book.add_format({"text_wrap": True, "valign": "top"}))
        for row, text in enumerate(report.notes):
            notes.write_string(row, 0, _fitted(text))
    return file.getvalue()


def _summary(book: Any, report: Contents) -> None:
    sheet, bold = _printed_sheet(book, "Summary"), book.add_format({"bold": True, "font_size": 12})
    sheet.fit_to_pages(1, 1)
    sheet.write_string(0, 0, TITLE, book.add_format({"bold": True, "font_size": 16}))
    _paragraph(book, sheet, 1, report.subtitle)
    _paragraph(book, sheet, 2, report.brief.recommendation, bold=True)
    row = 4
    for table in report.brief.tables:
        sheet.write_string(row, 0, table.title, bold)
        row = _display_table(book, sheet, row + 1, table) + 1
    sheet.write_string(row, 0, "Caveats", bold)
    for at, text in enumerate(report.brief.caveats, row + 1):
        _paragraph(book, sheet, at, text)


def _printed_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    for at, width in enumerate(_PRINTED_WIDTHS):
        sheet.set_column(at, at, width)
    return sheet


def _paragraph(book: Any, sheet: Any, row: int, text: str, bold: bool = False) -> None:
    """Write text across the sheet. Excel does not fit the height of a merged row, so it is estimated."""
    style = book.add_format({"text_wrap": True, "valign": "top", "bold": bold})
    sheet.merge_range(row, 0, row, len(_PRINTED_WIDTHS) - 1, "", style)
    sheet.write_string(row, 0, _fitted(text), style)
    sheet.set_row(row, _LINE_POINTS * (1 + len(text) // sum(_PRINTED_WIDTHS)))


def _display_table(book: Any, sheet: Any, top: int, table: DisplayTable) -> int:
    """Write a table from the row `top`, and return the first row below it."""
    for at, heading in enumerate(table.headings):
        shared = {"align": "left" if at < table.words else "right", "text_wrap": True, "valign": "top"}
        sheet.write_string(top, at, heading, book.add_format({"bold": True, "bottom": 1, **shared}))
        for row, cells in enumerate(table.rows, top + 1):
            text, number, number_format = cells[at]
            if number is None:
                sheet.write_string(row, at, _fitted(text), book.add_format(shared))
            else:
                sheet.write_number(row, at, number, book.add_format({"num_format": number_format, **shared}))
    below = top + 1 + len(table.rows)
    if table.footnote:
        _paragraph(book, sheet, below, table.footnote)
    return below + bool(table.footnote)


def _table(book: Any, sheet: Any, table: pd.DataFrame, decimals: dict[str, int]) -> None:
    sheet.freeze_panes(1, 0)
    for at, (heading, cells) in enumerate(table.items()):
        places, align = decimals.get(str(heading)), "right" if heading in decimals else "left"
        number = "yyyy-mm-dd" if places is None else f"#,##0.{'0' * places}".rstrip(".")
        style = book.add_format({"text_wrap": True, "valign": "top", "align": align})
        numeric = book.add_format({"num_format": number, "valign": "top", "align": align})
        texts = [heading, *(cell for cell in cells if isinstance(cell, str))]
        sheet.set_column(at, at, min(_WIDEST, max(12, *(len(str(text)) + 3 for text in texts))))
        sheet.write_string(0, at, heading, book.add_format({"bold": True, "bottom": 1, "align": align}))
        # Each type has its own call, because the general `write` would turn text into formulas and links.
        for row, cell in cells.dropna().items():
            if isinstance(cell, bool):
                sheet.write_boolean(row + 1, at, cell, style)
            elif isinstance(cell, date):
                sheet.write_datetime(row + 1, at, cell, numeric)
            elif isinstance(cell, float):
                sheet.write_number(row + 1, at, cell, numeric)
            else:
                sheet.write_string(row + 1, at, _fitted(str(cell)), style)


def _fitted(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 30]}… (cut to fit a cell)"


def _chart(book: Any, sheet: Any, table: pd.DataFrame, heading: str) -> None:
    bars, at = min(len(table), _MOST_BARS), list(table.columns).index(heading)
    chart = book.add_chart({"type": "bar"})
    chart.add_series(
        {
            "categories": [sheet.name, 1, 0, bars, 0],
            "values": [sheet.name, 1, at, bars, at],
            "fill": {"color": colour("current")},
            "gap": 40,
        }
    )
    chart.set_title({"name": sheet.name if bars == len(table) else f"{sheet.name}: the first {bars}"})
    chart.set_x_axis({"name": heading})
    chart.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1})
    chart.set_legend({"none": True})
    chart.set_size({"width": 600, "height": 160 + 20 * bars})
    sheet.insert_chart(1, table.shape[1] + 1, chart, {"object_position": 3})
