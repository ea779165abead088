"""The user's one study, and the steps from it to a problem, each cached on a full digest of its inputs.

Every step takes another study too, such as a pinned one, and raises `InputError` for the router to show.
"""

import hashlib
from typing import Any

import streamlit as st

from baselcore.dashboard import session
from baselcore.dashboard.markup import escape
from baselcore.errors import InputError
from baselcore.market import Files, Market, Sample
from baselcore.model import Problem
from baselcore.risk import Scenarios
from baselcore.study import Study


def study() -> Study:
    """The current settings."""
    return session.current().study


def adopt(new: Study) -> None:
    """Replace every setting. Call it from a widget's callback, or follow it with `st.rerun()`."""
    user = session.current()
    if new is not user.study:
        user.study, user.previous = new, user.study


def undo() -> None:
    """Go back to the settings before the last change. A second call redoes it."""
    adopt(session.current().previous or study())


def changed(old: Study, **changes: Any) -> Study:
    """A checked copy. A risk budget does not outlive its measure, as the next may have another unit."""
    if changes.get("risk", old.risk) != old.risk:
        changes.setdefault("b0", None)
    return old.replace(**changes)


def update(**changes: Any) -> None:
    """Change some settings, as in `st.button(..., on_click=update, kwargs={"c0": 0.3})`.

    If one is refused nothing changes, and the next redraw says why.
    """
    try:
        adopt(changed(study(), **changes))
    except InputError as error:
        notify(error)


def notify(error: InputError) -> None:
    """Show an error from a callback at the top of the next redraw."""
    session.current().notices.append(error)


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
