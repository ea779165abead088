"""The settings that say what to optimise, and under which rule."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from baselcore.errors import InputError
from baselcore.model import Cap, NegativeReturn, Turnover
from baselcore.risk import MEASURES, Measure, Scenarios
from baselcore.risk.measures import check_alpha
from baselcore.settings import Settings
from baselcore.units import Unit

NO_RULE = "none"
MODELS = {"min-risk": "Least risk", "max-return": "Greatest return", "min-trade": "Smallest trade"}


def measure_names(setting: str) -> list[str]:
    """The values that `risk` or `rule` may take."""
    if setting == "risk":
        return list(MEASURES)
    return [*(name for name, measure in MEASURES.items() if measure.is_rule), NO_RULE]


class GoalSettings(Settings):
    """A setting that the chosen model does not use is ignored."""

    model: Literal["min-risk", "max-return", "min-trade"] = Field(
        default="min-risk",
        title="Model",
        description="The least risk at a target return under a capital limit; the greatest return within a "
        "risk budget; or the smallest trade that brings current holdings under the capital limit.",
    )
    risk: str = Field(
        default="variance",
        title="Risk measure (ρ)",
        description="What to minimise, or to hold within the risk budget.",
    )
    alpha: Annotated[float | None, Unit.PERCENT] = Field(
        default=None,
        title="Confidence level (α)",
        description="The share of days with a loss no greater than VaR. By default, the measure's usual one.",
    )
    rule: str = Field(
        default="basel3", title="Capital rule", description="The Basel rule that capital is held to."
    )
    c0: Annotated[float, Unit.PORTFOLIO] = Field(
        default=0.3,
        title="Capital limit (C₀)",
        description="The most capital that the rule may charge, as a share of the portfolio's value.",
    )
    rule_alpha: Annotated[float | None, Unit.PERCENT] = Field(
        default=None,
        title="Rule's confidence level (α)",
        description="The level of the VaR or CVaR inside the capital rule. By default, the rule's own.",
    )
    k: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        title="Normal multiplier (k)",
        description="What Basel II and 2.5 multiply the mean normal VaR by. By default 3.",
    )
    ell: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        title="Stressed multiplier (ℓ)",
        description="What a rule multiplies the mean stressed VaR or CVaR by. By default 3 for Basel 2.5, "
        "and 6 for Basel III (2012 proposal).",
    )
    m_c: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        title="FRTB multiplier (m_c)",
        description="What the final rule multiplies the worst window's CVaR by. By default 1.5.",
    )
    horizon: int = Field(
        default=1,
        ge=1,
        le=250,
        title="Horizon, days",
        description="The paper uses 1 and the accords 10. It scales a charge by its square root. FRTB "
        "always uses real ten-day returns.",
    )
    r0: Annotated[float | None, Unit.ANNUAL_RETURN] = Field(
        default=None,
        ge=-1,
        le=1,
        title="Target return (r₀)",
        description="The least expected return. Without one, the target quantile sets it.",
    )
    r0_quantile: Annotated[float, Unit.PERCENT] = Field(
        default=0.8,
        ge=0,
        le=1,
        title="Target quantile",
        description="Sets the target return to this quantile of the stocks' expected returns, as the paper "
        "does.",
    )
    b0: float | None = Field(
        default=None,
        title="Risk budget (b₀)",
        description="The most risk allowed when maximising return. By default, that of equal weights.",
    )

    @field_validator("alpha", "rule_alpha")
    @classmethod
    def _level(cls, alpha: float | None) -> float | None:
        return None if alpha is None else check_alpha(alpha)

    @field_validator("risk", "rule")
    @classmethod
    def _known(cls, name: str, info: ValidationInfo) -> str:
        names = measure_names(str(info.field_name))
        if name not in names:
            raise InputError(f"There is no {info.field_name} {name!r:.40}. Choose from {', '.join(names)}.")
        return name

    @property
    def risk_measure(self) -> Measure:
        return MEASURES[self.risk].from_settings(dict(self))

    @property
    def rule_measure(self) -> Measure | None:
        """The capital rule, where the model has one."""
        if self.rule == NO_RULE or self.model == "max-return":
            return None
        return MEASURES[self.rule].from_settings({**dict(self), "alpha": self.rule_alpha})

    @property
    def measures(self) -> tuple[Measure, ...]:
        """The measures that the problem holds."""
        risk = None if self.model == "min-trade" else self.risk_measure
        return tuple(measure for measure in (risk, self.rule_measure) if measure)

    @property
    def goal(self) -> Measure | NegativeReturn | Turnover:
        if self.model == "min-risk":
            return self.risk_measure
        return NegativeReturn() if self.model == "max-return" else Turnover()

    def uses(self, setting: str) -> bool:
        """Whether the chosen model reads a setting."""
        rule, has_risk = self.rule_measure, self.model != "min-trade"
        used = {
            "risk": has_risk,
            "alpha": has_risk and "alpha" in self.risk_measure.parameters(),
            "rule": self.model != "max-return",
            "rule_alpha": rule is not None,
            "c0": rule is not None,
            "r0": self.model == "min-risk",
            "r0_quantile": self.model == "min-risk" and self.r0 is None,
            "b0": self.model == "max-return",
        }
        if setting not in used and any(setting in each.parameters() for each in MEASURES.values()):
            return any(setting in measure.parameters() for measure in self.measures)
        return used.get(setting, True)

    def target(self, scenarios: Scenarios) -> float:
        """The daily target return: `r0`, or else its quantile."""
        stocks = scenarios.mean[scenarios.is_stock]
        return float(np.quantile(stocks, self.r0_quantile)) if self.r0 is None else self.r0

    def budget(self, scenarios: Scenarios) -> float:
        """The risk budget: `b0`, or else the risk of equal weights."""
        equal = scenarios.is_stock / scenarios.is_stock.sum()
        return self.risk_measure.value(scenarios, equal) if self.b0 is None else self.b0

    def caps(self, scenarios: Scenarios) -> list[Cap]:
        if self.model == "max-return":
            return [Cap(self.risk_measure, self.budget(scenarios))]
        return [Cap(rule, self.c0)] if (rule := self.rule_measure) else []
