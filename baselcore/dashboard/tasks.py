"""The solves that are too slow for a redraw. They run in a worker, which never imports Streamlit."""

from baselcore.dashboard.worker import Report
from baselcore.model import Iteration, Problem, Solution
from baselcore.solvers import SolverOptions, solve


def solve_slowly(report: Report, problem: Problem, options: SolverOptions) -> Solution:
    goal = problem.minimize

    def progress(step: Iteration) -> None:
        report(text=f"{step.phase}, {goal.label} at {goal.unit.show(step.objective)}")

    report(text="solving")
    return solve(problem, **dict(options), progress=progress)
