"""Current holdings, given as weights, amounts of money or numbers of shares."""

from datetime import date
from typing import Literal

import pandas as pd
from pydantic import Field

from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.risk import CASH
from baselcore.settings import Settings
from baselcore.study.data import by_ticker

# Weights typed to a tenth of a percent seldom add up exactly.
_ROUNDING = 0.005


class HoldingSettings(Settings):
    """What is held today."""

    holdings: dict[str, float] = Field(
        default={},
        title="Current holdings",
        description="What is held now, by ticker. Cash may be listed as Cash.",
    )
    holdings_unit: Literal["weights", "amounts", "shares"] = Field(
        default="weights",
        title="Holdings are",
        description="Weights that sum to 1 or 100, amounts of money, or numbers of shares, which are valued "
        "at the as-of date's prices.",
    )
    portfolio_value: float | None = Field(
        default=None,
        gt=0,
        le=1e18,
        title="Portfolio value",
        description="Shows capital and trades in money. By default, the value of the holdings.",
    )


def value_holdings(settings: HoldingSettings, market: Market, as_of: date | None) -> pd.Series:
    """Each holding's weight or amount of money, under the data's own tickers."""
    named = {name: figure for name, figure in settings.holdings.items() if figure}
    listed = {ticker.upper() for ticker in market.tickers}
    cash = [name for name in named if name == CASH or (name.upper() == "CASH" and "CASH" not in listed)]
    stocks = {name: figure for name, figure in named.items() if name not in cash}
    held = pd.Series(by_ticker(stocks, market.tickers, "holdings"), dtype=float)
    if settings.holdings_unit == "shares":
        held = held * share_prices(market, list(held.index), as_of)
    if cash:
        held[CASH] = sum(named[name] for name in cash)
    total = held.sum()
    if total <= 0:
        raise InputError(f"The holdings add up to {total:g}. They must be worth more than zero.", "holdings")
    if settings.holdings_unit == "weights" and min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDING:
        raise InputError(
            f"The holdings' weights add up to {total:g}, not 1 or 100. Complete them, list the rest as Cash, "
            "or say that they are amounts or shares.",
            "holdings_unit",
            {"holdings_unit": "amounts"},
        )
    return held


def share_prices(market: Market, tickers: list[str], as_of: date | None) -> pd.Series:
    """Each stock's last price on or before the as-of date."""
    if market.prices is None:
        raise InputError(
            "Shares cannot be valued, as this data has returns but no prices. Give amounts or weights.",
            "holdings_unit",
        )
    known = market.prices.loc[: pd.Timestamp(as_of or market.prices.index[-1]), tickers].ffill()
    unpriced = known.columns[known.isna().all()]
    if len(unpriced):
        raise InputError(f"{unpriced[0]} has no price by {as_of}. Choose a later as-of date.", "as_of")
    return known.iloc[-1]
