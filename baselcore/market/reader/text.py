"""Decoding text files: their encoding, then their separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import charset_normalizer

from baselcore.errors import InputError
from baselcore.market.reader.sheet import Row, Sheet

# The most reliable separator comes first. A comma may be a decimal mark, and spaces occur inside cells.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950"]
# These limits stop a malformed file early. They are round numbers above what a table within `bounds` needs.
_LONGEST_LINE = 1_000_000
_MOST_LINES = 20_000_000


def text_sheet(name: str, content: bytes, encoding: str | None = None) -> Sheet:
    """Decode a CSV, TSV or other text file into a sheet."""
    if max(content.count(b"\n"), content.count(b"\r")) > _MOST_LINES:
        raise InputError(f"{name} has more than {_MOST_LINES:,} lines. Use fewer stocks or days.")
    stated = encoding is not None
    encoding = _checked(name, content, encoding) if encoding else _detect_encoding(name, content)
    separator = _detect_separator(list(islice(filter(str.strip, _lines(name, content, encoding)), 100)))

    # A heading may hold a line break. But a cell that holds a row of data comes from an unclosed quote.
    swallowed_row = re.compile(rf"(?m)\n(?=.*\d)(?=.*{re.escape(separator)})")

    def rows() -> Iterator[Row]:
        reader = csv.reader(_lines(name, content, encoding), delimiter=separator, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                if reader.line_num > number and any(map(swallowed_row.search, cells)):
                    raise csv.Error
                if any(cells):
                    yield number, cells
                number = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{name}, row {number}: a quotation mark is out of place, or a cell is far too long. "
                "Correct that row."
            ) from None

    form = f"{encoding.removesuffix('-sig')} text with {_SEPARATORS[separator]}"
    guessed = "" if stated or encoding.startswith("utf") else encoding
    return Sheet(name, name, form, rows, point_is_usual=separator == ",", guessed_encoding=guessed)


def _lines(name: str, content: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding)
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"{name} has a line of over {_LONGEST_LINE:,} characters. Use fewer columns.")
        yield line.strip(" \n\ufeff\0\x1a") + "\n"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding)
        while stream.read(1 << 20):
            pass
    except (ValueError, LookupError):
        return False
    return True


def _checked(name: str, content: bytes, encoding: str) -> str:
    if not _decodes(content, encoding):
        raise InputError(f"{name} is not text in {encoding!r:.40}. Try utf-8, utf-16 or cp1252.", "encoding")
    return encoding


def _detect_encoding(name: str, content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return _checked(name, content, encoding)
    start = content[:4000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and _decodes(content, encoding):
            return encoding
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError(f"{name} is not text, an xlsx workbook or Parquet. Save it as one of those.")
    if _decodes(content, "utf-8"):
        return "utf-8"
    # Assume a Western code page for single non-ASCII bytes. The detector is reliable only on runs of them.
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", content[:200_000])
    if any(re.search(rb"[\x80-\xff]{3}", word) for word in words):
        guess = charset_normalizer.from_bytes(b" ".join(words[:500]), cp_isolation=_CODE_PAGES).best()
        if guess and _decodes(content, guess.encoding):
            return guess.encoding
    return "cp1252" if _decodes(content, "cp1252") else "latin-1"


def _detect_separator(lines: list[str]) -> str:
    """Return the first of `_SEPARATORS` that splits at least 60% as many lines as the best of them does."""
    bare = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    splits = {mark: sum(mark in line.strip(f"{mark} \n") for line in bare) for mark in _SEPARATORS}
    return next(mark for mark, count in splits.items() if count >= 0.6 * max(splits.values()))
