"""Decoding Parquet files, after checking their unpacked size."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from baselcore.errors import InputError
from baselcore.market.bounds import check_unpacked
from baselcore.market.reader.sheet import Body, Request, Row, Sheet

# Parquet has no preamble, so a few rows are enough to recognise the layout. The number is by judgement.
_HEAD_ROWS = 40
_INDEX = "__index_level_"


def parquet_sheet(name: str, content: bytes) -> Sheet:
    """Decode a Parquet file into a sheet. Its rows are numbered from 1, below the headings."""
    with damage_reported(name):
        file = pq.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        stored = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        check_unpacked(max(stored, 8 * about.num_rows * about.num_columns), name)
        fields = [field for field in file.schema_arrow if not _is_row_counter(field)]
        names = [field.name for field in fields]
        if len(set(names)) < len(names) or any(pa.types.is_nested(field.type) for field in fields):
            raise InputError(f"{name} has nested columns, or two of one name. Save it as a plain table.")
        # As dictionaries, repeated texts stay small until their full size has been checked.
        file = pq.ParquetFile(pa.BufferReader(content), metadata=about, read_dictionary=names)

    def rows() -> Iterator[Row]:
        levels = list(zip_longest(*map(_levels, names), fillvalue=""))
        yield from enumerate(map(list, levels), 1 - len(levels))
        with damage_reported(name):
            batch = next(file.iter_batches(_HEAD_ROWS, columns=names), None)
            columns = [
                _plain(batch[column], name).cast(pa.string()).fill_null("") for column in names if batch
            ]
        yield from enumerate(map(list, zip(*(column.to_pylist() for column in columns), strict=True)), 1)

    def read_columns(request: Request) -> Body:
        request.check_rows(about.num_rows, name)
        skipped = request.first_row - 1
        with damage_reported(name):
            table = file.read([names[column] for column in request.columns]).slice(skipped)
            columns = {at: _plain(table[names[at]].combine_chunks(), name) for at in request.columns}
        return Body(np.arange(len(table)) + request.first_row, columns)

    return Sheet(name, name, "Parquet", rows, point_is_usual=True, read_columns=read_columns)


@contextmanager
def damage_reported(name: str) -> Iterator[None]:
    """Turn an error from reading a Parquet file into an `InputError`."""
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(
            f"{name} is a damaged or unusual Parquet file. Write it again, or use CSV."
        ) from None


def _is_row_counter(field: pa.Field) -> bool:
    return field.name.startswith(_INDEX) and pa.types.is_integer(field.type)


def _levels(name: str) -> list[str]:
    """Split a heading into its levels, which pandas stores as the text of a tuple."""
    if name.startswith("('") and name.endswith("')"):
        return re.findall("'([^']*)'", name)
    return ["" if name.startswith(_INDEX) else name]


def _plain(column: pa.Array, name: str) -> pa.Array:
    """Convert floats to float64 and all else to text. A time stamp becomes the date in its own zone."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        longest = pc.max(pc.binary_length(column.dictionary.cast(pa.large_string()))).as_py() or 0
        check_unpacked(longest * len(column), name)
    elif pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return column.cast(pa.float64())
    elif pa.types.is_timestamp(kind):
        column = pc.local_timestamp(column).cast(pa.date32(), safe=False)
    return column.cast(pa.large_string()).fill_null("")
