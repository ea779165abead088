"""The ways that people write a bucket, a rating, a sector, a market cap and an economy.

Each function returns the standard spelling, or raises an `InputError` that says what would do.
"""

import re

import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.holdings.currencies import currency_in
from baselcore.market.holdings.headings import plain
from baselcore.market.issuers.countries import ECONOMY_OF
from baselcore.market.reader.numbers import parse_numbers
from baselcore.market.sp500 import SECTORS, UNKNOWN_SECTOR

BUCKETS = range(1, 14)
RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "unrated", "defaulted")
INDEX = "Index"
ISSUER_SECTORS = (*SECTORS, INDEX, UNKNOWN_SECTOR)
LARGE_CAP = 2e9  # in US dollars (MAR21.74)
# A smaller figure with no unit is more likely to be in millions or billions than in dollars.
_LEAST_BARE_CAP = 1e7

_GRADES = {
    **{rating.lower(): rating for rating in RATINGS},
    **{"baa": "BBB", "ba": "BB", "caa": "CCC", "cc": "CCC", "ca": "CCC", "c": "CCC"},
    **dict.fromkeys(("d", "sd", "rd", "default", "in default"), "defaulted"),
    **dict.fromkeys(("nr", "n r", "wr", "wd", "not rated", "no rating", "non rated"), "unrated"),
}
# Besides the GICS sectors, these are the words of the Basel text, and those of ICB, Yahoo and Morningstar.
_SECTOR_PATTERNS = {
    "Communication Services": r"communications?( services)?|telecom(munication)?s?( services)?",
    "Consumer Discretionary": r"consumer( discretionary| cyclicals?| services| goods( and)? services)?"
    r"|transport(ation)?(( and)? storage)?|storage|(administrative( and)? )?support services?( activities)?",
    "Consumer Staples": r"consumer (staples|defensive|non cyclicals?|goods)",
    "Energy": r"energy|oil( and)? gas",
    "Financials": r"financ(e|ials?|ial services)|banks?|insurance",
    "Health Care": r"health( ?care)?",
    "Industrials": r"industrials?",
    "Information Technology": r"(info(rmation)? )?tech(nology)?|it",
    "Materials": r"(basic )?materials|agriculture|manufacturing|mining(( and)? quarrying)?",
    "Real Estate": r"real estate( activities)?",
    "Utilities": r"utilit(y|ies)",
    INDEX: r"(equity )?ind(ex|ices)",
    UNKNOWN_SECTOR: r"others?( sector)?",
}
_SIZE = re.compile(r"(?:(large|mega|big)|small|micro|nano)(?: ?caps?)?")
_ECONOMY = re.compile(r"(?:(advanced|developed|dm)|emerging|em|frontier|developing)(?: markets?| economy)?")
_MULTIPLES = {
    1e3: r"k|thousands?|1?000s?",
    1e6: r"m|mm|mn|mln|mio|millions?",
    1e9: r"b|bn|bln|mrd|billions?",
    1e12: r"t|tn|trn|trillions?",
}


def bucket(text: str) -> int:
    found = re.fullmatch(r"(?i)(?:bucket )?(\d{1,2})(?:[.,]0*)?", text)
    if not found or int(found[1]) not in BUCKETS:
        raise InputError(f"{text!r:.40} is not a bucket. Give a whole number from 1 to 13.")
    return int(found[1])


def rating(text: str) -> str:
    """Return the letter grade of a rating by S&P, Fitch or Moody's. Grades below CCC count as CCC."""
    words = plain(text.lower())
    if grade := _GRADES.get(re.sub(r"(?<=[ab])[123]$", "", words)):
        return grade
    raise InputError(f"{text!r:.40} is not a rating. Give one such as BBB+, Baa1, unrated or defaulted.")


def sector(text: str) -> str:
    """Return the GICS sector that has the same bucket, or `Index` or `Other`."""
    for name, pattern in _SECTOR_PATTERNS.items():
        if re.fullmatch(pattern, plain(text)):
            return name
    raise InputError(f"{text!r:.40} is not a known sector. Choose from {', '.join(ISSUER_SECTORS)}.")


def economy(text: str) -> str:
    """Return `advanced` or `emerging`, given either word or a country."""
    words = plain(text).removeprefix("the ")
    if found := _ECONOMY.fullmatch(words):
        return "advanced" if found[1] else "emerging"
    if words not in ECONOMY_OF:
        raise InputError(f"{text!r:.40} is not a known economy. Write advanced or emerging.")
    return ECONOMY_OF[words]


def split_multiple(text: str) -> tuple[str, float | None]:
    """Split an amount such as `2.5bn` into its figure and what its unit multiplies that by."""
    for factor, pattern in _MULTIPLES.items():
        if found := re.fullmatch(rf"(?i)(.*\d)\s*(?!\d)(?:{pattern})\.?(\s+[A-Z]{{3}}|\s*\$)?", text):
            return found[1], factor
    return text, None


def size(text: str, heading: str = "", decimal_mark: str = "point") -> str:
    """Return `large` or `small`, given either word or a market cap. The `heading` may state its unit."""
    if found := _SIZE.fullmatch(plain(text)):
        return "large" if found[1] else "small"
    figure, multiple = split_multiple(text)
    currency = currency_in(text) or currency_in(_spaced(heading))
    if currency not in ("", "$", "USD"):
        raise InputError(
            f"The market cap {text!r:.40} is in {currency}. Give it in US dollars, or write large or small."
        )
    amount = parse_numbers(pa.array([figure]), decimal_mark).values[0]
    if not amount > 0 or "%" in text:
        raise InputError(
            f"{text!r:.40} is not a market cap. Give US dollars, such as 1.5bn, or write large (2bn or "
            "more) or small."
        )
    words = plain(_spaced(heading))
    stated = (factor for factor, pattern in _MULTIPLES.items() if re.search(rf"\b({pattern})\b", words))
    multiple = multiple or next(stated, None)
    if multiple is None and amount < _LEAST_BARE_CAP:
        raise InputError(
            f"The market cap {text!r:.40} has no unit. Write it as {figure:.20}m or {figure:.20}bn, or head "
            "the column Market cap (USD m)."
        )
    return "large" if amount * (multiple or 1) >= LARGE_CAP else "small"


def _spaced(heading: str) -> str:
    """Separate a currency from a unit that is joined to it, as in `USDm`."""
    return re.sub(r"\b([A-Z]{3})(m|mn|bn)\b", r"\1 \2", heading)
