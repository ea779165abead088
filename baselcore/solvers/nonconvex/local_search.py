"""Local search for a problem that holds VaR.

A window's VaR is its greatest loss once k days, the exceedances, are set aside. The problem is therefore

    minimise over the choice of exceedances:  the optimum of the convex problem that this choice leaves.

`descend` alternates between solving that problem and choosing the worst days again (Larsen, Mausser and
Uryasev, 2002). `anneal` escapes local optima by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).
"""

import math

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.working_set.solver import Candidate, WorkingSetSolver

# These trade exploring widely against improving the current portfolio. They were chosen by comparing the
# search's answers with proved optima, at a fixed amount of work.
_TEMPERATURE = 0.012  # the typical relative rise in the objective that is accepted at first
_CUTOFF_MARGIN = 0.01  # a move this much worse than acceptable is still solved, as `descend` may recover it
_ANOTHER_SWAP = 0.4  # the probability that a move swaps one more day
_DEEPER_SWAP = 0.6  # the probability that the day which stops being an exceedance is the next worse one
_MAX_REPEATS = 25  # a chain ends after about this many moves that lead to choices already tried

_WORK_OF_A_MOVE = 0.15  # in the units of `MasterProblem.work`
_TOP = 1e3  # a score above any loss


def descend(
    solver: WorkingSetSolver, start: Candidate, scores: list[Array] | None = None, cutoff: float = math.inf
) -> Candidate:
    """Solve, make the days that are now the worst the exceedances, and repeat while the merit falls."""
    point, tolerance = solver.solve(start, scores, cutoff), 1e-9 * solver.scale
    while point.duals is not None and solver.merit(point) + tolerance < point.duals.bound < cutoff:
        before, point = point, solver.solve(point)
        if solver.merit(point) > solver.merit(before) - tolerance:
            break
    return point


def anneal(solver: WorkingSetSolver, point: Candidate, work: float, rng: np.random.Generator) -> None:
    """Swap exceedances at random for `work` units, as the temperature falls. The solver keeps the incumbent.

    On a small problem it ends sooner, once the moves lead only to choices already tried.
    """
    tried: dict[bytes, Candidate] = {}
    end, repeats = solver.work + work, 0
    while solver.work < end and repeats < _MAX_REPEATS and not solver.control.stopped:
        if (scores := _propose_move(solver, point, rng)) is None:
            return
        temperature = _TEMPERATURE * (0.1 + (end - solver.work) / work) * (1 + repeats / 10)
        acceptable = solver.merit(point) + solver.scale * temperature * rng.exponential()
        choice = _choice(solver, scores)
        repeats = repeats + 1 if choice in tried else repeats // 2
        solver.work += _WORK_OF_A_MOVE
        if choice not in tried:
            tried[choice] = descend(solver, point, scores, acceptable + _CUTOFF_MARGIN * solver.scale)
        if solver.merit(tried[choice]) < acceptable:
            point = tried[choice]


def _propose_move(solver: WorkingSetSolver, point: Candidate, rng: np.random.Generator) -> list[Array] | None:
    """Return scores under which days with large duals replace mild exceedances, or None if none has one."""
    terms = solver.form.terms
    if point.duals is None:
        return None
    duals = [dual * bool(term.exceedances) for term, dual in zip(terms, point.day_duals, strict=True)]
    candidates = [(at, day) for at, dual in enumerate(duals) for day in np.flatnonzero(dual > 0)]
    if not candidates:
        return None
    odds = np.array([duals[at][day] for at, day in candidates])
    swaps = min(rng.geometric(1 - _ANOTHER_SWAP), len(candidates))
    scores = [losses.copy() for losses in point.losses]
    for pick in np.argsort(rng.exponential(size=len(odds)) / odds)[:swaps]:
        at, day = candidates[pick]
        windows, exceedances = terms[at].windows, terms[at].exceedances
        holding = np.flatnonzero((windows.starts <= day) & (day < windows.starts + windows.length))
        place = min(rng.geometric(1 - _DEEPER_SWAP), exceedances)
        if place > 1:  # the mildest exceedance is displaced without help
            back = windows.worst(scores[at], exceedances)[rng.choice(holding), -place]
            scores[at][back] = -_TOP if scores[at][back] < _TOP else _TOP
        scores[at][day] = _TOP
    return scores


def _choice(solver: WorkingSetSolver, scores: list[Array]) -> bytes:
    pairs = zip(solver.form.terms, scores, strict=True)
    return b"".join(
        np.sort(t.windows.worst(each, t.exceedances)).tobytes() for t, each in pairs if t.exceedances
    )
