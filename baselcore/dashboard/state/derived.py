"""The market, scenarios and problem of a study, each cached on a full digest of its inputs.

Each function uses the current study, unless `of` gives another, such as a pinned one. Bad input raises an
`InputError`, which the router shows.
"""

import hashlib

import streamlit as st

from baselcore.dashboard.state import session
from baselcore.dashboard.state.settings import study
from baselcore.dashboard.widgets.markup import escape
from baselcore.market import Files, Market, Sample
from baselcore.model import Problem
from baselcore.risk import Scenarios
from baselcore.study import Study


def whole_market(of: Study | None = None) -> Market:
    """Return every stock of the source, before `tickers` and `exclude` are applied."""
    chosen = of or study()
    return session.remember("source", _source_key(chosen), lambda: _load(chosen), keep=2)


def market(of: Study | None = None) -> Market:
    """Return the market of the chosen stocks."""
    chosen = of or study()
    whole = whole_market(chosen)
    found = _source_key(chosen), whole.digest, chosen.tickers, chosen.exclude
    return session.remember("market", found, lambda: whole.select(chosen.tickers, chosen.exclude), keep=2)


def reload() -> None:
    """Clear the cached data and errors, so that the next rerun loads the source again."""
    session.current().caches.clear()


def scenarios(of: Study | None = None) -> Scenarios:
    """Return the windows, the risk sample and the expected returns."""
    chosen = of or study()
    stocks = market(chosen)
    found = _source_key(chosen), stocks.digest, chosen.scenario_key
    return session.remember("scenarios", found, lambda: chosen.scenarios(stocks), keep=3)


def problem(of: Study | None = None) -> Problem:
    """Return the problem to solve."""
    chosen = of or study()
    return session.remember(
        "problem", key(of=chosen), lambda: chosen.problem(market(chosen), scenarios(chosen)), keep=3
    )


def key(*extra: object, of: Study | None = None) -> str:
    """Return a cache key: a digest of the data, the settings in use, and the `repr` of `extra`."""
    chosen = of or study()
    # A rerun asks for the key many times. The cache holds the study, so that its id cannot be used again.
    _, settings = session.remember("study key", id(chosen), lambda: (chosen, chosen.key), keep=4)
    return _digest(market(chosen).digest, settings, extra)


def _source_key(chosen: Study) -> str:
    source = chosen.source
    supplied = [file.content is not None for file in source.files] if isinstance(source, Files) else None
    return _digest(source, supplied)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _load(chosen: Study) -> Market:
    if isinstance(chosen.source, Sample):
        return chosen.source.load()
    slot = st.empty()

    def progress(done: int, total: int, name: str) -> None:
        slot.progress(min(done / max(total, 1), 1.0), escape(f"Loading {name} ({done} of {total})"))

    try:
        return chosen.source.load(progress)
    finally:
        slot.empty()
