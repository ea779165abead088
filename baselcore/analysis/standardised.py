"""A standardised charge by stock, by bucket and by correlation scenario."""

from typing import NamedTuple

import pandas as pd

from baselcore.risk import Array, Scenarios
from baselcore.risk.standardised.charge import StandardisedCharge
from baselcore.risk.standardised.classification import BUCKET_NAMES, NO_BUCKET, classify
from baselcore.risk.standardised.sensitivities import RISK_WEIGHTS, SCENARIOS

COMPONENTS = {"sensitivities": "Sensitivities", "default_risk": "Default risk"}
"""The columns that add up to `charge` in each table, with their titles."""


class Breakdown(NamedTuple):
    """The tables that `Capital` describes."""

    stocks: pd.DataFrame
    buckets: pd.DataFrame
    scenarios: pd.DataFrame


def breakdown(scenarios: Scenarios, charge: StandardisedCharge, weights: Array) -> Breakdown:
    """Split the charge of a portfolio whose weights are in the order of the scenarios' tickers."""
    classes, deciding = classify(scenarios), charge.deciding(weights)
    stocks = pd.DataFrame(
        {
            "bucket": pd.array([each.bucket or None for each in classes], "Int64"),
            "rating": [each.rating for each in classes],
            "assumed": [", ".join(each.assumed) for each in classes],
            "weight": weights,
            "sensitivities": weights * deciding.tangent(weights).slope_at(weights),
            "default_risk": weights * charge.default_risk.tangent(weights).slope_at(weights),
        },
        scenarios.history.columns,
    )
    numbers = sorted({each.bucket for each in classes} - {NO_BUCKET})
    totals = stocks.groupby("bucket")[["weight", "sensitivities", "default_risk"]].sum()
    sums, charges = deciding.by_bucket(weights)
    buckets = pd.DataFrame(
        {
            "holds": [BUCKET_NAMES[number] for number in numbers],
            "weight": totals["weight"].to_numpy(),
            "risk_weight": RISK_WEIGHTS[numbers],
            "weighted_sensitivity": sums[numbers],
            "alone": charges[numbers],
            "sensitivities": totals["sensitivities"].to_numpy(),
            "default_risk": totals["default_risk"].to_numpy(),
        },
        pd.Index(numbers, name="bucket"),
    )
    by_scenario = pd.DataFrame(
        {
            "sensitivities": [scenario.value(weights) for scenario in charge.by_scenario],
            "default_risk": charge.default_risk.value(weights),
        },
        pd.Index(SCENARIOS, name="correlations"),
    )
    decides = [scenario is deciding for scenario in charge.by_scenario]
    return Breakdown(
        _with_charge(stocks), _with_charge(buckets), _with_charge(by_scenario).assign(decides=decides)
    )


def _with_charge(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(charge=table["sensitivities"] + table["default_risk"])
