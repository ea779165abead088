"""What to hold or to trade, what that costs, and what to send the committee."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from baselcore.dashboard import router, starting, state
from baselcore.dashboard.panels.portfolio import (
    alternatives,
    composition,
    downloads,
    intake,
    limit,
    own_trade,
    proposal,
    result,
    scenarios,
    today,
)
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.dashboard.widgets.tabs import tabs
from baselcore.market import Sample
from baselcore.market.sample import SAMPLE_NOTICE

router.guard(__file__)
study = state.study()
actions = view.title("Portfolio", "What should I trade?" if study.holdings else "What should I hold?")
with actions:
    intake.buttons()
with st.container(gap="xsmall"):
    intake.panel()
    today.summary_line()
    limit.draw()
    if note := starting.describe(study):
        st.caption(escape(note))

panels: dict[str, Callable[[], None]] = {
    "Decision" if study.holdings else "Answer": partial(result.draw, proposal.draw),
    "Today": today.panel,
    "Scenarios": partial(result.draw, scenarios.draw),
    "My own trade": own_trade.panel,
    "Alternatives": partial(result.draw, alternatives.draw),
    "Proposed weights": partial(result.draw, composition.draw),
    "Sectors and losses": partial(result.draw, composition.sectors_and_losses),
}
if study.holdings:
    tabs("portfolio.held.tab", panels)
else:
    need_holdings = ("Today", "My own trade", "Proposed weights")
    tabs("portfolio.tab", {name: panel for name, panel in panels.items() if name not in need_holdings})

with actions if study.holdings else st.container(horizontal=True):
    downloads.buttons()
view.rule_notice()
if isinstance(study.source, Sample):
    st.caption(SAMPLE_NOTICE)
