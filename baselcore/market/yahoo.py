"""Adjusted closes from Yahoo Finance: the cache first, then Yahoo for the rest."""

import re
from dataclasses import dataclass, replace
from datetime import date
from time import sleep
from typing import Literal

import pandas as pd
from pydantic import Field, field_validator

from baselcore.errors import InputError
from baselcore.market.bounds import MAX_STOCKS
from baselcore.market.gaps import market_from_prices
from baselcore.market.market import Market, Progress
from baselcore.market.sp500 import SURVIVORS, UNKNOWN_SECTOR, sector_of
from baselcore.market.tickers import list_names
from baselcore.market.yahoo_cache import Closes, recall, store
from baselcore.market.yahoo_request import Outcome, request_closes
from baselcore.settings import Settings

BACK_OFF_SECONDS = (2.0, 6.0, 18.0)
"""The waits after a rate limit. They are shared by a whole download, which bounds its delay."""

_STALE_DAYS = 7
_ADVICE = {
    Outcome.UNKNOWN: "Check the spelling at finance.yahoo.com",
    Outcome.RATE_LIMITED: "Try again in a few minutes",
    Outcome.OFFLINE: "Check the connection and try again, or use the bundled sample, which needs none",
    Outcome.BAD_REPLY: "Try again later",
}


def yahoo_symbol(text: str) -> str:
    """A symbol as Yahoo spells it: BRK.B becomes BRK-B, while VOD.L keeps the dot before its exchange."""
    symbol = text.strip().upper()
    if not re.fullmatch(r"\^?[A-Z0-9][A-Z0-9.&=/-]{0,23}", symbol):
        raise InputError(
            f"{text!r:.40} is not a Yahoo symbol. They look like KO, BRK-B, VOD.L or ^GSPC.", "symbols"
        )
    return re.sub(r"\.(?=[ABC]$)|/", "-", symbol)


@dataclass(frozen=True)
class Download:
    """What became of each symbol, and the histories at hand. A failed refresh keeps the older history."""

    start: date
    outcomes: dict[str, Outcome]
    closes: dict[str, Closes]
    notes: tuple[str, ...] = ()

    @property
    def failures(self) -> dict[Outcome, list[str]]:
        """The symbols that could not be fetched, by cause."""
        found = {cause: [s for s, outcome in self.outcomes.items() if outcome is cause] for cause in _ADVICE}
        return {cause: symbols for cause, symbols in found.items() if symbols}

    def explain_failures(self) -> list[str]:
        return [
            f"{list_names(symbols)}: {cause}. {_ADVICE[cause]}." for cause, symbols in self.failures.items()
        ]

    def market(self) -> Market:
        """The market of the histories at hand, with every failure in its notes."""
        if not self.closes:
            raise InputError(" ".join(["No prices arrived.", *self.explain_failures()]), "symbols")
        prices = pd.concat(
            {symbol: closes.prices for symbol, closes in self.closes.items()}, axis=1, sort=True
        )
        market = market_from_prices("Yahoo Finance", prices.loc[pd.Timestamp(self.start) :])
        failures = [f"Not fetched: {failure}" for failure in self.explain_failures()]
        notes = (*failures, *self.notes, *_warnings(self.closes), *market.notes)
        return replace(market, notes=notes, report=self.report())

    def report(self) -> pd.DataFrame:
        """A row a symbol, for display."""
        rows = []
        for symbol, outcome in self.outcomes.items():
            row = {"Symbol": symbol, "Result": str(outcome)}
            if closes := self.closes.get(symbol):
                first, last = closes.prices.dropna().index[[0, -1]].strftime("%Y-%m-%d")
                row |= {
                    "From": first,
                    "To": last,
                    "Currency": closes.currency,
                    "Fetched": str(closes.fetched),
                }
            rows.append(row)
        return pd.DataFrame(rows).fillna("")


class Yahoo(Settings):
    """Adjusted closes from Yahoo Finance, kept in a cache so that a second run needs no network."""

    kind: Literal["yahoo"] = "yahoo"
    symbols: tuple[str, ...] = Field(
        min_length=1, max_length=MAX_STOCKS, title="Yahoo symbols", description="Such as KO, BRK-B or VOD.L."
    )
    start: date = Field(
        default=date(2005, 1, 1), title="First day", description="History before this is left out."
    )

    @field_validator("symbols")
    @classmethod
    def _spell(cls, symbols: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(yahoo_symbol, symbols)))

    def load(self, progress: Progress | None = None) -> Market:
        """The symbols that arrive. The others are named in the notes, and tried again by the next load."""
        return self.download(progress).market()

    def download(self, progress: Progress | None = None, refresh: bool = False) -> Download:
        """Fetch what the cache lacks, or with `refresh` whatever was not fetched today.

        Adjusted history changes at every dividend, so a history is always replaced whole, never extended.
        """
        progress = progress or (lambda *_: None)
        closes = {s: kept for s in self.symbols if (kept := recall(s)) and kept.start <= self.start}
        outcomes = dict.fromkeys(self.symbols, Outcome.CACHED)
        wanted = [
            s for s in self.symbols if s not in closes or (refresh and closes[s].fetched < date.today())
        ]
        waits, notes = list(BACK_OFF_SECONDS), {}
        for done, symbol in enumerate(wanted):
            progress(done, len(wanted), symbol)
            while (reply := request_closes(symbol, self.start)) is Outcome.RATE_LIMITED and waits:
                progress(done, len(wanted), f"{symbol}: rate limit, waiting {waits[0]:.0f} s")
                sleep(waits.pop(0))
            if reply in (Outcome.OFFLINE, Outcome.RATE_LIMITED):
                # Asking for the rest would only fail slowly, or prolong the limit.
                outcomes |= dict.fromkeys(wanted[done:], reply)
                break
            if isinstance(reply, Outcome):
                outcomes[symbol] = reply
                continue
            outcomes[symbol], closes[symbol] = Outcome.DOWNLOADED, reply
            try:
                store(symbol, reply)
            except OSError as error:
                notes["cache"] = (
                    f"The prices could not be cached ({error.strerror}), so they will be fetched again."
                )
        if wanted:
            progress(len(wanted), len(wanted), "Yahoo Finance")
        return Download(
            self.start, outcomes, {s: closes[s] for s in self.symbols if s in closes}, tuple(notes.values())
        )


def _warnings(closes: dict[str, Closes]) -> list[str]:
    notes = []
    if spoilt := [symbol for symbol, each in closes.items() if each.prices.hasnans]:
        notes.append(
            f"Yahoo sent empty, infinite or zero prices for {list_names(spoilt)}. They count as missing."
        )
    currencies: dict[str, list[str]] = {}
    for symbol, each in closes.items():
        currencies.setdefault(each.currency or "unknown", []).append(symbol)
    if len(currencies) > 1:
        listed = "; ".join(
            f"{currency}: {list_names(symbols, 3)}" for currency, symbols in currencies.items()
        )
        notes.append(f"The prices are in mixed currencies ({listed}). Exchange-rate risk is not counted.")
    oldest = min(each.fetched for each in closes.values())
    if (date.today() - oldest).days > _STALE_DAYS:
        notes.append(
            f"Some prices were fetched as long ago as {oldest}. Refresh them to bring them up to date."
        )
    if any(sector_of(symbol) != UNKNOWN_SECTOR for symbol in closes):
        notes.append(SURVIVORS)
    return notes
