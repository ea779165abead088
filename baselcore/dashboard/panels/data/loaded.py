"""Access to the data for panels that must still be drawn when it fails to load.

The top of the page shows the error, so the panels do not repeat it.
"""

from collections.abc import Callable
from typing import TypeVar

from baselcore.dashboard import state
from baselcore.dashboard.state import session
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.market.quality import Flag, quality_flags

Value = TypeVar("Value")


def if_ready(step: Callable[[], Value]) -> Value | None:
    """Return the result of a function of `state`, or None if it raises an `InputError`."""
    try:
        return step()
    except InputError:
        return None


def flags(market: Market) -> list[Flag]:
    """Return the market's quality flags, which are cached."""
    return session.remember("flags", market.digest, lambda: quality_flags(market.returns), keep=2)


def chosen_stocks() -> Market | None:
    """Return the chosen stocks including the excluded ones, so that the user can restore those."""
    study = state.study()
    return if_ready(lambda: state.market(study.replace(exclude=())))
