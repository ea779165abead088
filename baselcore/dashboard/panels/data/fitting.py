"""Fitting the simulator to the loaded stocks."""

import pandas as pd
import streamlit as st

from baselcore.charts.market import tails_chart
from baselcore.dashboard import state
from baselcore.dashboard.jobs import running
from baselcore.dashboard.panels.data import draft, tasks
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.fields import Field
from baselcore.market import Regime, Simulator
from baselcore.market.calibration import Calibration


def draw() -> None:
    st.caption(
        "Estimates each stock's jump diffusion twice: from the normal days, and from the stressed days."
    )
    scenarios, study = if_ready(state.scenarios), state.study()
    if scenarios is None:
        return
    periods = {
        run.name: pd.DataFrame(run.returns, run.dates, scenarios.tickers).loc[:, scenarios.is_stock]
        for run in (scenarios.normal, scenarios.fixed_stressed)
    }
    key = state.market().digest, study.scenario_key, study.seed
    button = "Fit the simulator to these stocks"
    job = running.run("data.fit", key, tasks.fit, periods, study.seed, label="Fitting", button=button)
    if job is None or not job.done:
        return
    chart, table = st.columns([5, 3], gap="large")
    with chart:
        view.chart(
            tails_chart(job.result), "data.tails", "How often losses exceed each size, real and fitted"
        )
        st.caption(
            "Where dots lie to the right of their line, the fit understates risk. The model's jumps are "
            "independent, so it has no market-wide crash."
        )
    with table:
        view.table(_parameters(job.result), "fitted_parameters")
        regimes = {name: fit.regime for name, fit in job.result.items()}
        simulator = Simulator(stocks=int(scenarios.is_stock.sum()), **regimes)
        st.button("Simulate a market like this", key="data.adopt_fit", on_click=draft.use, args=(simulator,))


def _parameters(fits: dict[str, Calibration]) -> pd.DataFrame:
    fields = {name: Field.of(Regime(), name) for name in Regime.model_fields}
    columns = {
        period.capitalize(): {fields[name].label: fields[name].shown(value) for name, value in fit.regime}
        for period, fit in fits.items()
    }
    return pd.DataFrame(columns).rename_axis("Typical stock")
