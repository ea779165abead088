"""Windows of returns, and the measures taken over them. A Basel rule is a measure."""

from baselcore.risk.convex import ConvexMeasure
from baselcore.risk.formula import Formula
from baselcore.risk.measures import MEASURES, CVaR, Measure, VaR, Variance
from baselcore.risk.rules import FRTB, Basel2, Basel3, Basel25
from baselcore.risk.scenarios import CASH, Scenarios
from baselcore.risk.standardised import FRTBSA
from baselcore.risk.tracking import TrackingError
from baselcore.risk.windows import Array, Windows

__all__ = [
    "CASH",
    "FRTB",
    "FRTBSA",
    "MEASURES",
    "Array",
    "Basel2",
    "Basel3",
    "Basel25",
    "CVaR",
    "ConvexMeasure",
    "Formula",
    "Measure",
    "Scenarios",
    "TrackingError",
    "VaR",
    "Variance",
    "Windows",
]
