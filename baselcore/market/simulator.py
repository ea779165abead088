"""A simulated market of any size, with one crisis."""

from datetime import date
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from baselcore.errors import InputError
from baselcore.market.bounds import MAX_DAYS, MAX_STOCKS, check_shape
from baselcore.market.kou import KouModel, Regime
from baselcore.market.market import Market, Progress
from baselcore.settings import Settings

PAPER_DAYS = 4_379
_GROUPS = "ABCDEFGH"
# The paper does not print its parameters. These and `Regime`'s defaults were chosen to give results of the
# same size as the paper's.
_STRESSED = Regime(drift=-0.10, volatility=0.48, correlation=0.52, jump_rate=12, up_rate=20, down_rate=18)


class Simulator(Settings):
    """A source of returns drawn from Kou's jump diffusion, on every weekday from 2007 on.

    The crisis is random too, and in some draws the market rises in it. The market's notes then say so.

    Parameters
    ----------
    stocks : int, default 100
        The number of stocks.
    days : int, default 4379
        The number of daily returns. With more than the default, the simulation starts before 2007.
    seed : int, default 0
        The same seed and settings give the same returns.
    spread : float, default 0.2
        How far stocks differ from the typical one. At 0.2, volatility varies by about a fifth.
    normal, stressed : Regime
        The typical stock outside and inside the crisis.
    stress : (date, date), default 2007-06-01 to 2009-06-01
        The first and last day of the crisis.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.Simulator(stocks=5, days=700, seed=1).load().returns.shape
    (700, 5)
    """

    kind: Literal["simulator"] = "simulator"
    stocks: int = Field(
        default=100, ge=1, le=MAX_STOCKS, title="Stocks", description="How many stocks to simulate."
    )
    days: int = Field(
        default=PAPER_DAYS,
        ge=2,
        le=MAX_DAYS,
        title="Days",
        description="How many daily returns. The paper has 4,379.",
    )
    seed: int = Field(
        default=0, ge=0, title="Simulation seed", description="The same seed gives the same market."
    )
    spread: float = Field(
        default=0.2,
        ge=0,
        le=1,
        title="Spread across stocks",
        description="How far stocks differ from the typical one: 0.2 varies volatility by about a fifth.",
    )
    normal: Regime = Field(
        default=Regime(), title="Normal market", description="A typical stock in calm times."
    )
    stressed: Regime = Field(
        default=_STRESSED, title="Stressed market", description="A typical stock in the crisis."
    )
    stress: tuple[date, date] = Field(
        default=(date(2007, 6, 1), date(2009, 6, 1)),
        title="Simulated crisis",
        description="The first and last day drawn from the stressed market.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_shape(self.stocks, self.days, "The simulation")
        first, last = self.stress
        if first > last:
            raise InputError(
                f"The simulated crisis starts on {first}, after its end, {last}. Swap them.", "stress"
            )
        return self

    def load(self, progress: Progress | None = None) -> Market:
        """Draw the returns.

        Parameters
        ----------
        progress : callable, optional
            Accepted as by the other sources, and never called.

        Returns
        -------
        Market
            The simulated daily returns. Its notes say if equal weights gain in the crisis.
        """
        rng = np.random.default_rng(self.seed)
        # Both regimes use the same traits, so a stock that is volatile in one is volatile in the other.
        traits = self.spread * rng.standard_normal((self.stocks, 4))
        normal, stressed = KouModel.around(self.normal, traits), KouModel.around(self.stressed, traits)
        days = np.busday_offset(
            np.array(["2007-01-01"], "datetime64[D]"), np.arange(self.days) - max(0, self.days - PAPER_DAYS)
        )
        start = days.searchsorted(np.datetime64(self.stress[0]))
        stop = days.searchsorted(np.datetime64(self.stress[1]), side="right")
        values = np.empty((self.days, self.stocks))
        normal.fill(values[:start], rng)
        stressed.fill(values[start:stop], rng)
        normal.fill(values[stop:], rng)
        tickers = [f"SIM{number:04}" for number in range(1, self.stocks + 1)]
        dates = pd.DatetimeIndex(days, name="Date").as_unit("us")
        groups = {ticker: f"Simulated {_GROUPS[at % len(_GROUPS)]}" for at, ticker in enumerate(tickers)}
        notes = _crisis_notes(values[start:stop])
        return Market(
            "Simulation", pd.DataFrame(values, dates, tickers, copy=False), None, notes, groups=groups
        )


def _crisis_notes(returns: np.ndarray) -> tuple[str, ...]:
    """Warn if the crisis has no days, or if an equally weighted portfolio does not lose money in it."""
    if not len(returns):
        return ("The simulated crisis lies outside the simulated days.",)
    gain = np.prod(1 + returns.mean(axis=1)) - 1
    if gain < 0:
        return ()
    return (
        f"In this draw the simulated crisis is not a crisis: equal weights gain {gain:.0%} in it, which "
        "raises the expected returns. Try another seed.",
    )
