"""One split of the ADM: a measure's own copy of the losses, tied to the weights by multipliers."""

import math

import numpy as np

from baselcore.risk import Array
from baselcore.risk.charge import Gauge


def _norm(stacks: list[Array]) -> float:
    return math.sqrt(sum(np.vdot(stack, stack) for stack in stacks))


def distance(these: list[Array], those: list[Array]) -> float:
    return _norm([a - b for a, b in zip(these, those, strict=True)])


class Block:
    """The paper's x and λ for a cap of `limit` or, without one, its y and π for the objective."""

    def __init__(self, gauge: Gauge, limit: float | None) -> None:
        self.gauge, self.limit, self.sigma = gauge, limit, 1.0
        self.losses = [np.zeros((run.count, run.length)) for run in gauge.runs]
        self.copy = [np.zeros_like(stack) for stack in self.losses]
        self.multiplier = [np.zeros_like(stack) for stack in self.losses]
        self.residual = self.change = 0.0

    @property
    def size(self) -> float:
        return _norm(self.losses)

    def natural_sigma(self, objective_size: float) -> float:
        """The penalty at which multipliers and losses weigh alike: |gradient| / |losses|.

        A cap's gradient is counted as if 1% more of it were worth 1% of the objective.
        """
        size, value = self.size, abs(self.gauge.value_of(self.losses))
        if size == 0 or value == 0:
            return 1.0
        step = 1e-6 * size**2 / value
        moved = self.gauge.prox(self.losses, step)
        gradient = distance(self.losses, moved) / step
        worth = 1.0 if self.limit is None else objective_size / max(value, abs(self.limit))
        return worth * gradient / size or 1.0

    def update_copy(self) -> None:
        """The x-step, a projection on the cap; or the y-step, the objective's proximal step."""
        point = [loss - force / self.sigma for loss, force in zip(self.losses, self.multiplier, strict=True)]
        if self.limit is None:
            self.copy = self.gauge.prox(point, 1 / self.sigma)
        else:
            self.copy = self.gauge.project(point, self.limit)

    def targets(self) -> list[Array]:
        """What the u-step draws each day's loss towards, summed over the windows that hold the day."""
        parts = zip(self.gauge.runs, self.copy, self.multiplier, strict=True)
        return [run.unstack(copy + force / self.sigma) for run, copy, force in parts]

    def follow(self, daily: list[Array], beta: float) -> None:
        """Take the new weights' losses, and move the multipliers by the gap that is left."""
        losses = [run.stack(each) for run, each in zip(self.gauge.runs, daily, strict=True)]
        gaps = [copy - loss for copy, loss in zip(self.copy, losses, strict=True)]
        for multiplier, gap in zip(self.multiplier, gaps, strict=True):
            multiplier += beta * self.sigma * gap
        self.residual = _norm(gaps)
        self.change = distance(losses, self.losses)
        self.losses = losses
