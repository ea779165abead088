"""Tables as CSV that a spreadsheet opens safely."""

import re

import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype

# The signs that start a formula, with their full-width forms, and the controls that can hide one.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def to_csv(frame: pd.DataFrame | pd.Series) -> bytes:
    """The table in UTF-8, with its index unless that only counts the rows.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone.
    """
    table = pd.DataFrame(frame).copy()
    counts_rows = table.index.names == [None] and is_numeric_dtype(table.index.dtype)
    for position, dtype in enumerate(table.dtypes):
        if not is_numeric_dtype(dtype) and not is_datetime64_any_dtype(dtype):
            table.isetitem(position, table.iloc[:, position].astype(object).map(_inert).array)
    table.index, table.columns = _inert_labels(table.index), _inert_labels(table.columns)
    text = table.to_csv(index=not counts_rows, lineterminator="\n")
    # Without a byte order mark, Excel reads anything beyond ASCII in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _inert(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_inert, value))
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _inert_labels(labels: pd.Index) -> pd.Index:
    return labels.map(_inert).set_names([_inert(name) for name in labels.names])
