"""The portfolio and its trades as tables to download."""

import pandas as pd
import streamlit as st

from baselcore.analysis.portfolio import holdings
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.decision import Decision
from baselcore.decision.trading import describe_costs
from baselcore.reports.columns import labelled


def weights(decision: Decision) -> None:
    """Draw the proposed weights."""
    proposed = decision.portfolios["proposed"]
    labelled_table(holdings(decision.problem.scenarios, proposed, decision.value), "weights")


def trades(decision: Decision) -> None:
    """Draw what to buy and sell, in the portfolio's currency, to get from the holdings to the proposal."""
    listed = decision.trades()
    if listed.empty:
        st.caption("There is nothing to trade.")
        return
    in_currency = {"Amount": f"Amount, {decision.currency}"} if decision.currency else {}
    labelled_table(listed, "trades", in_currency)
    if costs := describe_costs(decision.problem):
        st.caption(escape(costs))


def labelled_table(table: pd.DataFrame, name: str, headings: dict[str, str] | None = None) -> None:
    """Draw one of the library's tables in display units. `headings` replaces some of the usual ones."""
    shown, decimals = labelled(table)
    renamed = headings or {}
    formats = {renamed.get(heading, heading): f"%,.{count}f" for heading, count in decimals.items()}
    view.table(shown.rename(columns=renamed), name, formats)
