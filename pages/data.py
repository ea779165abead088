"""Which stocks, which days, and what to expect of them."""

import streamlit as st

from baselcore.dashboard import router
from baselcore.dashboard.panels.data import expectations, fitting, overview, periods, quality, source, views
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.tabs import tabs

router.guard(__file__)
view.title("Data", "Which stocks, which days, and what do I expect of them?")

# The answer stands first but is drawn last, so that the source can be changed while it is in error.
answer = st.container()
with st.container(border=True), view.guarded("data.source.remedy"):
    source.draw()
with answer, view.guarded("data.answer.remedy"):
    overview.headline()

with st.container():
    overview.prices()

panels = {
    "Periods": periods.draw,
    "Quality": quality.draw,
    "Expected returns": expectations.means,
    "Views": views.draw,
    "Risk sample": expectations.risk_sample,
    "Fit the simulator": fitting.draw,
}
tabs("data.tab", panels)
