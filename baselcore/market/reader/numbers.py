"""Parsing numbers in any common spelling. One decimal mark must fit the whole table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcore.errors import InputError

_MISSING = r"(?i)^(|-+|[.–—]|n[/.]?a\.?|nan|null|none|<na>|#n/?a.*|#nv)$"
_CURRENCY = r"(?:US|[ACR]|HK)?\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD"
_SPELLING = r"^[-+]?((\d+|[1-9]\d{0,2}((G\d{2,3})*G\d{3}|([ '’]\d{3})+))(D\d*)?|D\d+)([eE][-+]?\d+)?$"
_PATTERNS = {
    "point": _SPELLING.replace("G", ",").replace("D", r"\."),
    "comma": _SPELLING.replace("G", r"\.").replace("D", ","),
}
# The search for the decimal mark stops after this many cells have shown it. The number was chosen by
# judgement, to outvote a few mistyped cells without scanning a large file twice.
_ENOUGH_EVIDENCE = 200


@dataclass(frozen=True)
class Numbers:
    """A column's values (NaN if missing or not a number), which cells had a `%`, and which were no number."""

    values: np.ndarray
    percent: np.ndarray
    bad: np.ndarray


def _bare(cells: pa.Array) -> pa.Array:
    """Remove currency and percent signs, convert digits to ASCII, and rewrite (5) and 5- as -5."""
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "−", "-")
    cells = pc.utf8_trim(pc.replace_substring_regex(cells, rf"\s*(?:{_CURRENCY}|%)\s*", ""), " \t'=\"")
    return pc.replace_substring_regex(cells, r"^\((.+)\)$|^(\d.*\d)-$", r"-\1\2")


def _matches(cells: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def are_numbers(cells: Iterable[str]) -> np.ndarray:
    """Mark the cells that are numbers under either decimal mark."""
    bare = _bare(pa.array(list(cells), pa.string()))
    return _matches(bare, _PATTERNS["point"]) | _matches(bare, _PATTERNS["comma"])


def are_missing(cells: Iterable[str]) -> np.ndarray:
    """Mark the cells that are empty or say that there is no figure, such as `n/a`."""
    return _matches(pa.array(list(cells), pa.string()), _MISSING)


def detect_mark(columns: Iterable[pa.Array], point_is_usual: bool, name: str, scale_free: bool = True) -> str:
    """Return `point` or `comma`, judging by the cells that fit only one, or an empty text if none does.

    Where only ratios matter (`scale_free`), figures that are all written like 1.234 need no decision.
    """
    votes = {"point": 0, "comma": 0}
    doubtful: list[str] = []
    numbers = marked = 0
    for column in columns:
        if pa.types.is_floating(column.type):
            continue
        for start in range(0, len(column), 1000):
            cells = _bare(column.slice(start, 1000))
            point, comma = _matches(cells, _PATTERNS["point"]), _matches(cells, _PATTERNS["comma"])
            votes["point"] += np.sum(point & ~comma)
            votes["comma"] += np.sum(comma & ~point)
            if sum(votes.values()) >= _ENOUGH_EVIDENCE:
                return max(votes, key=votes.__getitem__)
            either = cells.filter(point & comma & _matches(cells, "[.,]"))
            doubtful = doubtful or either[:1].to_pylist()
            numbers, marked = numbers + np.sum(point | comma), marked + len(either)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if not doubtful or point_is_usual:
        return ""
    if scale_free and marked == numbers:
        return "comma" if "," in doubtful[0] else "point"
    raise InputError(
        f"{name}: the mark in {doubtful[0]} could be a decimal mark or separate thousands, and no other "
        "number settles it. Say whether the decimal mark is a point or a comma.",
        "decimal_mark",
    )


def parse_numbers(cells: pa.Array, mark: str) -> Numbers:
    """Parse a column's numbers as they are written. A `%` sign is reported, but does not divide by 100."""
    plain = _plain_numbers(cells) if mark != "comma" or pa.types.is_floating(cells.type) else None
    if plain is not None:
        infinite = np.isinf(plain)
        return Numbers(np.where(infinite, np.nan, plain), np.zeros(len(plain), bool), infinite)
    bare = _bare(cells)
    good = _matches(bare, _PATTERNS[mark or "point"])
    digits = pc.replace_substring_regex(
        pc.if_else(good, bare, None), "[. '’]" if mark == "comma" else "[, '’]", ""
    )
    values = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    bad = np.isinf(values) | ~(good | _matches(bare, _MISSING))
    return Numbers(np.where(bad, np.nan, values), good & _matches(cells, "[%％]"), bad)


def _plain_numbers(cells: pa.Array) -> np.ndarray | None:
    """Convert a column of plain numbers in one fast cast, or return None if any cell needs more work."""
    try:
        if not pa.types.is_floating(cells.type):
            cells = pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return cells.to_numpy(zero_copy_only=False)


def refuse_text(cells: pa.Array, bad: np.ndarray, mark: str, where: Callable[[int], str]) -> None:
    """Raise for the first `bad` cell, if there is one."""
    if not bad.any():
        return
    at = int(np.argmax(bad))
    text = str(cells[at].as_py()).strip()
    if not _matches(_bare(pa.array([text])), _PATTERNS[mark or "point"])[0] and are_numbers([text])[0]:
        raise InputError(
            f"{where(at)}: {text!r:.40} does not fit a decimal {mark or 'point'}. Write all numbers in one "
            "way.",
            "decimal_mark",
        )
    raise InputError(f"{where(at)}: {text!r:.40} is not a number. Correct it, or leave the cell empty.")
