"""The internal-model Basel rules. In their formulas, window 1 is the newest and s runs over the windows."""

import math
from dataclasses import dataclass

from baselcore.risk.charge import Charge
from baselcore.risk.measures import Measure
from baselcore.risk.scenarios import FRTB_FIRST_DAY, Scenarios
from baselcore.risk.tail import Tail
from baselcore.risk.terms import Term, WorstWindow
from baselcore.units import Unit

DISCLAIMER = "These figures are for study and what-if analysis. They are not a regulatory filing."


@dataclass(frozen=True, eq=False)
class Rule(Measure):
    """A measure whose value is capital, as a fraction of the portfolio's value."""

    is_rule = True
    unit = Unit.PORTFOLIO


@dataclass(frozen=True)
class Basel2(Rule):
    """Basel II capital: max(VaR_1, k * mean VaR_s) over the normal windows.

    Parameters
    ----------
    alpha : float
        The confidence level, between 0 and 1.
    k : float
        The multiplier on the mean over the normal windows.
    horizon : int
        The holding period in days. The charge is scaled by its square root.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> print(f"{bc.Basel2().value(scenarios, {'KO': 0.5, 'XOM': 0.5}):.1%} of the portfolio")
    9.1% of the portfolio
    """

    alpha: float = 0.99
    k: float = 3.0
    horizon: int = 1
    name = "basel2"
    label = "Basel II"
    convex = False
    leaves_out = "It leaves out stressed markets, losses beyond VaR and the charge for specific risk."

    def on(self, scenarios: Scenarios) -> Charge:
        var = Tail(self.alpha, averaged=False)
        return Charge((Term(scenarios.normal, var, self.k, math.sqrt(self.horizon)),))


@dataclass(frozen=True)
class Basel25(Rule):
    """Basel 2.5 capital: Basel II, plus max(VaR_1, ell * mean VaR_s) over the stressed windows.

    Parameters
    ----------
    alpha : float
        The confidence level, between 0 and 1.
    k : float
        The multiplier on the mean over the normal windows.
    ell : float
        The multiplier on the mean over the stressed windows.
    horizon : int
        The holding period in days. The charge is scaled by its square root.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> print(f"{bc.Basel25().value(scenarios, {'KO': 0.5, 'XOM': 0.5}):.1%} of the portfolio")
    25.8% of the portfolio
    """

    alpha: float = 0.99
    k: float = 3.0
    ell: float = 3.0
    horizon: int = 1
    name = "basel2.5"
    label = "Basel 2.5"
    convex = False
    leaves_out = (
        "It leaves out losses beyond VaR, and the charges for specific and incremental risk. Its stressed "
        "VaR is the paper's mean over sliding windows, where the accord takes one twelve-month period."
    )

    def on(self, scenarios: Scenarios) -> Charge:
        var, scale = Tail(self.alpha, averaged=False), math.sqrt(self.horizon)
        normal = Term(scenarios.normal, var, self.k, scale)
        return Charge((normal, Term(scenarios.stressed, var, self.ell, scale)))


@dataclass(frozen=True)
class Basel3(Rule):
    """Basel III capital as proposed in 2012: max(CVaR_1, ell * mean CVaR_s) over the stressed windows.

    Parameters
    ----------
    alpha : float
        The confidence level, between 0 and 1.
    ell : float
        The multiplier on the mean over the stressed windows.
    horizon : int
        The holding period in days. The charge is scaled by its square root.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> print(f"{bc.Basel3().value(scenarios, {'KO': 0.5, 'XOM': 0.5}):.1%} of the portfolio")
    36.2% of the portfolio
    """

    alpha: float = 0.98
    ell: float = 6.0
    horizon: int = 1
    name = "basel3"
    label = "Basel III (2012 proposal)"
    leaves_out = (
        "This is the paper's reading of the 2012 proposal, not the final rule. It leaves out liquidity "
        "horizons and default risk."
    )

    def on(self, scenarios: Scenarios) -> Charge:
        cvar = Tail(self.alpha, averaged=True)
        return Charge((Term(scenarios.stressed, cvar, self.ell, math.sqrt(self.horizon)),))


@dataclass(frozen=True)
class FRTB(Rule):
    """FRTB capital: m_c times the greatest CVaR of any 250 consecutive ten-day returns since 2007.

    Parameters
    ----------
    alpha : float
        The confidence level, between 0 and 1.
    m_c : float
        The supervisor's multiplier.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> print(f"{bc.FRTB().value(scenarios, {'KO': 0.5, 'XOM': 0.5}):.1%} of the portfolio")
    40.7% of the portfolio
    """

    alpha: float = 0.975
    m_c: float = 1.5
    name = "frtb"
    label = "FRTB (final rule)"
    since = FRTB_FIRST_DAY
    leaves_out = (
        "This is the internal-models rule (MAR33) for constant holdings of large-cap cash equities in one "
        "currency. It leaves out default risk and non-modellable risk factors."
    )

    def on(self, scenarios: Scenarios) -> Charge:
        return Charge((WorstWindow(scenarios.ten_day, Tail(self.alpha, averaged=True), self.m_c),))
