"""Today's members of the S&P 500, as `pytickersymbols` lists them, and ways to pick among them."""

import random
from dataclasses import dataclass
from functools import cache

from pytickersymbols import PyTickerSymbols

from baselcore.errors import InputError
from baselcore.market.tickers import ticker_key

SECTORS = (
    "Communication Services",
    "Consumer Discretionary",
    "Consumer Staples",
    "Energy",
    "Financials",
    "Health Care",
    "Industrials",
    "Information Technology",
    "Materials",
    "Real Estate",
    "Utilities",
)
UNKNOWN_SECTOR = "Other"
_LOOSE_SECTORS = {"Financials": 1, "Utilities": 1, "Industrials": 2, "Energy": 3}
SURVIVORS = (
    "Today's S&P 500 members are survivors: the firms that failed or shrank are missing, so their history "
    "overstates returns and understates risk."
)


@dataclass(frozen=True)
class Member:
    """One stock of the index. `symbol` is spelt as Yahoo spells it."""

    symbol: str
    name: str
    sector: str


@cache
def members() -> tuple[Member, ...]:
    """Every member, in order of symbol."""
    listed = {
        ticker_key(stock["symbol"]): stock for stock in PyTickerSymbols().get_stocks_by_index("S&P 500")
    }
    return tuple(
        Member(symbol, stock["name"], _sector(stock["industries"]))
        for symbol, stock in sorted(listed.items())
    )


def _sector(industries: list[str]) -> str:
    """A few members list a second sector from another scheme, which files utilities under Energy, say."""
    listed = [sector for sector in SECTORS if sector in industries]
    return min(listed, key=lambda sector: _LOOSE_SECTORS.get(sector, 0), default=UNKNOWN_SECTOR)


def sector_of(ticker: str) -> str:
    """The GICS sector of a member, and `Other` for any other ticker."""
    return _sectors().get(ticker_key(ticker), UNKNOWN_SECTOR)


@cache
def _sectors() -> dict[str, str]:
    return {member.symbol: member.sector for member in members()}


def in_sector(sector: str) -> tuple[str, ...]:
    """The symbols of one GICS sector."""
    symbols = tuple(member.symbol for member in members() if member.sector.lower() == sector.lower())
    if not symbols:
        raise InputError(f"There is no sector called {sector!r:.60}. Choose from {', '.join(SECTORS)}.")
    return symbols


def at_random(count: int, seed: int = 0) -> tuple[str, ...]:
    """`count` symbols drawn without replacement; the same seed gives the same ones."""
    symbols = [member.symbol for member in members()]
    if not 1 <= count <= len(symbols):
        raise InputError(f"Cannot draw {count} members of the S&P 500. Ask for 1 to {len(symbols)}.")
    return tuple(sorted(random.Random(seed).sample(symbols, count)))
