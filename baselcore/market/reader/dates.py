"""Parsing dates in any common spelling. One order of day and month must fit the whole column."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.bounds import MAX_DAYS
from baselcore.market.checks import LONGEST_DAILY_STEP, usual_step
from baselcore.market.reader.words import word

ORDERS = ("day-first", "month-first", "year-first")
NO_DAY = 0
Days = tuple[int, int, int]
"""The ordinal day that a text means under each of `ORDERS`, or `NO_DAY` where it is not a date."""

_MONTHS = (
    "january januar janvier enero gennaio",
    "february februar fevrier febrero",
    "march marz mrz mars marzo mrt",
    "april avril abril",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto",
    "september septembre settembre",
    "october oktober octobre ottobre outubro",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d.*|(?<=\d{8})[t ]\d{6}z?$")
_NOISE = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+|(?<=\d)(?:st|nd|rd|th)\b|[年月日년월일]|\bde\b"
)
_LATE = re.compile(r"[T ]2[1-3]:00:00[.0]*(Z|[-+]\d)")
_SPREADSHEET_ZERO = date(1899, 12, 30).toordinal()
UNIX_ZERO = date(1970, 1, 1).toordinal()
_NOTHING = (NO_DAY, NO_DAY, NO_DAY)


def is_date(text: str, counts: bool = False) -> bool:
    """Say whether `text` is a date. With `counts`, spreadsheet serials and Unix times are dates too."""
    if re.fullmatch(r"[-+]?\d*[.,]?\d*", text) and not (counts or re.fullmatch(r"\d{8}", text)):
        return False
    return any(_readings(text))


@lru_cache(maxsize=2 * MAX_DAYS)
def _readings(text: str) -> Days:
    bare = _TIME.sub("", unicodedata.normalize("NFKC", text[:80]).strip(" '\t").lower())
    if re.fullmatch(r"\d[.,]\d+e\+?1\d", bare):
        # A Unix time that was stored as a float is written with an exponent.
        bare = f"{float(bare.replace(',', '.')):.0f}"
    if re.fullmatch(r"\d+([.,]\d+)?", bare):
        return _from_digits(re.split("[.,]", bare)[0])
    bare = _NOISE.sub(" ", bare)
    parts = re.findall(r"\d+|[^\W\d]+", bare)
    if not re.fullmatch(r"[\w\s,./-]+", bare) or len(parts) not in (2, 3):
        return _NOTHING
    if len(parts) == 2:
        # A month with no day is read, so that it is refused as monthly data rather than as nonsense.
        year, month = sorted(parts, key=lambda part: not re.fullmatch(r"\d{4}", part))
        return (_day(year, month, "1") if len(year) == 4 else NO_DAY,) * 3
    first, second, third = parts
    if not first.isdecimal():
        return (_day(third, first, second),) * 3
    if len(first) == 4:
        return (_day(first, second, third),) * 3
    if not second.isdecimal():
        day = _day(third, second, first)
        return day, day, day if len(third) == 4 else _day(first, second, third)
    return _day(third, second, first), _day(third, first, second), _day(first, second, third)


def _from_digits(digits: str) -> Days:
    """Read a date without separators: 20210301, a spreadsheet's serial number, or a Unix time."""
    if len(digits) == 8 and not _day(digits[:4], digits[4:6], digits[6:]):
        return _day(digits[4:], digits[2:4], digits[:2]), _day(digits[4:], digits[:2], digits[2:4]), NO_DAY
    if len(digits) in (6, 8):
        return (_day(digits[:4], digits[4:6], digits[6:] or "1"),) * 3
    if len(digits) == 5:
        return (_SPREADSHEET_ZERO + int(digits),) * 3
    if len(digits) in (9, 10, 12, 13, 15, 16, 18, 19):
        # A Unix time has 9 or 10 digits in seconds, and 3, 6 or 9 more in milli-, micro- or nanoseconds.
        seconds = int(digits) // 1000 ** (len(digits) // 3 - 3)
        return (UNIX_ZERO + seconds // 86_400,) * 3
    return _NOTHING


def _day(year: str, month: str, day: str) -> int:
    if not (year.isdecimal() and day.isdecimal() and len(year) in (2, 4) and len(day) <= 2):
        return NO_DAY
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    try:
        found = date(full_year, int(month) if month.isdecimal() else _month(word(month)), int(day))
    except (ValueError, OverflowError):
        return NO_DAY
    return found.toordinal() if 1800 <= full_year <= 2200 else NO_DAY


def _month(name: str) -> int:
    fits = [at for at, names in enumerate(_MONTHS, 1) if len(name) >= 3 and f" {name}" in f" {names}"]
    return fits[0] if len(fits) == 1 else 0


def parse_dates(cells: pa.Array, order: str, where: Callable[[int], str]) -> tuple[np.ndarray, str]:
    """Return each cell's ordinal day (or `NO_DAY`), and the order of day and month if one had to be chosen.

    A time and its zone are dropped, never converted to UTC.
    """
    coded = cells.cast(pa.large_string()).fill_null("").dictionary_encode()
    if len(coded.dictionary) > 4 * MAX_DAYS:
        raise InputError(
            f"{where(0)}: there are more dates than the limit of {MAX_DAYS:,} days. Use daily data."
        )
    texts, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    readings = np.array([_readings(text) for text in texts]).T
    if (readings == readings[0]).all():
        return _undo_zone_shift(texts, readings[0])[codes], ""
    if order == "auto":
        fitting = _fitting_orders(readings)
        if len({readings[at].tobytes() for at in fitting}) > 1:
            doubt = int(np.argmax(np.ptp(readings[fitting], axis=0) > 0))
            either = " or ".join(
                f"{date.fromordinal(max(readings[at, doubt], 1)):%d %B %Y} ({ORDERS[at]})" for at in fitting
            )
            raise InputError(
                f"{where(int(np.argmax(codes == doubt)))}: {texts[doubt]!r:.40} could be {either}, and the "
                "other dates do not settle it. Say which order they are in.",
                "date_order",
            )
        order = ORDERS[fitting[0]]
    return readings[ORDERS.index(order)][codes], order


def _undo_zone_shift(texts: list[str], days: np.ndarray) -> np.ndarray:
    """Move dates forward a day if they are midnights that were converted to a time zone further west.

    Such dates have times late in the evening, and fall on Sunday to Thursday.
    """
    weekdays = (days - 1) % 7
    if not (weekdays[days != NO_DAY] == 6).any():
        return days
    late = np.array([_LATE.search(text) is not None for text in texts]) & (days != NO_DAY)
    return days + late if 6 in weekdays[late] and 4 not in weekdays[late] else days


def _fitting_orders(readings: np.ndarray) -> list[int]:
    """Return the orders under which the most cells are dates.

    Dates with two-digit years often fit year-first by chance, so that order counts only if it is daily.
    """
    read = np.count_nonzero(readings, axis=1)
    fitting = [at for at in range(len(ORDERS)) if read[at] == read.max()]
    daily = [
        at for at in fitting if usual_step(np.unique(readings[at][readings[at] > 0])) <= LONGEST_DAILY_STEP
    ]
    if daily == [2]:
        return daily
    return [at for at in fitting if at < 2 or at in daily] or fitting
