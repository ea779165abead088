"""Yahoo Finance as a source of prices. Histories come from the cache, and those it lacks are downloaded."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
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
"""The waits after a rate limit. A download uses each only once, so its total delay is bounded."""

# One timeout may concern one symbol. Several in a row mean that the rest would also fail, and slowly.
_MOST_FAILURES_IN_A_ROW = 3
_STALE_DAYS = 7
# A gap this long between a history's last bar and its download is longer than an exchange's holidays.
_DELISTED_DAYS = 14
# Yahoo quotes London in pence, Johannesburg in cents and Tel Aviv in agorot, and some futures in US cents.
_SUBUNITS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS", "USX": "USD"}
_REFRESH = "refresh the prices (Refresh on the Data page, or baselcore data --yahoo --refresh)"
_ADVICE = {
    Outcome.UNKNOWN: "Check the spelling at finance.yahoo.com",
    Outcome.NO_PRICES: "Choose an earlier first day, or leave the symbol out",
    Outcome.RATE_LIMITED: "Try again in a few minutes",
    Outcome.TIMED_OUT: "Try again, and check the connection if it keeps happening",
    Outcome.OFFLINE: "Check the connection and try again, or use the bundled sample, which needs none",
    Outcome.BAD_REPLY: "Try again later",
}


def yahoo_symbol(text: str) -> str:
    """Spell a symbol as Yahoo does. BRK.B becomes BRK-B, but VOD.L keeps the dot before its exchange."""
    symbol = text.strip().upper()
    if not re.fullmatch(r"\^?[A-Z0-9][A-Z0-9.&=/-]{0,23}", symbol):
        raise InputError(
            f"{text!r:.40} is not a Yahoo symbol. They look like KO, BRK-B, VOD.L or ^GSPC.", "symbols"
        )
    return re.sub(r"\.(?=[ABC]$)|/", "-", symbol)


@dataclass(frozen=True)
class Download:
    """Each symbol's outcome and history. If a refresh fails, `closes` holds the older, cached history."""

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
        """Return one message for each cause of failure, with its symbols and its remedy."""
        return [
            f"{list_names(symbols)}: {cause}. {_ADVICE[cause]}." for cause, symbols in self.failures.items()
        ]

    def market(self) -> Market:
        """Build the market from the histories, in whole currency units, with every failure in its notes.

        The market ends on the last day for which every history is complete. Otherwise an older history
        would be filled forward with zero returns, or be left out as if its stock had been delisted.
        """
        if not self.closes:
            raise InputError(" ".join(["No prices arrived.", *self.explain_failures()]), "symbols")
        prices, quoted, currencies = {}, {}, {}
        for symbol, closes in self.closes.items():
            currencies[symbol], subunits = _whole_unit(closes)
            prices[symbol] = closes.prices / subunits
            if closes.quoted is not None:
                quoted[symbol] = closes.quoted / subunits
        table = pd.concat(prices, axis=1, sort=True)
        outdated = _outdated(self.closes)
        end = min(outdated.values(), default=table.index[-1].date())
        if end <= self.start:
            names = list_names(outdated or self.closes)
            raise InputError(f"The cached prices of {names} end too early. Please {_REFRESH}.", "symbols")
        market = market_from_prices("Yahoo Finance", table.loc[pd.Timestamp(self.start) : pd.Timestamp(end)])
        if quoted and market.prices is not None:
            # The adjusted prices are carried over short gaps, so the quoted ones are carried with them.
            ratios = (pd.concat(quoted, axis=1, sort=True) / table).ffill().reindex_like(market.prices)
            market = replace(market, quoted=market.prices * ratios)
        failures = [f"Not fetched: {failure}" for failure in self.explain_failures()]
        notes = (*failures, *self.notes, *_warnings(self.closes), *market.notes)
        known = {symbol: currency for symbol, currency in currencies.items() if currency}
        return replace(market, notes=notes, report=self.report(), currencies=known)

    def report(self) -> pd.DataFrame:
        """Return a table for display, with each symbol's outcome, dates and currency."""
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
    """Daily closes from Yahoo Finance, adjusted for splits and dividends.

    Creating the source makes no request. `load` downloads the histories that are not yet in the cache on
    disk, so a second run needs no network. Prices in pence, cents or agorot are converted to whole currency
    units. No exchange rate is applied.

    Parameters
    ----------
    symbols : sequence of str
        Yahoo's symbols, such as ``KO``, ``BRK-B`` or ``VOD.L``. Case and repeats are ignored.
    start : datetime.date or str, default 2005-01-01
        The first day of history to use.
    kind : {"yahoo"}
        The tag that identifies this source in a saved study.

    Raises
    ------
    InputError
        If a symbol is malformed.

    Examples
    --------
    >>> import baselcore as bc
    >>> source = bc.Yahoo(symbols=["ko", "BRK.B", "KO"], start="2015-01-01")
    >>> source.symbols
    ('KO', 'BRK-B')
    >>> study = bc.Study(source=source, stress="worst")  # study.solve() would download the prices.
    >>> study.source.start
    datetime.date(2015, 1, 1)
    """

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
        """Load the prices from the cache, and download those that it lacks.

        Parameters
        ----------
        progress : callable, optional
            Called before each request with the number done, the number in all, and the symbol.

        Returns
        -------
        Market
            The daily returns of the symbols that have prices. Its notes name the symbols that failed.
        """
        return self.download(progress).market()

    def download(self, progress: Progress | None = None, refresh: bool = False) -> Download:
        """Fetch the histories that the cache lacks, and then the cached ones that end before those.

        With `refresh`, also fetch every history that was cached before today or is incomplete. A history is
        always replaced whole, because each dividend changes all the earlier adjusted prices.
        """
        closes = {s: kept for s in self.symbols if (kept := recall(s)) and kept.start <= self.start}
        outcomes = dict.fromkeys(self.symbols, Outcome.CACHED)
        old = [s for s, kept in closes.items() if kept.fetched < date.today() or kept.may_end_unfinished]
        replaced = {*old, *_outdated(closes)} if refresh else set()
        wanted = [s for s in self.symbols if s not in closes or s in replaced]
        fetcher, notes = _Fetcher(self.start, progress or (lambda *_: None)), {}

        def fetch(symbols: list[str]) -> None:
            for symbol, reply in fetcher.fetch(symbols):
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

        fetch(wanted)
        if ends := [closes[s].last_day for s in wanted if outcomes[s] is Outcome.DOWNLOADED]:
            fetch([s for s in old if s not in replaced and closes[s].last_day < max(ends)])
        return Download(
            self.start, outcomes, {s: closes[s] for s in self.symbols if s in closes}, tuple(notes.values())
        )


class _Fetcher:
    """The requests of one download. It waits out rate limits, and gives up when Yahoo stops answering."""

    def __init__(self, start: date, progress: Progress) -> None:
        self.start, self.progress = start, progress
        self.waits = list(BACK_OFF_SECONDS)
        self.answered = False
        self.failures_in_a_row = 0
        self.stopped_by: Outcome | None = None

    def fetch(self, symbols: list[str]) -> Iterator[tuple[str, Closes | Outcome]]:
        """Yield each symbol with its history or its failure. After giving up, the rest share that failure."""
        for done, symbol in enumerate(symbols):
            yield symbol, self.stopped_by or self._request(symbol, partial(self.progress, done, len(symbols)))
        if symbols:
            self.progress(len(symbols), len(symbols), "Yahoo Finance")

    def _request(self, symbol: str, report: Callable[[str], None]) -> Closes | Outcome:
        report(symbol)
        while (reply := request_closes(symbol, self.start)) is Outcome.RATE_LIMITED and self.waits:
            report(f"{symbol}: rate limit, waiting {self.waits[0]:.0f} s")
            sleep(self.waits.pop(0))
        if reply is Outcome.RATE_LIMITED or (reply is Outcome.OFFLINE and not self.answered):
            self.stopped_by = reply  # More requests would only prolong the limit, or fail in the same way.
        elif reply is Outcome.OFFLINE or reply is Outcome.TIMED_OUT:
            self.failures_in_a_row += 1
            self.stopped_by = reply if self.failures_in_a_row == _MOST_FAILURES_IN_A_ROW else None
        else:
            self.answered, self.failures_in_a_row = True, 0
        return reply


def _outdated(closes: dict[str, Closes]) -> dict[str, date]:
    """Find the histories that were fetched before another's last close, and the day each is complete until.

    A stock that had stopped trading well before it was fetched has no later closes to miss.
    """
    newest = max((each.last_day for each in closes.values()), default=date.min)
    return {
        symbol: each.complete_until
        for symbol, each in closes.items()
        if each.complete_until < newest and (each.complete_until - each.last_day).days <= _DELISTED_DAYS
    }


def _whole_unit(closes: Closes) -> tuple[str, int]:
    """Return the currency of a history, and how many of Yahoo's units make one unit of that currency."""
    return (_SUBUNITS[closes.currency], 100) if closes.currency in _SUBUNITS else (closes.currency, 1)


def _warnings(closes: dict[str, Closes]) -> list[str]:
    notes = []
    if outdated := _outdated(closes):
        notes.append(
            f"The data ends on {min(outdated.values())}, because later closes of {list_names(outdated)} were "
            f"not known when they were fetched. To use the later days, drop these symbols, or {_REFRESH}."
        )
    if unfinished := [symbol for symbol, each in closes.items() if each.may_end_unfinished]:
        notes.append(
            f"The last price of {list_names(unfinished)} may have been cached before that day's close. To "
            f"replace it, {_REFRESH}."
        )
    if spoilt := [symbol for symbol, each in closes.items() if each.prices.hasnans]:
        notes.append(
            f"Yahoo sent empty, infinite or zero prices for {list_names(spoilt)}. They count as missing."
        )
    for subunit, currency in _SUBUNITS.items():
        if scaled := [symbol for symbol, each in closes.items() if each.currency == subunit]:
            notes.append(
                f"Yahoo quotes {list_names(scaled)} in {subunit}. The prices were divided by 100, to give "
                f"{currency}."
            )
    currencies: dict[str, list[str]] = {}
    for symbol, each in closes.items():
        currencies.setdefault(_whole_unit(each)[0] or "unknown", []).append(symbol)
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
