"""Turning ISINs into tickers, and finding a file's tickers in the price data."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from pytickersymbols import PyTickerSymbols

from baselcore.market.sp500 import UNKNOWN_SECTOR, sector_of
from baselcore.market.tickers import ticker_key

# pytickersymbols lists both of Alphabet's share classes under GOOGL.
_SHARE_CLASSES = {"US02079K1079": ("GOOG",), "US02079K3059": ("GOOGL",)}
_US_LISTING = re.compile(r"^(?:XNYS|XNAS|NYSEARCA|AMEX|US):|(?:[ :-]U[SNWQP]|\.(?:N|O|OQ|K)|:XN(?:YS|AS))$")


def listings(code: str) -> tuple[str, ...]:
    """Return the tickers of an ISIN or a CUSIP, the main listing first. An unknown code has none."""
    is_code = re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}\d|\d{3}[A-Z0-9]{5}\d", code)
    return _listings().get(code, ()) if is_code else ()


@cache
def _listings() -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for stock in PyTickerSymbols().get_all_stocks():
        symbols = [stock.get("symbol"), *(each.get("yahoo") for each in stock.get("symbols") or ())]
        tickers = tuple(dict.fromkeys(filter(None, symbols)))
        for isin in stock.get("isins") or ():
            # An ISIN that is listed under two companies identifies neither.
            found[isin] = tickers if found.get(isin, tickers)[:1] == tickers[:1] else ()
    found |= _SHARE_CLASSES
    return found | {isin[2:11]: tickers for isin, tickers in found.items() if isin.startswith("US")}


def find_tickers(names: Sequence[str], isins: Mapping[str, str], known: Sequence[str]) -> dict[str, str]:
    """Return the data's own ticker for each name that the data holds under some spelling.

    `KO US`, `KO.N` and `BRKB` are found as `KO` and `BRK-B`. A stock that the file names by its ISIN is also
    looked for under that ISIN, and under its other listings.
    """
    exact, by_key = set(known), {ticker_key(ticker): ticker for ticker in known}
    found = {}
    for name in names:
        bare, isin = _US_LISTING.sub("", name.rstrip("*")), isins.get(name, "")
        spellings = [name, bare, isin, *listings(isin)]
        with_class = f"{bare[:-1]}-{bare[-1:]}"
        if sector_of(with_class) != UNKNOWN_SECTOR:
            spellings.append(with_class)
        matches = [by_key[key] for key in map(ticker_key, spellings) if key in by_key]
        if matches:
            found[name] = name if name in exact else matches[0]
    return found
