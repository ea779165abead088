"""A standardised charge by scenario, bucket and stock, and beside internal-model capital."""

import pandas as pd
import streamlit as st

from baselcore.analysis.capital import Capital
from baselcore.charts.capital import contributions_chart
from baselcore.charts.standardised import buckets_chart, correlations_chart
from baselcore.dashboard.panels.capital.panels import downloads
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.risk import FRTB, FRTBSA
from baselcore.units import Unit

APPROACHES = {FRTBSA.name: "Standardised approach", FRTB.name: "Internal model"}


def drivers(capital: Capital, value: float | None) -> None:
    """Draw the charts and tables of a standardised charge."""
    view.section(
        "What drives it",
        "Each position is weighted by its bucket's risk weight, and these are added up under three sets of "
        f"correlations. The greatest total counts: here that of {capital.deciding['correlations']} "
        "correlations. Default risk is added to it. The contributions of the buckets, and those of the "
        "stocks, sum to the charge. A hedge's is negative.",
    )
    left, right = st.columns(2)
    with left:
        with st.tabs(["By scenario"])[0]:
            view.chart(correlations_chart(capital), "capital.scenario", "The charge in each scenario")
        with st.tabs(["By bucket"])[0]:
            view.chart(buckets_chart(capital), "capital.bucket", "Contributions to the charge by bucket")
    with right, st.tabs(["By stock"])[0]:
        view.chart(contributions_chart(capital), "capital.stock", "Contributions to the charge by stock")
    downloads({"bucket": capital.buckets, "scenario": capital.scenarios, "stock": capital.stocks}, value)


def beside_internal_model(by_rule: pd.DataFrame) -> None:
    """Draw the capital under both of FRTB's approaches, with what each leaves out, from `under_rules`."""
    view.section("Standardised beside internal-model capital", "Both are FRTB's, for this same portfolio.")
    for column, (name, title) in zip(st.columns(2), APPROACHES.items(), strict=True):
        capital, note = by_rule["capital"][name], by_rule["note"][name]
        with column.container(border=True, height="stretch"):
            st.metric(title, "Not computed" if pd.isna(capital) else Unit.PORTFOLIO.show(capital))
            st.caption(escape(note))
