"""Twenty real stocks that ship with the package. `data/NOTICE` gives their source and terms."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Literal

import pandas as pd

from baselcore.market.gaps import market_from_prices
from baselcore.market.market import Market, Progress
from baselcore.settings import Settings

SAMPLE_NOTICE = (
    "The sample is for demonstration only, not for investment, trading or commercial use. It holds the "
    "adjusted closes of 20 S&P 500 stocks from 2005 to 2022, from the skfolio project."
)


class Sample(Settings):
    """The bundled source of returns: 20 S&P 500 stocks from 2005 to 2022. It needs no network.

    It has no settings, and is for demonstration only.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.Sample().load().select(["ko", "XOM"]).tickers
    ('KO', 'XOM')
    """

    kind: Literal["sample"] = "sample"

    def load(self, progress: Progress | None = None) -> Market:
        """Load the sample.

        Parameters
        ----------
        progress : callable, optional
            Accepted as by the other sources, and never called.

        Returns
        -------
        Market
            The prices and daily returns of the 20 stocks.
        """
        return _sample()


@cache
def _sample() -> Market:
    with (files("baselcore.market") / "data" / "sample.csv.gz").open("rb") as stream:
        prices = pd.read_csv(stream, compression="gzip", index_col="Date", parse_dates=True)
    # Range Resources has left the index, so today's list has no sector for it.
    return replace(market_from_prices("Sample", prices), groups={"RRC": "Energy"})


def sample_returns() -> pd.DataFrame:
    """Return the daily returns of the bundled sample, which is for demonstration only.

    Returns
    -------
    DataFrame
        A new copy of the simple daily returns, as decimals, with a row for each date from 2005 to 2022 and a
        column for each of 20 tickers.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.sample_returns().shape
    (4528, 20)
    """
    return _sample().returns.copy()
