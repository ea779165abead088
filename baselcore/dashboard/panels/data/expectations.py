"""The expected returns, and the days that risk is measured over."""

import pandas as pd
import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.binding import bind
from baselcore.errors import InputError
from baselcore.market import read_figures
from baselcore.market.files import SUFFIXES
from baselcore.risk import Scenarios
from baselcore.risk.means import shrunk_mean, trailing_mean
from baselcore.study.data import by_ticker
from baselcore.units import Unit

_MEANS = {
    "paper": "The paper's: over all normal and stressed windows",
    "trailing": "Trailing: over the newest window",
    "shrunk": "Shrunk: trailing, pulled towards the average",
    "implied": "Implied: by the benchmark",
}
_SAMPLES = {
    "windows": "The paper's: every day in some window",
    "all": "All days up to the as-of date",
    "period": "A period of my choice",
    "simulated": "Days simulated from a fit to these stocks",
}
_UPLOADER = "data.means_file"


def means() -> None:
    inputs, results = st.columns([2, 3], gap="large")
    with inputs:
        controls.setting("mean", format_func=_MEANS.get, disabled=bool(state.study().views))
        controls.setting("own_means", label="My own figures, a year", placeholder="KO, 6.5%\nXOM, 8%")
        st.file_uploader(
            "Or upload tickers and figures",
            list(SUFFIXES),
            max_upload_size=5,
            key=_UPLOADER,
            on_change=_take_upload,
        )
    if scenarios := if_ready(state.scenarios):
        with results:
            st.caption("Expected returns, % a year. A past mean is a rough guide at best.")
            view.table(_means_table(scenarios), "expected_returns", height=330)


def _take_upload() -> None:
    if upload := st.session_state[_UPLOADER]:
        try:
            figures = read_figures(upload.getvalue(), upload.name, expected_returns=True)
            state.update(own_means=by_ticker(figures, state.market().tickers, "own_means"))
        except InputError as error:
            state.notify(error)


def _means_table(scenarios: Scenarios) -> pd.DataFrame:
    plain = state.scenarios(
        state.study().replace(
            mean="paper", own_means={}, views="", benchmark=None, cash_rate=None, risk_sample="windows"
        )
    )
    estimates = {"The paper's": plain.mean, "Trailing": trailing_mean(plain), "Shrunk": shrunk_mean(plain)}
    in_use = pd.Series(scenarios.mean, scenarios.tickers, name="In use")
    table = in_use.to_frame().join(pd.DataFrame(estimates, plain.tickers))
    return (table * Unit.ANNUAL_RETURN.scale).rename_axis("Ticker")


def risk_sample() -> None:
    inputs, results = st.columns([2, 3], gap="large")
    with inputs:
        bind(
            st.selectbox,
            "Risk sample (Ỹ)",
            state.study().risk_sample,
            _choose_sample,
            "data.risk_sample",
            options=list(_SAMPLES),
            format_func=_SAMPLES.get,
            filter_mode=None,
        )
        if name := {"period": "risk_period", "simulated": "risk_days"}.get(state.study().risk_sample):
            controls.setting(name)
    with results:
        if scenarios := if_ready(state.scenarios):
            view.figures([view.Stat("Days in the risk sample", f"{scenarios.sample.days:,}")])
        st.caption(
            "Variance, VaR and CVaR are measured over these days. Capital stays on the historical windows."
        )


def _choose_sample(sample: str) -> None:
    """A period starts as the normal days, so that choosing one is not an error."""
    period, scenarios = state.study().risk_period, if_ready(state.scenarios)
    if sample == "period" and period is None and scenarios:
        period = scenarios.normal.dates[0].date(), scenarios.as_of
    state.update(risk_sample=sample, risk_period=period)
