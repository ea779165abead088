"""From files to one market."""

import io
from collections.abc import Sequence

import pandas as pd

from baselcore.market.gaps import market_from_prices
from baselcore.market.market import Market, Progress
from baselcore.market.reader.options import ReadOptions


def read_market(
    files: Sequence[tuple[str, bytes]], options: ReadOptions, progress: Progress | None = None
) -> Market:
    """The market in some wide tables of prices, each given as its name and content."""
    tables = [
        pd.read_parquet(io.BytesIO(content))
        if content.startswith(b"PAR1")
        else pd.read_csv(io.BytesIO(content), index_col=0, parse_dates=True)
        for _, content in files
    ]
    return market_from_prices(files[0][0], pd.concat(tables, axis=1))
