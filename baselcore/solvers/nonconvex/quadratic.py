"""Where to cut a smooth objective: at the node's true optimum, found by quadratic programs.

Tangents at the linear program's own points would approach a smooth function slowly. One tangent at the true
optimum raises the linear program's bound all the way to it (Duran and Grossmann, 1986). A rough optimum
gives a weaker cut, but never a wrong one.
"""

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.backends.libraries import by_active_set
from baselcore.solvers.backends.program import QuadraticProgram
from baselcore.solvers.nonconvex.arrays import FORCED, FREE, NO_GROUP
from baselcore.solvers.nonconvex.relaxation import Relaxation, Slot
from baselcore.solvers.nonconvex.var_program import ConvexTerm

_MOST_ROUNDS = 40
_NEW_ROWS, _NEW_COLUMNS = 12, 20
_TOLERANCE = 1e-9


def solve_quadratic(
    relaxation: Relaxation, slot: Slot, term: ConvexTerm, marks: Array, feasible: Array, near: Array
) -> Array | None:
    """Return the optimum with `term` in place of its cuts, under the days that `marks` forces or leaves free.

    Starts from the columns and rows that matter at a `feasible` point of the linear program and the columns
    of an x that is `near` the answer, and adds those that are missing. None if DAQP fails.
    """
    lp, width = relaxation.lp, relaxation.width
    assert term.hessian is not None
    rows, rhs = _all_rows(relaxation, slot, marks)
    point = feasible[: lp.columns].copy()
    columns = point != 0
    columns[:width] |= near != 0
    columns[width:], columns[slot.column] = True, False
    active = rows @ point - rhs > -1e-6
    x, gradient = near, term.tangent(near)[1] / slot.size
    for _ in range(_MOST_ROUNDS):
        chosen = np.flatnonzero(columns)
        curved = chosen[chosen < width]
        if (hessian := term.hessian(x, curved)) is None:
            return None
        hessian, cost = hessian / slot.size, lp.cost[chosen]
        slope = gradient[curved] - hessian @ x[curved]
        cost[: len(curved)] += slope
        bounds, ends = (lp.lower[chosen], lp.upper[chosen]), (np.full(active.sum(), -np.inf), rhs[active])
        answer = by_active_set(QuadraticProgram(cost, *bounds, rows[active][:, chosen], *ends, hessian))
        if answer is None:
            return None
        point[:] = 0.0
        point[chosen] = np.where(np.abs(answer.x) < 1e-12, 0.0, answer.x)
        x = point[:width].copy()
        value, gradient = term.tangent(x)
        gradient = gradient / slot.size
        # For a quadratic function the model's gradient is exact. For any other, this is Newton's method.
        converged = np.abs(slope + hessian @ x[curved] - gradient[curved]).max() < 100 * _TOLERANCE
        reduced = lp.cost[:width] + gradient + answer.duals @ rows[active, :width]
        grown = _add_worst(columns, -reduced, _NEW_COLUMNS)
        if not (_add_worst(active, rows @ point - rhs, _NEW_ROWS) or grown) and converged:
            point[slot.column] = value / slot.size
            return np.pad(point, (0, len(lp.cost) - lp.columns))
    return None


def _all_rows(relaxation: Relaxation, slot: Slot, marks: Array) -> tuple[Array, Array]:
    """Write out the rows that hold at the node, apart from the cuts of `slot`."""
    lp = relaxation.lp
    fixed = lp.first_fixed + np.flatnonzero(lp.transposed[slot.column, lp.first_fixed : lp.rows] == 0)
    groups, days = np.nonzero((marks == FREE) | (marks == FORCED))
    numbers = np.concatenate([lp.term_rows[lp.term[groups], 0] + days, fixed])
    rows = lp.matrix[numbers, : lp.columns]
    at = np.arange(len(groups))
    while len(at):
        rows[at, lp.first_level + groups] = -1.0
        groups = lp.parent[groups]
        at, groups = at[groups != NO_GROUP], groups[groups != NO_GROUP]
    return rows, lp.rhs[numbers]


def _add_worst(chosen: Array, violations: Array, most: int) -> bool:
    """Choose the most violated entries that are not yet chosen, and say whether there were any."""
    missing = np.flatnonzero((violations > _TOLERANCE) & ~chosen[: len(violations)])
    chosen[missing[np.argsort(-violations[missing], kind="stable")[:most]]] = True
    return bool(len(missing))
