"""FRTB's standardised approach for cash equities (BCBS, Minimum capital requirements for market risk, 2019).

`classification` gives each stock a bucket and a rating. `sensitivities` and `default_risk` are the two
charges, `charge` is their sum, and `rule` makes that a capital rule.
"""

from baselcore.risk.standardised.rule import FRTBSA

__all__ = ["FRTBSA"]
