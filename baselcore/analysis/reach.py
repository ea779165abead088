"""How far one limit can be tightened, with the others as they are."""

from dataclasses import dataclass, replace
from typing import Any

from baselcore.model import Conflict, Limit, NegativeReturn, Problem, Status
from baselcore.solvers import solve


@dataclass(frozen=True)
class Reach:
    """`edge` is the tightest bound found to work, rounded outwards; None if no bound at all was.

    `proved` says that nothing tighter works or, with no edge, that nothing does. From `slack` on, the limit
    costs nothing; that is known only for a convex problem.
    """

    edge: float | None
    proved: bool
    slack: float | None = None


def reach(problem: Problem, limit: Limit, **options: Any) -> Reach:
    """The reach of a cap or of the target return. `options` go to `solve`."""
    free = problem.with_limit(limit, None)
    extreme = solve(replace(free, minimize=limit.measure or NegativeReturn()), **options)
    proved = extreme.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if extreme.figures is None or not extreme.meets_limits:
        return Reach(None, proved)
    edge = Conflict(limit, extreme.figures.objective, proved).workable
    best = solve(free, **options) if problem.convex else None
    if best is None or best.figures is None or best.status is not Status.OPTIMAL:
        return Reach(edge, proved)
    return Reach(
        edge, proved, Conflict(limit, problem.usage(limit, best.figures.weights.to_numpy()), True).workable
    )
