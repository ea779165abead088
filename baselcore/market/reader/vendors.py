"""The conventions of CRSP and Compustat: codes for missing returns, adjustment factors and identifiers."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcore.market.checks import LETTER_CODE, is_missing_code, missing_code_note
from baselcore.market.reader.meaning import falls_often
from baselcore.market.reader.numbers import Numbers
from baselcore.market.reader.series import Series
from baselcore.market.reader.words import DAILY_RETURN_WORDS, word
from baselcore.market.tickers import list_names
from baselcore.market.zero_runs import zero_prices

# For each raw price, the factors that adjust it, and the power to which each is raised.
_FACTORS = {
    "prccd": {"ajexdi": -1, "trfd": 1},
    "prc": {"cfacpr": -1},
    "dlyprc": {"dlycumfacpr": -1},
    "dlyclose": {"dlycumfacpr": -1},
}
# These columns identify a security for good, whereas its ticker can change or pass to another company.
_IDENTIFIERS = (("permno",), ("gvkey", "iid"))


def factor_columns(headings: dict[int, str], field: str) -> dict[int, int]:
    """Return the columns whose figures adjust the raw price `field`, each with its power."""
    powers = _FACTORS.get(word(field), {})
    return {at: powers[word(heading)] for at, heading in headings.items() if word(heading) in powers}


def identifier_columns(headings: dict[int, str]) -> tuple[int, ...]:
    """Return the columns that together identify a security, if the table has them."""
    columns = {word(heading): at for at, heading in headings.items()}
    found = (names for names in _IDENTIFIERS if all(name in columns for name in names))
    return tuple(columns[name] for name in next(found, ()))


def letter_codes(cells: pa.Array, numbers: Numbers, field: str) -> np.ndarray:
    """Mark the cells of a column of returns that hold one of CRSP's letters for a missing return."""
    could_be_returns = word(field) in DAILY_RETURN_WORDS or falls_often(numbers.values)
    if not numbers.bad.any() or not could_be_returns or pa.types.is_floating(cells.type):
        return np.zeros(len(cells), bool)
    return pc.match_substring_regex(cells, LETTER_CODE).to_numpy(zero_copy_only=False)


def adjusted(each: Series, field: str, factors: list[tuple[np.ndarray, int]]) -> Series:
    """Apply `factors`, each a whole column and its power, to one stock's raw prices.

    CRSP writes a negative price for the middle of bid and ask, and zero for no price. Compustat leaves a
    factor empty for a stock that has never needed one.
    """
    prices = each.values
    if word(field) in ("prc", "dlyprc") and not falls_often(prices, largest_size=0.1):
        prices = np.where(prices == 0, np.nan, np.abs(prices))
    for column, power in factors:
        if not np.isnan(own := column[each.places]).all():
            prices = prices * np.where(own > 0, own, np.nan) ** power
    return each if prices is each.values else replace(each, values=prices).without(np.isnan(prices))


def drop_placeholders(series: list[Series], values: str, units: str) -> tuple[list[Series], list[str]]:
    """Remove the numbers that stand for a missing figure, and return notes on them."""
    kept, coded, zeroed = [], [], []
    for each in series:
        # Only French's codes count among prices, where any other negative number is a mistake to report.
        marked = is_missing_code(each.values, percent=units != "decimal")
        coded += [each.ticker] if marked.any() else []
        if values == "prices" and (zeros := zero_prices(each.values)).any():
            zeroed.append(each.ticker)
            marked |= zeros
        kept.append(each.without(marked) if marked.any() else each)
    notes = [missing_code_note(coded)] if coded else []
    return kept, notes + ([zero_price_note(zeroed)] if zeroed else [])


def zero_price_note(tickers: list[str]) -> str:
    """Say which stocks had runs of zero prices."""
    return f"Prices of zero were read as missing for {list_names(tickers)}."
