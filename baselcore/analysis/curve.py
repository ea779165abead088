"""One efficient frontier: the minimum risk at each target return, between its two end points."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

import numpy as np
import pandas as pd

from baselcore.model import Cap, Conflict, Figures, LimitUse, NegativeReturn, Problem, Solution, Status
from baselcore.model.limits import TOLERANCE
from baselcore.risk.variance import SampleVariance
from baselcore.study.goal import NO_RULE

Solver = Callable[[Problem, pd.Series | None], Solution]
"""Solves a problem from a warm start."""

_SAME = 1e-6  # figures this close, as a share of their size, differ only by the solvers' tolerance


@dataclass(frozen=True, eq=False)
class FrontierPoint:
    """A portfolio on a frontier. `capital` is None, and `binds` false, where the curve has no cap.

    `limits` says how the portfolio stands against each limit, the study's other caps included.
    """

    weights: pd.Series
    expected_return: float
    risk: float
    capital: float | None
    binds: bool
    status: Status
    limits: tuple[LimitUse, ...] = ()

    @classmethod
    def of(cls, problem: Problem, weights: pd.Series, status: Status) -> Self:
        found = Figures.of(problem, weights)
        return cls(found.weights, found.expected_return, found.objective, None, False, status, found.limits)

    def under(self, cap: Cap | None) -> Self:
        """Return this point with its `capital` and `binds` taken from the curve's own cap."""
        use = next((use for use in self.limits if cap and use.limit.measure == cap.measure), None)
        return replace(self, capital=use.value, binds=use.binding) if use else self


@dataclass(frozen=True)
class Failure:
    """A solve that gave no portfolio. `target` is None for an end of the curve."""

    target: float | None
    message: str
    conflicts: tuple[Conflict, ...] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    """The frontier under one cap, or none. Return and risk both rise strictly along `points`.

    `cut_short` says that the cap, and not the stocks or the mandate, sets the greatest return. `others`
    are the study's other caps, which hold on every curve.
    """

    cap: Cap | None
    points: tuple[FrontierPoint, ...] = ()
    failures: tuple[Failure, ...] = ()
    cut_short: bool = False
    others: tuple[Cap, ...] = ()

    @property
    def name(self) -> str:
        return self.cap.measure.name if self.cap else NO_RULE

    @property
    def label(self) -> str:
        if self.cap:
            return self.cap.measure.label
        return "Other caps only" if self.others else "No cap"

    def nearest(self, expected_return: float) -> FrontierPoint:
        return min(self.points, key=lambda point: abs(point.expected_return - expected_return))

    @property
    def binding_stretches(self) -> list[list[FrontierPoint]]:
        """Return the runs of neighbouring points at which the cap binds."""
        return [list(run) for binds, run in groupby(self.points, lambda point: point.binds) if binds]


def trace(problem: Problem, count: int, solve: Solver, capped: bool = True) -> Iterator[Curve]:
    """Yield the frontier of a minimum-risk problem after each solve: both ends, then `count - 2` targets.

    The problem has no target of its own. If `capped`, its first cap is the one that names the curve.
    """
    cap = next(iter(problem.caps), None) if capped else None
    curve = Curve(cap, others=tuple(each for each in problem.caps if each is not cap))
    min_risk_end = _solve_min_risk_end(problem, solve)
    if isinstance(min_risk_end, Failure):
        yield replace(curve, failures=(min_risk_end,))
        return
    curve = _extended(curve, min_risk_end, problem)
    yield curve
    max_return_end = _solve_max_return_end(problem, solve, min_risk_end)
    curve = _extended(curve, max_return_end, problem)
    highest, start = float(problem.scenarios.mean.max()), min_risk_end.weights
    if isinstance(max_return_end, FrontierPoint):
        highest, start = max_return_end.expected_return, max_return_end.weights
        curve = replace(curve, cut_short=_cap_ends_it(curve, problem, solve, max_return_end))
    yield curve
    if highest - min_risk_end.expected_return <= _tolerances(problem)[0]:
        return
    # Downwards, so that each warm start already meets the next target, and a search can only improve on it.
    for target in np.linspace(highest, min_risk_end.expected_return, count)[1:-1].tolist():
        found = _point(problem, solve(replace(problem, min_return=target), start), target)
        start = found.weights if isinstance(found, FrontierPoint) else start
        curve = _extended(curve, found, problem)
        yield curve


def improved(curve: Curve, problem: Problem, rivals: Iterable[FrontierPoint]) -> Curve:
    """Replace dominated points with portfolios found under another cap, where those meet this cap too.

    Only the result of a heuristic search can be dominated. Without this step, adding a cap could appear to
    lower the minimum VaR.
    """
    margin, gain = _tolerances(problem)
    unproved = [point for point in curve.points if point.status is not Status.OPTIMAL]
    for rival in rivals:
        beats = any(
            rival.expected_return >= own.expected_return - margin and rival.risk < own.risk - gain
            for own in unproved
        )
        if beats and problem.violation(rival.weights.to_numpy()) <= TOLERANCE:
            curve = _extended(curve, FrontierPoint.of(problem, rival.weights, Status.FEASIBLE), problem)
    return curve


def undominated(points: Sequence[FrontierPoint], margin: float = 0.0) -> tuple[FrontierPoint, ...]:
    """Return the Pareto-optimal points. Returns that differ by less than `margin` count as equal."""
    kept: list[FrontierPoint] = []
    for point in sorted(points, key=lambda point: (point.risk, -point.expected_return)):
        if not kept or point.expected_return > kept[-1].expected_return + margin:
            kept.append(point)
    return tuple(kept)


def _solve_min_risk_end(problem: Problem, solve: Solver) -> FrontierPoint | Failure:
    """Solve for the minimum risk, and break a tie in favour of the greater return."""
    least = _point(problem, solve(problem, None))
    if isinstance(least, Failure):
        return least
    measure, formula = next(iter(problem.formulas.items()))
    ceiling = least.risk
    if isinstance(formula, SampleVariance):
        if not _has_riskless_swap(formula):
            return least
        # At exactly the least variance the allowed set has no interior, which solvers cannot work with.
        ceiling += TOLERANCE * max(least.risk, problem.least_size(measure))
    tied = replace(problem, minimize=NegativeReturn(), caps=[Cap(measure, ceiling), *problem.caps])
    best = _point(problem, solve(tied, least.weights))
    if (
        isinstance(best, FrontierPoint)
        and best.expected_return > least.expected_return + _tolerances(problem)[0]
    ):
        return replace(best, status=least.status)
    return least


def _has_riskless_swap(variance: SampleVariance) -> bool:
    """Return whether some trade leaves every demeaned daily loss unchanged, so that optima can tie."""
    moves = variance.sample.returns - variance.sample.returns.mean(axis=0)
    rows = np.vstack([moves, np.full(moves.shape[1], np.abs(moves).max() or 1)])
    return len(rows) < rows.shape[1] or np.linalg.matrix_rank(rows.T @ rows, hermitian=True) < rows.shape[1]


def _solve_max_return_end(
    problem: Problem, solve: Solver, min_risk_end: FrontierPoint
) -> FrontierPoint | Failure:
    """Solve for the maximum return, and break a tie in favour of the lower risk."""
    for_return = replace(problem, minimize=NegativeReturn())
    # A warm start shortens the search. The other end is far away, so it is tried only if a cold start fails.
    most = _point(problem, solve(for_return, None))
    if isinstance(most, Failure):
        most = _point(problem, solve(for_return, min_risk_end.weights))
    if isinstance(most, Failure):
        return most
    best = _point(problem, solve(replace(problem, min_return=most.expected_return), most.weights))
    if isinstance(best, Failure):
        return replace(most, status=Status.FEASIBLE)
    status = best.status if most.status is Status.OPTIMAL else Status.FEASIBLE
    return replace(best if best.risk < most.risk - _tolerances(problem)[1] else most, status=status)


def _cap_ends_it(curve: Curve, problem: Problem, solve: Solver, max_return_end: FrontierPoint) -> bool:
    if not max_return_end.under(curve.cap).binds:
        return False
    free = solve(replace(problem, minimize=NegativeReturn(), caps=curve.others), None).expected_return
    return free is not None and free > max_return_end.expected_return + _tolerances(problem)[0]


def _point(problem: Problem, solution: Solution, target: float | None = None) -> FrontierPoint | Failure:
    if solution.meets_limits:
        return FrontierPoint.of(problem, solution.weights, solution.status)
    return Failure(target, solution.message, solution.conflicts)


def _extended(curve: Curve, found: FrontierPoint | Failure, problem: Problem) -> Curve:
    if isinstance(found, Failure):
        return replace(curve, failures=(*curve.failures, found))
    return replace(
        curve, points=undominated([*curve.points, found.under(curve.cap)], _tolerances(problem)[0])
    )


def _tolerances(problem: Problem) -> tuple[float, float]:
    """Return the smallest differences in return and in risk that are not rounding error."""
    return _SAME * problem.least_size(NegativeReturn()), _SAME * problem.least_size(problem.minimize)
