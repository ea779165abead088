"""Stage 5: whether a table's numbers are prices or returns, and in what units. In doubt, it asks."""

import re

import numpy as np

from baselcore.errors import InputError
from baselcore.market.reader.words import RETURN_WORDS, word

# A share's typical daily move is under 5%, and over 0.05%.
_LARGEST_USUAL_RETURN = 0.05


def detect_values(name: str, values: np.ndarray, field: str, headings: str, percent: bool) -> str:
    """`prices`, `returns` or `log-returns`, for `values` of days × stocks."""
    known = values[~np.isnan(values)]
    falls = np.count_nonzero(known < 0)
    falls_often = falls >= max(2, 0.15 * np.count_nonzero(known)) and np.median(np.abs(known)) < 10
    if percent or falls_often or word(field) in (*RETURN_WORDS, "ret", "logret", "pctchange"):
        return "log-returns" if re.search(r"(?i)(?<![a-z])log[a-z]*[ _-]?ret", headings) else "returns"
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
    # Prices wander off. One plus a return keeps coming back to 1.
    if len(known) >= 20 and abs(level - 1) < 0.01 and step > np.median(np.abs(known - 1)) > 0:
        raise InputError(
            f"{name}: the figures hover about 1, like returns with 1 added. If they are, subtract 1 from "
            "each; otherwise say that they are prices.",
            "values",
        )
    return "prices"


def detect_units(name: str, values: np.ndarray, headings: str) -> str:
    """`decimal` or `percent`, for returns that carry no percent sign."""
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
