"""The Quality panel, which lists the stocks that were flagged or left out, and lets the user act on them."""

import pandas as pd
import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.panels.data import loaded
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.binding import bind
from baselcore.market import Market
from baselcore.market.gaps import CARRY_DAYS
from baselcore.market.quality import WHAT_IS_CHECKED, Flag, Sign
from baselcore.market.tickers import match_tickers


def draw() -> None:
    whole, market = loaded.if_ready(state.whole_market), loaded.chosen_stocks()
    if whole is None or market is None:
        st.caption("The checks appear once the data has loaded.")
        return
    wanted = state.study().exclude
    excluded = loaded.if_ready(lambda: match_tickers(wanted, whole.tickers)) or list(wanted)
    bind(
        st.multiselect,
        "Exclude these stocks",
        excluded,
        _exclude,
        "data.exclude",
        options=list(dict.fromkeys([*market.tickers, *excluded])),
        placeholder="None",
    )
    _flags(loaded.flags(market), excluded)
    controls.setting("keep_zero_runs")
    _left_out()
    _coverage(market)


def _exclude(tickers: list[str]) -> None:
    state.update(exclude=tuple(tickers))


def _flags(flags: list[Flag], excluded: list[str]) -> None:
    if not flags:
        view.section("Flags", f"Nothing was flagged. {WHAT_IS_CHECKED}")
        return
    view.section("Flags", "A real crash can look like a split, so nothing is changed unless you exclude it.")
    st.caption(WHAT_IS_CHECKED)
    splits = [flag.ticker for flag in flags if flag.sign is Sign.SPLIT and flag.ticker not in excluded]
    if splits:
        both = list(dict.fromkeys([*excluded, *splits]))
        st.button("Exclude the suspected splits", key="data.exclude_splits", on_click=_exclude, args=(both,))
    rows = [
        (flag.ticker, flag.day, str(flag.sign), flag.detail, "yes" if flag.ticker in excluded else "")
        for flag in flags
    ]
    view.table(pd.DataFrame(rows, columns=["Ticker", "Date", "Flag", "Detail", "Excluded"]), "flags")


def _left_out() -> None:
    scenarios = loaded.if_ready(state.scenarios)
    if scenarios and scenarios.left_out:
        view.section(
            "Left out", "These stocks lack a day that is needed. They do not shorten the others' history."
        )
        reasons = pd.Series(scenarios.left_out, name="Why, and how to keep it").rename_axis("Ticker")
        view.table(reasons.to_frame(), "left_out")


def _coverage(market: Market) -> None:
    with st.expander("Every stock's history", key="data.coverage"):
        st.caption(
            f"A missing price is carried forward for at most {CARRY_DAYS} trading days, and noted above."
        )
        view.table(market.coverage(), "histories")
