"""Run a solver, and decide what its answer may claim."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from baselcore.model import Conflict, Figures, Problem, Solution, Status, wording
from baselcore.model.cautions import cautions
from baselcore.model.limits import TOLERANCE
from baselcore.model.stress_periods import describe_worst_periods
from baselcore.risk import Array
from baselcore.solvers.adm import PAPER, TUNED, run_adm
from baselcore.solvers.blas import one_blas_thread
from baselcore.solvers.control import Cancel, Control, Outcome, Progress
from baselcore.solvers.diagnosis import find_conflicts
from baselcore.solvers.options import MIP_SECONDS, SolverName, SolverOptions
from baselcore.solvers.task import Task
from baselcore.solvers.tuned import Tuned

WarmStart: TypeAlias = Solution | Mapping[str, float] | pd.Series


def solve(
    problem: Problem,
    solver: SolverName = "adm",
    *,
    warm_start: WarmStart | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Solution:
    """Find the weights that minimise the problem's objective within its limits.

    `options` are `finish`, `thorough`, `time_limit`, `seed`, `sigma`, `beta` and `max_iterations`, as
    `SolverOptions` describes them. `warm_start` is the answer to a neighbouring problem, or weights by
    ticker. `progress` is given each `Iteration`, and `cancel` is asked between steps whether to end. A run
    that ends early gives the best portfolio so far that meets the limits.

    A problem that cannot be met is no error: its `Solution` has no weights, and says what would work.
    """
    settings = SolverOptions(solver=solver, **options)
    uses_cvxpy = solver == "cvxpy" or (settings.thorough and not problem.convex)
    if uses_cvxpy:
        import_module("baselcore.solvers.reference")  # slow to import, and no part of the solve's time
    with one_blas_thread():
        control = Control(settings.time_limit or (MIP_SECONDS if uses_cvxpy else None), progress, cancel)
        outcome = _run(problem, settings, control, warm_start)
        return _assess(problem, settings, control, outcome)


def _start(problem: Problem, warm_start: WarmStart | None) -> Array | None:
    weights = warm_start.weights if isinstance(warm_start, Solution) else warm_start
    if weights is None:
        return None
    start = np.nan_to_num(
        pd.Series(weights, dtype=float).reindex(problem.scenarios.history.columns).to_numpy()
    )
    return start if start.any() else None


def _run(problem: Problem, settings: SolverOptions, control: Control, warm: WarmStart | None) -> Outcome:
    start = _start(problem, warm)
    if settings.solver == "cvxpy":
        return _reference(problem, control, start)
    task = Task.of(problem)
    raw = settings.solver == "adm-paper" or not settings.finish
    if raw and task.gauges and not task.region.empty:
        return _raw_adm(task, settings, control, start)
    runners_up = warm._runners_up if isinstance(warm, Solution) else ()
    outcome = Tuned(settings, control, runners_up=runners_up).solve(task, start)
    if settings.thorough and outcome.local and not outcome.proved_infeasible and not control.stopped:
        return _with_mip(problem, outcome, control)
    return outcome


def _raw_adm(task: Task, settings: SolverOptions, control: Control, start: Array | None) -> Outcome:
    paper = settings.solver == "adm-paper"
    with control.phase("adm"):
        run = run_adm(task, (PAPER if paper else TUNED).overridden(settings), control, start)
    keeps_best = not paper and (not task.convex or control.interrupted)
    weights = run.best if keeps_best and run.best is not None else run.last
    return Outcome(weights, stop=run.stop, iterations=run.iterations, raw=True, adm_weights=weights)


def _reference(problem: Problem, control: Control, start: Array | None) -> Outcome:
    from baselcore.solvers.reference import solve_reference

    return solve_reference(problem, control, start)


def _with_mip(problem: Problem, found: Outcome, control: Control) -> Outcome:
    """Start the mixed-integer program from the search's answer, and keep the best that either knows."""
    with control.phase("mip"):
        mip = _reference(problem, control, _fitting(problem, found))
    bounds = [each.bound for each in (found, mip) if each.bound is not None]
    merged = replace(found, bound=max(bounds, default=None), stop=mip.stop)
    ours, theirs = _fitting(problem, found), _fitting(problem, mip)
    if theirs is None:
        return replace(merged, proved_infeasible=ours is None and mip.proved_infeasible)
    lead = np.inf if ours is None else problem.sense * (problem.objective(ours) - problem.objective(theirs))
    if lead > 1e-9 * abs(problem.objective(theirs)):
        return replace(merged, weights=theirs, shadow_prices=mip.shadow_prices)
    return merged


def _fitting(problem: Problem, outcome: Outcome) -> Array | None:
    fits = outcome.weights is not None and problem.violation(outcome.weights) <= TOLERANCE
    return outcome.weights if fits else None


def _assess(problem: Problem, settings: SolverOptions, control: Control, outcome: Outcome) -> Solution:
    prices = {limit: problem.sense * price + 0.0 for limit, price in outcome.shadow_prices.items()}
    figures = None if outcome.weights is None else Figures.of(problem, outcome.weights, prices)
    status = _status(problem, outcome, figures)
    bound, nearest = outcome.bound, None
    conflicts: tuple[Conflict, ...] = ()
    if figures is None or status in (Status.INFEASIBLE, Status.NOT_FOUND):
        figures, nearest, bound = None, figures, None
        if not control.stopped:
            solver = Tuned(SolverOptions(seed=settings.seed), control, effort=0.5)
            with control.aside("diagnosis"):
                conflicts = find_conflicts(problem, solver, outcome.weights if outcome.local else None)
    stop = control.interrupted or outcome.stop
    if figures is None:
        message = wording.describe_failure(problem, status, stop, conflicts, nearest)
    else:
        # Rounding may leave the bound a hair beyond the objective that it bounds.
        bound = None if bound is None else problem.sense * min(bound, problem.sense * figures.objective)
        message = wording.describe_portfolio(problem, status, stop, figures, bound)
        message += describe_worst_periods(problem, figures.weights.to_numpy())
    adm = None if outcome.adm_weights is None else Figures.of(problem, outcome.adm_weights)
    warnings, seconds = cautions(problem, figures and figures.weights.to_numpy()), control.elapsed
    return Solution(
        settings.solver,
        status,
        stop,
        message,
        figures,
        bound,
        conflicts,
        nearest,
        adm,
        local=outcome.local or (settings.solver == "cvxpy" and not problem.convex),
        iterations=outcome.iterations,
        seconds=seconds,
        phases={"setup": seconds - sum(control.phases.values()), **control.phases},
        history=tuple(control.history),
        warnings=warnings,
        _runners_up=outcome.runners_up,
    )


def _status(problem: Problem, outcome: Outcome, figures: Figures | None) -> Status:
    if figures is not None and figures.violation <= TOLERANCE:
        proved = outcome.proves(problem.sense * figures.objective, problem.least_size(problem.minimize))
        return Status.OPTIMAL if proved else Status.FEASIBLE
    if outcome.proved_infeasible:
        return Status.INFEASIBLE
    return Status.VIOLATES_LIMITS if outcome.raw else Status.NOT_FOUND
