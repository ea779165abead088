"""One block of the ADMM: a formula's copy of the losses, and the multipliers on copy = losses."""

import math

import numpy as np

from baselcore.risk import Array
from baselcore.risk.formula import LossFormula


def _norm(stacks: list[Array]) -> float:
    return math.sqrt(sum(np.vdot(stack, stack) for stack in stacks))


def distance(these: list[Array], those: list[Array]) -> float:
    return _norm([a - b for a, b in zip(these, those, strict=True)])


class Block:
    """The paper's x and λ for a cap of `limit` or, without one, its y and π for the objective."""

    def __init__(self, formula: LossFormula, limit: float | None) -> None:
        self.formula, self.limit, self.sigma = formula, limit, 1.0
        self.losses = [np.zeros((run.count, run.length)) for run in formula.windows]
        self.copy = [np.zeros_like(stack) for stack in self.losses]
        self.multiplier = [np.zeros_like(stack) for stack in self.losses]
        self.residual = self.change = 0.0

    @property
    def size(self) -> float:
        return _norm(self.losses)

    def balanced_sigma(self, objective_size: float) -> float:
        """Return |gradient| / |losses|, the penalty that gives multipliers and losses equal weight.

        A cap's gradient is scaled by a guess at its shadow price: 1% of the objective for 1% of the cap.
        """
        size, value = self.size, abs(self.formula.value_of(self.losses))
        if size == 0 or value == 0:
            return 1.0
        step = 1e-6 * size**2 / value
        moved = self.formula.prox(self.losses, step)
        gradient = distance(self.losses, moved) / step
        shadow_price = 1.0 if self.limit is None else objective_size / max(value, abs(self.limit))
        return shadow_price * gradient / size or 1.0

    def update_copy(self) -> None:
        """Update x by projecting on the cap, or update y by the objective's proximal step."""
        point = [loss - dual / self.sigma for loss, dual in zip(self.losses, self.multiplier, strict=True)]
        if self.limit is None:
            self.copy = self.formula.prox(point, 1 / self.sigma)
        else:
            self.copy = self.formula.project(point, self.limit)

    def targets(self) -> list[Array]:
        """Return the losses that the update of u fits, summed over the windows that hold each day."""
        parts = zip(self.formula.windows, self.copy, self.multiplier, strict=True)
        return [run.unstack(copy + dual / self.sigma) for run, copy, dual in parts]

    def update_multiplier(self, daily: list[Array], beta: float) -> None:
        """Store the new weights' losses, and add βσ times the primal residual to the multipliers."""
        losses = [run.stack(each) for run, each in zip(self.formula.windows, daily, strict=True)]
        gaps = [copy - loss for copy, loss in zip(self.copy, losses, strict=True)]
        for multiplier, gap in zip(self.multiplier, gaps, strict=True):
            multiplier += beta * self.sigma * gap
        self.residual = _norm(gaps)
        self.change = distance(losses, self.losses)
        self.losses = losses
