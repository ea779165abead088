"""Current holdings, given as weights, amounts of money or numbers of shares."""

from datetime import date
from typing import Any, Literal

import pandas as pd
from pydantic import Field, model_validator

from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.market.holdings import Holdings
from baselcore.settings import Settings


class HoldingSettings(Settings):
    """What is held today."""

    holdings: dict[str, float] = Field(
        default={},
        title="Current holdings",
        description="What is held now, by ticker, or a fund's or a broker's export. Cash may be listed as "
        "Cash.",
    )
    holdings_unit: Literal["weights", "amounts", "shares"] = Field(
        default="weights",
        title="Holdings are",
        description="Weights that sum to 1 or 100, amounts of money, or numbers of shares, which are valued "
        "at the as-of date's prices. A file's headings usually settle this.",
    )
    portfolio_value: float | None = Field(
        default=None,
        gt=0,
        le=1e18,
        title="Portfolio value",
        description="Shows capital and trades in money. By default, the value of the holdings.",
    )
    holdings_file: Holdings | None = Field(
        default=None,
        title="Holdings file",
        description="What was understood of the file that the holdings were read from. It is set when "
        "`holdings` is the result of `read_holdings`, and is dropped when the holdings change.",
    )

    @model_validator(mode="before")
    @classmethod
    def _follow_the_file(cls, values: dict[str, Any]) -> dict[str, Any]:
        held, file = values.get("holdings", {}), values.get("holdings_file")
        if isinstance(held, Holdings):
            if held.unit and values.get("holdings_unit", held.unit) != held.unit:
                raise InputError(
                    f"{held.name} was read as {held.unit}. To read it in another unit, give that unit to "
                    "read_holdings.",
                    "holdings_unit",
                )
            unit = {"holdings_unit": held.unit} if held.unit else {}
            return {**values, **unit, "holdings": held.positions, "holdings_file": held}
        positions = file.get("positions") if isinstance(file, dict) else getattr(file, "positions", None)
        if positions is not None and not (isinstance(held, dict) and held == positions):
            return {**values, "holdings_file": None}
        return values


def share_prices(market: Market, tickers: list[str], as_of: date | None) -> pd.Series:
    """Return each stock's last price up to the as-of date: its quoted close, or else its adjusted one."""
    if market.prices is None:
        raise InputError(
            "Shares cannot be valued, as this data has returns but no prices. Give amounts or weights.",
            "holdings_unit",
        )
    day = pd.Timestamp(as_of or market.prices.index[-1])
    known = market.prices.loc[:day, tickers].ffill()
    unpriced = known.columns[known.isna().all()]
    if len(unpriced):
        raise InputError(f"{unpriced[0]} has no price by {as_of}. Choose a later as-of date.", "as_of")
    if market.quoted is not None:
        known = market.quoted.loc[:day].reindex(columns=tickers).ffill().fillna(known)
    return known.iloc[-1]
