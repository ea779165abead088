"""One symbol's history from yfinance, with each way of failing told apart."""

from contextlib import suppress
from datetime import date
from enum import StrEnum
from functools import cache
from pathlib import Path

import numpy as np

from baselcore.market.yahoo_cache import Closes, cache_folder

_TIMEOUT_SECONDS = 8


class Outcome(StrEnum):
    """What became of one symbol. The value is the text to show."""

    DOWNLOADED = "downloaded"
    CACHED = "from the cache"
    UNKNOWN = "unknown to Yahoo"
    RATE_LIMITED = "held back by Yahoo's rate limit"
    OFFLINE = "Yahoo could not be reached"
    BAD_REPLY = "Yahoo's reply made no sense"


@cache
def _keep_own_caches_in(folder: Path) -> None:
    """yfinance's SQLite files can be locked by another program that uses it, so ours are kept apart."""
    import yfinance

    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        yfinance.set_tz_cache_location(str(folder))


def request_closes(symbol: str, start: date) -> Closes | Outcome:
    """A symbol's whole adjusted history from `start` on, or the reason that there is none."""
    # Imported here because it takes most of a second, and most runs never need it.
    import yfinance
    from yfinance.data import YfData
    from yfinance.exceptions import YFRateLimitError, YFTickerMissingError

    _keep_own_caches_in(cache_folder() / "yfinance")
    yfinance.config.debug.hide_exceptions = False
    # It remembers error replies, which would make every retry fail in the same way.
    YfData.cache_get.cache_clear()
    try:
        ticker = yfinance.Ticker(symbol)
        history = ticker.history(start=str(start), actions=False, keepna=True, timeout=_TIMEOUT_SECONDS)
        currency = str(ticker.history_metadata.get("currency") or "")
        prices = history["Close"].astype(float).tz_localize(None)
    except YFRateLimitError:
        return Outcome.RATE_LIMITED
    except YFTickerMissingError:
        return Outcome.UNKNOWN
    except Exception as error:  # yfinance passes on whatever a strange reply makes its parsing raise.
        unreachable = isinstance(error, OSError) and not isinstance(error, ValueError)
        return Outcome.OFFLINE if unreachable else Outcome.BAD_REPLY
    prices.index = prices.index.normalize().as_unit("us")
    prices = prices.where(np.isfinite(prices) & (prices > 0)).groupby(level=0).last()
    return Closes(prices, currency, start, date.today()) if prices.count() > 1 else Outcome.UNKNOWN
