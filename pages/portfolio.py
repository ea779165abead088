"""What to hold, what it risks, and what capital it uses."""

import streamlit as st

from baselcore.analysis.portfolio import daily_losses, sector_weights
from baselcore.charts.portfolio import holdings_chart, losses_chart, sectors_chart
from baselcore.dashboard import router, state
from baselcore.dashboard.jobs import solving
from baselcore.dashboard.panels.portfolio import answer, checks, tables
from baselcore.dashboard.widgets import view
from baselcore.market import Sample
from baselcore.market.sample import SAMPLE_NOTICE
from baselcore.risk import VaR

router.guard(__file__)
view.title("Portfolio", "What should I hold, and what capital does it use?")
study, problem, solution = state.study(), state.problem(), solving.solution()
scenarios, figures = problem.scenarios, solution.figures

with st.container():
    if figures is None:
        view.impossible(solution)
    else:
        answer.headline(problem, solution, figures)
    answer.warnings(problem, solution)

if figures is not None:
    left, right = st.columns(2, gap="large")
    with left:
        view.section("Holdings")
        view.chart(holdings_chart(figures.weights), "holdings", "The largest positions, by weight")
    with right:
        view.section("Limits")
        answer.limits(problem, solution, figures)

    left, right = st.columns(2, gap="large")
    with left:
        view.section("Sectors")
        view.chart(sectors_chart(sector_weights(scenarios, figures.weights)), "sectors", "Weight by sector")
    with right:
        view.section(f"Daily losses over {scenarios.sample.days:,} days")
        losses = daily_losses(scenarios, figures.weights, getattr(study.risk_measure, "alpha", VaR.alpha))
        view.chart(losses_chart(losses), "losses", "The spread of daily losses, with VaR and CVaR marked")

    if problem.held is not None:
        view.section("Trades", "From the current holdings to this portfolio.")
        tables.trades(figures)

view.section("Check the answer", "cvxpy solves the full program, and shares no maths with the ADM.")
checks.other_solver(problem, solution)
checks.longer_search(problem, solution)

if figures is not None:
    view.section("Weights")
    tables.weights(problem, figures)

view.section("Reports", "Inputs, weights, trades and capital in one file.")
tables.reports(problem, solution)
view.rule_notice()
if isinstance(study.source, Sample):
    st.caption(SAMPLE_NOTICE)
