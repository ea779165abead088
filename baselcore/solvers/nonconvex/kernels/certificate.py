"""The check that every proof rests on: a lower bound from any multipliers, by weak duality.

For multipliers y >= 0 on some rows A x <= b, every x between its bounds that meets those rows has

    c'x  >=  c'x + y'(A x - b)  >=  -y'b + the sum over j of min(r_j lower_j, r_j upper_j),   r = c + A'y.

This holds whatever produced y. The check reads the program's own data, with the unperturbed cost, and calls
none of the simplex method's code. It is compiled with strict floating-point arithmetic, and subtracts a bound
on its own rounding errors. So an error in the simplex method can only make the result too low.

Reference: Neumaier and Shcherbina (2004), Safe bounds in linear and mixed-integer linear programming.
"""

import math

from baselcore.risk import Array
from baselcore.solvers.nonconvex.arrays import NO_GROUP, LinearProgram
from baselcore.solvers.nonconvex.kernels.compiler import exact_kernel

_MACHINE_EPSILON = 2.0**-52
_SCALING_STEPS = 16  # more than the roundings that scaling puts between the returns and an entry


@exact_kernel
def certified_bound(
    lp: LinearProgram, rows: Array, multipliers: Array, count: int, reduced: Array, magnitudes: Array
) -> float:
    """Return a lower bound on the cost of any point that meets the first `count` of `rows`.

    Each of `rows` is a row's number and its group. A row whose multiplier is not positive is not used.
    `reduced` and `magnitudes` are scratch space.
    """
    for j in range(lp.columns):
        reduced[j], magnitudes[j] = lp.cost[j], abs(lp.cost[j])
    bound = magnitude = 0.0
    for i in range(count):
        y, entries, group = multipliers[i], lp.matrix[rows[i, 0]], rows[i, 1]
        if not y > 0:
            continue
        bound -= y * lp.rhs[rows[i, 0]]
        magnitude += y * abs(lp.rhs[rows[i, 0]])
        for j in range(lp.columns):
            reduced[j] += y * entries[j]
            magnitudes[j] += y * abs(entries[j])
        while group != NO_GROUP:
            reduced[lp.first_level + group] -= y
            magnitudes[lp.first_level + group] += y
            group = lp.parent[group]
    for j in range(lp.columns):
        bound += min(reduced[j] * lp.lower[j], reduced[j] * lp.upper[j])
        magnitude += magnitudes[j] * max(abs(lp.lower[j]), abs(lp.upper[j]))
    # A sum of n products is wrong by at most n epsilons of the sum of their magnitudes.
    bound -= (2 * count + lp.columns + _SCALING_STEPS) * _MACHINE_EPSILON * magnitude
    return bound if math.isfinite(bound) else -math.inf
