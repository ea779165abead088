"""The dual simplex method, for a linear program with many columns and few active rows.

    minimise c'x   subject to   A x <= b,   lower <= x <= upper

A basis is a set of active rows and as many basic columns. Every other column is at the bound that its reduced
cost c + A'y favours, and the duals y are not negative, so the objective is a lower bound that each pivot
raises. Only the inverse of the small square matrix of active rows and basic columns is stored, so a row costs
nothing until it is violated.

References: Koberstein (2005), The dual simplex method, techniques for a fast and stable implementation;
Harris (1973), Pivot selection methods of the Devex LP code.
"""

from baselcore.risk import Array
from baselcore.solvers.nonconvex.arrays import NO_GROUP, Basis, LinearProgram, Workspace
from baselcore.solvers.nonconvex.kernels.compiler import kernel

OPTIMAL, CUT_OFF, STUCK = 0, 1, 2
NO_COLUMN = -1
"""The basic column of a row that proved the program infeasible, and so could not enter the basis."""

FEASIBILITY = 1e-9
"""The violation that a row may have. Rows are scaled so that a limit may be missed by 1e-7."""
_LEAST_PIVOT = 1e-9  # a smaller entry is taken for a rounded zero
_DUAL_FEASIBILITY = 1e-12  # more would allow larger pivots, but would weaken the certificates
_MOST_PIVOTS = 5000  # a solve takes tens of pivots, so one that takes this many is cycling
_BOUND_WEIGHT = 4.0  # a violated bound counts for more than a violated row, whose entries are larger than 1
_BOUND = -1  # stands for a column's bound, in place of a row


@kernel
def coefficient(lp: LinearProgram, row: int, group: int, column: int) -> float:
    """Return one entry of a row, including those of its group's level."""
    while group != NO_GROUP:
        if column == lp.first_level + group:
            return -1.0
        group = lp.parent[group]
    return lp.matrix[row, column]


@kernel
def level(lp: LinearProgram, x: Array, group: int) -> float:
    """Return a group's level at the point x."""
    total = 0.0
    while group != NO_GROUP:
        total += x[lp.first_level + group]
        group = lp.parent[group]
    return total


@kernel
def add_row(lp: LinearProgram, row: int, group: int, factor: float, total: Array) -> None:
    """Add a multiple of a row to `total`."""
    entries = lp.matrix[row]
    for j in range(lp.columns):
        total[j] += factor * entries[j]
    while group != NO_GROUP:
        total[lp.first_level + group] -= factor
        group = lp.parent[group]


@kernel
def find_support(lp: LinearProgram, x: Array, support: Array) -> int:
    """List the columns that are not zero, and return how many there are."""
    count = 0
    for j in range(lp.columns):
        if x[j] != 0:
            support[count] = j
            count += 1
    return count


@kernel
def solve(lp: LinearProgram, basis: Basis, space: Workspace, working: int, cutoff: float) -> int:
    """Pivot until the first `working` working rows and the bounds hold, or the objective reaches `cutoff`."""
    x, members, support = basis.x, basis.members, space.support
    for _ in range(_MOST_PIVOTS):
        if basis.objective[0] >= cutoff:
            return CUT_OFF
        size, nonzero = basis.size[0], find_support(lp, x, support)
        worst, row, group, position = FEASIBILITY, _BOUND, NO_GROUP, -1
        for i in range(working):
            candidate, its_group = space.working_rows[i, 0], space.working_rows[i, 1]
            violation = -lp.rhs[candidate] - level(lp, x, its_group)
            for j in range(nonzero):
                violation += lp.matrix[candidate, support[j]] * x[support[j]]
            if violation > worst:
                worst, row, group = violation, candidate, its_group
        weighted = worst
        for i in range(size):
            j = members[i, 2]
            violation = max(lp.lower[j] - x[j], x[j] - lp.upper[j])
            if violation > FEASIBILITY and _BOUND_WEIGHT * violation > weighted:
                weighted, worst = _BOUND_WEIGHT * violation, violation
                row, group, position = _BOUND, NO_GROUP, i
        if row == _BOUND and position < 0:
            return OPTIMAL
        space.work[0] += (size + 12) * lp.columns + 4 * (working * nonzero + size * size) + 1000
        if size + 1 >= len(members) or not _pivot(lp, basis, space, row, group, position, worst, cutoff):
            return STUCK
    return STUCK


@kernel
def _pivot(
    lp: LinearProgram,
    basis: Basis,
    space: Workspace,
    row: int,
    group: int,
    position: int,
    violation: float,
    cutoff: float,
) -> bool:
    """Make a violated row active, or move the basic column at `position` to the bound that it violates."""
    size, members = basis.size[0], basis.members
    column = members[max(position, 0), 2]
    sign = 1.0 if basis.x[column] > lp.upper[column] else -1.0
    _compute_pivot_row(lp, basis, space, row, group, position, sign)
    entering, leaving, step = _ratio_test(lp, basis, space)
    unbounded = entering < 0 and leaving < 0
    if unbounded:  # no point meets the rows, so the duals can follow this ray past any cut-off
        step = 2 * (cutoff - basis.objective[0] + 1) / violation
    for i in range(size):
        basis.duals[i] = max(basis.duals[i] - step * space.row_multipliers[i], 0.0)
    for j in range(lp.columns):
        basis.reduced_costs[j] += step * space.pivot_row[j]
    basis.objective[0] += step * violation
    if unbounded:
        members[size, 0], members[size, 1], members[size, 2], basis.duals[size] = row, group, NO_COLUMN, step
        basis.size[0] += row != _BOUND
        return basis.objective[0] >= cutoff

    if entering >= 0:
        _border(lp, basis, space, entering, violation)
    else:
        _replace_row(basis, space, leaving, violation)
    at = size if entering >= 0 else leaving
    members[at, 0], members[at, 1], basis.duals[at] = row, group, step
    if row == _BOUND:
        basis.x[column] = lp.upper[column] if sign > 0 else lp.lower[column]
        basis.direction[column], basis.reduced_costs[column] = -sign, -sign * step
        _remove(basis, at, position)
    return True


@kernel
def _compute_pivot_row(
    lp: LinearProgram, basis: Basis, space: Workspace, row: int, group: int, position: int, sign: float
) -> None:
    """Write the violated row as a combination of the active rows, plus a rest that has no basic column."""
    size, members, multipliers, rest = basis.size[0], basis.members, space.row_multipliers, space.pivot_row
    for j in range(lp.columns):
        rest[j] = 0.0
    if row == _BOUND:
        rest[members[position, 2]] = sign
    else:
        add_row(lp, row, group, 1.0, rest)
    for i in range(size):
        multipliers[i] = 0.0
    for b in range(size):
        entry, inverse = rest[members[b, 2]], basis.inverse[b]
        if entry != 0:
            for i in range(size):
                multipliers[i] += entry * inverse[i]
    for i in range(size):
        add_row(lp, members[i, 0], members[i, 1], -multipliers[i], rest)


@kernel
def _ratio_test(lp: LinearProgram, basis: Basis, space: Workspace) -> tuple[int, int, float]:
    """Return the column to enter or the row to leave, with -1 for the other, and the length of the dual step.

    The first pass finds the longest step that the tolerance allows. The second takes the largest pivot
    among those that block a step of that length.
    """
    direction, reduced, entries = basis.direction, basis.reduced_costs, space.pivot_row
    duals, multipliers = basis.duals, space.row_multipliers
    rate = 0.0  # one over the longest step
    for j in range(lp.columns):
        each = (-direction[j] * entries[j] - _LEAST_PIVOT) / (abs(reduced[j]) + _DUAL_FEASIBILITY)
        rate = each if each > rate else rate
    for i in range(basis.size[0]):
        rate = max(rate, (multipliers[i] - _LEAST_PIVOT) / (duals[i] + _DUAL_FEASIBILITY))
    entering, leaving, largest, step = -1, -1, _LEAST_PIVOT, 0.0
    for j in range(lp.columns):
        pivot = -direction[j] * entries[j]
        if pivot - rate * abs(reduced[j]) >= 0 and pivot > largest:
            entering, largest, step = j, pivot, max(direction[j] * reduced[j], 0.0) / pivot
    for i in range(basis.size[0]):
        if multipliers[i] >= rate * duals[i] and multipliers[i] > largest:
            entering, leaving, largest, step = -1, i, multipliers[i], duals[i] / multipliers[i]
    return entering, leaving, step


@kernel
def _border(lp: LinearProgram, basis: Basis, space: Workspace, entering: int, violation: float) -> None:
    """Grow the basis by the violated row and the entering column, and move the point onto that row."""
    size, members, multipliers = basis.size[0], basis.members, space.row_multipliers
    pivot = space.pivot_row[entering]
    for i in range(size):
        space.pivot_column[i] = coefficient(lp, members[i, 0], members[i, 1], entering)
    for b in range(size):
        inverse, factor = basis.inverse[b], 0.0
        for i in range(size):
            factor += inverse[i] * space.pivot_column[i]
        factor /= pivot
        for i in range(size):
            inverse[i] += factor * multipliers[i]
        inverse[size], basis.inverse[size, b] = -factor, -multipliers[b] / pivot
        basis.x[members[b, 2]] += factor * violation
    basis.inverse[size, size] = 1 / pivot
    basis.x[entering] -= violation / pivot
    members[size, 2], basis.direction[entering] = entering, 0.0
    basis.size[0] += 1


@kernel
def _replace_row(basis: Basis, space: Workspace, leaving: int, violation: float) -> None:
    """Put the violated row in place of the leaving one, and move the point onto it."""
    size, multipliers = basis.size[0], space.row_multipliers
    for b in range(size):
        inverse = basis.inverse[b]
        factor = inverse[leaving] / multipliers[leaving]
        for i in range(size):
            inverse[i] -= factor * multipliers[i]
        inverse[leaving] = factor
        basis.x[basis.members[b, 2]] -= factor * violation


@kernel
def _remove(basis: Basis, row: int, column: int) -> None:
    """Shrink the basis by the positions of a bound's row and of the column that it fixes."""
    last, members, inverse = basis.size[0] - 1, basis.members, basis.inverse
    for i in range(last + 1):
        inverse[column, i] = inverse[last, i]
    for b in range(last):
        inverse[b, row] = inverse[b, last]
    members[row, 0], members[row, 1], members[column, 2] = (
        members[last, 0],
        members[last, 1],
        members[last, 2],
    )
    basis.duals[row] = basis.duals[last]
    basis.size[0] = last
