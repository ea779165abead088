"""Solve a node's linear program by adding violated rows one at a time, so that few days are ever used."""

from baselcore.risk import Array
from baselcore.solvers.nonconvex.arrays import (
    FORCED,
    FREE,
    NO_GROUP,
    Basis,
    LinearProgram,
    Packing,
    Workspace,
)
from baselcore.solvers.nonconvex.kernels import dual_simplex
from baselcore.solvers.nonconvex.kernels.compiler import kernel
from baselcore.solvers.nonconvex.kernels.dual_simplex import FEASIBILITY, OPTIMAL, STUCK

_NEARLY_MET = 2e-3  # a cut that is violated by less waits until every day is met


@kernel
def generate_rows(
    lp: LinearProgram, basis: Basis, space: Workspace, packing: Packing, cutoff: float, with_free_days: bool
) -> int:
    """Pivot to `cutoff`, or until the fixed rows, cuts, forced days and perhaps free days all hold."""
    rows, working, status = space.working_rows, basis.size[0], STUCK
    for i in range(working):
        rows[i, 0], rows[i, 1] = basis.members[i, 0], basis.members[i, 1]
    while working < len(rows):
        status = dual_simplex.solve(lp, basis, space, working, cutoff)
        if status != OPTIMAL:
            break
        row, group = _violated_row(lp, basis.x, space, packing, with_free_days)
        if row < 0:
            break
        rows[working, 0], rows[working, 1] = row, group
        working, status = working + 1, STUCK
    for i in range(basis.size[0]):
        lp.last_used[max(basis.members[i, 0], 0)] = space.work[0]
    return status


@kernel
def _violated_row(
    lp: LinearProgram, x: Array, space: Workspace, packing: Packing, with_free_days: bool
) -> tuple[int, int]:
    """Return the next row to enforce, with its group, or -1 if x meets them all.

    Forced days come before free days, which keeps a core small.
    """
    nonzero = dual_simplex.find_support(lp, x, space.support)
    activity = space.activity[lp.first_fixed : lp.rows]
    _compute_activity(lp, x, space, nonzero, lp.first_fixed, activity)
    cut, cut_violation = -1, 2 * FEASIBILITY
    for i in range(len(activity)):
        if activity[i] > cut_violation:
            cut, cut_violation = lp.first_fixed + i, activity[i]
    if cut_violation > _NEARLY_MET:
        return cut, NO_GROUP
    for block in range(2):
        row, group, best_rank, best = -1, NO_GROUP, 0, 0.0
        for term in range(len(lp.term_rows)):
            first = lp.term_rows[term, block]
            activity = space.activity[first : lp.term_rows[term, block + 1]]
            _compute_activity(lp, x, space, nonzero, first, activity)
            for g in range(len(packing.budgets)):
                if lp.term[g] != term:
                    continue
                marks = packing.marks[g, first - lp.term_rows[term, 0] :]
                level = dual_simplex.level(lp, x, g)
                free_rank = packing.priority[term] if with_free_days else -1
                space.work[0] += 4 * len(activity)
                for i in range(len(activity)):
                    if activity[i] > level + 2 * FEASIBILITY and FORCED <= marks[i] <= FREE:
                        rank = 2 if marks[i] == FORCED else free_rank
                        violation = (activity[i] - level) * lp.share[g]
                        if rank > best_rank or (rank == best_rank and violation >= best):
                            row, group, best_rank, best = first + i, g, rank, violation
        if row >= 0:
            return row, group
    return cut, NO_GROUP


@kernel
def _compute_activity(
    lp: LinearProgram, x: Array, space: Workspace, nonzero: int, first: int, activity: Array
) -> None:
    """Fill `activity` with the left side less the right side of the rows from `first`, without any level."""
    rhs = lp.rhs[first:]
    for i in range(len(activity)):
        activity[i] = -rhs[i]
    for j in range(nonzero):
        value, entries = x[space.support[j]], lp.transposed[space.support[j]][first:]
        for i in range(len(activity)):
            activity[i] += value * entries[i]
    space.work[0] += (nonzero + 4) * (len(activity) + 20)
