"""Run a solver, and decide what its answer may claim."""

import math
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Real
from typing import Never, TypeAlias

import numpy as np
import pandas as pd

from baselcore.errors import InputError
from baselcore.model import (
    Conflict,
    Figures,
    Iteration,
    Problem,
    ReturnOnCapital,
    Solution,
    Status,
    Stop,
    wording,
)
from baselcore.model.cautions import cautions
from baselcore.model.discrete_wording import describe_obstacle, describe_result
from baselcore.model.limits import TOLERANCE
from baselcore.model.stress_periods import describe_worst_periods
from baselcore.model.upper_bounds import upper_bounds
from baselcore.risk import Array
from baselcore.risk.formula import LossFormula
from baselcore.solvers.admm import PAPER, TUNED, run_adm
from baselcore.solvers.blas import one_blas_thread
from baselcore.solvers.control import Cancel, Control, Progress, SolverResult
from baselcore.solvers.diagnosis import find_conflicts
from baselcore.solvers.discrete.solver import DIAGNOSIS_EFFORT, DiscreteSolver
from baselcore.solvers.fractional import maximise_ratio
from baselcore.solvers.options import MIP_SECONDS, SolverName, SolverOptions
from baselcore.solvers.perfect_match import perfect_match
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.support import check_solver
from baselcore.solvers.upper_bounds import solve_with_upper_bounds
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
    gap: float | None = None,
    time_limit: float | None = None,
    proof_effort: float = 1.0,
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
        With VaR: try more starts, and search until the optimum is proved, for at most 60 seconds by default.
    gap : float, optional
        With VaR: search until the portfolio is proved to be within this share of the best possible, such as
        0.01, for at most 60 seconds by default.
    time_limit : float, optional
        Seconds after which the best portfolio so far is returned. With VaR, the search goes on until then,
        unless it is proved.
    proof_effort : float
        With VaR and none of the three options above, the proof does a fixed amount of work, about four
        seconds' worth. This scales it. Frontiers, sweeps and backtests use a small value.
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
        gap=gap,
        time_limit=time_limit,
        seed=seed,
        sigma=sigma,
        beta=beta,
        max_iterations=max_iterations,
        **unknown,
    )
    if not isinstance(proof_effort, Real) or not 0 < proof_effort < math.inf:
        raise InputError(f"proof_effort cannot be {proof_effort!r:.60}. Give a number above zero.")
    needs_search = problem.discrete or not problem.convex
    open_ended = solver == "cvxpy" or (settings.searches_until_time_limit and needs_search)
    if solver == "cvxpy":
        import_module("baselcore.solvers.reference")  # slow to import, and no part of the solve's time
    table = ProgressTable(problem, solver, progress) if verbose else None
    with one_blas_thread():
        seconds = settings.time_limit or (MIP_SECONDS if open_ended else None)
        control = Control(seconds, table or progress, cancel)
        result = solve_with_upper_bounds(
            problem, lambda each: _run(each, settings, control, warm_start, proof_effort), control
        )
        solution = _assess(problem, settings, control, result, proof_effort)
    if table:
        table.close(solution)
    return solution


def solution_so_far(problem: Problem, step: Iteration) -> Solution:
    """Return the solution of a search that was cancelled at a `step` of its proof."""
    control = Control(cancel=lambda: True)
    bound = None if step.bound is None or upper_bounds(problem) else problem.sense * step.bound
    result = SolverResult(step.weights, bound, stop=Stop.CANCELLED, local=True)
    solution = _assess(problem, SolverOptions(), control, result)
    return replace(solution, seconds=step.seconds, phases={step.phase: step.seconds})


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


def _run(
    problem: Problem, settings: SolverOptions, control: Control, warm: WarmStart | None, proof_effort: float
) -> SolverResult:
    start = _start(problem, warm)
    check_solver(problem, settings)
    if isinstance(problem.minimize, ReturnOnCapital):
        return maximise_ratio(
            problem, lambda step, near: _run(step, settings, control, near, proof_effort), control, start
        )
    if settings.solver == "cvxpy":
        return _reference(problem, control, start)
    raw = settings.solver == "adm-paper" or not settings.finish
    if not raw and (matched := perfect_match(problem)):
        return matched
    form = StandardForm.of(problem)
    if raw and form.formulas and not form.region.empty:
        return _raw_adm(form, settings, control, start)
    entering = warm._entering if isinstance(warm, Solution) else ()
    return DiscreteSolver(settings, control, proof_effort=proof_effort, entering=entering).solve(form, start)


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


def _assess(
    problem: Problem,
    settings: SolverOptions,
    control: Control,
    result: SolverResult,
    proof_effort: float = 1.0,
) -> Solution:
    prices = {limit: problem.sense * price + 0.0 for limit, price in result.shadow_prices.items()}
    figures = None if result.weights is None else Figures.of(problem, result.weights, prices)
    status = _status(problem, result, figures)
    bound, nearest = result.bound, None
    conflicts: tuple[Conflict, ...] = ()
    if figures is None or status in (Status.INFEASIBLE, Status.NOT_FOUND):
        figures, nearest, bound = None, figures, None
        if not control.stopped:
            solver = DiscreteSolver(
                SolverOptions(seed=settings.seed), control, DIAGNOSIS_EFFORT, proof_effort
            )
            with control.aside("diagnosis"):
                conflicts = find_conflicts(problem, solver, result)
    stop = control.interrupted or result.stop
    if figures is None:
        message = wording.describe_failure(problem, status, stop, conflicts, nearest)
        message += describe_obstacle(problem, result.relaxation_fits)
    else:
        # Rounding may leave the bound a hair beyond the objective that it bounds.
        bound = None if bound is None else problem.sense * min(bound, problem.sense * figures.objective)
        message = wording.describe_portfolio(problem, status, stop, figures, bound)
        message += describe_result(problem, figures)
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
