"""The members of the S&P 500 as the installed `pytickersymbols` lists them, and ways to pick among them."""

import random
import re
from dataclasses import dataclass
from datetime import date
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
# When a member lists two sectors, the one with the lower rank here is its GICS sector. The default is 0.
_SECTOR_RANKS = {"Financials": 1, "Utilities": 1, "Industrials": 2, "Energy": 3}
# Brands, former names and spellings that people search for, and that the listed name does not contain.
_OTHER_NAMES = {
    "AMD": "Advanced Micro Devices",
    "ADP": "Automatic Data Processing",
    "BKNG": "Priceline",
    "EL": "Estee Lauder",
    "ELV": "Anthem",
    "GE": "General Electric",
    "GEN": "Norton, Symantec",
    "GOOG": "Google",
    "GOOGL": "Google",
    "HPQ": "Hewlett-Packard",
    "IBM": "International Business Machines",
    "JPM": "JP Morgan",
    "KO": "Coca Cola, Coke",
    "MCD": "McDonalds",
    "META": "Facebook, Instagram",
    "PG": "P&G",
    "RTX": "Raytheon",
    "TPR": "Coach",
    "XOM": "Exxon Mobil",
    "XYZ": "Square",
    "YUM": "KFC, Taco Bell",
}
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

    @property
    def search_label(self) -> str:
        """The symbol and the name, with any other name that the company is known by."""
        other = _OTHER_NAMES.get(self.symbol)
        return f"{self.symbol} · {self.name}" + (f" ({other})" if other else "")


@cache
def members() -> tuple[Member, ...]:
    """Return every member, sorted by symbol."""
    listed = {
        ticker_key(stock["symbol"]): stock for stock in PyTickerSymbols().get_stocks_by_index("S&P 500")
    }
    return tuple(
        Member(symbol, stock["name"], _sector(stock["industries"]))
        for symbol, stock in sorted(listed.items())
    )


@cache
def list_date() -> date | None:
    """Return the month in which the list was compiled, as its first day, or None if that cannot be found.

    The package states no date, but it copies each company's age from Wikipedia, in the form
    `123 years ago ( 1902-06-13 )`. The latest anniversary among some hundreds of companies dates the copy.
    """
    founded = " ".join(
        str(stock.get("metadata", {}).get("founded")) for stock in PyTickerSymbols().get_all_stocks()
    )
    ages = re.findall(r"(\d+) years ago \( (\d{4})-(0[1-9]|1[0-2])-\d\d \)", founded)
    return max((date(int(year) + int(age), int(month), 1) for age, year, month in ages), default=None)


def describe_list() -> str:
    """Say how old the list is, for display beside it."""
    month = list_date()
    age = f"dates from {month:%B %Y}" if month else "has no date"
    return (
        f"This list of the S&P 500 {age}. Some members may since have left the index or stopped trading, "
        "and newer ones are missing."
    )


def _sector(industries: list[str]) -> str:
    """Pick the GICS sector. A few members also list one from another scheme, such as Energy for a utility."""
    listed = [sector for sector in SECTORS if sector in industries]
    return min(listed, key=lambda sector: _SECTOR_RANKS.get(sector, 0), default=UNKNOWN_SECTOR)


def sector_of(ticker: str) -> str:
    """Return the GICS sector of a member, or `Other` for any other ticker."""
    return _sectors().get(ticker_key(ticker), UNKNOWN_SECTOR)


@cache
def _sectors() -> dict[str, str]:
    return {member.symbol: member.sector for member in members()}


def in_sector(sector: str) -> tuple[str, ...]:
    """Return the symbols of the members in one GICS sector."""
    symbols = tuple(member.symbol for member in members() if member.sector.lower() == sector.lower())
    if not symbols:
        raise InputError(f"There is no sector called {sector!r:.60}. Choose from {', '.join(SECTORS)}.")
    return symbols


def at_random(count: int, seed: int = 0) -> tuple[str, ...]:
    """Draw `count` symbols without replacement. The same seed gives the same symbols."""
    symbols = [member.symbol for member in members()]
    if not 1 <= count <= len(symbols):
        raise InputError(f"Cannot draw {count} members of the S&P 500. Ask for 1 to {len(symbols)}.")
    return tuple(sorted(random.Random(seed).sample(symbols, count)))
