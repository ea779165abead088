"""What has loaded so far. The top of the page reports an error once; the panels work round it."""

from collections.abc import Callable
from typing import TypeVar

from baselcore.dashboard import state
from baselcore.dashboard.state import session
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.market.quality import Flag, quality_flags

Value = TypeVar("Value")


def if_ready(step: Callable[[], Value]) -> Value | None:
    """The result of a step of `state`, or None while it is in error."""
    try:
        return step()
    except InputError:
        return None


def flags(market: Market) -> list[Flag]:
    return session.remember("flags", market.digest, lambda: quality_flags(market.returns), keep=2)


def chosen_stocks() -> Market | None:
    """The chosen stocks with the excluded ones among them, so that those can be brought back."""
    study = state.study()
    return if_ready(lambda: state.market(study.replace(exclude=())))
