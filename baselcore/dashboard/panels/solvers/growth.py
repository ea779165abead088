"""Time against the number of stocks, from live runs."""

from functools import partial

import pandas as pd
import streamlit as st
from pydantic import Field

from baselcore.analysis.scaling import SECONDS, SIZES, Scaling, describe_scaling, scaling, why_no_scaling
from baselcore.analysis.solver_labels import LABELS
from baselcore.charts.solvers import time_against_stocks
from baselcore.dashboard import state
from baselcore.dashboard.jobs import running
from baselcore.dashboard.jobs.partials import growing, latest
from baselcore.dashboard.panels.solvers import race
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.markup import escape
from baselcore.settings import Settings


class ScalingOptions(Settings):
    simulated: bool = Field(
        default=True,
        title=f"Use a simulated market of {SIZES[0]} to {SIZES[-1]} stocks",
        description="Otherwise the runs use more and more of your own stocks.",
    )


def panel() -> None:
    study = race.any_solver()
    if reason := why_no_scaling(study):
        st.info(escape(reason))
        return
    answer, chart = st.container(), st.container()
    simulated = controls.kept("solvers.options", ScalingOptions(), ["simulated"]).simulated
    st.caption(
        "Each size solves your model with limits that suit it: no mandate, the target quantile, the "
        "risk of equal weights as a budget, and a capital limit halfway between the least possible and what "
        f"is used without one. Runs go one at a time, for up to {study.time_limit or SECONDS:g} s each."
    )
    work = partial(
        scaling,
        study,
        solvers=list(LABELS),
        simulated=simulated,
        market=None if simulated else state.market(),
    )
    key = state.key(simulated, of=study.replace(c0=0.0, r0=None, b0=None))
    with chart:
        job = running.run(
            "timing",
            key,
            growing,
            work,
            label="Timing",
            button="Time the solvers",
            live=lambda job: _chart(latest(job)),
        )
    race.tuning()
    result = latest(job) if job and not job.active else None
    with answer:
        view.headline(
            describe_scaling(result)
            if result
            else "How does each solver's time grow with the number of stocks?"
        )
    if result:
        with chart:
            _chart(result)
        table = result.table()
        columns = {
            "Stocks": table["stocks"],
            "Solver": table["solver"].map(result.label),
            "Time, s": table["seconds"],
            "Of which ADM iterations, s": table["adm_seconds"],
            "Status": table["status"].str.replace("_", " "),
            "Timed out": table["timed_out"].map({True: "yes", False: ""}),
        }
        formats = dict.fromkeys(["Time, s", "Of which ADM iterations, s"], "%.3f")
        view.table(pd.DataFrame(columns), "timings", formats, download=table, height=280)


def _chart(result: Scaling | None) -> None:
    if result:
        view.chart(
            time_against_stocks(result), "solvers.growth", "Each solver's time against the number of stocks"
        )
