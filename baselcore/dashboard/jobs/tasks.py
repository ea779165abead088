"""The solves that are too slow for a redraw. They run in a worker, which never imports Streamlit."""

from baselcore.analysis.compare import timed
from baselcore.dashboard.jobs.worker import Report
from baselcore.model import Iteration, Problem, Solution
from baselcore.solvers import SolverOptions, solve
from baselcore.solvers.options import MIP_SECONDS
from baselcore.study import Study


def solve_slowly(report: Report, problem: Problem, options: SolverOptions) -> Solution:
    goal = problem.minimize

    def progress(step: Iteration) -> None:
        report(text=f"{step.phase}, {goal.label} at {goal.unit.show(step.objective)}")

    report(text="solving")
    return solve(problem, **dict(options), progress=progress)


def second_opinion(report: Report, problem: Problem, options: SolverOptions, solver: str) -> Solution:
    """Another solver's answer, timed without its imports."""
    limit = options.time_limit or (MIP_SECONDS if solver == "cvxpy" else None)
    report(text=f"solving for up to {limit:g} s" if limit else "solving")
    return timed(Study(**dict(options)), problem, solver)
