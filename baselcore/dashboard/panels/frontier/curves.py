"""The frontier as a job, and its charts and table."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st
from pydantic import Field

from baselcore.analysis.frontier import (
    POINTS,
    Frontier,
    curve_problems,
    describe_curve,
    describe_failures,
    frontier,
    outline,
    under_rule,
)
from baselcore.charts import frontier as charts
from baselcore.dashboard import state
from baselcore.dashboard.jobs import running, solving
from baselcore.dashboard.jobs.partials import growing, latest
from baselcore.dashboard.panels.frontier import point
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.markup import escape
from baselcore.model import Conflict, Solution
from baselcore.settings import Settings
from baselcore.study import Study
from baselcore.study.goal import NO_RULE
from baselcore.units import Unit

Current = tuple[float, float] | None
"""The current portfolio's risk and expected return."""

_CHART, _OPTIONS = "frontier.chart", "frontier.options"
_RETURN = Unit.ANNUAL_RETURN


class FrontierOptions(Settings):
    points: int = Field(default=POINTS, ge=2, le=60, title="Points on each curve")
    zoom: bool = Field(
        default=True,
        title="Zoom to the capped curves",
        description="Turn it off to see every stock, and all of the curve with no cap.",
    )


def options() -> FrontierOptions:
    """Return the page's own settings."""
    return controls.kept(_OPTIONS, FrontierOptions())


def option_controls() -> None:
    """Draw the page's own controls, and any that the curves need but the sidebar hides for this model."""
    study = state.study()
    if _has_no_limit(study):
        st.info("No capital limit is in force, so there is one curve. Add a cap on a rule in the sidebar.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not study.uses("risk"):
            controls.setting("risk", width=240)
        if not under_rule(study).uses("c0") and not _has_no_limit(study):
            controls.setting("c0", label=f"Capital limit to compare with, {Unit.PORTFOLIO}", width=300)
        with st.container(width=170):
            controls.kept(_OPTIONS, FrontierOptions(), ["points"])
        controls.kept(_OPTIONS, FrontierOptions(), ["zoom"])


def current_portfolio() -> Current:
    """None while the study has no portfolio."""
    found: Solution | None = None
    with view.guarded("frontier.current"):
        found = solving.solution()
    if found is None or found.figures is None:
        return None
    scenarios = state.scenarios()
    return state.study().risk_measure.value(scenarios, found.figures.weights), found.figures.expected_return


def trace(points: int, live: Callable[[Frontier], object]) -> Frontier | None:
    """The frontier, whole or as far as it got. While it is being traced, `live` draws it and this is None."""
    study = state.study()
    market, scenarios = state.market(), state.scenarios(under_rule(study))
    rules = [NO_RULE] if _has_no_limit(study) else None
    problems = list(curve_problems(study, rules, market, scenarios).values())
    # The target and the choice among the curves' rules play no part, so adopting a point keeps the curves.
    base = under_rule(study, NO_RULE).replace(r0=0.0)
    own_optimum = study.key if study.model == "max-roc" else ""
    key = state.key(points, [problem.caps for problem in problems], own_optimum, of=base)
    bare = session.remember("outline", key, lambda: outline(problems[0]), keep=1)
    work = partial(frontier, study, points, rules, market=market, scenarios=scenarios)
    job = running.run(
        "frontier", key, growing, work, label="Frontier", live=lambda job: live(latest(job) or bare)
    )
    return None if job is None or job.active else latest(job) or bare


def headline(result: Frontier) -> None:
    if result.done < 1:
        st.caption("The curves are not finished: this is as far as they got.")
        return
    own = under_rule(state.study()).rule
    lead = max(
        result.curves, key=lambda curve: (curve.name == own != NO_RULE, curve.cut_short, curve.cap is None)
    )
    view.headline(describe_curve(lead))
    view.warnings(
        [*result.notes, *(text for text in describe_failures(result) if text != describe_curve(lead))]
    )
    conflicts = () if lead.points else lead.failures[0].conflicts
    for number, conflict in enumerate(each for each in conflicts if each.limit.measure and not each.together):
        limit = conflict.limit
        name = limit.label if lead.others else "capital limit"
        label = escape(f"Set the {name} to {limit.unit.show(conflict.workable)}")
        st.button(label, f"frontier.resolve.{number}", type="primary", on_click=_resolve, args=(conflict,))


def cards(result: Frontier) -> None:
    """Draw the maximum return of each finished curve."""
    if result.done < 1:
        return
    stats = [
        view.Stat(
            curve.label,
            _RETURN.show(curve.points[-1].expected_return) if curve.points else "No portfolio",
            "max return" + ", set by the cap" * curve.cut_short if curve.points else "",
            describe_curve(curve),
        )
        for curve in result.curves
    ]
    view.figures(stats)


def _resolve(conflict: Conflict) -> None:
    study = state.study()
    in_force = conflict.limit.measure in study.capped.values()
    state.adopt(study.resolving(conflict) if in_force else study.replace(c0=conflict.workable))


def _has_no_limit(study: Study) -> bool:
    """Whether the model has no capital limit. Any `c0` is then left over from another model."""
    return not study.uses("rule") and under_rule(study).rule == NO_RULE


def explorer(result: Frontier, current: Current, zoom: bool) -> None:
    """The main chart, and beside it the point that was clicked."""
    choice = point.chosen(result, current and current[1])
    left, right = st.columns([5, 2], gap="medium")
    with left:
        figure = charts.return_against_risk(result, current, choice and choice[1], zoom=zoom)
        alt = "Expected return against risk, with a curve for each capital rule"
        view.chart(figure, _CHART, alt, on_select=partial(point.take_click, _CHART), selection_mode="points")
        st.caption(
            "Click a point to see its portfolio. Curves lie on each other where a cap costs nothing."
            + " The current settings have no portfolio to mark." * (current is None)
        )
    if choice:
        with right:
            point.show(result, *choice)


def details(result: Frontier, current: Current, zoom: bool) -> None:
    """Return against capital, the weights along the chosen curve, and every point."""
    choice = point.chosen(result, current and current[1])
    if choice is None:
        return
    left, right = st.columns(2, gap="medium")
    with left:
        view.section("Return against capital", "Each curve under its own rule.")
        view.chart(
            charts.return_against_capital(result, zoom=zoom),
            "frontier.capital",
            "Expected return against capital",
        )
        for mark in result.best_on_capital:
            st.caption(escape(mark.describe()))
    with right:
        view.section("Weights along the frontier", f"{choice[0].label}.")
        view.chart(charts.weights_along(choice[0]), "frontier.weights", "Weights at each point of the curve")
    view.section("All points", "The download adds each point's weights, and is in daily decimals.")
    table, risk = result.table(weights=False), result.risk
    shown = {
        "Curve": table["rule"].map({curve.name: curve.label for curve in result.curves}),
        "Point": table["point"],
        f"Return, {_RETURN}": table["expected_return"] * _RETURN.scale,
        f"{risk.label}, {risk.unit}": risk.unit.shown(table["risk"]),
        f"Capital, {Unit.PORTFOLIO}": table["capital"] * Unit.PORTFOLIO.scale,
        "Cap binds": table["cap_binds"].map({True: "yes", False: ""}),
        "Status": table["status"],
    }
    view.table(
        pd.DataFrame(shown),
        "frontier",
        {f"{risk.label}, {risk.unit}": "%.3f"},
        download=result.table(),
        height=280,
    )
    st.caption(
        "A rule other than the one in the sidebar has its usual level and multipliers, unless the risk "
        "measure sets them."
    )
    view.rule_notice(*(cap.measure for curve in result.curves for cap in (curve.cap, *curve.others) if cap))
