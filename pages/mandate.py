"""What the manager may hold, and what is held today."""

import streamlit as st

from baselcore.dashboard import router, state
from baselcore.dashboard.panels.mandate import benchmark, costs, holdings, limits, trading
from baselcore.dashboard.panels.portfolio import active, answer, result, tables
from baselcore.dashboard.widgets import view

router.guard(__file__)
view.title("Mandate", "What may I hold, and how do I get there from today's holdings?")
# The controls come before the solve, so that they work whatever becomes of it.
outcome = st.container()

left, right = st.columns(2, gap="large")
with left:
    view.section("Limits")
    limits.every_stock()
    limits.by_name()
    trading.few_names_and_whole_shares()
    limits.clear_button()
    with st.expander("Benchmark, tracking error and beta", key="fold.benchmark"):
        benchmark.entry()
with right:
    view.section("Current holdings")
    holdings.entry()
    with st.expander("Trading costs", key="fold.costs"):
        costs.entry()

problem = figures = None
with outcome, view.guarded("mandate.remedy"):
    problem = state.problem()
    decision = result.latest()
    with st.container(key="result"):
        solution, found = result.figures_or_remedy(decision)
        answer.headline(decision.problem, solution, found)
        answer.binding(found)
    figures = found if result.is_current(decision) else None
    view.warnings(problem.scenarios.benchmark.warnings if problem.scenarios.benchmark else ())

if problem is not None and figures is not None:
    active.draw(problem.scenarios, figures.weights)
if problem is not None and problem.held is not None:
    view.section("The holdings as they stand")
    with view.guarded("standing.remedy"):
        holdings.standing()
    view.section("The smallest trade that meets the limits", "The target return plays no part in this.")
    with view.guarded("trade.remedy"):
        if state.study().model != "min-trade":
            holdings.smallest_trade()
        elif figures is not None:
            tables.trades(decision)
        else:
            st.caption("There is none to list yet: see the top of the page.")
view.rule_notice()
