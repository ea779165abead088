"""Yahoo histories on disk: one Parquet file a symbol, always a whole history from one request."""

import os
import tempfile
from dataclasses import dataclass
from datetime import date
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
    """A symbol's adjusted closes from `start` on, as they stood when `fetched`. NaN marks a bad price."""

    prices: pd.Series
    currency: str
    start: date
    fetched: date


def cache_folder() -> Path:
    """The user's cache folder, unless BASELCORE_CACHE names another."""
    return Path(
        os.environ.get("BASELCORE_CACHE") or platformdirs.user_cache_path("baselcore", appauthor=False)
    )


def _path(symbol: str) -> Path:
    # The prefix keeps symbols such as CON and PRN from being device names on Windows.
    return cache_folder() / f"yahoo-v{VERSION}" / f"closes-{quote(symbol, safe='')}.parquet"


def recall(symbol: str) -> Closes | None:
    """The cached history, or None if there is none or it is damaged."""
    try:
        table = pq.read_table(pa.BufferReader(_path(symbol).read_bytes()), page_checksum_verification=True)
        about = {key.decode(): value.decode() for key, value in table.schema.metadata.items()}
        prices = pd.Series(table["close"].to_numpy(), pd.DatetimeIndex(table["date"].to_numpy()), dtype=float)
        closes = Closes(
            prices, about["currency"], *(date.fromisoformat(about[key]) for key in ("start", "fetched"))
        )
    except (OSError, pa.ArrowException, KeyError, ValueError, TypeError, AttributeError):
        return None
    sound = prices.count() > 1 and prices.index.is_unique and not (np.isinf(prices) | (prices <= 0)).any()
    return closes if sound else None


def store(symbol: str, closes: Closes) -> None:
    """Replace the cached history in one step, so that no reader sees half of it. May raise OSError."""
    about = {"currency": closes.currency, "start": str(closes.start), "fetched": str(closes.fetched)}
    table = pa.table({"date": closes.prices.index, "close": closes.prices.to_numpy()}, metadata=about)
    path = _path(symbol)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        pq.write_table(table, draft, write_page_checksum=True)
        draft.replace(path)
