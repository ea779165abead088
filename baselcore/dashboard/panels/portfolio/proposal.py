"""The first tab of the Portfolio page: what to trade or, without holdings, what to hold."""

import math

import streamlit as st

from baselcore.charts.portfolio import trades_chart
from baselcore.dashboard import state
from baselcore.dashboard.panels.portfolio import answer, checks, composition, orders, result, tables, today
from baselcore.dashboard.widgets import static_table, view
from baselcore.dashboard.widgets.markup import escape
from baselcore.decision import Decision, wording
from baselcore.reports import blocks
from baselcore.risk import CASH
from baselcore.study.limits import TODAY


def draw(decision: Decision) -> None:
    """Draw the answer, and then its details."""
    problem, solution = decision.problem, decision.solution
    assert solution is not None
    if solution.figures is None:
        view.impossible(solution)
        if decision.today is not None:
            st.markdown(escape(wording.describe_today(decision)))
        answer.warnings(problem, solution)
    elif decision.today is None:
        with st.container():
            answer.headline(problem, solution, solution.figures)
            answer.warnings(problem, solution)
        composition.draw(decision)
    elif decision.trades().empty:
        is_unset = decision.study.text_limits.get("c0") == TODAY
        reason = "The limit starts at today's figure." if is_unset else "No trade is needed."
        today.draw(decision, f"{reason} Give a lower limit above to see what to trade.")
    else:
        _against_today(decision)
    orders.draw(decision)
    if result.is_current(decision):
        view.section("Check the answer", "cvxpy solves the full program, and shares no maths with the ADM.")
        checks.other_solver(problem, solution)
        checks.longer_search(problem, solution)


def figures_and_chart(decision: Decision, key: str) -> None:
    """Draw Today, Proposed and Change, beside a chart of the trades."""
    listed = decision.trades()
    table, chart = st.columns([5, 3], gap="medium")
    with table:
        static_table.draw(blocks.figures_table(decision))
    if len(listed):
        with chart:
            figure = trades_chart(listed["after"] - listed["before"], most=10).update_layout(height=290)
            view.chart(figure, key, "The largest purchases and sales")


def _against_today(decision: Decision) -> None:
    problem, solution = decision.problem, decision.solution
    assert solution is not None
    assert solution.figures is not None
    action, *effects = wording.action_and_effect(decision)
    with st.container(gap="xsmall"):
        if solution.meets_limits:
            view.headline(action)
            st.markdown(escape(" ".join(effects)))
        else:
            answer.status(solution)
    figures_and_chart(decision, "trades")
    with st.container():
        if solution.meets_limits:
            answer.status(solution)
        st.caption(escape(wording.describe_expected_returns(decision.study, problem.scenarios)))
        answer.warnings(problem, solution)
        answer.offer_worst_stress(decision)
        if wording.describe_default_target(decision):
            answer.offer_own_goal(problem)
        _offer_max_weight(decision)
    view.section("Trades")
    tables.trades(decision)
    view.section("Limits")
    answer.limit_lines(problem, solution, solution.figures)


def _offer_max_weight(decision: Decision) -> None:
    """Point out a position that is larger than any held today, and offer a limit that prevents it."""
    held, proposed = (weights.drop(CASH, errors="ignore") for weights in decision.portfolios.values())
    ceiling = math.ceil(100 * held.max() - 1e-6) / 100
    if decision.study.max_weight is not None or not proposed.max() > ceiling + 1e-6 or ceiling <= 0:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        size = f"{proposed.idxmax()} would be {proposed.max():.1%} of the portfolio"
        st.markdown(escape(f"{size}, more than any stock today."), width="content")
        label = f"Limit each stock to {ceiling:.0%}"
        st.button(label, "proposal.max_weight", on_click=state.update, kwargs={"max_weight": ceiling})
