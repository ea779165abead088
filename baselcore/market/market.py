"""The daily returns of some stocks, with an account of how they were obtained."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.sp500 import sector_of
from baselcore.market.tickers import match_tickers

Progress = Callable[[int, int, str], None]
"""Told how many steps are done, how many there are, and what is being worked on."""


@dataclass(frozen=True, eq=False)
class Market:
    """What a source loads. Treat its tables as read-only: they are shared and their digest is cached.

    `returns` holds simple daily returns in float64, a row a date (sorted, unique, no time zone) and a column
    a ticker, NaN where a stock has no history. `prices` is None if the source gave only returns. `notes`
    says all that was filled, dropped or is worth a warning. `report` is what the source understood, for
    display: a row a file, or a row a Yahoo symbol. `groups` gives sectors that the S&P list lacks.
    """

    name: str
    returns: pd.DataFrame = field(repr=False)
    prices: pd.DataFrame | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    report: pd.DataFrame | None = field(default=None, repr=False)
    groups: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def tickers(self) -> tuple[str, ...]:
        return tuple(self.returns.columns)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of every ticker, date and return."""
        digest = hashlib.sha256(repr(self.tickers).encode())
        digest.update(self.returns.index.to_numpy("datetime64[D]").tobytes())
        for column in self.returns.to_numpy().T:
            # A NaN has many bit patterns, and they all mean the same.
            digest.update(np.where(np.isnan(column), np.nan, column).tobytes())
        return digest.hexdigest()

    @cached_property
    def sectors(self) -> dict[str, str]:
        """Each ticker's GICS sector, or `Other`."""
        return {ticker: self.groups.get(ticker) or sector_of(ticker) for ticker in self.tickers}

    def coverage(self) -> pd.DataFrame:
        """Each ticker's sector, the first and last day on which it has a return, and how many it has."""
        known = self.returns.notna()
        ends = {"From": known.idxmax().dt.date, "To": known.iloc[::-1].idxmax().dt.date}
        return pd.DataFrame({"Sector": self.sectors, **ends, "Returns": known.sum()}).rename_axis("Ticker")

    def select(self, tickers: Iterable[str] = (), exclude: Iterable[str] = ()) -> "Market":
        """Only `tickers` (all, if none is given) in the order given, less those in `exclude`."""
        known = self.tickers
        unwanted = set(match_tickers(exclude, known, "exclude"))
        kept = [ticker for ticker in match_tickers(tickers, known) or known if ticker not in unwanted]
        if not kept:
            raise InputError("Every stock is excluded. Keep at least one.", "exclude", {"exclude": ()})
        if tuple(kept) == known:
            return self
        prices = None if self.prices is None else _trimmed(self.prices[kept])
        return replace(self, returns=_trimmed(self.returns[kept]), prices=prices)


def _trimmed(table: pd.DataFrame) -> pd.DataFrame:
    return table.loc[table.first_valid_index() : table.last_valid_index()]
