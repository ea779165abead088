"""The chosen point of the frontier: picking it, its portfolio, and adopting it."""

import streamlit as st

from baselcore.analysis.curve import Curve, FrontierPoint
from baselcore.analysis.frontier import Frontier, adopting, under_rule
from baselcore.analysis.portfolio import NEGLIGIBLE
from baselcore.dashboard import state
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.markup import escape
from baselcore.model import Status
from baselcore.units import Unit

_CHOICE = "frontier.choice"  # a rule and a return, which still name a point once the curves have moved


def chosen(result: Frontier, current_return: float | None) -> tuple[Curve, FrontierPoint] | None:
    """The point last picked; at first, the one of the study's own rule nearest the current portfolio."""
    rule, expected = st.session_state.get(_CHOICE, (under_rule(state.study()).rule, current_return or 0.0))
    curves = sorted((curve for curve in result.curves if curve.points), key=lambda curve: curve.name != rule)
    return (curves[0], curves[0].nearest(expected)) if curves else None


def take_click(chart_key: str) -> None:
    """The chart's `on_select`. A single stock that lies on no curve names no rule, and picks nothing."""
    for spot in st.session_state[chart_key]["selection"]["points"]:
        if spot.get("customdata"):
            _choose(*spot["customdata"])


def show(result: Frontier, curve: Curve, point: FrontierPoint) -> None:
    labels = {each.name: each.label for each in result.curves if each.points}
    bind(
        st.selectbox,
        "Curve",
        curve.name,
        lambda rule: _choose(rule, point.expected_return),
        "frontier.curve",
        options=list(labels),
        format_func=labels.get,
    )
    if len(curve.points) > 1:
        bind(
            st.slider,
            "Point, from the min risk",
            curve.points.index(point) + 1,
            lambda number: _choose(
                curve.name, curve.points[min(number, len(curve.points)) - 1].expected_return
            ),
            "frontier.point",
            min_value=1,
            max_value=len(curve.points),
        )
    st.markdown(escape(_describe(result, point)))
    help = "Sets the model to Min risk, with this curve's rule and this point's return as the target."
    if st.button("Adopt this point", key="frontier.adopt", type="primary", help=help):
        state.adopt(adopting(state.study(), curve, point))
        st.rerun()  # the whole page, also from inside a running job's fragment
    held = point.weights[point.weights.abs() > NEGLIGIBLE].sort_values(key=abs, ascending=False)
    table = (held * Unit.PORTFOLIO.scale).rename_axis("Ticker").to_frame("Weight, %")
    view.table(table, "chosen_point", download=False, height=min(35 * len(table) + 38, 213))


def _choose(rule: str, expected_return: float) -> None:
    st.session_state[_CHOICE] = rule, float(expected_return)


def _describe(result: Frontier, point: FrontierPoint) -> str:
    risk, earns = result.risk, Unit.ANNUAL_RETURN.show(point.expected_return)
    text = f"Earns {earns}, with {risk.label} at {risk.unit.show(point.risk)}"
    if point.capital is not None:
        text += f", on {Unit.PORTFOLIO.show(point.capital)} capital{' (the limit)' * point.binds}"
    if point.status is Status.OPTIMAL:
        return f"{text}. Proved best."
    return f"{text}. Best found, with no proof: adopting it searches again, and may find another portfolio."
