"""A source that is being put together. The study keeps its old data until the new data has loaded."""

from collections.abc import Iterable

from baselcore.dashboard import starting, state
from baselcore.dashboard.state import session
from baselcore.dashboard.state.session import Draft
from baselcore.market import Files, Source, Yahoo
from baselcore.market.tickers import ticker_key


def current() -> Draft:
    """Return the draft. It starts afresh if the source was changed elsewhere, as by opening a study."""
    user = session.current()
    source, draft = user.study.source, user.draft
    if draft is None or draft.basis is not source:
        draft = user.draft = Draft(source, source.kind, earlier=draft.earlier if draft else {})
        draft.files = source if isinstance(source, Files) else None
        draft.symbols = source.symbols if isinstance(source, Yahoo) else ()
    return draft


def use(source: Source, tickers: tuple[str, ...] = (), exclude: tuple[str, ...] = ()) -> None:
    """Make `source` the study's source. The old one and its stocks are kept, in case the user goes back."""
    draft, old = current(), state.study()
    draft.earlier[old.source.kind] = {"source": old.source, "tickers": old.tickers, "exclude": old.exclude}
    starting.update(source=source, tickers=tickers, exclude=exclude)
    draft.basis = state.study().source
    draft.kind = draft.basis.kind


def use_loaded(source: Source, known: Iterable[str]) -> None:
    """Use a source that holds the `known` tickers, and keep the choices of stocks that still apply."""
    old = state.study()
    keys = set(map(ticker_key, known)) if source.kind == old.source.kind else set()
    kept = (tuple(name for name in names if ticker_key(name) in keys) for names in (old.tickers, old.exclude))
    use(source, *kept)
