"""What a manager is allowed to hold."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from baselcore.errors import InputError
from baselcore.risk import Array, Scenarios
from baselcore.settings import Settings
from baselcore.units import Unit

Range = tuple[float | None, float | None]


class Mandate(Settings):
    """Limits on the weights, which always sum to one. With none, the portfolio is long-only.

    Parameters
    ----------
    min_weight, max_weight : float, optional
        The least and greatest weight of each stock, as decimals. A negative least allows short selling.
    stock_limits, sector_limits : dict, optional
        A pair (least, greatest) for each ticker or sector. Either end may be None.
    gross_limit : float, optional
        The most that long plus short positions may add up to. 1.6 is a 130/30 portfolio.
    turnover_limit : float, optional
        The most that purchases plus sales may add up to, as a share of the portfolio.
    min_beta, max_beta : float, optional
        The least and greatest beta against the benchmark.
    max_stocks : int, optional
        The greatest number of stocks held. Cash is not counted.
    min_position : float, optional
        The least size of a position, long or short, as a decimal. A stock may still be left out.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.Mandate(max_weight=0.1, sector_limits={"Energy": (None, 0.05)}).max_weight
    0.1
    """

    min_weight: Annotated[float | None, Unit.PORTFOLIO] = Field(
        default=None,
        ge=-10,
        le=1,
        title="Min weight",
        description="The min weight of each stock; below zero allows short selling. By default zero, or "
        "-100% if the gross exposure limit is above 100%.",
    )
    max_weight: Annotated[float | None, Unit.PORTFOLIO] = Field(
        default=None, gt=0, le=10, title="Max weight", description="The max weight of each stock."
    )
    stock_limits: Annotated[dict[str, Range], Unit.PORTFOLIO] = Field(
        default={},
        title="Limits by stock",
        description="The min and max weight of single stocks, in place of those for all stocks.",
    )
    sector_limits: Annotated[dict[str, Range], Unit.PORTFOLIO] = Field(
        default={}, title="Limits by sector", description="The min and max net weight of sectors."
    )
    gross_limit: Annotated[float | None, Unit.PORTFOLIO] = Field(
        default=None,
        ge=1,
        le=20,
        title="Gross exposure limit",
        description="Long plus short positions. Above 100% allows short selling: 160% is a 130/30 portfolio.",
    )
    turnover_limit: Annotated[float | None, Unit.PORTFOLIO] = Field(
        default=None,
        ge=0,
        title="Turnover limit",
        description="Purchases plus sales from the current holdings. Replacing everything is 200%.",
    )
    min_beta: float | None = Field(
        default=None, ge=-20, le=20, title="Min beta", description="The min beta against the benchmark."
    )
    max_beta: float | None = Field(
        default=None,
        ge=-20,
        le=20,
        title="Max beta",
        description="The max beta against the benchmark.",
    )
    max_stocks: int | None = Field(
        default=None,
        ge=1,
        le=1_000_000,
        title="Most stocks held",
        description="The max number of stocks held, long or short. Cash is not counted.",
    )
    min_position: Annotated[float | None, Unit.PORTFOLIO] = Field(
        default=None,
        ge=0,
        le=1,
        title="Min position",
        description="Each stock is either left out, or held at this size or more, long or short.",
    )

    @model_validator(mode="after")
    def _ranges_are_ordered(self) -> Self:
        ranges = [("min_weight", "each stock", (self.min_weight, self.max_weight))]
        for setting in ("stock_limits", "sector_limits"):
            ranges += [(setting, name, ends) for name, ends in getattr(self, setting).items()]
        for setting, name, (least, greatest) in ranges:
            if least is not None and greatest is not None and least > greatest:
                raise InputError(
                    f"The min weight of {name}, {least:.2%}, is above its max, {greatest:.2%}. "
                    "Lower the first or raise the second.",
                    setting,
                )
        if self.min_beta is not None and self.max_beta is not None and self.min_beta > self.max_beta:
            raise InputError(
                f"The min beta, {self.min_beta:g}, is above the max, {self.max_beta:g}. Lower the "
                "first or raise the second.",
                "min_beta",
            )
        return self

    @property
    def floor(self) -> float:
        """The min weight of a stock with no limit of its own."""
        if self.min_weight is not None:
            return self.min_weight
        return -1.0 if (self.gross_limit or 1) > 1 else 0.0

    def bounds(self, scenarios: Scenarios) -> tuple[Array, Array]:
        """Each asset's least and greatest weight; the greatest may be infinite. Cash cannot be borrowed."""
        scenarios.require(list(self.stock_limits), "stock_limits")
        lower = np.where(scenarios.is_stock, self.floor, 0.0)
        upper = np.where(scenarios.is_stock, self.max_weight or np.inf, np.inf)
        for ticker, (least, greatest) in self.stock_limits.items():
            stock = scenarios.tickers.index(ticker)
            lower[stock] = lower[stock] if least is None else least
            upper[stock] = upper[stock] if greatest is None else greatest
            if lower[stock] > upper[stock]:
                raise InputError(
                    f"{ticker} must weigh at least {lower[stock]:.2%} and at most {upper[stock]:.2%}. "
                    "Give it both a min and a max weight of its own.",
                    "stock_limits",
                )
        return lower, upper

    def sector_members(self, scenarios: Scenarios) -> dict[str, Array]:
        """For each limited sector, 1 for its assets and 0 for the rest."""
        sectors = np.array([scenarios.sectors[ticker] for ticker in scenarios.tickers])
        for sector in self.sector_limits:
            if sector not in sectors:
                raise InputError(
                    f"No chosen stock is in the sector {sector!r}. Remove its limit, or name one of: "
                    f"{', '.join(sorted(set(sectors)))}.",
                    "sector_limits",
                )
        return {sector: (sectors == sector).astype(float) for sector in self.sector_limits}
