"""A convex formula f, known only by its values and subgradients, in the restricted master problem.

Each subgradient g at a point z gives a cutting plane, f(u) >= f(z) + g'(u - z). The master problem replaces
f by the maximum of its cuts, which is a lower bound on it (Kelley, 1960). Kelley's method alone is slow, so
one of two things steadies it:

- If the formula gives its Hessian, the master problem's objective gains the curvature of the Lagrangian at
  the last point. This is sequential quadratic programming, and takes a few rounds. A large master
  problem needs only one, because the interior-point method takes the cuts again at each of its steps.
- Otherwise a second cut is taken at a moving average of the master problem's solutions. This is the in-out
  method of Ben-Ameur and Neto (2007).
"""

from typing import NamedTuple

import numpy as np

from baselcore.errors import InputError
from baselcore.risk import Array, Formula

# The weight of the newest solution in the moving average. Near one, the method is Kelley's, and near zero
# the average lags. For mean absolute deviation on 350 stocks, 0.1 and 0.2 took 140 rounds and 0.5 took 180.
_SMOOTHING = 0.2
# A cut is dropped once its dual has been zero for this many rounds. Fewer rounds keep the program smaller,
# but more cuts must then be found again.
_IDLE_ROUNDS = 30
_TOLERANCE = 1e-10  # a cut that is violated by less than this share of the formula's size is not added
_PARALLEL = 1e-3  # slopes that differ by this share give values that differ by about its square
_ROUNDING = 1e-7  # a cut that exceeds the formula by more than this share of its size is wrong


class CutBlock(NamedTuple):
    """Rows for the master problem: constants + slopes @ u + gross_slopes @ abs(u) <= value.

    The value lies within ±`reach`, and its variable counts it in multiples of `unit`.
    """

    constants: Array
    slopes: Array
    gross_slopes: Array
    reach: float
    unit: float


class _Stored(NamedTuple):
    """Cuts as arrays with one row each: the parts of a `Cut`, where it was taken, and the value there."""

    constants: Array
    slopes: Array
    gross_slopes: Array
    points: Array
    values: Array
    idle_rounds: Array

    def at(self, weights: Array) -> Array:
        """Return each cut's value for one portfolio, or for each row of several."""
        return self.constants + weights @ self.slopes.T + np.abs(weights) @ self.gross_slopes.T

    def only(self, kept: Array) -> "_Stored":
        return _Stored._make(part[kept] for part in self)


class CuttingPlanes:
    """The cuts of one formula. They hold everywhere, so a solver keeps them from one solve to the next.

    `size` is a typical value of the formula. `multiplier` is its weight in the Lagrangian: one for an
    objective, and the shadow price for a cap.
    """

    def __init__(self, formula: Formula, size: float, multiplier: float, weights: Array) -> None:
        self.formula, self._size, self.multiplier = formula, size, multiplier
        self.smooth = formula.hessian(weights, np.arange(1)) is not None
        self._average = weights
        # A second point, nearer to equal weights, exposes most wrong subgradients before a solve can end.
        self._cuts = self._cuts_at((weights + 1 / len(weights)) / 2)
        self._cuts_per_point = len(self._cuts.values)
        self._add(weights)

    def add_violated(self, weights: Array) -> bool:
        """Take cuts at a solution of the master problem, and return whether it violates any of them."""
        violated = self._add(weights)
        if violated and not self.smooth:
            self._average = self._average + _SMOOTHING * (weights - self._average)
            self._add(self._average)
        return violated

    def hessian(self, weights: Array, assets: Array) -> Array | None:
        """Return this formula's part of the Lagrangian's Hessian, or None if it has none."""
        hessian = self.formula.hessian(weights, assets) if self.smooth and self.multiplier else None
        return None if hessian is None else self.multiplier * hessian

    def block(self, max_exposure: float, tangent_at: Array | None = None) -> CutBlock:
        """Return the stored cuts or, for a smooth formula, a fixed number at `tangent_at` if it is given.

        The value's bound holds for any portfolio within `max_exposure`.
        """
        cuts = self._cuts
        if self.smooth and tangent_at is not None:
            cuts = self._cuts_at(tangent_at)
            cuts = cuts.only(np.arange(self._cuts_per_point) % len(cuts.values))
        constants, slopes, gross_slopes = cuts[:3]
        steepest = np.abs(slopes).max() + gross_slopes.max()
        reach = np.abs(constants).max() + max_exposure * steepest + self._size
        return CutBlock(constants, slopes, gross_slopes, reach, self._size)

    def take_duals(self, duals: Array) -> None:
        """Update the multiplier from the duals of `block`, and drop the cuts that have long been slack."""
        self.multiplier = float(duals.sum())
        idle = np.where(duals > 0, 0, self._cuts.idle_rounds + 1)
        self._cuts = self._cuts._replace(idle_rounds=idle).only(idle <= max(_IDLE_ROUNDS, idle.min()))

    def _cuts_at(self, weights: Array) -> _Stored:
        cuts = self.formula.cuts(weights)
        constants, slopes = np.array([cut.constant for cut in cuts]), np.array([cut.slope for cut in cuts])
        gross_slopes = np.array([np.broadcast_to(cut.gross_slope, len(weights)) for cut in cuts])
        value = (constants + slopes @ weights + gross_slopes @ np.abs(weights)).max()
        points, values = np.tile(weights, (len(cuts), 1)), np.full(len(cuts), value)
        return _Stored(constants, slopes, gross_slopes, points, values, np.zeros(len(cuts), int))

    def _add(self, weights: Array) -> bool:
        old, new = self._cuts, self._cuts_at(weights)
        shortfalls = new.values[0] - old.at(weights)
        overshoot = max(-shortfalls.min(), (new.at(old.points) - old.values[:, None]).max())
        if overshoot > _ROUNDING * max(self._size, abs(new.values[0]), np.abs(old.values).max()):
            raise InputError(
                f"{self.formula.label} is not convex, or its subgradient is wrong: a tangent plane lies "
                "above it. Check the subgradient against finite differences of its value."
            )
        violated = bool(shortfalls.min() > _TOLERANCE * self._size)
        if self.smooth:
            # The libraries cannot tell nearly parallel cuts apart, and duals on a stale one spoil the bound.
            distances = np.abs(old.slopes[:, None] - new.slopes).max(axis=2).min(axis=1)
            old = old.only(distances > _PARALLEL * np.abs(new.slopes).max())
        if violated or self.smooth:
            self._cuts = _Stored._make(map(np.concatenate, zip(old, new, strict=True)))
        return violated
