"""A source that is being put together. The study keeps its old data until the new data has loaded."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from baselcore.dashboard import state
from baselcore.market import Files, Source, Yahoo
from baselcore.market.tickers import ticker_key

_KEY = "data.draft"


@dataclass
class Draft:
    """`basis` is the study's source as this page last left it. `earlier` holds each kind's last settings."""

    basis: Source
    kind: str
    files: Files | None = None
    symbols: tuple[str, ...] = ()
    earlier: dict[str, dict[str, Any]] = field(default_factory=dict)


def current() -> Draft:
    """The draft, begun afresh if the source was changed elsewhere, as by opening a saved study."""
    source = state.study().source
    draft = st.session_state.get(_KEY)
    if draft is None or draft.basis is not source:
        draft = st.session_state[_KEY] = Draft(source, source.kind, earlier=draft.earlier if draft else {})
        draft.files = source if isinstance(source, Files) else None
        draft.symbols = source.symbols if isinstance(source, Yahoo) else ()
    return draft


def use(source: Source, tickers: tuple[str, ...] = (), exclude: tuple[str, ...] = ()) -> None:
    """Make `source` the study's. The old source and its choice of stocks are kept for a change of mind."""
    draft, old = current(), state.study()
    draft.earlier[old.source.kind] = {"source": old.source, "tickers": old.tickers, "exclude": old.exclude}
    state.update(source=source, tickers=tickers, exclude=exclude)
    draft.basis = state.study().source
    draft.kind = draft.basis.kind


def use_loaded(source: Source, known: Iterable[str]) -> None:
    """`use`, for data that holds the `known` tickers. A refresh or one more file keeps the exclusions."""
    old = state.study()
    keys = set(map(ticker_key, known)) if source.kind == old.source.kind else set()
    kept = (tuple(name for name in names if ticker_key(name) in keys) for names in (old.tickers, old.exclude))
    use(source, *kept)
