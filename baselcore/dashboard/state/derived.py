"""The market, scenarios and problem of a study, each cached on a full digest of its inputs.

Each function takes the current study or another, such as a pinned one. It raises `InputError` for the router
to show.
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
    """All that the source holds, before `tickers` and `exclude` choose from it."""
    chosen = of or study()
    return session.remember("source", _source_key(chosen), lambda: _load(chosen), keep=2)


def market(of: Study | None = None) -> Market:
    """The chosen stocks."""
    chosen = of or study()
    whole = whole_market(chosen)
    found = _source_key(chosen), whole.digest, chosen.tickers, chosen.exclude
    return session.remember("market", found, lambda: whole.select(chosen.tickers, chosen.exclude), keep=2)


def reload() -> None:
    """Forget what was loaded, or failed to load, so that the next redraw asks the source again."""
    session.current().shelves.clear()


def scenarios(of: Study | None = None) -> Scenarios:
    chosen = of or study()
    stocks = market(chosen)
    found = _source_key(chosen), stocks.digest, chosen.scenario_key
    return session.remember("scenarios", found, lambda: chosen.scenarios(stocks), keep=3)


def problem(of: Study | None = None) -> Problem:
    chosen = of or study()
    return session.remember(
        "problem", key(of=chosen), lambda: chosen.problem(market(chosen), scenarios(chosen)), keep=3
    )


def key(*extra: object, of: Study | None = None) -> str:
    """A digest of the data, the settings in use, and the `repr` of anything else a result depends on."""
    chosen = of or study()
    return _digest(market(chosen).digest, chosen.key, extra)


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
