"""When nothing fits: which limits stand in the way, and what each would have to be."""

from dataclasses import replace

from baselcore.model import Conflict, Kind, Limit, Problem
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.region import ROW_KINDS
from baselcore.solvers.task import Task
from baselcore.solvers.tuned import Tuned

_MOST_SINGLE_STOCKS = 10
_NO_CEILING = 10.0
_WEIGHT_PRECISION = 1e-6


def find_conflicts(problem: Problem, solver: Tuned, nearest: Array | None) -> tuple[Conflict, ...]:
    """Each limit that could be moved alone to make room; failing that, some that do so together.

    `nearest` is the closest miss of a search, which already holds the least capital that a search finds.
    """
    by_stock = [limit for limit in problem.limits if limit.kind in (Kind.STOCK_MIN, Kind.STOCK_MAX)]
    suspects = [
        each for each in problem.limits if each not in by_stock or len(by_stock) <= _MOST_SINGLE_STOCKS
    ]
    alone = [_searched(problem, limit, nearest) or _eased(problem, limit, solver) for limit in suspects]
    return tuple(conflict for conflict in alone if conflict) or _together(problem, solver)


def _searched(problem: Problem, limit: Limit, nearest: Array | None) -> Conflict | None:
    if nearest is None or limit.measure is None or limit.measure.convex:
        return None
    if problem.with_limit(limit, None).violation(nearest) > TOLERANCE:
        return None
    return Conflict(limit, problem.usage(limit, nearest), proved=False)


def _eased(problem: Problem, limit: Limit, solver: Tuned) -> Conflict | None:
    """The least change to one limit that lets a portfolio meet them all, if there is one."""
    rest = _without(problem, limit)
    if limit.kind is not Kind.CAP and limit.kind not in ROW_KINDS:
        return (
            _bisected(problem, limit, solver)
            if _loosest(limit) != limit.bound and _fits(rest, solver)
            else None
        )
    task = Task.of(rest, limit)
    outcome = solver.solve(task)
    if outcome.weights is None or rest.violation(outcome.weights) > TOLERANCE:
        return None
    needed = problem.usage(limit, outcome.weights)
    if limit.excess(needed) <= 0:
        return None
    return Conflict(limit, needed, outcome.proves(limit.sign * needed, task.least_size))


def _bisected(problem: Problem, limit: Limit, solver: Tuned) -> Conflict | None:
    """A limit on single weights shapes the region itself, so it is found by trial."""
    fails, works = limit.bound, _loosest(limit) or 0.0
    precision = _WEIGHT_PRECISION if problem.convex else 1e-3
    while abs(works - fails) > precision and not solver.control.stopped:
        middle = (works + fails) / 2
        if _fits(problem.with_limit(limit, middle), solver):
            works = middle
        else:
            fails = middle
    tidy = Conflict(limit, fails, proved=False).workable  # 5%, say, rather than 5.0001%
    if limit.sign * (works - tidy) > 0 and _fits(problem.with_limit(limit, tidy), solver):
        works = tidy
    return Conflict(
        limit, works, all(cap.measure.convex for cap in problem.caps) and not solver.control.stopped
    )


def _together(problem: Problem, solver: Tuned) -> tuple[Conflict, ...]:
    """Bring the limits in one by one, mandate first, easing each that does not fit with those before it."""
    waiting = sorted(problem.limits, key=lambda limit: (limit.kind is Kind.CAP, limit.kind is Kind.RETURN))
    conflicts = []

    def with_first(count: int) -> Problem:
        partial = problem
        for limit in waiting[count:]:
            partial = _without(partial, limit)
        return partial

    while waiting and not _fits(problem, solver):
        fitting, failing = 0, len(waiting)
        while failing - fitting > 1:
            middle = (fitting + failing) // 2
            fitting, failing = (middle, failing) if _fits(with_first(middle), solver) else (fitting, middle)
        conflict = _eased(with_first(failing), waiting[fitting], solver)
        if conflict is None:
            return ()
        conflicts.append(replace(conflict, proved=False, together=True))
        problem, waiting = problem.with_limit(conflict.limit, conflict.workable), waiting[failing:]
    return tuple(conflicts)


def _loosest(limit: Limit) -> float | None:
    """A bound at which a limit is out of the way. A floor is never eased into short selling."""
    if limit.kind in (Kind.MIN_WEIGHT, Kind.STOCK_MIN):
        return min(limit.bound, 0.0)
    return max(limit.bound, _NO_CEILING) if limit.kind in (Kind.MAX_WEIGHT, Kind.STOCK_MAX) else None


def _without(problem: Problem, limit: Limit) -> Problem:
    return problem.with_limit(limit, _loosest(limit))


def _fits(problem: Problem, solver: Tuned) -> bool:
    weights = replace(solver, effort=0.05).solve(Task.of(problem).easing(None)).weights
    return weights is not None and problem.violation(weights) <= TOLERANCE
