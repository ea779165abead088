"""What the manager may hold, and what is held today."""

import streamlit as st

from baselcore.dashboard import router, solving, state, view
from baselcore.dashboard.mandate import holdings, limits
from baselcore.dashboard.portfolio import answer

router.guard(__file__)
view.title("Mandate", "What may I hold, and how do I get there from today's holdings?")
# The controls come before the solve, so that they work whatever becomes of it.
outcome = st.container()

left, right = st.columns(2, gap="large")
with left:
    view.section("Limits")
    limits.every_stock()
    limits.by_name()
    limits.clear_button()
with right:
    view.section("Current holdings")
    holdings.entry()

with outcome, view.guarded("mandate.remedy"):
    solution, figures = solving.portfolio()
    answer.headline(state.problem(), solution, figures)
    answer.binding(figures)

if state.study().holdings:
    with view.guarded("holdings.remedy"):
        holdings.standing()
view.rule_notice()
