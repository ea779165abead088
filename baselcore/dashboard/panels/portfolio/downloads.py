"""The report and the workbook. Each is made only when it is asked for."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.jobs import solving
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.decision.stress_tests import check_scenario
from baselcore.errors import InputError

_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def buttons() -> None:
    """Draw the two download buttons. They are disabled, with the reason, while there is nothing to report."""
    try:
        study, market, problem = state.study(), state.market(), state.problem()
        for name in study.scenario:
            check_scenario(name, market)
        is_instant = problem.convex and solving.is_quick(study, problem)
        if not (is_instant or session.recall("solution", state.key())):
            raise InputError("There is no final result for these settings yet.")
        inputs = study, market, problem, solving.solution()
    except InputError as error:
        for label in ("Excel workbook", "HTML report"):
            st.button(label, help=escape(error), icon=":material/download:", disabled=True)
        return

    def make_workbook() -> bytes:
        from baselcore.reports.workbook import workbook

        return workbook(*inputs)

    def make_report() -> bytes:
        from baselcore.reports.page import html_report

        return html_report(*inputs)

    view.download_button("Excel workbook", make_workbook, "portfolio.xlsx", _EXCEL)
    kind = "primary" if study.holdings else "secondary"
    view.download_button("HTML report", make_report, "portfolio.html", "text/html", type=kind)
