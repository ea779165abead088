"""The cache of Yahoo's prices. Each symbol has one Parquet file, with a whole history from one request.

A file has the columns `date` and `close` (adjusted), and the metadata `currency`, `start` and `fetched`.
The column `quoted` and the metadata `exchange_date` are optional, because the first release wrote neither.
"""

import os
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pandas as pd
import platformdirs
import pyarrow as pa
import pyarrow.parquet as pq

VERSION = 1


@dataclass(frozen=True, eq=False)
class Closes:
    """A symbol's daily closes from `start` on, as Yahoo gave them on the day `fetched`.

    `prices` are adjusted for splits and dividends, and `quoted` for splits only. Both are in `currency`,
    which may be a subunit such as pence, and NaN marks a bad price. `exchange_date` is the date at the
    exchange at the time of the request.
    """

    prices: pd.Series
    currency: str
    start: date
    fetched: date
    quoted: pd.Series | None = None
    exchange_date: date | None = None

    @property
    def last_day(self) -> date:
        """The date of the last bar."""
        return self.prices.index[-1].date()

    @property
    def complete_until(self) -> date:
        """The last day on which a missing bar means that the stock did not trade. Later days are unknown."""
        return max(self.last_day, min(self.fetched, self.exchange_date or date.max) - timedelta(days=1))

    @property
    def may_end_unfinished(self) -> bool:
        """Whether the first release cached this history with a bar for the very day of the request."""
        return self.exchange_date is None and self.last_day >= self.fetched


def cache_folder() -> Path:
    """Return the folder that BASELCORE_CACHE names, or else the user's cache folder."""
    return Path(
        os.environ.get("BASELCORE_CACHE") or platformdirs.user_cache_path("baselcore", appauthor=False)
    )


def _path(symbol: str) -> Path:
    # The prefix keeps symbols such as CON and PRN from being device names on Windows.
    return cache_folder() / f"yahoo-v{VERSION}" / f"closes-{quote(symbol, safe='')}.parquet"


def recall(symbol: str) -> Closes | None:
    """Return a symbol's cached history, or None if it is missing or damaged."""
    try:
        table = pq.read_table(pa.BufferReader(_path(symbol).read_bytes()), page_checksum_verification=True)
        about = {key.decode(): value.decode() for key, value in table.schema.metadata.items()}
        prices = pd.Series(table["close"].to_numpy(), pd.DatetimeIndex(table["date"].to_numpy()), dtype=float)
        closes = Closes(
            prices,
            about["currency"],
            date.fromisoformat(about["start"]),
            date.fromisoformat(about["fetched"]),
            pd.Series(table["quoted"].to_numpy(), prices.index) if "quoted" in table.column_names else None,
            date.fromisoformat(about["exchange_date"]) if "exchange_date" in about else None,
        )
    except (OSError, pa.ArrowException, KeyError, ValueError, TypeError, AttributeError):
        return None
    sound = prices.count() > 1 and prices.index.is_unique and not (np.isinf(prices) | (prices <= 0)).any()
    return closes if sound else None


def store(symbol: str, closes: Closes) -> None:
    """Replace a cached history atomically, so that no reader sees half of it. This may raise OSError."""
    about = {"currency": closes.currency, "start": str(closes.start), "fetched": str(closes.fetched)}
    columns = {"date": closes.prices.index, "close": closes.prices.to_numpy()}
    if closes.quoted is not None:
        columns["quoted"] = closes.quoted.reindex(closes.prices.index).to_numpy()
    if closes.exchange_date is not None:
        about["exchange_date"] = str(closes.exchange_date)
    table = pa.table(columns, metadata=about)
    path = _path(symbol)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        pq.write_table(table, draft, write_page_checksum=True)
        draft.replace(path)
