"""Run a solver, and decide what its answer may claim."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from baselcore.model import Figures, Problem, Solution, Status, wording
from baselcore.model.limits import TOLERANCE
from baselcore.solvers.control import Cancel, Control, Progress
from baselcore.solvers.options import MIP_SECONDS, SolverName, SolverOptions


def solve(
    problem: Problem,
    solver: SolverName = "adm",
    *,
    warm_start: Solution | Mapping[str, float] | pd.Series | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Solution:
    """Find the weights that minimise the problem's objective within its limits."""
    from baselcore.solvers.reference import solve_reference

    settings = SolverOptions(solver=solver, **options)
    control = Control(settings.time_limit or MIP_SECONDS, progress, cancel)
    outcome = solve_reference(problem, control)
    figures = None if outcome.weights is None else Figures.of(problem, outcome.weights, outcome.shadow_prices)
    bound = None if outcome.bound is None else problem.sense * outcome.bound
    if figures and figures.violation <= TOLERANCE:
        proved = bound is not None and abs(figures.objective - bound) <= 1e-6 * abs(figures.objective)
        status = Status.OPTIMAL if proved else Status.FEASIBLE
        message = wording.describe_portfolio(problem, status, outcome.stop, figures, bound)
    else:
        status = Status.INFEASIBLE if outcome.proved_infeasible else Status.NOT_FOUND
        message, figures = wording.describe_failure(problem, status, outcome.stop, (), figures), None
    return Solution(
        "cvxpy", status, outcome.stop, message, figures, bound, seconds=control.elapsed, phases=control.phases
    )
