"""A made-up market of any size, with one stressed period."""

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
_STRESSED = Regime(drift=-0.10, volatility=0.48, correlation=0.52, jump_rate=12, up_rate=20, down_rate=18)


class Simulator(Settings):
    """Seeded Kou returns on every weekday from 2007 on. More days than the paper's 4,379 start earlier."""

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
        rng = np.random.default_rng(self.seed)
        # A stock keeps its character in both regimes: one that is wild in calm times is wilder in the crisis.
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
        notes = () if stop > start else ("The simulated crisis lies outside the simulated days.",)
        return Market(
            "Simulation", pd.DataFrame(values, dates, tickers, copy=False), None, notes, groups=groups
        )
