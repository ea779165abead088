"""The sensitivities charge for equity delta, in one correlation scenario (MAR21.4 to 21.7, 21.77 to 21.80).

With x the positions, and b and c running over the buckets:

    WS_i = RW_b x_i,    S_b = sum of WS_i in b
    K_b² = (1 - rho_b) sum WS_i² + rho_b S_b²,    but K_11 = sum |WS_i|
    Q = sum K_b² + sum over b != c of gamma_bc S_b S_c
    charge = sqrt(Q)

If Q is negative, its cross terms are recomputed with each S_b clipped to [-K_b, K_b]. If it is still negative
the charge is zero, a case on which the standard is silent.

For buckets of n_b names, let M have gamma off its diagonal and rho_b + (1 - rho_b)/n_b on it. Then

    Q = sum (1 - rho_b) (WS_i - S_b/n_b)² + S'MS + K_11²

so the charge is convex if M is positive semidefinite. That always holds for buckets 1 to 8 and 11.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from baselcore.risk.formula import Cut
from baselcore.risk.standardised.classification import INDEX_BUCKETS, NO_BUCKET, OTHER_SECTOR
from baselcore.risk.windows import Array

# These are indexed by bucket. Position 0 is cash.
RISK_WEIGHTS = np.array([0, 55, 60, 45, 55, 30, 35, 40, 50, 70, 50, 70, 15, 25]) / 100
_WITHIN = np.array([0, 15, 15, 15, 15, 25, 25, 25, 25, 7.5, 12.5, 0, 80, 80]) / 100
_SIZE = len(RISK_WEIGHTS)

SCENARIOS = ("low", "medium", "high")
_ROUNDING = 1e-12  # a smaller eigenvalue or charge counts as zero


def _across() -> Array:
    gamma = np.full((_SIZE, _SIZE), 0.45)
    gamma[1:11, 1:11], gamma[np.ix_(INDEX_BUCKETS, INDEX_BUCKETS)] = 0.15, 0.75
    gamma[[NO_BUCKET, OTHER_SECTOR]] = gamma[:, [NO_BUCKET, OTHER_SECTOR]] = 0
    np.fill_diagonal(gamma, 0)
    return gamma


def _in_scenario(correlations: Array, scenario: str) -> Array:
    if scenario == "low":
        return np.maximum(2 * correlations - 1, 0.75 * correlations)
    return np.minimum(1.25 * correlations, 1) if scenario == "high" else correlations


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """The charge in one scenario. `buckets` is by asset. `rho` is by bucket, and `gamma` by pair of them."""

    buckets: Array
    rho: Array
    gamma: Array

    @classmethod
    def in_scenario(cls, buckets: Array, scenario: str) -> Self:
        return cls(buckets, _in_scenario(_WITHIN, scenario), _in_scenario(_across(), scenario))

    @cached_property
    def _risk_weights(self) -> Array:
        return RISK_WEIGHTS[self.buckets]

    @cached_property
    def _is_other(self) -> Array:
        return self.buckets == OTHER_SECTOR

    def by_bucket(self, weights: Array) -> tuple[Array, Array]:
        """Return S_b and K_b, indexed by bucket."""
        weighted = self._risk_weights * weights
        sums, squares = (np.bincount(self.buckets, each, _SIZE) for each in (weighted, weighted**2))
        charges = np.sqrt((1 - self.rho) * squares + self.rho * sums**2)
        charges[OTHER_SECTOR] = np.abs(weighted[self._is_other]).sum()
        return sums, charges

    def _aggregate(self, sums: Array, charges: Array) -> tuple[float, Array]:
        """Return the charge, and the S_b that its cross terms use."""
        if (square := charges @ charges + sums @ self.gamma @ sums) < 0:
            sums = np.clip(sums, -charges, charges)
            square = charges @ charges + sums @ self.gamma @ sums
        return float(np.sqrt(max(square, 0.0))), sums

    def value(self, weights: Array) -> float:
        return self._aggregate(*self.by_bucket(weights))[0]

    def tangent(self, weights: Array) -> Cut:
        """Return the plane that touches the charge at these weights. Bucket 11 is in its `gross_slope`."""
        sums, charges = self.by_bucket(weights)
        value, crossed = self._aggregate(sums, charges)
        if value == 0:
            return Cut(0.0, np.zeros(len(weights)))
        at, cross = self.buckets, self.gamma @ crossed
        # These are the derivatives of K_b²/2 and of Q/2 in each WS_i. A clipped S_b moves with K_b.
        own = (1 - self.rho[at]) * self._risk_weights * weights + (self.rho * sums)[at]
        with_charge = np.divide(np.sign(crossed) * cross, charges, np.zeros(_SIZE), where=charges > 0)
        slope = own + np.where((crossed == sums)[at], cross[at], with_charge[at] * own)
        factor = self._risk_weights / value
        return Cut(0.0, factor * slope * ~self._is_other, factor * charges[OTHER_SECTOR] * self._is_other)

    def hessian(self, weights: Array, assets: Array) -> Array:
        """Return the second derivatives among some assets, where Q is positive."""
        if (value := self.value(weights)) < _ROUNDING:
            return np.zeros((len(assets), len(assets)))
        at, other, signs = self.buckets[assets], self._is_other[assets], np.where(weights < 0, -1.0, 1.0)
        correlations = (self.gamma + np.diag(self.rho))[at][:, at]
        correlations += (assets[:, None] == assets) * ((1 - self.rho[at]) * ~other)
        correlations += np.outer(*[signs[assets] * other] * 2)
        tangent, risk_weights = self.tangent(weights), self._risk_weights[assets]
        slope = (tangent.slope + tangent.gross_slope * signs)[assets]
        return (risk_weights[:, None] * correlations * risk_weights - np.outer(slope, slope)) / value

    def convex_upper_bound(self) -> Self:
        """Return this charge if it is convex, and otherwise the one whose M has no negative eigenvalues.

        That raises Q, so it bounds the charge wherever Q is not negative, as for every long-only book.
        """
        counts = np.bincount(self.buckets, minlength=_SIZE)
        used = np.setdiff1d(np.flatnonzero(counts), [NO_BUCKET, OTHER_SECTOR])
        block, rho = np.ix_(used, used), self.rho[used]
        values, vectors = np.linalg.eigh(self.gamma[block] + np.diag(rho + (1 - rho) / counts[used]))
        if values.min(initial=0) > -_ROUNDING:
            return self
        gamma = self.gamma.copy()
        gamma[block] -= vectors * np.minimum(values, 0) @ vectors.T
        return replace(self, gamma=gamma)
