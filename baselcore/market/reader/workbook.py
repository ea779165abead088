"""Decoding xlsx workbooks, after checking their unpacked size."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from baselcore.errors import InputError
from baselcore.market.bounds import check_unpacked
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.sheet import Row, Sheet
from baselcore.market.tickers import list_names

# A higher limit admits larger sheets, at tens of bytes of memory for each cell. It was chosen by judgement.
_MOST_SHEET_CELLS = 20_000_000
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})""")


def workbook_sheets(name: str, content: bytes, options: ReadOptions) -> Iterator[Sheet]:
    """Yield the sheet that `options` names, or else every visible one."""
    try:
        _check_size(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = _titles(name, book, options.sheet)
        for title in titles:
            rows = partial(
                _rows, book.get_sheet_by_name(title), "," if options.decimal_mark == "comma" else "."
            )
            where, label = (f"{name}, sheet {title}", title) if len(titles) > 1 else (name, name)
            yield Sheet(where, label, f"xlsx, sheet {title}", rows, point_is_usual=True)
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise InputError(f"{name} is a damaged or locked workbook. Save it again as xlsx or CSV.") from None


def _titles(name: str, book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        titles = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        titles = [sheet.name for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
    if not titles:
        missing = f"sheet called {wanted!r:.40}" if wanted else "visible sheet"
        raise InputError(f"{name} has no {missing}. It has {list_names(s.name for s in sheets)}.", "sheet")
    return titles


def _check_size(name: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is an archive but not an xlsx workbook. Unpack it, or save it as xlsx.")
        check_unpacked(sum(member.file_size for member in archive.infolist()), name)
        for member in archive.infolist():
            # A sheet is loaded as a full rectangle, so one far-off cell in a tiny file can take gigabytes.
            height = width = 1
            with archive.open(member) as stream:
                while chunk := stream.read(1 << 22) + stream.readline(1 << 10):
                    addresses = _ADDRESS.findall(chunk)
                    height = max([height, *map(int, {row for _, row in addresses})])
                    width = max([width, *map(_column_number, {column for column, _ in addresses})])
            if height * width > _MOST_SHEET_CELLS:
                raise InputError(
                    f"{name} has a sheet of {height:,} rows by {width:,} columns, and the limit is "
                    f"{_MOST_SHEET_CELLS:,} cells. Delete stray rows and columns, or save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _rows(sheet: CalamineSheet, decimal_mark: str) -> Iterator[Row]:
    if sheet.start is None:
        return
    for number, values in enumerate(sheet.iter_rows(), 1):
        if any(cells := [_as_text(value, decimal_mark) for value in values]):
            yield number, cells


def _as_text(value: Any, decimal_mark: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal_mark)
    return str(value)
