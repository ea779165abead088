"""The solves that are too slow for a redraw. They run in a worker, which never imports Streamlit."""

import math

from baselcore.analysis.compare import timed
from baselcore.dashboard.jobs.worker import Report
from baselcore.model import Iteration, Problem, Solution
from baselcore.model.wording import describe_gap
from baselcore.solvers import SolverOptions, solve
from baselcore.solvers.nonconvex.compilation import COMPILING, load_kernels
from baselcore.solvers.options import MIP_SECONDS
from baselcore.study import Study

_REPEAT_SECONDS = 0.5  # a step of a proof that changes nothing is sent this often, so that its chart moves on


def solve_slowly(report: Report, problem: Problem, options: SolverOptions) -> Solution:
    """Solve, and send the steps of a proof as partial results."""
    goal, sent = problem.minimize, Iteration("", 0.0, math.nan, 0.0)

    def progress(step: Iteration) -> None:
        nonlocal sent
        if step.phase == "compile":
            report(text=COMPILING, partial=step)
        elif step.phase == "proof" and step.weights is not None and not problem.discrete:
            changed = (step.objective, step.bound) != (sent.objective, sent.bound)
            if changed or step.seconds > sent.seconds + _REPEAT_SECONDS:
                sent = step
                report(*_describe_proof(problem, step), step)
        elif sent.phase:
            report(*_describe_proof(problem, sent))
        else:
            report(text=f"{step.phase}, {goal.label} at {goal.unit.show(step.objective)}")

    report(text="solving")
    return solve(problem, **dict(options), progress=progress)


def _describe_proof(problem: Problem, step: Iteration) -> tuple[float, str]:
    """Return the bound as a share of the objective, and the gap in words."""
    goal, gap = problem.minimize, describe_gap(step.objective, step.bound)
    words = f"{goal.label} at {goal.unit.show(step.objective)}"
    if gap is None or step.bound is None:
        return 0.0, words
    return 1 - abs(step.bound / step.objective - 1), f"{words}, {gap}"


def compile_kernels(report: Report) -> None:
    load_kernels()


def second_opinion(report: Report, problem: Problem, options: SolverOptions, solver: str) -> Solution:
    """Another solver's answer, timed without its imports."""
    limit = options.time_limit or (MIP_SECONDS if solver == "cvxpy" else None)
    report(text=f"solving for up to {limit:g} s" if limit else "solving")
    return timed(Study(**dict(options)), problem, solver)
