"""A stand-in for Yahoo's servers at the HTTP seam, so that yfinance's own code runs."""

import json
from collections import Counter
from urllib.parse import unquote

import pandas as pd
from curl_cffi.requests import Response
from curl_cffi.requests.exceptions import ConnectionError as CurlConnectionError

NOT_FOUND = {"chart": {"result": None, "error": {"code": "Not Found", "description": "No data found"}}}


class FakeYahoo:
    """Serves `prices`. `replies` holds, by symbol, a status and body to send instead, or an error to raise.

    `session_end` is when the current trading session ends. The quoted close is 5 above the adjusted one.
    """

    def __init__(self, prices):
        self.prices = dict(prices.items())
        self.replies = {}
        self.exchanges = {}
        self.session_end = None
        self.offline = False
        self.asked = Counter()

    def request(self, method, url, **_):
        symbol = unquote(url.rpartition("/")[2]) if "/v8/finance/chart/" in url else None
        if symbol:
            self.asked[symbol] += 1
        if self.offline:
            raise CurlConnectionError("Could not connect")
        if "/v7/finance/quote" in url:  # yfinance asks here when the chart has no time zone.
            status, body = 401, {"finance": {"result": None, "error": {"code": "Unauthorized"}}}
        elif symbol is None:
            status, body = 200, "crumb" if "getcrumb" in url else "{}"
        elif isinstance(self.replies.get(symbol), Exception):
            raise self.replies[symbol]
        elif symbol in self.replies:
            status, body = self.replies[symbol]
        else:
            status, body = (200, self._chart(symbol)) if symbol in self.prices else (404, NOT_FOUND)
        response = Response()
        response.url, response.status_code, response.ok = url, status, status < 400
        response.content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _chart(self, symbol):
        zone, currency = self.exchanges.get(symbol, ("America/New_York", "USD"))
        adjusted = self.prices[symbol]
        opens = (adjusted.index + pd.Timedelta(hours=10)).tz_localize(zone)
        closes = [None if pd.isna(price) else price for price in adjusted]
        raw = [price and price + 5 for price in closes]
        meta = {
            "currency": currency,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "validRanges": ["1d", "max"],
        }
        if self.session_end is not None:
            end = int(self.session_end.timestamp())
            regular = {"start": end - 23_400, "end": end, "timezone": "EDT", "gmtoffset": -14_400}
            meta["currentTradingPeriod"] = {"regular": regular}
        quote = dict.fromkeys(("open", "high", "low", "close"), raw) | {"volume": [100] * len(raw)}
        indicators = {"quote": [quote], "adjclose": [{"adjclose": closes}]}
        result = {"meta": meta, "timestamp": [int(at.timestamp()) for at in opens], "indicators": indicators}
        return {"chart": {"result": [result], "error": None}}
