"""What a measure is, and the three that are taken over the risk sample."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from numbers import Real
from typing import ClassVar, Self

import pandas as pd

from baselcore.errors import InputError
from baselcore.risk.charge import Charge, Gauge, Spread
from baselcore.risk.scenarios import Scenarios
from baselcore.risk.tail import Tail
from baselcore.risk.terms import Term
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


@dataclass(frozen=True)
class Measure(ABC):
    """A measure of risk or capital. Its fields are its parameters; its values are daily decimals."""

    name: ClassVar[str]
    label: ClassVar[str]
    convex: ClassVar[bool] = True
    is_rule: ClassVar[bool] = False
    unit: ClassVar[Unit] = Unit.DAILY_LOSS
    leaves_out: ClassVar[str] = ""
    since: ClassVar[date | None] = None  # from when it needs every return, besides those in the windows

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            MEASURES[cls.name] = cls

    def __post_init__(self) -> None:
        for name in self.parameters():
            value = getattr(self, name)
            if isinstance(value, Real) and name == "alpha":
                check_alpha(float(value), name)
            elif not isinstance(value, Real) or not 0 < float(value) < math.inf:
                raise InputError(f"{name} cannot be {value!r}. Give a number above zero.", name)

    @classmethod
    def parameters(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> Self:
        """Take this measure's parameters from `settings`; one that is absent or None keeps its default."""
        return cls(**{name: settings[name] for name in cls.parameters() if settings.get(name) is not None})

    @abstractmethod
    def on(self, scenarios: Scenarios) -> Gauge:
        """This measure's formula over the days of `scenarios`."""

    def value(self, scenarios: Scenarios, weights: Mapping[str, float] | pd.Series | Array) -> float:
        """The measure of a portfolio, given its weights by ticker."""
        return self.on(scenarios).value(scenarios.align(weights))


@dataclass(frozen=True)
class Variance(Measure):
    """The population variance of the daily losses in the risk sample."""

    name = "variance"
    label = "Variance"
    unit = Unit.VARIANCE

    def on(self, scenarios: Scenarios) -> Spread:
        return Spread(scenarios.sample)


@dataclass(frozen=True)
class VaR(Measure):
    """Value at risk: the ceil(alpha n)-th smallest of the n losses in the risk sample."""

    alpha: float = 0.99
    name = "var"
    label = "VaR"
    convex = False

    def on(self, scenarios: Scenarios) -> Charge:
        return Charge((Term(scenarios.sample, Tail(self.alpha, averaged=False)),))


@dataclass(frozen=True)
class CVaR(Measure):
    """Conditional value at risk: VaR + sum(max(loss - VaR, 0)) / ((1 - alpha) n) over the risk sample."""

    alpha: float = 0.99
    name = "cvar"
    label = "CVaR"

    def on(self, scenarios: Scenarios) -> Charge:
        return Charge((Term(scenarios.sample, Tail(self.alpha, averaged=True)),))
