"""What a measure is, and the three that are taken over the risk sample."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.risk.charge import Charge
from baselcore.risk.formula import Formula
from baselcore.risk.objective import Objective
from baselcore.risk.scenarios import Scenarios
from baselcore.risk.tail import Tail
from baselcore.risk.terms import Term
from baselcore.risk.variance import SampleVariance
from baselcore.risk.windows import Array
from baselcore.units import Unit

MEASURES: dict[str, type["Measure"]] = {}
"""Every measure by name. Defining a subclass of `Measure` with a `name` adds it."""


def check_alpha(alpha: float, setting: str | None = None) -> float:
    """Refuse a confidence level outside (0, 1)."""
    if not 0 < alpha < 1:
        hint = f"{alpha / 100:g}" if 1 < alpha < 100 else "0.99"
        raise InputError(f"alpha cannot be {alpha:g}. Give a level between 0 and 1, such as {hint}.", setting)
    return alpha


@dataclass(frozen=True, eq=False)
class Measure(Objective, ABC):
    """A measure of risk or capital. Its fields are its parameters, and its values are daily decimals."""

    name: ClassVar[str] = ""  # in flags and saved studies
    label: ClassVar[str] = ""  # in sentences and charts
    convex: ClassVar[bool] = True
    is_rule: ClassVar[bool] = False
    unit: ClassVar[Unit] = Unit.DAILY_LOSS
    leaves_out: ClassVar[str] = ""  # what a rule omits from the regulation, shown beside its figure
    since: ClassVar[date | None] = None  # it needs every return from this date, besides those in the windows

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            MEASURES[cls.name] = cls
        if "label" not in vars(cls) and (not cls.label or {"on", "evaluate", "subgradient"} & set(vars(cls))):
            cls.label = cls.__name__  # a formula of its own must not be reported under its parent's label

    def __post_init__(self) -> None:
        for name in self.parameters():
            value = getattr(self, name)
            if isinstance(value, Real) and name == "alpha":
                check_alpha(float(value), name)
            elif not isinstance(value, Real) or not 0 < float(value) < math.inf:
                raise InputError(f"{name} cannot be {value!r}. Give a number above zero.", name)

    @classmethod
    def parameters(cls) -> tuple[str, ...]:
        """Return the names of the numeric fields."""
        numeric = (f for f in fields(cls) if isinstance(f.default, Real) or f.type in (float, int, "float"))
        return tuple(field.name for field in numeric)

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> Self:
        """Take this measure's parameters from `settings`; one that is absent or None keeps its default."""
        return cls(**{name: settings[name] for name in cls.parameters() if settings.get(name) is not None})

    @abstractmethod
    def on(self, scenarios: Scenarios) -> Formula:
        """Return this measure's formula over the days of `scenarios`."""

    def checked_formula(self, scenarios: Scenarios) -> Formula:
        """Return the formula for a solver, after checking that the solver would not use the wrong one."""
        try:
            hash(self)
        except TypeError:
            raise InputError(
                f"{self.label} has a field that cannot be hashed. Declare the class with "
                "@dataclass(frozen=True, eq=False)."
            ) from None
        formula = self.on(scenarios)
        if type(self).value is not Measure.value:
            weights = np.full(len(scenarios.tickers), 1 / len(scenarios.tickers))
            if not math.isclose(self.value(scenarios, weights), formula.value(weights)):
                raise InputError(
                    f"{type(self).__name__} overrides value, but the solvers do not use that method. "
                    "Subclass ConvexMeasure, and define evaluate and subgradient."
                )
        return formula

    def cvxpy_expression(self, scenarios: Scenarios, weights: Any) -> Any:
        """Return this measure as a convex cvxpy expression of the variable `weights`, if it has one."""
        return None

    def assumptions(self, scenarios: Scenarios, portfolios: Mapping[str, Array]) -> list[str]:
        """Return sentences on what had to be assumed to measure some portfolios, given by their names."""
        return []

    def value(self, scenarios: Scenarios, weights: Mapping[str, float] | pd.Series | Array) -> float:
        """Return the measure of a portfolio, given its weights by ticker."""
        return self.on(scenarios).value(scenarios.align(weights))

    def contributions(
        self, scenarios: Scenarios, weights: Mapping[str, float] | pd.Series | Array
    ) -> pd.Series:
        """Return each asset's share of a portfolio's measure, by ticker. The shares add up to its value."""
        shares = self.on(scenarios).contributions(scenarios.align(weights))
        return pd.Series(shares, scenarios.history.columns.rename("ticker"), name=self.label)


@dataclass(frozen=True)
class Variance(Measure):
    """The population variance of the daily losses in the risk sample.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> daily = bc.Variance().value(scenarios, {"KO": 0.5, "XOM": 0.5})
    >>> print(f"{(252 * daily) ** 0.5:.1%} a year")
    27.0% a year
    """

    name = "variance"
    label = "Volatility"  # Its figures are shown as volatility in % a year.
    unit = Unit.VARIANCE

    def on(self, scenarios: Scenarios) -> SampleVariance:
        return SampleVariance(scenarios.sample)


@dataclass(frozen=True)
class VaR(Measure):
    """Value at risk: the ceil(alpha n)-th smallest of the n daily losses in the risk sample.

    Parameters
    ----------
    alpha : float
        The confidence level, between 0 and 1.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> print(f"{bc.VaR(0.99).value(scenarios, {'KO': 0.5, 'XOM': 0.5}):.2%}")
    4.04%
    """

    alpha: float = 0.99
    name = "var"
    label = "VaR"
    convex = False

    def on(self, scenarios: Scenarios) -> Charge:
        return Charge((Term(scenarios.sample, Tail(self.alpha, averaged=False)),))


@dataclass(frozen=True)
class CVaR(Measure):
    """Conditional value at risk: VaR + sum(max(loss - VaR, 0)) / ((1 - alpha) n) over the risk sample.

    Parameters
    ----------
    alpha : float
        The confidence level, between 0 and 1.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> print(f"{bc.CVaR(0.99).value(scenarios, {'KO': 0.5, 'XOM': 0.5}):.2%}")
    5.73%
    """

    alpha: float = 0.99
    name = "cvar"
    label = "CVaR"

    def on(self, scenarios: Scenarios) -> Charge:
        return Charge((Term(scenarios.sample, Tail(self.alpha, averaged=True)),))
