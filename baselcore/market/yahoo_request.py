"""Request one symbol's history through yfinance, and find the cause if that fails."""

import re
from contextlib import suppress
from datetime import date
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from baselcore.market.yahoo_cache import Closes, cache_folder

_TIMEOUT_SECONDS = 8
_CHART_URL = "https://query2.finance.yahoo.com/v8/finance/chart/"
# A day's bar counts as final this long after the session ends, to allow for delayed quotes and the
# closing auction.
_CLOSING_DELAY = pd.Timedelta(minutes=30)


class Outcome(StrEnum):
    """The result of asking for one symbol. The value is the text that the user sees."""

    DOWNLOADED = "downloaded"
    CACHED = "from the cache"
    UNKNOWN = "unknown to Yahoo"
    NO_PRICES = "Yahoo has too few prices in this period"
    RATE_LIMITED = "held back by Yahoo's rate limit"
    TIMED_OUT = "Yahoo did not answer in time"
    OFFLINE = "Yahoo could not be reached"
    BAD_REPLY = "Yahoo sent an error or an unreadable reply"


@cache
def _keep_own_caches_in(folder: Path) -> None:
    """Give yfinance a private folder for its SQLite files, which another program could otherwise lock."""
    import yfinance

    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        yfinance.set_tz_cache_location(str(folder))


def request_closes(symbol: str, start: date) -> Closes | Outcome:
    """Return a symbol's final daily closes from `start` on, or the reason that there are none."""
    # yfinance is imported here because that takes most of a second, and most runs never need it.
    import yfinance
    from yfinance.data import YfData

    _keep_own_caches_in(cache_folder() / "yfinance")
    yfinance.config.debug.hide_exceptions = False
    # yfinance caches error replies in memory, which would make every retry fail in the same way.
    YfData.cache_get.cache_clear()
    try:
        ticker = yfinance.Ticker(symbol)
        bars = ticker.history(
            start=str(start), actions=False, auto_adjust=False, keepna=True, timeout=_TIMEOUT_SECONDS
        )
        if bars.empty:
            return Outcome.NO_PRICES
        metadata = ticker.history_metadata
        now = _now().tz_convert(bars.index.tz)
        bars = bars[["Adj Close", "Close"]].astype(float).tz_localize(None)
        bars.index = bars.index.normalize().as_unit("us")
        bars = bars.loc[: _last_finished_day(now, metadata.get("currentTradingPeriod") or {})]
    except Exception as error:  # yfinance passes on any exception that a strange reply causes in its parser.
        return _transport_failure(error) or _reply_failure(symbol, error)
    bars = bars.where(np.isfinite(bars) & (bars > 0)).groupby(level=0).last()
    if bars["Adj Close"].count() < 2:
        return Outcome.NO_PRICES
    currency = str(metadata.get("currency") or "")
    return Closes(bars["Adj Close"], currency, start, date.today(), bars["Close"], now.date())


def _now() -> pd.Timestamp:
    return pd.Timestamp.now("UTC")


def _last_finished_day(now: pd.Timestamp, trading_period: dict[str, Any]) -> pd.Timestamp:
    """Return today at the exchange if Yahoo says that today's session is over, and otherwise yesterday."""
    end = trading_period.get("regular", {}).get("end")
    closed = isinstance(end, pd.Timestamp) and end.date() == now.date() and end + _CLOSING_DELAY <= now
    return pd.Timestamp(now.date()) - pd.Timedelta(days=0 if closed else 1)


def _transport_failure(error: Exception) -> Outcome | None:
    """Recognise a rate limit, a timeout or a failed connection. Return None for any other error."""
    # Class names are compared because curl_cffi, requests and Python each have their own classes.
    names = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in names:
        return Outcome.RATE_LIMITED
    if names & {"Timeout", "TimeoutError"}:
        return Outcome.TIMED_OUT
    # An HTTP error and invalid JSON are OSErrors too, but they show that Yahoo was reached.
    return Outcome.OFFLINE if "OSError" in names and not names & {"HTTPError", "ValueError"} else None


def _reply_failure(symbol: str, error: Exception) -> Outcome:
    """Tell an unknown symbol from a fault at Yahoo, for which yfinance raises the same exceptions.

    The HTTP status of a one-day request decides. yfinance has usually made that request already, to find
    the time zone, and then the reply comes from its cache.
    """
    from yfinance.data import YfData
    from yfinance.exceptions import YFPricesMissingError

    try:
        query = {"range": "1d", "interval": "1d"}
        reply = YfData().cache_get(url=_CHART_URL + symbol, params=query, timeout=_TIMEOUT_SECONDS)
        code = (reply.json()["chart"]["error"] or {}).get("code")
    except Exception as second_error:
        return _transport_failure(second_error) or Outcome.BAD_REPLY
    if reply.status_code == 404 or (reply.ok and code == "Not Found"):
        return Outcome.UNKNOWN
    if reply.ok and isinstance(error, YFPricesMissingError) and "status_code" not in str(error):
        empty = re.search("no (price )?data found|data doesn't exist", str(error), re.IGNORECASE)
        return Outcome.NO_PRICES if empty else Outcome.BAD_REPLY
    return Outcome.BAD_REPLY
