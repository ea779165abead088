"""The summary at the top of the Data page: a sentence, a few figures, and a chart of the prices."""

import streamlit as st

from baselcore.charts.market import MOST_LINES, prices_chart
from baselcore.dashboard import state
from baselcore.dashboard.panels.data import loaded
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.binding import bind
from baselcore.market.quality import WHAT_IS_CHECKED
from baselcore.risk.windows import Windows


def headline() -> None:
    market, scenarios = state.market(), state.scenarios()
    used, dates = int(scenarios.is_stock.sum()), market.returns.index
    total = len(market.tickers)
    if used < total:
        stocks = f"{used:,} of {total:,} stocks have"
    else:
        stocks = f"all {total:,} stocks have" if total > 1 else "the one stock has"
    flagged = {flag.ticker for flag in loaded.flags(market)}
    view.headline(
        f"{market.name}: {stocks} the history that the windows need.",
        [
            view.Stat("Daily returns", f"{len(dates):,}", f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"),
            _period(scenarios.normal),
            _period(scenarios.stressed),
            view.Stat(
                "Stocks to check",
                f"{len(flagged):,}",
                "See Quality, below" if flagged else "No split, jump or stale price",
                f"The chosen stocks that the checks flagged. {WHAT_IS_CHECKED}",
            ),
        ],
    )


def _period(run: Windows) -> view.Stat:
    span = f"{run.dates[0]:%Y-%m-%d} to {run.dates[-1]:%Y-%m-%d}"
    size = f"{run.per_period or run.count} × {run.length:,} days"
    note = f"The worst twelve months in {span}" if run.per_period else span
    return view.Stat(f"{run.name.capitalize()} windows", size, note)


def prices() -> None:
    market, scenarios = loaded.if_ready(state.market), loaded.if_ready(state.scenarios)
    if market is None:
        return
    view.warnings(scenarios.warnings if scenarios else market.notes)
    heading, chooser = st.columns([2, 3], vertical_alignment="bottom")
    with heading:
        view.section("Prices")
    named = [
        ticker
        for ticker in st.session_state.get("data.named.kept", market.tickers[:3])
        if ticker in market.tickers
    ]
    if len(market.tickers) <= MOST_LINES:
        named = []
    else:
        with chooser:
            bind(
                st.multiselect,
                "Stocks to draw",
                named,
                lambda tickers: st.session_state.update({"data.named.kept": tickers}),
                "data.named",
                options=market.tickers,
                max_selections=MOST_LINES,
                placeholder="Draw particular stocks",
                label_visibility="collapsed",
            )
    key = market.digest, state.study().scenario_key, tuple(named)
    figure = session.remember(
        "prices chart", key, lambda: prices_chart(market.returns, scenarios, named), keep=2
    )
    view.chart(figure, "data.prices", "Prices over time, with the normal and stressed periods shaded")
