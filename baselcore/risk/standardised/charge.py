"""Standardised capital: the greatest of the three scenarios' sensitivities charges, plus default risk."""

from dataclasses import dataclass
from functools import cached_property
from typing import final

import numpy as np

from baselcore.risk.formula import Cut, Formula, UpperBound
from baselcore.risk.standardised.default_risk import DefaultRisk
from baselcore.risk.standardised.sensitivities import Sensitivities
from baselcore.risk.windows import Array


@final
@dataclass(frozen=True, eq=False)
class StandardisedCharge(Formula):
    """`value` and `subgradient` are exact for any book. `cuts` and `hessian` are those of the upper bound."""

    by_scenario: tuple[Sensitivities, ...]
    default_risk: DefaultRisk

    def deciding(self, weights: Array) -> Sensitivities:
        """Return the scenario with the greatest charge. Of equal ones, that is the most correlated."""
        return max(reversed(self.by_scenario), key=lambda scenario: scenario.value(weights))

    def value(self, weights: Array) -> float:
        return max(each.value(weights) for each in self.by_scenario) + self.default_risk.value(weights)

    def subgradient(self, weights: Array) -> Array:
        parts = self.deciding(weights), self.default_risk
        return np.sum([part.tangent(weights).slope_at(weights) for part in parts], axis=0)

    def contributions(self, weights: Array) -> Array:
        return weights * self.subgradient(weights)  # these add up to the value without scaling

    def cuts(self, weights: Array) -> list[Cut]:
        default = self._convex.default_risk.tangent(weights)
        cuts: list[Cut] = []
        for scenario in self._convex.by_scenario:
            cut = Cut._make(map(np.add, scenario.tangent(weights), default))
            if not any(all(map(np.array_equal, cut, other)) for other in cuts):
                cuts.append(cut)
        return cuts

    def hessian(self, weights: Array, assets: Array) -> Array:
        convex = self._convex
        return convex.deciding(weights).hessian(weights, assets) + convex.default_risk.hessian(
            weights, assets
        )

    def convex_upper_bound(self, lower: Array) -> UpperBound | None:
        causes = []
        if self._convex.by_scenario != self.by_scenario:
            causes.append("this many small caps or indices among other buckets")
        if (self._convex.default_risk.short != self.default_risk.short)[lower < 0].any():
            causes.append("short selling among stocks of different ratings")
        return UpperBound(self._convex, " and ".join(causes)) if causes else None

    @cached_property
    def _convex(self) -> "StandardisedCharge":
        by_scenario = tuple(scenario.convex_upper_bound() for scenario in self.by_scenario)
        return StandardisedCharge(by_scenario, self.default_risk.convex_upper_bound())
