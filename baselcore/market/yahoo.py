"""Adjusted closes from Yahoo Finance."""

from datetime import date
from typing import Literal

from pydantic import Field

from baselcore.errors import InputError, Settings
from baselcore.market.bounds import MAX_STOCKS
from baselcore.market.market import Market, Progress


class Yahoo(Settings):
    """Adjusted closes from Yahoo Finance, kept in a cache so that a second run needs no network."""

    kind: Literal["yahoo"] = "yahoo"
    symbols: tuple[str, ...] = Field(min_length=1, max_length=MAX_STOCKS, title="Yahoo symbols")
    start: date = Field(date(2005, 1, 1), title="First day", description="History before this is left out.")

    def load(self, progress: Progress | None = None) -> Market:
        raise InputError("Yahoo is not available yet. Use the sample or a file.")
