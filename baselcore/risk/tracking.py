"""Tracking error: the volatility of the difference between a portfolio's and a benchmark's returns."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from baselcore.risk.benchmark import Benchmark
from baselcore.risk.formula import Cut, Formula
from baselcore.risk.measures import Measure
from baselcore.risk.scenarios import Scenarios
from baselcore.risk.variance import SampleVariance
from baselcore.risk.windows import Array, Windows
from baselcore.units import TRADING_DAYS, Unit

# The curvature grows without bound as tracking error nears zero. It is held at its size for this share of
# the benchmark's volatility, which keeps the solver's program well scaled.
_LEAST_SHARE = 1e-4


@dataclass(frozen=True)
class TrackingError(Measure):
    """The population standard deviation of the return less the benchmark's, over the risk sample, × √252.

    Unlike the other measures it is a figure for a year: `Cap(TrackingError(), 0.03)` allows 3% a year. The
    scenarios need a benchmark, from `Scenarios.with_benchmark` or from a study's `benchmark`.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns()).with_benchmark({"KO": 0.5, "PEP": 0.5})
    >>> print(f"{bc.TrackingError().value(scenarios, {'KO': 1.0}):.1%} a year")
    8.5% a year
    """

    name = "tracking-error"
    label = "Tracking error"
    unit = Unit.ANNUAL_RISK

    def on(self, scenarios: Scenarios) -> "ActiveRisk":
        return ActiveRisk(scenarios.require_benchmark("Tracking error"))


@dataclass(frozen=True, eq=False)
class ActiveRisk(Formula):
    """The formula of `TrackingError`."""

    benchmark: Benchmark
    _covariances: dict[bytes, Array] = field(default_factory=dict, repr=False)

    @property
    def label(self) -> str:
        return TrackingError.label

    @property
    def windows(self) -> tuple[Windows, ...]:
        return (self.benchmark.sample,)

    def value(self, weights: Array) -> float:
        return math.sqrt(TRADING_DAYS) * float(self._active_returns(weights).std())

    def subgradient(self, weights: Array) -> Array:
        return self.cuts(weights)[0].slope

    def hessian(self, weights: Array, assets: Array) -> Array:
        """Return Σ/σ, for the annual covariance Σ and the tracking error σ at these weights.

        With this curvature, the quadratic model of σ is a rising function of σ². One Newton step therefore
        minimises tracking error exactly. The true Hessian is smaller, and singular along the gradient.
        """
        least = _LEAST_SHARE * math.sqrt(TRADING_DAYS * self.benchmark.returns.var())
        if (covariance := self._covariances.get(assets.tobytes())) is None:
            covariance = TRADING_DAYS / 2 * self._variance.hessian(weights, assets)
            self._covariances.clear()  # A solver asks for one working set many times, and then moves on.
            self._covariances[assets.tobytes()] = covariance
        return covariance / max(self.value(weights), least)

    def cuts(self, weights: Array) -> list[Cut]:
        """Return the tangent, and the cut at zero that proves a perfect match to be optimal."""
        active, sample = self._active_returns(weights), self.benchmark.sample
        # By Cauchy and Schwarz, the active returns of any portfolio times `along` are at most its value.
        along = math.sqrt(TRADING_DAYS / sample.days) * active / (float(np.linalg.norm(active)) or math.inf)
        along -= along.mean()  # If `active` is only rounding error, its mean is not small beside it.
        tangent = Cut(-float(along @ self.benchmark.returns), along @ sample.returns)
        return [tangent, Cut(0.0, np.zeros(len(weights)))]

    def contributions(self, weights: Array) -> Array:
        """Share the value among the active weights or, against an index, among the weights."""
        if self.benchmark.weights is None:
            return super().contributions(weights)
        return (weights - self.benchmark.weights) * self.subgradient(weights)

    @cached_property
    def _variance(self) -> SampleVariance:
        return SampleVariance(self.benchmark.sample)

    def _active_returns(self, weights: Array) -> Array:
        """Return each day's return less the benchmark's, with their mean removed."""
        benchmark = self.benchmark
        if benchmark.weights is None:
            active = -benchmark.sample.losses(weights) - benchmark.returns
        else:
            active = -benchmark.sample.losses(weights - benchmark.weights)
        return active - active.mean()
