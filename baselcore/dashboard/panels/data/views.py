"""The controls for Black-Litterman views, and what each view does to the expected returns."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.fields import Field
from baselcore.dashboard.widgets.markup import escape
from baselcore.decision.wording import describe_expected_returns
from baselcore.reports.columns import labelled
from baselcore.study.benchmark import views_table


def draw() -> None:
    """Draw the views, one on a line, beside the implied and the blended return of each."""
    study = state.study()
    inputs, results = st.columns([1, 2], gap="large")
    with inputs:
        bind(
            st.text_area,
            "Views on annual returns, one on a line",
            study.views.replace("; ", "\n"),
            lambda text: state.adopt(state.study().replace(views=text)),
            "data.views",
            placeholder="KO > XOM by 2%\nJNJ = 8% @ 70%",
            help=escape(Field.of(study, "views").help or ""),
        )
        controls.setting("risk_aversion")
    with results:
        if not study.views:
            st.caption("Black-Litterman blends your views with the returns that a benchmark implies.")
        elif scenarios := if_ready(state.scenarios):
            st.caption(escape(describe_expected_returns(study, scenarios)))
            table = labelled(views_table(study, state.market(), scenarios))[0]
            view.table(table, "views", {"Confidence, %": "%.0f"})
        view.page_link("mandate", "Choose the benchmark on the Mandate page")
