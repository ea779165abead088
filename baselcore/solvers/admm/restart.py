"""Restarts from the mean iterate, for convex problems, as in PDLP (Applegate and others, 2021).

On a piecewise linear problem the iterates spiral slowly towards the optimum, and their mean lies nearer to
it than any of them. How far the mean has moved since the last restart also shows what the penalty should be.
"""

import math

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.admm.block import Block, distance

# These were chosen by counting iterations on the paper's convex models.
PERIOD = 100  # iterations between restarts: with fewer the mean is noisy, and with more σ adapts slowly
_FAVOUR_FEASIBILITY = 2.0  # above one, the caps are met sooner and the objective settles later
_MAX_CHANGE = 3.0  # the factor by which a restart may change σ: more adapts sooner, but can oscillate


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
        """Restart from the mean, and move σ towards the multipliers' change divided by the losses' change."""
        block, runs = self._block, len(self._block.losses)
        losses, multiplier = self._mean[:runs], self._mean[runs:]
        if self._before is not None:
            primal, dual = distance(losses, self._before[0]), distance(multiplier, self._before[1])
            if primal > 0 and dual > 0:
                change = math.sqrt(_FAVOUR_FEASIBILITY * dual / primal / block.sigma)
                block.sigma *= float(np.clip(change, 1 / _MAX_CHANGE, _MAX_CHANGE))
        block.losses, block.multiplier = losses, [stack.copy() for stack in multiplier]
        self._mean, self._before = [], (losses, multiplier)
