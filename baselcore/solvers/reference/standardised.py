"""FRTB's standardised approach as second-order cones, written from the standard's own tables.

It takes only each stock's bucket and rating from the rest of the package. Where the rule is not convex, this
is the convex upper bound that `docs/standardised.md` describes.
"""

import cvxpy as cp
import numpy as np

from baselcore.model import Problem
from baselcore.risk.standardised.classification import classify

# Each bucket's risk weight, and the correlation between its names (MAR21.77 and 21.78).
_BUCKETS = {
    1: (0.55, 0.15),
    2: (0.60, 0.15),
    3: (0.45, 0.15),
    4: (0.55, 0.15),
    5: (0.30, 0.25),
    6: (0.35, 0.25),
    7: (0.40, 0.25),
    8: (0.50, 0.25),
    9: (0.70, 0.075),
    10: (0.50, 0.125),
    12: (0.15, 0.80),
    13: (0.25, 0.80),
}
_OTHER_SECTOR_WEIGHT = 0.70
_SCENARIOS = (lambda c: max(2 * c - 1, 0.75 * c), lambda c: c, lambda c: min(1.25 * c, 1.0))
# In percent (MAR22.24).
_DEFAULT = {
    "AAA": 0.5,
    "AA": 2,
    "A": 3,
    "BBB": 6,
    "BB": 15,
    "B": 30,
    "CCC": 50,
    "unrated": 15,
    "defaulted": 100,
}


def standardised_capital(
    problem: Problem, maturity: float, weights: cp.Variable
) -> tuple[cp.Expression, list[cp.Constraint]]:
    """Return an expression that is at least the capital, and the rows under which it can come down to it."""
    classes, stocks = classify(problem.scenarios), np.flatnonzero(problem.scenarios.is_stock)
    buckets = np.array([classes[stock].bucket for stock in stocks])
    default = maturity * np.array([_DEFAULT[classes[stock].rating] for stock in stocks]) / 100
    positions, may_short = weights[stocks], bool((problem.bounds[0] < 0).any())
    sensitivities, rows = _sensitivities(buckets, positions)
    if not may_short:
        return sensitivities + default @ positions, rows
    gross, least = cp.Variable(), default.min()
    hedged = least * cp.quad_over_lin((gross + cp.sum(positions)) / 2, gross)
    rows.append(cp.norm1(positions) <= gross)
    return sensitivities + (default - least) @ cp.pos(positions) + hedged, rows


def _sensitivities(buckets: np.ndarray, positions: cp.Expression) -> tuple[cp.Variable, list[cp.Constraint]]:
    """Each scenario is a norm of the spreads about the buckets' means, their sums, and bucket 11."""
    charge, other = cp.Variable(), cp.Variable(1, nonneg=True)
    rows = [_OTHER_SECTOR_WEIGHT * cp.norm1(positions[buckets == 11]) <= other] if 11 in buckets else []
    used = [bucket for bucket in _BUCKETS if bucket in buckets]
    if not used:
        return charge, [*rows, other <= charge]
    # One variable for each bucket's sum and one for its spread keep the three cones small.
    sums, spreads = cp.Variable(len(used)), cp.Variable(len(used))
    counts = np.array([np.count_nonzero(buckets == bucket) for bucket in used])
    for at, bucket in enumerate(used):
        weighted = _BUCKETS[bucket][0] * positions[buckets == bucket]
        rows.append(sums[at] == cp.sum(weighted))
        if counts[at] > 1:
            rows.append(cp.norm(weighted - sums[at] / counts[at]) <= spreads[at])
    for scenario in _SCENARIOS:
        rho = np.array([scenario(_BUCKETS[bucket][1]) for bucket in used])
        matrix = np.array([[scenario(_between(row, column)) for column in used] for row in used])
        np.fill_diagonal(matrix, rho + (1 - rho) / counts)
        values, vectors = np.linalg.eigh(matrix)
        root = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T
        rows.append(
            cp.norm(cp.hstack([cp.multiply(np.sqrt(1 - rho), spreads), root @ sums, other])) <= charge
        )
    return charge, rows


def _between(first: int, second: int) -> float:
    """Return the correlation between two different buckets, neither of which is 11 (MAR21.80)."""
    if max(first, second) <= 10:
        return 0.15
    return 0.75 if min(first, second) >= 12 else 0.45
