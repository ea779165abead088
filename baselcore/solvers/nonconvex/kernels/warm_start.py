"""Rebuild a basis of the dual simplex method from the list of its rows and columns, or copy one.

A node stores only that list. Inverting it afresh also removes the rounding errors of earlier pivots.
"""

from baselcore.solvers.nonconvex.arrays import Basis, LinearProgram, Workspace
from baselcore.solvers.nonconvex.kernels.compiler import kernel
from baselcore.solvers.nonconvex.kernels.dual_simplex import (
    NO_COLUMN,
    add_row,
    coefficient,
    find_support,
    level,
)

_SINGULAR = 1e-11  # a basis with no larger pivot is given up, and the solve starts from nothing
_ROUNDED_ZERO = 1e-10  # a dual no more negative than this is taken for zero


@kernel
def factorise(lp: LinearProgram, basis: Basis, space: Workspace) -> None:
    """Compute all of a basis from its `size` and `members`. If they are not dual feasible, empty it."""
    if basis.size[0] and basis.members[basis.size[0] - 1, 2] == NO_COLUMN:
        basis.size[0] -= 1
    if not (_invert(lp, basis) and _compute_duals(lp, basis)):
        basis.size[0] = 0
    size, members, x, reduced = basis.size[0], basis.members, basis.x, basis.reduced_costs
    for j in range(lp.columns):
        reduced[j] = lp.perturbed_cost[j]
    for i in range(size):
        add_row(lp, members[i, 0], members[i, 1], basis.duals[i], reduced)
    for j in range(lp.columns):
        at_upper = reduced[j] < -_SINGULAR
        x[j], basis.direction[j] = (lp.upper[j], -1.0) if at_upper else (lp.lower[j], 1.0)
    for b in range(size):
        x[members[b, 2]] = basis.direction[members[b, 2]] = 0.0
    nonzero, slack = find_support(lp, x, space.support), space.pivot_column
    for i in range(size):
        slack[i] = lp.rhs[members[i, 0]] + level(lp, x, members[i, 1])
        for j in range(nonzero):
            slack[i] -= lp.matrix[members[i, 0], space.support[j]] * x[space.support[j]]
    for b in range(size):
        for i in range(size):
            x[members[b, 2]] += basis.inverse[b, i] * slack[i]
    basis.objective[0] = 0.0
    for j in range(lp.columns):
        basis.objective[0] += lp.perturbed_cost[j] * x[j]
    space.work[0] += (size + 12) * lp.columns + 2 * size**3


@kernel
def _invert(lp: LinearProgram, basis: Basis) -> bool:
    """Invert in place by Gauss-Jordan elimination, reordering the active rows for the largest pivots."""
    size, members, matrix = basis.size[0], basis.members, basis.inverse
    for i in range(size):
        for b in range(size):
            matrix[i, b] = coefficient(lp, members[i, 0], members[i, 1], members[b, 2])
    for k in range(size):
        best = k
        for i in range(k, size):
            best = i if abs(matrix[i, k]) > abs(matrix[best, k]) else best
        pivot = matrix[best, k]
        if abs(pivot) < _SINGULAR:
            return False
        members[k, 0], members[best, 0] = members[best, 0], members[k, 0]
        members[k, 1], members[best, 1] = members[best, 1], members[k, 1]
        matrix[best, k] = 1.0
        for b in range(size):
            matrix[best, b], matrix[k, b] = matrix[k, b], matrix[best, b] / pivot
        for i in range(size):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for b in range(size):
                    matrix[i, b] -= factor * matrix[k, b]
    return True


@kernel
def _compute_duals(lp: LinearProgram, basis: Basis) -> bool:
    """Compute the duals that give the basic columns no reduced cost, and say whether none is negative."""
    for i in range(basis.size[0]):
        dual = 0.0
        for b in range(basis.size[0]):
            dual -= lp.perturbed_cost[basis.members[b, 2]] * basis.inverse[b, i]
        if dual < -_ROUNDED_ZERO:
            return False
        basis.duals[i] = max(dual, 0.0)
    return True


@kernel
def copy_basis(lp: LinearProgram, source: Basis, target: Basis) -> None:
    size = source.size[0]
    target.size[0], target.objective[0] = size, source.objective[0]
    for b in range(size):
        target.duals[b] = source.duals[b]
        for part in range(3):
            target.members[b, part] = source.members[b, part]
        for i in range(size):
            target.inverse[b, i] = source.inverse[b, i]
    for j in range(lp.columns):
        target.x[j], target.direction[j] = source.x[j], source.direction[j]
        target.reduced_costs[j] = source.reduced_costs[j]
