"""Run a solver, and decide what its answer may claim."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Never, TypeAlias

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.model import Conflict, Figures, Problem, Solution, Status, wording
from baselcore.model.cautions import cautions
from baselcore.model.limits import TOLERANCE
from baselcore.model.stress_periods import describe_worst_periods
from baselcore.risk import Array
from baselcore.risk.formula import LossFormula
from baselcore.solvers.admm import PAPER, TUNED, run_adm
from baselcore.solvers.blas import one_blas_thread
from baselcore.solvers.control import Cancel, Control, Progress, SolverResult
from baselcore.solvers.default import DefaultSolver
from baselcore.solvers.diagnosis import find_conflicts
from baselcore.solvers.options import MIP_SECONDS, SolverName, SolverOptions
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.verbose import ProgressTable

WarmStart: TypeAlias = Solution | Mapping[str, float] | pd.Series | Array


def solve(
    problem: Problem,
    solver: SolverName = "adm",
    *,
    warm_start: WarmStart | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    verbose: bool = False,
    finish: bool = True,
    thorough: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    sigma: float | None = None,
    beta: float | None = None,
    max_iterations: int | None = None,
    **unknown: Never,
) -> Solution:
    """Find the weights that minimise a problem's objective within its limits.

    Parameters
    ----------
    problem : Problem
        The objective, the limits and the scenarios.
    solver : {"adm", "adm-paper", "cvxpy"}
        `adm` is the tuned ADM followed by an exact phase. `adm-paper` is the paper's algorithm, and returns
        its last iterate. `cvxpy` solves the full program.
    warm_start : Solution, mapping, Series or array, optional
        The answer to a neighbouring problem, weights by ticker, or weights in the order of the tickers.
    progress : callable, optional
        Called with each `Iteration`.
    cancel : callable, optional
        Called between steps. If it returns True, the run ends with the best portfolio so far.
    verbose : bool
        Print a table of the iterations.
    finish : bool
        If False, `adm` skips the exact phase and returns the tuned ADM's own iterate.
    thorough : bool
        Search longer where VaR makes the problem non-convex.
    time_limit : float, optional
        Seconds after which the best portfolio so far is returned.
    seed : int
        The seed of the local search. The same input and seed give the same weights.
    sigma, beta : float, optional
        The ADM's penalty, and the length of its multiplier step.
    max_iterations : int, optional
        The most iterations of one ADM run.
    **unknown
        Any other keyword raises an `InputError`.

    Returns
    -------
    Solution
        A problem that cannot be met is not an error: its solution has no weights, and says what would work.

    Examples
    --------
    >>> import baselcore as bc
    >>> scenarios = bc.Scenarios.from_returns(bc.sample_returns())
    >>> problem = bc.Problem(scenarios, bc.CVaR(), caps=[bc.Cap(bc.Basel3(), 0.27)])
    >>> print(bc.solve(problem).status)
    optimal
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"solve takes a Problem, not a {type(problem).__name__}. Call solve(Problem(scenarios, CVaR())), "
            "or study.solve() for a Study."
        )
    settings = SolverOptions(
        solver=solver,
        finish=finish,
        thorough=thorough,
        time_limit=time_limit,
        seed=seed,
        sigma=sigma,
        beta=beta,
        max_iterations=max_iterations,
        **unknown,
    )
    uses_cvxpy = solver == "cvxpy" or (settings.thorough and not problem.convex)
    if uses_cvxpy:
        import_module("baselcore.solvers.reference")  # slow to import, and no part of the solve's time
    table = ProgressTable(problem, solver, progress) if verbose else None
    with one_blas_thread():
        seconds = settings.time_limit or (MIP_SECONDS if uses_cvxpy else None)
        control = Control(seconds, table or progress, cancel)
        solution = _assess(problem, settings, control, _run(problem, settings, control, warm_start))
    if table:
        table.close(solution)
    return solution


def _start(problem: Problem, warm_start: WarmStart | None) -> Array | None:
    """Return a warm start in the order of the tickers. Stocks that the problem does not have are dropped."""
    weights = warm_start.weights if isinstance(warm_start, Solution) else warm_start
    if weights is None:
        return None
    if isinstance(weights, Mapping | pd.Series):
        by_ticker = pd.Series(weights, dtype=float).reindex(problem.scenarios.history.columns)
        start = np.nan_to_num(by_ticker.to_numpy())
    elif isinstance(weights, np.ndarray | list | tuple):
        start = problem.scenarios.align(np.array(weights, dtype=float), "warm_start")
    else:
        raise InputError(
            "Give the warm start as a Solution, or as weights such as {'KO': 1.0}.", "warm_start"
        )
    return start if start.any() else None


def _run(problem: Problem, settings: SolverOptions, control: Control, warm: WarmStart | None) -> SolverResult:
    start = _start(problem, warm)
    if settings.solver == "cvxpy":
        return _reference(problem, control, start)
    form = StandardForm.of(problem)
    raw = settings.solver == "adm-paper" or not settings.finish
    if raw and form.formulas and not form.region.empty:
        return _raw_adm(form, settings, control, start)
    entering = warm._entering if isinstance(warm, Solution) else ()
    result = DefaultSolver(settings, control, entering=entering).solve(form, start)
    if settings.thorough and result.local and not result.proved_infeasible and not control.stopped:
        return _with_mip(problem, result, control)
    return result


def _raw_adm(
    form: StandardForm, settings: SolverOptions, control: Control, start: Array | None
) -> SolverResult:
    paper = settings.solver == "adm-paper"
    for measure, formula in form.region.problem.formulas.items():
        if not isinstance(formula, LossFormula):
            raise InputError(
                f"The ADM alone cannot solve {measure.label}, which has no proximal step. Choose the solver "
                "adm with its exact finish.",
                "solver" if paper else "finish",
                {"solver": "adm", "finish": True},
            )
    with control.phase("adm"):
        run = run_adm(form, (PAPER if paper else TUNED).overridden(settings), control, start)
    keeps_best = not paper and (not form.convex or control.interrupted)
    weights = run.best if keeps_best and run.best is not None else run.last
    return SolverResult(weights, stop=run.stop, iterations=run.iterations, raw=True, adm_weights=weights)


def _reference(problem: Problem, control: Control, start: Array | None) -> SolverResult:
    from baselcore.solvers.reference import solve_reference

    return solve_reference(problem, control, start)


def _with_mip(problem: Problem, found: SolverResult, control: Control) -> SolverResult:
    """Start the mixed-integer program from the search's answer, and keep the best that either knows."""
    with control.phase("mip"):
        mip = _reference(problem, control, _feasible_weights(problem, found))
    bounds = [each.bound for each in (found, mip) if each.bound is not None]
    merged = replace(found, bound=max(bounds, default=None), stop=mip.stop)
    ours, theirs = _feasible_weights(problem, found), _feasible_weights(problem, mip)
    if theirs is None:
        return replace(merged, proved_infeasible=ours is None and mip.proved_infeasible)
    lead = np.inf if ours is None else problem.sense * (problem.objective(ours) - problem.objective(theirs))
    if lead > 1e-9 * abs(problem.objective(theirs)):
        return replace(merged, weights=theirs, shadow_prices=mip.shadow_prices)
    return merged


def _feasible_weights(problem: Problem, result: SolverResult) -> Array | None:
    fits = result.weights is not None and problem.violation(result.weights) <= TOLERANCE
    return result.weights if fits else None


def _assess(problem: Problem, settings: SolverOptions, control: Control, result: SolverResult) -> Solution:
    prices = {limit: problem.sense * price + 0.0 for limit, price in result.shadow_prices.items()}
    figures = None if result.weights is None else Figures.of(problem, result.weights, prices)
    status = _status(problem, result, figures)
    bound, nearest = result.bound, None
    conflicts: tuple[Conflict, ...] = ()
    if figures is None or status in (Status.INFEASIBLE, Status.NOT_FOUND):
        figures, nearest, bound = None, figures, None
        if not control.stopped:
            solver = DefaultSolver(SolverOptions(seed=settings.seed), control, effort=0.5)
            with control.aside("diagnosis"):
                conflicts = find_conflicts(problem, solver, result.weights if result.local else None)
    stop = control.interrupted or result.stop
    if figures is None:
        message = wording.describe_failure(problem, status, stop, conflicts, nearest)
    else:
        # Rounding may leave the bound a hair beyond the objective that it bounds.
        bound = None if bound is None else problem.sense * min(bound, problem.sense * figures.objective)
        message = wording.describe_portfolio(problem, status, stop, figures, bound)
        message += describe_worst_periods(problem, figures.weights.to_numpy())
    adm = None if result.adm_weights is None else Figures.of(problem, result.adm_weights)
    warnings, seconds = (
        cautions(problem, None if figures is None else figures.weights.to_numpy()),
        control.elapsed,
    )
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
        local=result.local or (settings.solver == "cvxpy" and not problem.convex),
        iterations=result.iterations,
        seconds=seconds,
        phases={"setup": seconds - sum(control.phases.values()), **control.phases},
        history=tuple(control.history),
        warnings=warnings,
        _entering=result.entering,
    )


def _status(problem: Problem, result: SolverResult, figures: Figures | None) -> Status:
    if figures is not None and figures.violation <= TOLERANCE:
        proved = result.proves(problem.sense * figures.objective, problem.least_size(problem.minimize))
        return Status.OPTIMAL if proved else Status.FEASIBLE
    if result.proved_infeasible:
        return Status.INFEASIBLE
    return Status.VIOLATES_LIMITS if result.raw else Status.NOT_FOUND
