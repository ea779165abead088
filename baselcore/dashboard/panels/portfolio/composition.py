"""What the proposed portfolio is made of: its holdings, limits, sectors, daily losses and weights."""

import streamlit as st

from baselcore.analysis.portfolio import daily_losses, sector_weights
from baselcore.charts.portfolio import holdings_chart, losses_chart, sectors_chart
from baselcore.dashboard.panels.portfolio import active, answer, result, tables
from baselcore.dashboard.widgets import view
from baselcore.decision import Decision


def draw(decision: Decision) -> None:
    """Draw the largest holdings beside the limits, and the table of weights."""
    solution, figures = result.figures_or_remedy(decision)
    left, right = st.columns(2, gap="large")
    with left:
        view.section("Holdings")
        view.chart(holdings_chart(figures.weights), "holdings", "The largest positions, by weight")
    with right:
        view.section("Limits")
        answer.limits(decision.problem, solution, figures)
    active.draw(decision.problem.scenarios, figures.weights)
    view.section("Weights")
    tables.weights(decision)


def sectors_and_losses(decision: Decision) -> None:
    """Draw the proposal's weight in each sector, and the spread of its daily losses."""
    _, figures = result.figures_or_remedy(decision)
    scenarios = decision.problem.scenarios
    left, right = st.columns(2, gap="large")
    with left:
        view.section("Sectors")
        view.chart(sectors_chart(sector_weights(scenarios, figures.weights)), "sectors", "Weight by sector")
    with right:
        view.section(f"Daily losses over {scenarios.sample.days:,} days")
        losses = daily_losses(scenarios, figures.weights, decision.metric_set.alpha)
        view.chart(losses_chart(losses), "losses", "The spread of daily losses, with VaR and CVaR marked")
