"""The variance of a portfolio's daily losses."""

from dataclasses import dataclass, field, replace
from typing import Self, final

import numpy as np

from baselcore.risk.formula import LossFormula
from baselcore.risk.windows import Array, Windows


@final
@dataclass(frozen=True, eq=False)
class SampleVariance(LossFormula):
    """`scale` times the population variance of the losses in `sample`, which is a single window."""

    sample: Windows
    scale: float = 1.0
    _covariance_rows: dict[int, Array] = field(default_factory=dict, repr=False)

    @property
    def windows(self) -> tuple[Windows, ...]:
        return (self.sample,)

    def value_by_day(self, losses: list[Array]) -> float:
        return self.scale * float(losses[0].var())

    def value_of(self, stacks: list[Array]) -> float:
        return self.value_by_day(stacks)

    def subgradient(self, weights: Array) -> Array:
        if not weights.any():
            return np.zeros(len(weights))
        losses = self.sample.losses(weights)
        return 2 * self.scale * ((losses.mean() - losses) @ self.sample.returns / len(losses))

    def hessian(self, weights: Array, assets: Array) -> Array:
        return self.hessian_rows(assets)[:, assets]

    def hessian_rows(self, assets: Array) -> Array:
        """Return some rows of the Hessian. Each is computed on first use, as most are never needed."""
        known = self._covariance_rows
        if new := [asset for asset in dict.fromkeys(assets.tolist()) if asset not in known]:
            returns = self.sample.by_stock[new]
            rows = (returns - returns.mean(axis=1, keepdims=True)) @ self.sample.returns / self.sample.days
            known.update(zip(new, rows, strict=True))
        return 2 * self.scale * np.array([known[asset] for asset in assets.tolist()])

    def scaled(self, factor: float) -> Self:
        return replace(self, scale=self.scale * factor)

    def prox(self, stacks: list[Array], step: float) -> list[Array]:
        return _shrink_to_mean(stacks[0], 1 / (1 + 2 * step * self.scale / self.sample.length))

    def project(self, stacks: list[Array], limit: float) -> list[Array]:
        variance, limit = self.value_of(stacks), max(limit, 0)
        return stacks if variance <= limit else _shrink_to_mean(stacks[0], np.sqrt(limit / variance))


def _shrink_to_mean(stack: Array, ratio: float) -> list[Array]:
    return [stack.mean() + ratio * (stack - stack.mean())]
