"""The paper's experiment, repeated beside its published figures."""

from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from baselcore.benchmark import paper_tables, published
from baselcore.benchmark.paper import SETTINGS_USED, plan, repeat_paper
from baselcore.benchmark.repetition import MODELS, Repetition
from baselcore.charts.paper import distance_from_optimum
from baselcore.dashboard import state
from baselcore.dashboard.jobs import running
from baselcore.dashboard.jobs.partials import growing, latest
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import static_table, view
from baselcore.dashboard.widgets.markup import escape
from baselcore.reports.tables import to_csv
from baselcore.solvers.options import MIP_SECONDS
from baselcore.study import Study

_DATA = {False: "Simulated", True: "The Data page's"}
_LENGTHS = {True: "Quick: 100 stocks, a minute", False: "Full: 100 to 350 stocks"}


def panel() -> None:
    answer = st.container()
    key, arguments = _choose()
    planned = session.remember("paper", key, lambda: plan(**arguments)[1])
    job = running.run(
        "paper",
        key,
        growing,
        partial(repeat_paper, **arguments),
        label="Repeating the paper",
        button="Repeat the paper",
        live=lambda job: _results(latest(job) or planned),
    )
    result = latest(job) or planned
    with answer:
        view.headline((planned if job and job.active else result).describe())
    if not (job and job.active):
        _notices(result, ended=bool(job and job.done))
        _results(result)
        with st.container(horizontal=True):
            view.download_button(
                "Download the tables (CSV)", lambda: to_csv(result.table()), "paper.csv", "text/csv"
            )
            view.download_button("Download the tables (LaTeX)", result.to_latex, "paper.tex", "text/x-tex")
    view.section("Why the figures differ from the paper's")
    st.markdown("\n".join(f"- **{topic}.** {escape(text)}" for topic, text in result.differences().items()))


def _choose() -> tuple[str, dict[str, Any]]:
    """Draw the controls. Return a key for the job, and the arguments of `repeat_paper`."""
    kept: dict[str, Any] = {"horizontal": True, "persist_state": "session"}
    with st.container(horizontal=True, gap="large"):
        own = st.radio("Stocks", list(_DATA), format_func=_DATA.__getitem__, key="paper.own", **kept)
        quick = st.radio("Run", list(_LENGTHS), format_func=_LENGTHS.__getitem__, key="paper.quick", **kept)
        seconds = None
        if not quick:
            seconds = st.number_input(
                "Seconds for each solve",
                1.0,
                float(published.TIME_LIMIT),
                MIP_SECONDS,
                10.0,
                "%g",
                key="paper.seconds",
                help="Most mixed-integer programs take all of it, and there are 24. The paper allows 3,600.",
                width=170,
                persist_state="session",
            )
    arguments: dict[str, Any] = {"study": None, "market": None, "quick": quick, "time_limit": seconds}
    if not own:
        return repr((quick, seconds)), arguments
    chosen, market = state.study(), state.market()
    # The market is loaded, so the job need not carry the user's files to a worker.
    names = (*SETTINGS_USED, "source") if chosen.source.kind == "simulator" else SETTINGS_USED
    study = Study(**{name: getattr(chosen, name) for name in names})
    return repr((quick, seconds, market.digest, study.key)), arguments | {"study": study, "market": market}


def _notices(result: Repetition, ended: bool) -> None:
    stocks = max((*(run.stocks for run in result.runs), *(job.case.stocks for job in result.waiting)))
    if stocks < published.SIZES[0]:
        st.info(
            f"Only {stocks} stocks have the history needed, and the paper starts at {published.SIZES[0]}. "
            "Load more on the Data page, from your files or from the S&P 500.",
            icon=":material/info:",
        )
    if ended and result.waiting:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Start again", "paper.again", on_click=running.drop, args=("paper",))
            st.caption(f"The minute ran out with {len(result.waiting)} solves still to run.")


def _results(result: Repetition) -> None:
    # This is redrawn twice a second beside the solves being timed, so each state is laid out only once.
    figure, tables = session.remember("paper.layout", result, lambda: _lay_out(result), keep=1)
    if result.runs:
        view.chart(figure, "paper.gaps", "Each solver's distance from the optimum")
    st.caption(escape(paper_tables.LEGEND))
    for title, table in tables.items():
        view.section(title)
        static_table.draw_grouped(table, title)


def _lay_out(result: Repetition) -> tuple[go.Figure, dict[str, pd.DataFrame]]:
    table = result.table()
    tables = {paper_tables.title(model): paper_tables.layout(table, model) for model in MODELS}
    return distance_from_optimum(result), tables
