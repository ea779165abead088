"""Picking S&P 500 members or any other Yahoo symbols, and fetching their prices."""

from collections.abc import Iterable
from functools import cache

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.jobs import running
from baselcore.dashboard.panels.data import draft, tasks
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market import Sample, Yahoo, sp500
from baselcore.market.tickers import split_tickers
from baselcore.market.yahoo import Download, yahoo_symbol
from baselcore.market.yahoo_request import Outcome

_JOB = "data.fetch"


def draw() -> None:
    _picker()
    st.caption(escape(f"{sp500.describe_list()} {sp500.SURVIVORS}"))
    symbols = draft.current().symbols
    job = running.find(_JOB, symbols)
    _buttons(symbols, job.result if job and job.done else None, busy=bool(job and job.active))
    if job:
        running.run(_JOB, symbols, tasks.fetch, _source(symbols), False, label="Fetching prices")
    if job and job.done:
        outcome(job.result, _JOB)
    elif isinstance(state.study().source, Yahoo) and (whole := if_ready(state.whole_market)):
        with st.expander("Result for each symbol", key="data.results"):
            view.table(whole.report, "symbols")


@cache
def _names() -> dict[str, str]:
    return {member.symbol: member.search_label for member in sp500.members()}


def _picker() -> None:
    symbols = draft.current().symbols
    bind(
        st.multiselect,
        "Search the S&P 500 by symbol or name, or type any Yahoo symbol",
        list(symbols),
        _choose,
        "data.symbols",
        options=list(dict.fromkeys([*_names(), *symbols])),
        format_func=lambda symbol: _names().get(symbol, symbol),
        accept_new_options=True,
        filter_mode="contains",
        placeholder="KO, Microsoft, VOD.L",
    )
    sector, pasted, count, seed, draw = st.columns([3, 3, 1.4, 1.4, 2.2], vertical_alignment="bottom")
    with sector:
        options = {"options": sp500.SECTORS, "index": None, "placeholder": "Choose one"}
        bind(st.selectbox, "Add a sector", None, _add_sector, "data.sector", **options)
    with pasted:
        bind(st.text_input, "Paste a list", "", _add_pasted, "data.paste", placeholder="KO, XOM, BRK.B")
    count.number_input("How many", 1, len(_names()), 30, key="data.count", persist_state="session")
    seed.number_input("Seed", 0, 2**31, 0, key="data.seed", persist_state="session")
    draw.button("Take at random", key="data.draw", on_click=_draw, width="stretch")


def _choose(symbols: Iterable[str]) -> None:
    typed = (part for text in symbols for part in split_tickers(text))
    draft.current().symbols = tuple(dict.fromkeys(map(yahoo_symbol, typed)))


def _add_sector(sector: str | None) -> None:
    _choose([*draft.current().symbols, *(sp500.in_sector(sector) if sector else ())])


def _add_pasted(text: str) -> None:
    _choose([*draft.current().symbols, text])


def _draw() -> None:
    _choose(sp500.at_random(st.session_state["data.count"], st.session_state["data.seed"]))


def _source(symbols: tuple[str, ...]) -> Yahoo:
    now = state.study().source
    return Yahoo(symbols=symbols, start=now.start) if isinstance(now, Yahoo) else Yahoo(symbols=symbols)


def _buttons(symbols: tuple[str, ...], last: Download | None, busy: bool) -> None:
    missing = 0 if last is None else len(last.outcomes) - len(last.closes)
    label = f"Retry the {missing:,} that failed" if missing else "Fetch prices"
    idle = bool(symbols) and not busy
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(label, key="data.get", type="primary", on_click=_fetch, args=(False,), disabled=not idle)
        hint = "Replace the histories that were cached before today."
        st.button("Refresh", key="data.refresh", help=hint, on_click=_fetch, args=(True,), disabled=not idle)
        if last and last.failures.keys() & {Outcome.OFFLINE, Outcome.TIMED_OUT}:
            st.button("Use the sample", key="data.offline", on_click=draft.use, args=(Sample(),))
        st.caption(f"Symbols chosen: {len(symbols):,}")


def _fetch(refresh: bool) -> None:
    symbols = draft.current().symbols
    try:
        running.start(_JOB, symbols, tasks.fetch, _source(symbols), refresh, label="Fetching prices")
    except InputError as error:
        state.notify(error)


def outcome(download: Download, job: str) -> None:
    """Make a finished download the study's source, once, and say what failed."""
    if download.closes and st.session_state.get(f"{job}.adopted") is not download:
        st.session_state[f"{job}.adopted"] = download
        # The study lists only the symbols that were downloaded, so that no other page makes a request.
        state.reload()
        draft.use_loaded(Yahoo(symbols=tuple(download.closes), start=download.start), download.closes)
        st.rerun()
    view.warnings(download.explain_failures())
    with st.expander(
        f"Result for each symbol: prices for {len(download.closes):,} of {len(download.outcomes):,}",
        key="data.results",
    ):
        view.table(download.report(), "symbols")
