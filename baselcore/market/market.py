"""The daily returns of some stocks, with an account of how they were obtained."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.market.closed_days import drop_closed_days, weekend_notes
from baselcore.market.sp500 import sector_of
from baselcore.market.tickers import match_tickers

Progress = Callable[[int, int, str], None]
"""A callback that receives the number of steps done, the number in all, and the name of the current one."""


@dataclass(frozen=True, eq=False)
class Market:
    """The daily returns that a source loads, with notes on how they were obtained.

    Treat its tables as read-only, because they are shared and their digest is cached.

    Attributes
    ----------
    name : str
        What to call the data, such as a file's name.
    returns : DataFrame
        Simple daily returns as decimals, with a row for each date (sorted, unique, without a time zone) and
        a column for each ticker. A stock has NaN where it has no history.
    prices : DataFrame or None
        The prices that the returns came from, or None if the source gave only returns.
    notes : tuple of str
        Everything that was filled or dropped, or that deserves a warning.
    report : DataFrame or None
        What the source understood, for display, with a row for each file or Yahoo symbol.
    groups : mapping
        The sectors of tickers that are not in the S&P 500 list.
    currencies : mapping
        The ISO code of each ticker's prices, where the source gives it.
    quoted : DataFrame or None
        Closes that are not adjusted for dividends, with NaN where the source gives none.
    not_yet_listed : frozenset of str
        In a market cut short by `until`, the stocks whose returns so far are all zeros before their listing.

    Examples
    --------
    >>> import baselcore as bc
    >>> market = bc.Sample().load().select(["KO", "XOM"])
    >>> market.returns.shape, market.sectors["XOM"], market.notes
    ((4528, 2), 'Energy', ())
    """

    name: str
    returns: pd.DataFrame = field(repr=False)
    prices: pd.DataFrame | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    report: pd.DataFrame | None = field(default=None, repr=False)
    groups: Mapping[str, str] = field(default_factory=dict, repr=False)
    currencies: Mapping[str, str] = field(default_factory=dict, repr=False)
    quoted: pd.DataFrame | None = field(default=None, repr=False)
    not_yet_listed: frozenset[str] = field(default=frozenset(), repr=False)

    @property
    def currency(self) -> str | None:
        """The currency that all the stocks share, or None if they differ or it is unknown."""
        codes = {self.currencies.get(ticker) or None for ticker in self.tickers}
        return codes.pop() if len(codes) == 1 else None

    @property
    def tickers(self) -> tuple[str, ...]:
        """The names of the stocks, in the order of the columns."""
        return tuple(self.returns.columns)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of every ticker, date and return."""
        digest = hashlib.sha256(repr(self.tickers).encode())
        digest.update(self.returns.index.to_numpy("datetime64[D]").tobytes())
        for column in self.returns.to_numpy().T:
            # NaN has many bit patterns, so replace them all with one.
            digest.update(np.where(np.isnan(column), np.nan, column).tobytes())
        return digest.hexdigest()

    @cached_property
    def sectors(self) -> dict[str, str]:
        """Each ticker's GICS sector, or `Other`."""
        return {ticker: self.groups.get(ticker) or sector_of(ticker) for ticker in self.tickers}

    def coverage(self) -> pd.DataFrame:
        """Return each ticker's sector, the first and last day of its returns, and their number."""
        known = self.returns.notna()
        ends = {"From": known.idxmax().dt.date, "To": known.iloc[::-1].idxmax().dt.date}
        return pd.DataFrame({"Sector": self.sectors, **ends, "Returns": known.sum()}).rename_axis("Ticker")

    def select(self, tickers: Iterable[str] = (), exclude: Iterable[str] = ()) -> "Market":
        """Return a market with only some of the stocks.

        Parameters
        ----------
        tickers : iterable of str, optional
            The stocks to keep, in this order and in any spelling. By default, all.
        exclude : iterable of str, optional
            The stocks to leave out.

        Returns
        -------
        Market
            The chosen stocks, over the days on which they have a history.

        Examples
        --------
        >>> import baselcore as bc
        >>> bc.Sample().load().select(["xom", "KO", "PG"], exclude=["PG"]).tickers
        ('XOM', 'KO')
        """
        known = self.tickers
        unwanted = set(match_tickers(exclude, known, "exclude"))
        kept = [ticker for ticker in match_tickers(tickers, known) or known if ticker not in unwanted]
        if not kept:
            raise InputError("Every stock is excluded. Keep at least one.", "exclude", {"exclude": ()})
        if tuple(kept) == known:
            return self
        # Without the stocks that trade on weekends, the others' filled weekends are seen to be closed days.
        returns, added = drop_closed_days(_trimmed(self.returns[kept]), by_calendar_only=True)
        outdated = weekend_notes(self.returns)
        return replace(
            self,
            returns=returns,
            prices=None if self.prices is None else _trimmed(self.prices[kept]),
            quoted=None if self.quoted is None else self.quoted.reindex(columns=kept),
            notes=(*(note for note in self.notes if note not in outdated), *added),
        )

    def until(self, day: pd.Timestamp) -> "Market":
        """Return the market as it was known at the close of `day`.

        Zeros before a stock's listing would look like cash once the later days are gone. Nobody could have
        bought such a stock on `day`, so it is recorded in `not_yet_listed`.
        """
        returns = self.returns.loc[:day]
        values = self.returns.to_numpy()
        unmoved = [
            column
            for column in np.flatnonzero((values[len(returns) - 1 : len(returns)] == 0).any(axis=0))
            if (moves := np.abs(values[:, column]) > 0).any() and moves.argmax() >= len(returns)
        ]
        return replace(
            self,
            returns=returns,
            prices=None if self.prices is None else self.prices.loc[:day],
            quoted=None if self.quoted is None else self.quoted.loc[:day],
            not_yet_listed=self.not_yet_listed | frozenset(self.returns.columns[unmoved]),
        )


def _trimmed(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the empty rows at both ends."""
    return table.loc[table.first_valid_index() : table.last_valid_index()]
