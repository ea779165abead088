"""Decoding a file's bytes into sheets. Its content decides the format, and its name does not."""

from collections.abc import Iterator

from baselcore.errors import InputError
from baselcore.market.bounds import check_bytes
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.parquet import parquet_sheet
from baselcore.market.reader.sheet import Sheet
from baselcore.market.reader.text import text_sheet
from baselcore.market.reader.workbook import workbook_sheets

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the table as CSV or xlsx",
    b"<!doctype": "a web page, perhaps from a failed download. Download the data again",
    b"<html": "a web page, perhaps from a failed download. Download the data again",
}


def decode(name: str, content: bytes, options: ReadOptions) -> Iterator[Sheet]:
    """Yield the sheets of a file. Only a workbook has more than one."""
    check_bytes(len(content), name)
    if not content or content.isspace():
        raise InputError(f"{name} is empty. Export the data again.")
    for start, what in _UNREADABLE.items():
        if content[:20].lower().startswith(start.lower()):
            raise InputError(f"{name} is {what}.")
    if content.startswith(b"PAR1"):
        yield parquet_sheet(name, content)
    elif content.startswith(b"PK\x03\x04"):
        yield from workbook_sheets(name, content, options)
    else:
        yield text_sheet(name, content, options.encoding)
