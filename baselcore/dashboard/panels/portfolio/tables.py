"""The portfolio as tables and files."""

import pandas as pd
import streamlit as st

from baselcore.analysis.portfolio import holdings, trades_from_holdings
from baselcore.charts.portfolio import trades_chart
from baselcore.dashboard import state
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.model import Figures, Problem, Solution
from baselcore.reports.columns import labelled


def weights(problem: Problem, figures: Figures) -> None:
    _table(holdings(problem.scenarios, figures.weights, state.study().value(state.market())), "weights")


def trades(figures: Figures) -> None:
    """What to buy and sell to get from the current holdings to a portfolio."""
    listed = trades_from_holdings(state.study(), state.market(), figures.weights)
    if summary := state.study().holdings_summary():
        first, *notes = map(escape, summary.splitlines())
        st.caption(first, help="  \n".join(notes) or None)
    if listed is None or listed.empty:
        st.caption("There is nothing to trade.")
        return
    # With prices and shares, the table needs the whole width.
    is_wide = "shares" in listed
    chart, table = reversed([st.container(), st.container()]) if is_wide else st.columns([2, 3], gap="large")
    with table:
        _table(listed, "trades")
    with chart:
        view.chart(trades_chart(listed["trade"]), "trades", "The largest purchases and sales")


def reports(problem: Problem, solution: Solution) -> None:
    """The workbook and the HTML report. Each is made only when it is asked for."""
    inputs = state.study(), state.market(), problem, solution

    def make_workbook() -> bytes:
        from baselcore.reports.workbook import workbook

        return workbook(*inputs)

    def make_report() -> bytes:
        from baselcore.reports.page import html_report

        return html_report(*inputs)

    excel = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    with st.container(horizontal=True):
        view.download_button("Excel workbook", make_workbook, "portfolio.xlsx", excel)
        view.download_button("HTML report", make_report, "portfolio.html", "text/html")


def _table(table: pd.DataFrame, name: str) -> None:
    shown, decimals = labelled(table)
    view.table(shown, name, {heading: f"%,.{count}f" for heading, count in decimals.items()})
