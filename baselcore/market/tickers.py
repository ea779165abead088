"""Matching the tickers that a user types to those in the data."""

import difflib
import re
from collections.abc import Iterable, Sequence

from baselcore.errors import InputError


def ticker_key(ticker: str) -> str:
    """Return a key that is the same for all spellings of a ticker, such as `brk.b`, `BRK/B` and `BRK-B`."""
    return re.sub(r"[./ ]", "-", ticker.strip().upper())


def split_tickers(text: str) -> tuple[str, ...]:
    """Return the distinct tickers in a pasted list, however they are separated."""
    return tuple(dict.fromkeys(re.findall(r"""[^\s,;|"'\[\]]+""", text.upper())))


def match_tickers(wanted: Iterable[str], known: Sequence[str], setting: str = "tickers") -> list[str]:
    """Return the wanted tickers as the data spells them, in the order given and without repeats."""
    return list(dict.fromkeys(spellings(wanted, known, setting).values()))


def spellings(wanted: Iterable[str], known: Sequence[str], setting: str) -> dict[str, str]:
    """Map each wanted ticker to the data's spelling of it, and refuse one that the data lacks."""
    wanted, exact = list(wanted), set(known)
    if exact.issuperset(wanted):
        return {name: name for name in wanted}
    by_key = {ticker_key(ticker): ticker for ticker in known}
    found = {name: name if name in exact else by_key.get(ticker_key(name), "") for name in wanted}
    unknown = [name for name, ticker in found.items() if not ticker]
    if unknown:
        near = difflib.get_close_matches(ticker_key(unknown[0][:40]), by_key, n=3)
        hint = f"Did you mean {' or '.join(by_key[key] for key in near)}?" if near else ""
        message = f"The data has no {list_names([repr(name[:40]) for name in unknown])}."
        raise InputError(f"{message} {hint or f'It holds {list_names(known, 20)}.'}", setting)
    return found


def list_names(names: Iterable[str], most: int = 8) -> str:
    """Join names for a sentence, as `A, B and C`, or as `A, B and 12 more` if there are over `most`."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
