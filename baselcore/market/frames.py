"""Reading a pandas DataFrame of returns or prices, with the same checks that files get."""

import io
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from baselcore.errors import InputError
from baselcore.market.bounds import check_shape
from baselcore.market.checks import (
    LETTER_CODE,
    check_daily,
    check_not_cumulative,
    check_possible,
    is_missing_code,
    missing_code_note,
)
from baselcore.market.closed_days import drop_closed_days
from baselcore.market.gaps import drop_blank_days, market_from_prices, market_from_returns
from baselcore.market.market import Market
from baselcore.market.reader.dates import NO_DAY, UNIX_ZERO, is_date, parse_dates
from baselcore.market.reader.history import read_history
from baselcore.market.reader.meaning import detect_units, detect_values, sample_of, start_from_zero
from baselcore.market.reader.options import ReadOptions
from baselcore.market.reader.parquet import damage_reported, parquet_sheet
from baselcore.market.reader.vendors import zero_price_note
from baselcore.market.reader.words import (
    DATE_WORDS,
    FIELD_WORDS,
    PREFERRED_FIELDS,
    PRICE_WORDS,
    RETURN_WORDS,
    TICKER_WORDS,
    word,
)
from baselcore.market.zero_runs import zero_prices

NAME = "DataFrame"
_SUBJECT = "The DataFrame"
_WRONG_SHAPE = "Returns must be a DataFrame indexed by date, with a column for each stock."
# This key in a Parquet file's metadata marks a file that `frame_to_parquet` wrote.
_STORED_FRAME = b"baselcore.frame"


@dataclass(frozen=True)
class _Wide:
    """Floats by date and ticker, with notes. `holds_prices` is true if a heading says they are prices."""

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    holds_prices: bool = False


def checked_returns(returns: pd.DataFrame | Market) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return daily returns as floats by date and ticker, and notes on what was dropped or assumed.

    A missing return stays missing. A `Market` was checked when it was loaded, and brings its own notes.
    """
    if isinstance(returns, Market):
        table = _as_floats(_dated(_with_plain_index(returns.returns)))
        check_possible(table)
        return table, returns.notes
    wide = _as_wide(returns)
    if wide.holds_prices:
        market = _from_prices(wide)
        return market.returns, ("The DataFrame holds prices, which were turned into returns.", *market.notes)
    table, codes = _without_codes(wide.table)
    values = table.to_numpy()
    if (values[-20:] > 1).any() and not (values < 0).any() and not start_from_zero(values):
        raise InputError("These look like prices, not returns. Pass prices.pct_change() instead.")
    check_not_cumulative(_SUBJECT, table)
    check_possible(table)
    table, blank = drop_blank_days(table)
    table, closed = drop_closed_days(table)
    return table, (*wide.notes, *codes, *blank, *closed)


def market_from_frame(frame: pd.DataFrame, options: ReadOptions) -> Market:
    """Build a market from a DataFrame of prices or returns. Short gaps are filled, as they are in files."""
    wide = _as_wide(frame)
    sample, values = sample_of(wide.table), options.values
    if wide.holds_prices or (detect_values(NAME, sample) if values == "auto" else values) == "prices":
        return _from_prices(wide)
    table, codes = _without_codes(wide.table, percent=options.units == "percent")
    check_not_cumulative(_SUBJECT, table)
    units = detect_units(NAME, sample.to_numpy(), "") if options.units == "auto" else options.units
    table = table / 100 if units == "percent" else table
    table = np.expm1(table.clip(upper=100)) if values == "log-returns" else table
    check_possible(table)
    market = market_from_returns(NAME, table)
    return replace(market, notes=(*wide.notes, *codes, *market.notes))


def frame_to_parquet(frame: pd.DataFrame) -> bytes:
    """Store a DataFrame as a Parquet file, which `stored_frame` reads back with its labels unchanged."""
    if _needs_the_file_reader(frame := _with_plain_index(frame)):
        return _parquet(frame)
    table = _as_wide(frame).table
    check_shape(table.shape[1], len(table), _SUBJECT)
    return _parquet(table.reset_index(names="Date", allow_duplicates=True), {_STORED_FRAME: b"1"})


def stored_frame(name: str, content: bytes) -> pd.DataFrame | None:
    """Return the DataFrame in a file that `frame_to_parquet` wrote, or None for any other file."""
    if not content.startswith(b"PAR1") or _STORED_FRAME not in content:
        return None
    parquet_sheet(name, content)  # This refuses a file that is damaged, or too large once unpacked.
    with damage_reported(name):
        table = pq.read_table(pa.BufferReader(content))
        return table.to_pandas() if _STORED_FRAME in (table.schema.metadata or {}) else None


def _from_prices(wide: _Wide) -> Market:
    table, notes = wide.table, wide.notes
    if (zeros := zero_prices(table.to_numpy())).any():
        table, notes = table.mask(zeros), (*notes, zero_price_note(list(table.columns[zeros.any(axis=0)])))
    values = table.to_numpy()
    if (wrong := (values <= 0) | np.isinf(values)).any():
        day, stock = np.argwhere(wrong)[0]
        raise InputError(
            f"{table.columns[stock]} has a price of {values[day, stock]:g} on {table.index[day]:%Y-%m-%d}. "
            "Give a finite price above zero, or NaN."
        )
    market = market_from_prices(NAME, table)
    return replace(market, notes=(*notes, *market.notes))


def _without_codes(table: pd.DataFrame, percent: bool = False) -> tuple[pd.DataFrame, list[str]]:
    codes = is_missing_code(table.to_numpy(), percent)
    if not codes.any():
        return table, []
    return table.mask(codes), [missing_code_note(list(table.columns[codes.any(axis=0)]))]


def _as_wide(frame: pd.DataFrame) -> _Wide:
    """Bring any supported layout to one row a day and one column a stock."""
    if _needs_the_file_reader(frame := _with_plain_index(frame)):
        try:
            history = read_history(parquet_sheet(NAME, _parquet(frame)), ReadOptions())
        except InputError as error:
            advice = " To do so, read it with Files.from_frame(frame, ...)." if error.setting else ""
            raise InputError(f"{error}{advice}") from None
        return _Wide(history.figures, tuple(history.notes), history.understood["values"] == "prices")
    frame, field = _best_fields(frame)
    table = _as_floats(_dated(frame))
    check_daily(_SUBJECT, table.index.to_numpy("datetime64[D]").astype(int))
    # After `pct_change`, yfinance's table holds returns under the same headings as its prices.
    values = table.to_numpy()
    return _Wide(table, (), word(field) in PRICE_WORDS and not (values < 0).any() and (values > 1).any())


def _with_plain_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Refuse what is not a table, and turn the levels of a row index of (date, ticker) into columns."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(_WRONG_SHAPE)
    if frame.empty:
        raise InputError("There are no returns. Choose at least one stock with prices.", "tickers")
    return frame.reset_index(allow_duplicates=True) if frame.index.nlevels > 1 else frame


def _needs_the_file_reader(frame: pd.DataFrame) -> bool:
    """Say whether the columns are fields, as in a long table or one stock's bars, rather than stocks."""
    if frame.columns.nlevels > 1:
        return False
    words = [word(str(label)) for label in frame.columns.tolist()]
    if {"high", "low"} <= set(words) and not set(words).isdisjoint(PRICE_WORDS + RETURN_WORDS):
        return True
    # A stock may be called CODE or ID, so a column of tickers must also hold something other than floats.
    named = [at for at, each in enumerate(words) if each in (*TICKER_WORDS, "level", "variable")]
    return any(frame.iloc[:, at].dtype.kind != "f" or words[at] == "permno" for at in named)


def _parquet(frame: pd.DataFrame, metadata: dict[bytes, bytes] | None = None) -> bytes:
    """Write the columns, and the index if it holds dates. Columns of mixed types are written as text."""
    if metadata is None and not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [
        pa.array(column if column.dtype.kind in "fiuM" else column.astype("string"))
        for _, column in frame.items()
    ]
    buffer = io.BytesIO()
    table = pa.table(columns, names=list(map(str, frame.columns)), metadata=metadata)
    pq.write_table(table, buffer, use_dictionary=False)
    return buffer.getvalue()


def _best_fields(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Reduce two levels of columns, such as yfinance's (field, ticker), to each stock's best field.

    The second result is the heading of a field that was chosen, or is empty.
    """
    if frame.columns.nlevels == 1:
        return frame, ""
    levels = [frame.columns.get_level_values(at).astype(str) for at in range(frame.columns.nlevels)]
    if not isinstance(frame.index, pd.DatetimeIndex) and word(levels[0][0]) in (*DATE_WORDS, "index"):
        return _best_fields(frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0])))
    scores = [np.mean([word(label) in FIELD_WORDS for label in level]) for level in levels]
    if max(scores) <= 0.5 and (unique := [level for level in levels if level.is_unique]):
        return frame.set_axis(unique[-1], axis=1), ""
    fields, tickers = levels[int(np.argmax(scores))], levels[int(np.argmin(scores))]
    ranks = {field: rank for rank, field in reversed(list(enumerate(PREFERRED_FIELDS)))}
    empty = frame.isna().all().to_numpy()
    usable = [at for at, field in enumerate(fields) if word(field) in ranks]
    best: dict[str, int] = {}
    for at in sorted(usable, key=lambda at: (empty[at], ranks[word(fields[at])])):
        best.setdefault(tickers[at], at)
    if len(levels) > 2 or len(best) < tickers.nunique() or frame.columns.has_duplicates:
        raise InputError(
            "The DataFrame has several levels of columns, and no level is clearly the closing price or the "
            "return. Select one column for each stock, as with frame['Close']."
        )
    chosen = [best[ticker] for ticker in tickers.unique()]
    return frame.iloc[:, chosen].set_axis(tickers.unique(), axis=1), fields[chosen[0]]


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    """Index the table by sorted days without a time zone, and name its columns with text."""
    if not isinstance(frame.index, pd.DatetimeIndex):
        column = _date_column(frame)
        labels = frame.index if column is None else pd.Index(frame.iloc[:, column])
        frame = frame.iloc[:, np.arange(frame.shape[1]) != column].set_axis(_as_dates(labels))
    if frame.index.hasnans:
        raise InputError(f"Row {np.argmax(frame.index.isna()) + 1} of the DataFrame has no date. Drop it.")
    days = pd.DatetimeIndex(frame.index).tz_localize(None).normalize()
    tickers = pd.Index(list(map(str, frame.columns.tolist())), name=frame.columns.name)
    frame = _with_plain_index(frame).set_axis(tickers, axis=1).set_axis(days).sort_index()
    for labels in (frame.index, frame.columns):
        if labels.has_duplicates:
            raise InputError(f"The returns give {labels[labels.duplicated()][0]} twice. Keep one of them.")
    return frame


def _date_column(frame: pd.DataFrame) -> int | None:
    """Return the position of the column that holds the dates, or None if the index holds them."""
    first = str(frame.index[0])
    if is_date(first, counts=len(first) > 8):
        return None
    for at, (label, column) in enumerate(frame.items()):
        if is_date(str(column.iloc[0]), counts=word(str(label)) in DATE_WORDS):
            return at
    raise InputError(_WRONG_SHAPE)


def _as_dates(labels: pd.Index) -> pd.Index:
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    texts = [str(label) for label in labels]
    try:
        days, _ = parse_dates(pa.array(texts), "auto", lambda at: f"{_SUBJECT}, row {at + 1}")
    except InputError as error:
        raise InputError(f"{error} Convert them with pandas.to_datetime, giving their format.") from None
    if (days == NO_DAY).any():
        at = int(np.argmax(days == NO_DAY))
        raise InputError(
            f"{_SUBJECT}, row {at + 1}: {texts[at]!r:.40} is not a date. Correct it, or drop it."
        )
    return pd.DatetimeIndex((days - UNIX_ZERO).astype("datetime64[D]"), name=labels.name).as_unit("us")


def _as_floats(table: pd.DataFrame) -> pd.DataFrame:
    """Convert every cell to a float. CRSP's letters become its code -99, which is removed later."""
    kinds = {dtype.kind for dtype in table.dtypes.tolist()}
    if "M" in kinds:
        raise InputError("Returns must be numbers, and a column holds dates. Keep the dates in one place.")
    if not kinds <= set("fiu"):
        table = table.astype(object).replace(LETTER_CODE, -99.0, regex=True).fillna(np.nan)
    try:
        values = table.to_numpy(dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Returns must be numbers ({error}). Remove the columns that hold text.") from None
    return pd.DataFrame(values, table.index, table.columns, copy=False)
