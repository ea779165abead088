"""Each stock's bucket (MAR21.72) and rating, and what had to be assumed to find them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from baselcore.market.issuers import Issuer
from baselcore.market.issuers.vocabulary import INDEX
from baselcore.market.tickers import list_names
from baselcore.risk.scenarios import CASH, Scenarios
from baselcore.risk.windows import Array

NO_BUCKET = 0  # cash
OTHER_SECTOR = 11
INDEX_BUCKETS = (12, 13)

# The bucket of a large issuer in an emerging economy. In an advanced economy it is four higher. The standard
# names no scheme of sectors, so this reading of the GICS sectors is our own.
_EMERGING_BUCKETS = {
    **dict.fromkeys(("Consumer Discretionary", "Consumer Staples", "Health Care", "Utilities"), 1),
    **dict.fromkeys(("Communication Services", "Industrials"), 2),
    **dict.fromkeys(("Energy", "Materials"), 3),
    **dict.fromkeys(("Financials", "Information Technology", "Real Estate"), 4),
}
_SECTOR_GROUPS = (
    "consumer, health, utilities",
    "telecoms, industrials",
    "energy, materials",
    "finance, tech",
)
BUCKET_NAMES = {
    **{1 + at: f"Large emerging: {group}" for at, group in enumerate(_SECTOR_GROUPS)},
    **{5 + at: f"Large advanced: {group}" for at, group in enumerate(_SECTOR_GROUPS)},
    9: "Small emerging",
    10: "Small advanced",
    11: "Other sector",
    12: "Large advanced indices",
    13: "Other indices",
}
_ASSUMPTIONS = {
    "sector": "the sector in our list",
    "no sector": "bucket 11, for want of a sector,",
    "market cap": "a large market cap",
    "economy": "an advanced economy",
    "rating": "no credit rating",
}
_NOTHING_STATED = Issuer()


class Classification(NamedTuple):
    """One asset's bucket and rating. `assumed` names what the issuers did not state, of what was needed."""

    bucket: int
    rating: str
    assumed: tuple[str, ...]


def classify(scenarios: Scenarios) -> list[Classification]:
    """Return the classification of each asset, in the order of the tickers."""
    return [
        Classification(NO_BUCKET, "", ())
        if ticker == CASH
        else _classify(scenarios.issuers.get(ticker, _NOTHING_STATED), scenarios.sectors[ticker])
        for ticker in scenarios.tickers
    ]


def _classify(issuer: Issuer, known_sector: str) -> Classification:
    sector, stated = issuer.sector or known_sector, {"rating": issuer.rating}
    is_large, is_advanced = issuer.market_cap != "small", issuer.economy != "emerging"
    if issuer.bucket:
        bucket = issuer.bucket
    elif sector != INDEX and sector not in _EMERGING_BUCKETS:
        bucket, stated = OTHER_SECTOR, {"no sector": issuer.sector, **stated}
    else:
        stated = {
            "sector": issuer.sector,
            "market cap": issuer.market_cap,
            "economy": issuer.economy,
            **stated,
        }
        if sector == INDEX:
            bucket = 12 if is_large and is_advanced else 13
        else:
            bucket = _EMERGING_BUCKETS[sector] + 4 * is_advanced if is_large else 9 + is_advanced
    assumed = tuple(name for name, value in stated.items() if value is None)
    return Classification(bucket, issuer.rating or "unrated", assumed)


def assumed_shares(scenarios: Scenarios, weights: Array) -> dict[str, float]:
    """Return the share of the gross position in stocks for which each assumption was made."""
    classes, exposure = classify(scenarios), np.abs(weights) * scenarios.is_stock
    amounts = {name: exposure @ [name in each.assumed for each in classes] for name in _ASSUMPTIONS}
    return {name: float(amount / exposure.sum()) for name, amount in amounts.items() if amount}


def describe_assumptions(label: str, scenarios: Scenarios, portfolios: Mapping[str, Array]) -> list[str]:
    """Return sentences that say what the rule `label` assumed, and for how much of each named portfolio."""
    subjects: dict[str, list[str]] = {}
    for subject, weights in portfolios.items():
        if listed := _list_assumptions(scenarios, weights):
            subjects.setdefault(listed, []).append(subject)
    sentences = [
        f"For the stocks in {list_names(names)}, by value, {label} assumed {listed}."
        for listed, names in subjects.items()
    ]
    remedy = "To change that, give a table of issuers (--issuers, or on the Capital page)."
    found = [" ".join([*sentences, remedy])] if sentences else []
    assets = zip(scenarios.tickers, classify(scenarios), np.any(list(portfolios.values()), 0), strict=True)
    held = {ticker: each for ticker, each, is_held in assets if is_held}
    if indices := [ticker for ticker, each in held.items() if each.bucket in INDEX_BUCKETS]:
        found.append(
            f"The default risk charge takes each index ({list_names(indices)}) as one issuer, where the "
            "standard would split it into its members."
        )
    # A misspelt ticker matters only if some stock was left without an entry.
    known = {*scenarios.sectors, *scenarios.left_out}
    unknown = [name for name in scenarios.issuers if name not in known]
    if unknown and any(ticker not in scenarios.issuers for ticker in held if ticker != CASH):
        found.append(f"These issuers match no chosen stock: {list_names(name[:40] for name in unknown)}.")
    return found


def _list_assumptions(scenarios: Scenarios, weights: Array) -> str:
    by_share: dict[str, list[str]] = {}
    for name, share in assumed_shares(scenarios, weights).items():
        by_share.setdefault(_percent(share), []).append(_ASSUMPTIONS[name])
    return "; ".join(f"{list_names(names)} for {share}" for share, names in by_share.items())


def _percent(share: float) -> str:
    """Return a whole percentage, which is 0% or 100% only if the share is exactly that."""
    if share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"
