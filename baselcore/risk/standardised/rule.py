"""The standardised approach as a capital rule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from baselcore.errors import InputError
from baselcore.risk.rules import Rule
from baselcore.risk.scenarios import Scenarios
from baselcore.risk.standardised.charge import StandardisedCharge
from baselcore.risk.standardised.classification import classify, describe_assumptions
from baselcore.risk.standardised.default_risk import DEFAULT_RISK_WEIGHTS, DefaultRisk
from baselcore.risk.standardised.sensitivities import SCENARIOS, Sensitivities
from baselcore.risk.windows import Array


@dataclass(frozen=True)
class FRTBSA(Rule):
    """FRTB's standardised approach: the sensitivities charge of the worst scenario, plus default risk.

    It reads no returns, only each stock's bucket and rating. State those with `Scenarios.with_issuers` or
    `Study(issuers=...)`. Otherwise a stock has the sector in `Scenarios.sectors`, and is taken to be large,
    in an advanced economy, and unrated. Cash is not charged.

    Parameters
    ----------
    maturity : float
        The years that scale the default risk charge. The standard lets a bank choose 1 or 0.25 for shares.

    Examples
    --------
    The Basel Committee's example, with positions in money in place of weights:

    >>> import baselcore as bc
    >>> issuers = {
    ...     "GE": {"bucket": 6, "rating": "BBB"},
    ...     "KO": {"bucket": 6, "rating": "B"},
    ...     "RRC": {"bucket": 9, "rating": "B"},
    ... }
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns()).with_issuers(issuers)
    >>> print(f"{bc.FRTBSA().value(scenarios, {'GE': 200, 'KO': -100, 'RRC': 100}):.1f}")
    122.7
    """

    maturity: float = 1.0
    name = "frtb-sa"
    label = "FRTB (standardised)"
    leaves_out = (
        "This is the standardised approach (MAR21 and MAR22) for cash equities in one currency, with each "
        "ticker as its own issuer. It leaves out options, repo rates, currency risk, funds and national "
        "changes to the standard."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0.25 <= self.maturity <= 1:
            raise InputError(f"maturity cannot be {self.maturity:g}. Give 1 or 0.25 years.", "maturity")

    def on(self, scenarios: Scenarios) -> StandardisedCharge:
        classes = classify(scenarios)
        buckets = np.array([each.bucket for each in classes], dtype=int)
        default = self.maturity * np.array([DEFAULT_RISK_WEIGHTS.get(each.rating, 0.0) for each in classes])
        by_scenario = tuple(Sensitivities.in_scenario(buckets, scenario) for scenario in SCENARIOS)
        return StandardisedCharge(by_scenario, DefaultRisk(default, default))

    def assumptions(self, scenarios: Scenarios, portfolios: Mapping[str, Array]) -> list[str]:
        return describe_assumptions(self.label, scenarios, portfolios)
