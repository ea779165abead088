"""Restarts from the mean iterate, for convex problems.

On a piecewise linear problem the ADM circles the optimum and closes in slowly. The mean of a stretch of
iterates lies near the middle of that circle, and how far it has moved says what the penalty should be.
"""

import math

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.adm.block import Block, distance

PERIOD = 100
_FAVOUR_FEASIBILITY = 2.0
_MOST_CHANGE = 3.0


class Restarter:
    """Keeps one block's mean losses and multipliers since the last restart."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._mean: list[Array] = []
        self._before: tuple[list[Array], list[Array]] | None = None

    def add(self) -> None:
        shares = [stack / PERIOD for stack in (*self._block.losses, *self._block.multiplier)]
        self._mean = [a + b for a, b in zip(self._mean, shares, strict=True)] if self._mean else shares

    def restart(self) -> None:
        """Go to the mean, and move σ towards the ratio of the multipliers' travel to the losses'."""
        block, runs = self._block, len(self._block.losses)
        losses, multiplier = self._mean[:runs], self._mean[runs:]
        if self._before is not None:
            primal, dual = distance(losses, self._before[0]), distance(multiplier, self._before[1])
            if primal > 0 and dual > 0:
                change = math.sqrt(_FAVOUR_FEASIBILITY * dual / primal / block.sigma)
                block.sigma *= float(np.clip(change, 1 / _MOST_CHANGE, _MOST_CHANGE))
        block.losses, block.multiplier = losses, [stack.copy() for stack in multiplier]
        self._mean, self._before = [], (losses, multiplier)
