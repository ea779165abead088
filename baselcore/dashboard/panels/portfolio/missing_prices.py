"""The offer to fetch the holdings' prices from Yahoo. Nothing is requested until the user accepts."""

from contextlib import suppress

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.jobs import running
from baselcore.dashboard.panels.data import tasks, yahoo
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market import Files, Yahoo, sp500
from baselcore.market.holdings.symbols import find_tickers, listings
from baselcore.market.tickers import list_names
from baselcore.market.yahoo import yahoo_symbol
from baselcore.study.book import cash_names

_JOB = "intake.fetch"


def offer() -> None:
    """Say which holdings lack prices, and draw the button that fetches them all from Yahoo."""
    study, missing = state.study(), unpriced()
    if not _stocks_held():
        st.caption("With holdings alone, their prices can be fetched from Yahoo.")
        return
    if missing:
        st.warning(escape(f"The data has no prices for {list_names(missing)}."), icon=":material/warning:")
    elif isinstance(study.source, Files | Yahoo):
        return
    else:
        st.caption(f"Until you add prices, the figures below use the {study.source.kind}: a demonstration.")
    if not (symbols := _symbols()):
        return
    job = running.find(_JOB, symbols)
    if not (job and job.active):
        label = f"Fetch prices for {len(symbols):,} stock{'s' * (len(symbols) > 1)} from Yahoo"
        note = "This sends the tickers to Yahoo, but not the amounts. Its prices replace the present data."
        st.button(label, "intake.yahoo", note, _fetch, (symbols,), type="primary")
    if job:
        running.run(_JOB, symbols, tasks.fetch, Yahoo(symbols=symbols), False, label="Fetching prices")
    if job and job.done:
        yahoo.outcome(job.result, "intake.fetch")


def unpriced() -> list[str]:
    """Return the stocks held that the data lacks."""
    market, held = if_ready(state.market), _stocks_held()
    found = find_tickers(held, _isins(), market.tickers) if market else {}
    return [name for name in held if name not in found]


def has_none() -> bool:
    """Say whether the data lacks every stock held."""
    return bool(_stocks_held()) and unpriced() == _stocks_held()


def _stocks_held() -> list[str]:
    study = state.study()
    cash = cash_names(study, ())
    return [name for name, figure in study.holdings.items() if figure and name not in cash]


def _isins() -> dict[str, str]:
    file = state.study().holdings_file
    return file.isins if file else {}


def _symbols() -> tuple[str, ...]:
    """Return Yahoo's symbol for each stock held that has one."""
    held, symbols = _stocks_held(), []
    members = find_tickers(held, _isins(), [member.symbol for member in sp500.members()])
    for name in held:
        with suppress(InputError):  # It stays among the stocks that are named as having no prices.
            symbols.append(yahoo_symbol(members.get(name) or [*listings(name), name][0]))
    return tuple(dict.fromkeys(symbols))


def _fetch(symbols: tuple[str, ...]) -> None:
    try:
        running.start(_JOB, symbols, tasks.fetch, Yahoo(symbols=symbols), False, label="Fetching prices")
    except InputError as error:
        state.notify(error)
