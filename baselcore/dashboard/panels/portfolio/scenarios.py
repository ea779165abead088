"""The profit or loss of today's and the proposed portfolio in past episodes, and under typed shocks."""

from functools import partial

import streamlit as st

from baselcore.charts.decision import scenarios_chart
from baselcore.dashboard import state
from baselcore.dashboard.panels.portfolio import tables
from baselcore.dashboard.widgets import static_table, view
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.markup import escape
from baselcore.decision import EPISODES, Decision, StressTest
from baselcore.decision.figures import percent
from baselcore.decision.stress_tests import covered_episodes
from baselcore.market.tickers import list_names
from baselcore.reports import blocks

_PERIOD_HELP = "The portfolio is bought at the close of the first day, and held to the close of the last."
_SHOCKS_HELP = (
    "Name sectors, stocks or Market, each with its move. A stock's shock replaces its sector's, and a "
    "sector's replaces the market's. Other stocks do not move."
)


def draw(decision: Decision) -> None:
    """Draw the results, the controls that add and remove scenarios, and the positions behind one."""
    # The controls are drawn first, so that a scenario that no longer fits the data can be removed.
    results = st.container()
    _controls(decision)
    with results:
        tests = decision.stress_tests() if decision.portfolios else []
        _results(decision, tests)
    if tests:
        _positions(tests)


def _results(decision: Decision, tests: list[StressTest]) -> None:
    if decision.proposed is None and decision.solution is not None:
        view.impossible(decision.solution)
    if tests:
        view.headline(_worst(decision, tests))
        static_table.draw(blocks.scenarios_table(decision, tests))
    view.warnings(blocks.scenario_notes(tests))
    if absent := [name for name in EPISODES if name not in covered_episodes(decision.market)]:
        st.caption(escape(f"The data does not cover {list_names(absent)}."))
    if tests:
        figure = scenarios_chart(tests).update_layout(height=100 + 40 * max(len(tests), 2))
        view.chart(figure, "scenarios", "Profit or loss in each scenario")


def _worst(decision: Decision, tests: list[StressTest]) -> str:
    """Name the scenario with the worst result for today's portfolio or, without one, for the proposal."""
    sides = {"today": "today's portfolio", "proposed": "the proposal"}
    results = {test: {"today": test.before, "proposed": test.after} for test in tests}
    first = next(iter(decision.portfolios))
    known = {test: result for test in tests if (result := results[test][first]) is not None}
    if not known:
        return "The data covers none of these scenarios."
    worst = min(known, key=known.__getitem__)
    clauses = [
        f"{sides[side]} {'loses' if result < 0 else 'gains'} "
        + (decision.money(abs(result)) or percent(abs(result)))
        for side, result in results[worst].items()
        if result is not None
    ]
    partly = "" if worst.not_covered.empty else " Some stocks are not counted."
    return f"The worst is {worst.label.partition(' (')[0]}: {', and '.join(clauses)}.{partly}"


def _chosen(decision: Decision) -> list[str]:
    return list(dict.fromkeys(state.study().scenario or covered_episodes(decision.market)))


def _controls(decision: Decision) -> None:
    chosen, add = _chosen(decision), partial(_add, decision)
    period, shocks = st.columns(2)
    with period:
        options = {"placeholder": "2022-01-03 to 2022-06-16", "help": _PERIOD_HELP}
        bind(st.text_input, "Add a period", "", add, "scenarios.period", keep_rejected=True, **options)
    with shocks:
        options = {"placeholder": "Financials=-20%, XOM=5%", "help": _SHOCKS_HELP}
        bind(st.text_input, "Add shocks", "", add, "scenarios.shocks", keep_rejected=True, **options)
    bind(
        st.multiselect,
        "Scenarios, here and in the report",
        chosen,
        lambda names: state.update(scenario=tuple(names)),
        "scenarios.chosen",
        options=list(dict.fromkeys([*EPISODES, *chosen])),
        select_all=False,
    )


def _add(decision: Decision, text: str) -> None:
    if name := text.strip():
        decision.stress_tests(name)  # This rejects a scenario that cannot be read.
        state.adopt(state.study().replace(scenario=tuple(dict.fromkeys([*_chosen(decision), name]))))


def _positions(tests: list[StressTest]) -> None:
    view.section("The positions behind it", "Worst first. A stock with no return here is not in the result.")
    by_label = {test.label: test for test in tests}
    label = st.selectbox("Scenario", list(by_label), key="scenarios.shown", label_visibility="collapsed")
    positions = blocks.scenario_positions([by_label[label]]).reset_index(drop=True)
    tables.labelled_table(positions, "scenario_positions")
