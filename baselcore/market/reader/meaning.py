"""Deciding whether a table holds prices or returns, and in what units. In doubt, the user is asked."""

import re

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.checks import check_not_cumulative, is_missing_code
from baselcore.market.reader.words import DAILY_RETURN_WORDS, TOTAL_RETURN_WORDS, word

# A stock's median daily move is between 0.05% and 5%. So a median under 0.05 is in decimals, and a larger one
# is probably in percent. The reader asks before it assumes percent.
_LARGEST_USUAL_RETURN = 0.05
# Nearly half of all returns are negative, and no price is. The limit lies between, by judgement, so that a
# few mistyped prices are reported as such and a short rally is still read as returns.
_FEWEST_FALLS = 0.15
# A price is some fifty daily moves away from zero, and a first cumulative return is one. The limit lies
# between, by judgement: a higher one would refuse penny stocks.
_STEPS_FROM_ZERO = 6
# The decisions here rest on medians, which this many figures settle. More would only take longer.
_SAMPLE_CELLS = 500_000


def sample_of(table: pd.DataFrame) -> pd.DataFrame:
    """Return enough columns of `table` to judge it by, without the codes that stand for missing values."""
    sample = table.iloc[:, :: 1 + table.size // _SAMPLE_CELLS]
    codes = is_missing_code(sample.to_numpy())
    return sample.mask(codes) if codes.any() else sample


def falls_often(values: np.ndarray, largest_size: float = 10) -> bool:
    """Say whether figures are negative as often as returns, with a median size under `largest_size`."""
    known = values[~np.isnan(values) & ~is_missing_code(values)]
    enough = np.count_nonzero(known < 0) >= max(2, _FEWEST_FALLS * np.count_nonzero(known))
    return bool(enough and np.median(np.abs(known)) < largest_size)


def _are_levels(known: np.ndarray) -> bool:
    """Say whether figures are never negative, and far too large to be daily returns as decimals."""
    return len(known) > 0 and known.min() >= 0 and np.median(known) > 0.5


def detect_values(
    name: str, table: pd.DataFrame, field: str = "", headings: str = "", percent: bool = False
) -> str:
    """Return `prices`, `returns` or `log-returns` for a table of days by stocks.

    `field` is the heading of the column that was chosen, and `percent` says that the cells have % signs.
    """
    values = table.to_numpy()
    known = values[~np.isnan(values)]
    is_index = word(field) in TOTAL_RETURN_WORDS and _are_levels(known)
    if percent or falls_often(values) or (word(field) in DAILY_RETURN_WORDS and not is_index):
        return "log-returns" if re.search(r"(?i)(?<![a-z])log[a-z]*[ _-]?ret", headings) else "returns"
    if start_from_zero(values) or re.search(r"(?i)(?<![a-z])cum(ul\w*)?[ _.-]*(\w+ )?ret", headings):
        check_not_cumulative(name, table)
    steps = np.abs(np.diff(values, axis=0))
    steps = steps[~np.isnan(steps)]
    if len(steps) == 0:
        return "prices"
    level, step = np.median(np.abs(known)), np.median(steps)
    if level < 1 and step > 0.25 * level:
        raise InputError(
            f"{name}: figures such as {known[0]:g} jump about too much for prices, but are seldom negative "
            "as returns are. Say whether they are prices or returns.",
            "values",
        )
    # Prices drift away from any level, whereas one plus a daily return stays near 1.
    if len(known) >= 20 and abs(level - 1) < 0.01 and step > np.median(np.abs(known - 1)) > 0:
        raise InputError(
            f"{name}: the figures hover about 1, like returns with 1 added. If they are, subtract 1 from "
            "each; otherwise say that they are prices.",
            "values",
        )
    return "prices"


def start_from_zero(values: np.ndarray) -> bool:
    """Say whether most columns start near zero or cross it, as cumulative returns do and prices do not."""
    verdicts = []
    for column in values.T:
        if len(known := column[np.abs(column) > 0]) > 2:
            nearest = np.abs(known).min() if np.count_nonzero(known < 0) > 1 else abs(known[0])
            verdicts.append(nearest < _STEPS_FROM_ZERO * np.median(np.abs(np.diff(known[:20]))))
    return 2 * sum(verdicts) > len(verdicts)


def detect_units(name: str, values: np.ndarray, headings: str) -> str:
    """Return `decimal` or `percent` for returns that carry no percent sign."""
    sizes = np.abs(values[~np.isnan(values) & (values != 0)])
    usual = float(np.median(sizes)) if len(sizes) else 0.0
    says_percent = re.search(r"(?i)%|per ?cent|prozent", headings) is not None
    if usual >= _LARGEST_USUAL_RETURN and says_percent:
        return "percent"
    if usual < _LARGEST_USUAL_RETURN:
        return "decimal"
    raise InputError(
        f"{name}: a typical return is {usual:.3g}, which is {usual:.3g}% a day if the units are percent and "
        f"{100 * usual:.3g}% if they are decimal. Say which they are.",
        "units",
    )
