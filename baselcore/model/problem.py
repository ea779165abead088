"""The one shape that all the models share: an objective under a list of limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Self

import numpy as np

from baselcore.errors import InputError
from baselcore.model.limits import Kind, Limit
from baselcore.model.mandate import Mandate
from baselcore.risk import Array, Measure, Scenarios
from baselcore.risk.charge import Gauge
from baselcore.units import Unit


@dataclass(frozen=True)
class NegativeReturn:
    """Minimising this maximises the expected return. Results give the return itself."""

    label = "Expected return"
    unit = Unit.ANNUAL_RETURN
    convex = True


@dataclass(frozen=True)
class Turnover:
    """Purchases plus sales from the current holdings. Minimising this finds the smallest trade."""

    label = "Turnover"
    unit = Unit.PORTFOLIO
    convex = True


@dataclass(frozen=True)
class Cap:
    """A measure may be at most `limit`."""

    measure: Measure
    limit: float

    def __post_init__(self) -> None:
        if not isinstance(self.measure, Measure):
            raise InputError(f"{self.measure!r:.60} is not a measure. Give one such as Basel3().")
        _check_finite(f"The limit on {self.measure.label}", self.limit)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `minimize` over weights u that sum to one, with μ'u >= `min_return`, under caps and a mandate.

    `holdings` are the current weights by ticker, from which turnover is counted.
    """

    scenarios: Scenarios
    minimize: Measure | NegativeReturn | Turnover
    min_return: float | None = None
    caps: Sequence[Cap] = ()
    mandate: Mandate = field(default_factory=Mandate)
    holdings: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "caps", tuple(self.caps))
        if not isinstance(self.minimize, Measure | NegativeReturn | Turnover):
            raise InputError(f"{self.minimize!r:.60} cannot be minimised. Give a measure such as CVaR(0.99).")
        if self.min_return is not None:
            _check_finite("The target return", self.min_return)
        trades = isinstance(self.minimize, Turnover) or self.mandate.turnover_limit is not None
        if trades and self.held is None:
            raise InputError("Turnover is counted from current holdings. Enter those first.", "holdings")
        if self.held is not None and abs(self.held.sum() - 1) > 1e-6:
            raise InputError(f"The holdings sum to {self.held.sum():.2%}. Give weights that sum to 100%.")
        # Building these finds an unknown ticker or sector, or missing history, before any solve.
        _ = self.bounds, self.sector_members, self.gauges

    @cached_property
    def held(self) -> Array | None:
        """The holdings in the order of the tickers."""
        return None if self.holdings is None else self.scenarios.align(self.holdings, "holdings")

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return self.mandate.bounds(self.scenarios)

    @cached_property
    def sector_members(self) -> dict[str, Array]:
        return self.mandate.sector_members(self.scenarios)

    @cached_property
    def gauges(self) -> dict[Measure, Gauge]:
        """The formula of each measure in the problem."""
        measures = [self.minimize, *(cap.measure for cap in self.caps)]
        return {measure: measure.on(self.scenarios) for measure in measures if isinstance(measure, Measure)}

    @property
    def convex(self) -> bool:
        return all(measure.convex for measure in self.gauges)

    @property
    def sense(self) -> int:
        """What to multiply the reported objective by to get the quantity minimised."""
        return -1 if isinstance(self.minimize, NegativeReturn) else 1

    @property
    def risk_measure(self) -> Measure | None:
        """What a result calls its risk: the measure minimised or, if there is none, the first one capped."""
        return next(iter(self.gauges), None)

    @property
    def rule(self) -> Measure | None:
        """What a result calls its capital: the first rule that is capped, or else a rule minimised."""
        return next((m for m in [*(cap.measure for cap in self.caps), *self.gauges] if m.is_rule), None)

    @cached_property
    def typical_return(self) -> float:
        """The size of a daily return in this market. Tolerances near zero are shares of it."""
        return float(np.abs(self.scenarios.normal.returns[-20:]).mean()) or 0.01

    def least_size(self, quantity: Measure | NegativeReturn | Turnover) -> float:
        """A value of `quantity` that is as good as zero, and below which errors are absolute."""
        if isinstance(quantity, Turnover):
            return 1e-2
        return 1e-2 * self.typical_return ** (2 if quantity.unit is Unit.VARIANCE else 1)

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """Every limit but the budget: the caps, the target, and then the mandate."""
        limits = [
            Limit(Kind.CAP, c.limit, measure=c.measure, size=max(abs(c.limit), self.least_size(c.measure)))
            for c in self.caps
        ]
        if self.min_return is not None:
            size = max(abs(self.min_return), self.least_size(NegativeReturn()))
            limits.append(Limit(Kind.RETURN, self.min_return, size=size))
        mandate = self.mandate
        for kind in (Kind.MIN_WEIGHT, Kind.MAX_WEIGHT, Kind.GROSS, Kind.TURNOVER):
            if (bound := getattr(mandate, kind)) is not None:
                limits.append(Limit(kind, bound))
        for kind, (setting, end) in _RANGES.items():
            ranges = getattr(mandate, setting).items()
            limits += [Limit(kind, ends[end], name) for name, ends in ranges if ends[end] is not None]
        return tuple(limits)

    def objective(self, weights: Array) -> float:
        """The objective as it is reported: risk, expected return or turnover."""
        if isinstance(self.minimize, Measure):
            return self.gauges[self.minimize].value(weights)
        return self.turnover(weights) if self.sense > 0 else float(self.scenarios.mean @ weights)

    def turnover(self, weights: Array) -> float:
        return float(np.abs(weights - self.held).sum())

    def usage(self, limit: Limit, weights: Array) -> float:
        """The quantity that `limit` bounds, for a portfolio."""
        match limit.kind:
            case Kind.CAP if limit.measure is not None:
                return self.gauges[limit.measure].value(weights)
            case Kind.RETURN:
                return float(self.scenarios.mean @ weights)
            case Kind.SECTOR_MIN | Kind.SECTOR_MAX:
                return float(self.sector_members[limit.name] @ weights)
            case Kind.GROSS:
                return float(np.abs(weights).sum())
            case Kind.TURNOVER:
                return self.turnover(weights)
        covered = weights[self.covered_by(limit)]
        return limit.sign * float((limit.sign * covered).max()) if len(covered) else limit.bound

    def covered_by(self, limit: Limit) -> Array:
        """Which assets a limit on single weights applies to."""
        tickers = np.array(self.scenarios.tickers)
        if limit.name:
            return tickers == limit.name
        own = [name for name, ends in self.mandate.stock_limits.items() if ends[limit.sign > 0] is not None]
        return self.scenarios.is_stock & ~np.isin(tickers, own)

    def violation(self, weights: Array) -> float:
        """The worst excess over any limit or the budget, as a share of its size; zero if there is none."""
        lower, upper = self.bounds
        excesses = [limit.excess(self.usage(limit, weights)) for limit in self.limits]
        return float(max(abs(weights.sum() - 1), (lower - weights).max(), (weights - upper).max(), *excesses))

    def with_limit(self, limit: Limit, bound: float | None) -> Self:
        """The same problem with one limit moved or, for None, removed."""
        if limit.kind is Kind.RETURN:
            return replace(self, min_return=bound)
        if limit.measure is not None:
            moved = [] if bound is None else [Cap(limit.measure, bound)]
            at = list(self.caps).index(Cap(limit.measure, limit.bound))
            return replace(self, caps=[*self.caps[:at], *moved, *self.caps[at + 1 :]])
        changes = mandate_change(self.mandate, limit, bound)
        if limit.kind is Kind.GROSS and self.mandate.floor < 0:
            changes["min_weight"] = self.mandate.floor  # or removing the limit would forbid short selling
        return replace(self, mandate=Mandate(**{**dict(self.mandate), **changes}))


_RANGES = {
    Kind.STOCK_MIN: ("stock_limits", 0),
    Kind.STOCK_MAX: ("stock_limits", 1),
    Kind.SECTOR_MIN: ("sector_limits", 0),
    Kind.SECTOR_MAX: ("sector_limits", 1),
}


def mandate_change(mandate: Mandate, limit: Limit, bound: float | None) -> dict[str, object]:
    """The mandate's setting that moves one of its limits to `bound`."""
    if limit.kind not in _RANGES:
        return {str(limit.kind): bound}
    setting, end = _RANGES[limit.kind]
    ranges = getattr(mandate, setting)
    least, greatest = ranges[limit.name]
    return {setting: {**ranges, limit.name: (least, bound) if end else (bound, greatest)}}


def _check_finite(what: str, value: object) -> None:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} cannot be {value!r}. Give a finite decimal, such as 0.27 for 27%.")
