"""A decision's tables for display. Each figure has its text, and a number and format for a spreadsheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from baselcore.decision import Alternatives, Decision, StressTest
from baselcore.decision.figures import NOT_AVAILABLE, Metric, percent
from baselcore.market.holdings.record import show_money

_PERCENT, _SIGNED_PERCENT = "0.00%", "+0.00%;-0.00%;0.00%"
_WHOLE, _SIGNED_WHOLE = "#,##0", "+#,##0;-#,##0;0"
_FORMATS = {"percent": (_PERCENT, _SIGNED_PERCENT), "ratio": ("0.00", "+0.00;-0.00;0.00")}


class DisplayCell(NamedTuple):
    """A cell's text and, if it is a figure, its number and its Excel format."""

    text: str
    number: float | None = None
    number_format: str = ""


@dataclass(frozen=True)
class DisplayTable:
    """A titled table. Its first `words` columns hold text, and the rest hold figures."""

    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[DisplayCell, ...], ...]
    words: int = 1
    footnote: str = ""


def figures_table(decision: Decision) -> DisplayTable:
    """Return Today, Proposed and Change."""
    table, metrics = decision.summary(), decision.metric_set.metrics
    rows = tuple(
        (DisplayCell(metrics[key].label), *(_figure(metrics[key], row[c], c == "change") for c in table))
        for key, row in table.iterrows()
    )
    return DisplayTable("Figures", ("Figure", *map(str.capitalize, table)), rows if table.size else ())


def trades_table(decision: Decision, most: int | None = None) -> DisplayTable:
    """Return the trades as Buy and Sell: all of them, or the `most` largest."""
    trades, amount = decision.trades(), Metric("", "money", decision.currency)
    shown = trades.iloc[:most]
    columns = {"Action": shown["action"].map(DisplayCell), "Stock": [DisplayCell(t) for t in shown.index]}
    if "amount" in shown:
        columns["Amount"] = [_figure(amount, each) for each in shown["amount"]]
    if "shares" in shown:
        columns["Shares"] = [_cell(f"{each:,.2f}", each, "#,##0.00") for each in shown["shares"]]
    for heading, name in (("Of portfolio", "trade"), ("Weight today", "before"), ("Proposed", "after")):
        columns[heading] = [_cell(percent(each), each, _PERCENT) for each in shown[name]]
    if "cost_amount" in shown:
        columns["Cost"] = [
            _cell(show_money(each, decision.currency), each, "#,##0.00") for each in shown["cost_amount"]
        ]
    elif "cost" in shown:
        columns["Cost"] = [_cell(f"{each:.4%}", each, "0.0000%") for each in shown["cost"]]
    rest = trades["trade"].iloc[len(shown) :]
    size = decision.money(rest.sum()) or f"{percent(rest.sum())} of the portfolio"
    return DisplayTable(
        "Largest trades" if len(rest) else "Trades",
        tuple(columns),
        tuple(zip(*columns.values(), strict=True)),
        words=2,
        footnote=f"Not shown: {len(rest)} more, of {size} in all. See Trades." if len(rest) else "",
    )


def scenarios_table(decision: Decision, tests: Sequence[StressTest], most: int | None = None) -> DisplayTable:
    """Return each scenario's profit or loss: for all of them, or the first `most`."""
    amount, rows, headings = Metric("", "money", decision.currency), [], ["Scenario"]
    for side in decision.portfolios:
        headings += [side.capitalize(), *["In money"] * bool(decision.value)]
    headings += ["Change"] * (len(decision.portfolios) == 2)
    for test in tests[:most]:
        found = {"today": test.before, "proposed": test.after}
        results = [math.nan if (each := found[side]) is None else each for side in decision.portfolios]
        row = [DisplayCell(test.label + " *" * (not test.not_covered.empty))]
        for result in results:
            row.append(_cell(percent(result, signed=True), result, _SIGNED_PERCENT))
            row += [_figure(amount, result * decision.value, True)] if decision.value else []
        row += [_figure(Metric(""), results[1] - results[0], True)] if len(results) == 2 else []
        rows.append(tuple(row))
    notes = [f"Not shown: {len(tests) - len(rows)} more. See Scenarios."] * (len(tests) > len(rows))
    notes += ["* Leaves out some stocks."] * any(not test.not_covered.empty for test in tests[:most])
    return DisplayTable(
        "Profit or loss in scenarios",
        tuple(headings),
        tuple(rows) if decision.portfolios else (),
        footnote=" ".join(notes),
    )


def alternatives_table(alternatives: Alternatives) -> DisplayTable:
    """Return a column for today's portfolio and for each alternative."""
    table, metrics = alternatives.figures, alternatives.metric_set.metrics
    rows = [
        (DisplayCell(metrics[key].label), *(_figure(metrics[key], figure) for figure in row))
        for key, row in table.iterrows()
    ]
    verdicts = alternatives.as_text().iloc[-1]
    rows.append(tuple(DisplayCell(str(text)) for text in (verdicts.name, *verdicts)))
    return DisplayTable(
        "Alternatives", ("Figure", *table), tuple(rows), footnote=" ".join(alternatives.notes)
    )


def scenario_notes(tests: Sequence[StressTest]) -> list[str]:
    """Return what each scenario leaves out, under its name."""
    return [f"{test.label}: {note}" for test in tests for note in test.notes]


def scenario_positions(tests: Sequence[StressTest]) -> pd.DataFrame:
    """Return a row for each position in each scenario, in the library's units."""
    names = {"return": "scenario_return", "before": "result_today", "after": "result_proposed"}
    tables = [
        test.positions.drop(columns=test.not_covered.columns).rename(columns=names).reset_index()
        for test in tests
    ]
    labels = pd.Index([test.label for test in tests], name="scenario")
    return pd.concat(tables, keys=labels).droplevel(1) if tables else pd.DataFrame()


def _figure(metric: Metric, figure: float, is_change: bool = False) -> DisplayCell:
    formats = _FORMATS.get(metric.kind, (_WHOLE, _SIGNED_WHOLE))
    currency = ' "{}"'.format(metric.currency.replace('"', "")) if metric.currency else ""
    number_format = ";".join(part + currency for part in formats[is_change].split(";"))
    return _cell(metric.show(figure, is_change), figure, number_format)


def _cell(text: str, number: float, number_format: str) -> DisplayCell:
    return (
        DisplayCell(NOT_AVAILABLE) if math.isnan(number) else DisplayCell(text, float(number), number_format)
    )
