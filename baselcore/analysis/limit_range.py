"""The useful range of a cap or of the target return, with the other limits as they are.

One end is the tightest bound that a portfolio can meet. The other is the bound from which the limit costs
nothing. Sliders, sweeps, grids and timings all take their ranges from here.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from baselcore.analysis.attempt import PROOF_EFFORT
from baselcore.model import Conflict, Kind, Limit, NegativeReturn, Problem, Status
from baselcore.solvers import solve
from baselcore.study import Study


@dataclass(frozen=True)
class LimitRange:
    """The two ends of a limit's useful range.

    `edge` is the tightest bound found to be feasible, rounded outwards, or None if none was found. `proved`
    says that no tighter bound is feasible or, without an edge, that no bound is. From `slack` on, the limit
    does not bind; that is known only for a convex problem. No bound tighter than `bound` is feasible.
    """

    edge: float | None
    proved: bool
    slack: float | None = None
    bound: float | None = None


class _End(NamedTuple):
    """The limited quantity at a solution, whether the solve is proved, and the bound on its objective."""

    value: float | None
    proved: bool
    bound: float | None = None


def limit_of(study: Study, problem: Problem, setting: str) -> Limit:
    """Return the limit in the study's problem that `r0`, `c0`, `b0` or a key of `cap` applies to."""
    kind, measure = (Kind.RETURN, None) if setting == "r0" else (Kind.CAP, study.capped[setting])
    return next(limit for limit in problem.limits if limit.kind is kind and limit.measure == measure)


def limit_range(problem: Problem, limit: Limit, **options: Any) -> LimitRange:
    """Return both ends of a limit's range, rounded for display. `options` go to `solve`."""
    edge, proved, bound = _end(problem, limit, tightest=True, **options)
    if edge is None:
        return LimitRange(None, proved)
    slack, known, _ = _end(problem, limit, tightest=False, **options) if problem.convex else _End(None, False)
    slack = Conflict(limit, slack, known).workable if known and slack is not None else None
    return LimitRange(Conflict(limit, edge, proved).workable, proved, slack, bound)


def exact_range(problem: Problem, limit: Limit, demanding: Problem | None = None) -> tuple[float, float]:
    """Return the exact ends of a limit's range, the lower first.

    The end at which the limit costs nothing is taken from `demanding`, if that variant of the problem is
    given. If no portfolio meets the other limits, the range is the assets' returns, or the cap's own bound.
    """
    options = {"proof_effort": PROOF_EFFORT}
    tight = _end(problem, limit, tightest=True, **options)
    ends = tight.value, _end(demanding or problem, limit, tightest=False, **options).value
    found = [end for end in ends if end is not None]
    if limit.kind is Kind.RETURN:
        found = found if len(found) == 2 else problem.scenarios.mean.tolist()
        return min(*found, max(found) - problem.least_size(NegativeReturn())), max(found)
    return min(found or [limit.bound]), max(found or [limit.bound])


def widened(problem: Problem, limit: Limit, ends: tuple[float, float], share: float) -> tuple[float, float]:
    """Extend the range of a cap by a share of its width at each end, so that a chart shows both ends."""
    low, high = ends
    margin = share * max(high - low, 0.001 * abs(high), problem.least_size(limit.measure or NegativeReturn()))
    return (max(low - margin, low / 2) if low > 0 else low - margin), high + margin


def _end(problem: Problem, limit: Limit, *, tightest: bool, **options: Any) -> _End:
    """Solve without the limit, and return the quantity that it bounds.

    The objective is that quantity for the `tightest` end, and otherwise the problem's own.
    """
    free = problem.with_limit(limit, None)
    found = solve(replace(free, minimize=limit.measure or NegativeReturn()) if tightest else free, **options)
    proved = found.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if found.weights is None or not found.meets_limits:
        return _End(None, proved)
    return _End(problem.usage(limit, found.weights.to_numpy()), proved, found.bound)
