"""Views on expected returns as people write them, such as `KO > XOM by 2% @ 70%; JNJ = 8%`."""

import re
from dataclasses import dataclass

import numpy as np

from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.market.tickers import list_names, match_tickers, ticker_key
from baselcore.risk import Array, Scenarios
from baselcore.risk.black_litterman import ViewMatrix
from baselcore.units import TRADING_DAYS

USUAL_CONFIDENCE = 0.5
_MOST_VIEWS = 200
_EXAMPLE = "Write views as 'KO > XOM by 2%; JNJ = 8%', with an optional confidence such as 'JNJ = 8% @ 70%'."
_NUMBER = r"[-+−]?(?:\d+(?:[.,]\d+)?|\.\d+) ?%?"
_CONFIDENCE = rf"(?: ?(?:@|at |with |\() ?(?:confidence )?(?P<confidence>{_NUMBER})(?: confidence)?\)?)?"
_FORMS = (
    re.compile(rf"(?P<left>[^<>]+)(?P<sign>[<>])(?P<right>[^<>]+) by (?P<size>{_NUMBER}){_CONFIDENCE}", re.I),
    re.compile(rf"(?P<left>[^<>]+)= ?(?P<size>{_NUMBER}){_CONFIDENCE}", re.I),
)


@dataclass(frozen=True)
class View:
    """`long` returns `size` a year more than `short` or, with no `short`, returns `size` a year.

    Each side is a group of tickers or sectors.
    """

    text: str
    long: tuple[str, ...]
    short: tuple[str, ...]
    size: float
    confidence: float


def parse_views(text: str) -> list[View]:
    """Return the views in some text, where semicolons or new lines separate them."""
    parts = [" ".join(part.split()) for part in re.split(r"[;\r\n]", text) if part.strip()]
    if len(parts) > _MOST_VIEWS:
        raise InputError(f"There are {len(parts):,} views. Give at most {_MOST_VIEWS}.", "views")
    return [_parse_view(part) for part in parts]


def _parse_view(text: str) -> View:
    match = next(filter(None, (form.fullmatch(text[:2000]) for form in _FORMS)), None)
    found = match.groupdict() if match else {}
    left, right = (_names(found.get(side) or "") for side in ("left", "right"))
    if not left or ("right" in found and not right) or any("%" in name for name in (*left, *right)):
        raise InputError(f"{text!r:.80} is not a view. {_EXAMPLE}", "views")
    size, confidence = _decimal(found["size"]), _decimal(found["confidence"] or str(USUAL_CONFIDENCE))
    if abs(size) >= (2 if "%" in found["size"] else 1):
        raise InputError(
            f"The view {text!r:.80} is of {size:.0%} a year. Write eight percent as 8% or 0.08.", "views"
        )
    if not 0 < confidence <= 1:
        raise InputError(
            f"The view {text!r:.80} has a confidence of {confidence:.0%}. Give one above 0% and up to 100%.",
            "views",
        )
    long, short = (right, left) if found.get("sign") == "<" else (left, right)
    return View(text, long, short, size, confidence)


def _names(group: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in re.split(r"[,+]", group.strip(" ()[]")) if name.strip())


def _decimal(text: str) -> float:
    number = float(text.rstrip("% ").replace("−", "-").replace(",", "."))
    return number / 100 if "%" in text else number


def view_matrix(views: list[View], market: Market, scenarios: Scenarios) -> tuple[ViewMatrix, list[View]]:
    """Return the views that can be applied as arrays, and those views.

    A view cannot be applied if every stock on one of its sides lacks the history needed.
    """
    rows, applied = [], []
    for view in views:
        sides = [_stocks(names, market) for names in (view.long, view.short) if names]
        if len(sides) == 2 and set(sides[0]) == set(sides[1]):
            raise InputError(f"The view {view.text!r:.80} has the same stocks on both sides.", "views")
        members = [np.isin(scenarios.tickers, side) for side in sides]
        if all(each.any() for each in members):
            long, *short = (_group_weights(each, scenarios) for each in members)
            rows.append(long - sum(short))
            applied.append(view)
    sizes = np.array([view.size / TRADING_DAYS for view in applied])
    return ViewMatrix(np.array(rows), sizes, np.array([view.confidence for view in applied])), applied


def _stocks(names: tuple[str, ...], market: Market) -> list[str]:
    """Return the tickers that some names stand for. A name is a ticker if it can be, or else a sector."""
    keys, found = set(map(ticker_key, market.tickers)), []
    for name in names:
        in_sector = [ticker for ticker, sector in market.sectors.items() if sector.lower() == name.lower()]
        try:
            is_sector = in_sector and ticker_key(name) not in keys
            found += in_sector if is_sector else match_tickers([name], market.tickers, "views")
        except InputError as error:
            sectors = list_names(sorted(set(market.sectors.values())), 12)
            raise InputError(f"{error} A view can also name a sector: {sectors}.", "views") from None
    return found


def _group_weights(members: Array, scenarios: Scenarios) -> Array:
    """Weight a group as the benchmark does if that holds every member, and otherwise equally."""
    held = scenarios.require_benchmark("A view").weights
    sizes = members * held if held is not None and (held[members] > 0).all() else members.astype(float)
    return sizes / sizes.sum()
