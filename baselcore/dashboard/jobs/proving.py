"""A problem with VaR on a page: a portfolio at once, and then the proved bound closing on it."""

import time
from dataclasses import replace
from functools import cache

import streamlit as st

from baselcore.charts.proof import closing_bound_chart
from baselcore.dashboard.jobs import running
from baselcore.dashboard.jobs.job import Job
from baselcore.dashboard.jobs.tasks import compile_kernels, solve_slowly
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.model import Iteration, Problem, Solution, Status
from baselcore.solvers import SolverOptions
from baselcore.solvers.nonconvex.compilation import is_compiled, load_kernels
from baselcore.solvers.solve import solution_so_far

_STILL_RUNNING = "This portfolio meets every limit. A better one may replace it: the search is still running."


@cache
def warm_up() -> Job | None:
    """Compile the kernels in a worker, once for each server, unless they are compiled already."""
    return None if is_compiled() else Job("Compiling", compile_kernels, places=())


class Patience:
    """The `progress` and `cancel` hooks of a solve during a redraw. It never waits for the compiler.

    The solve is cancelled after `seconds` of processor time. If the user has moved on, touching the session
    raises Streamlit's own stop signal, so a half-finished result is never returned, and never cached.
    """

    def __init__(self, seconds: float) -> None:
        if is_compiled():
            load_kernels()
        self._deadline = time.process_time() + seconds

    def progress(self, step: Iteration) -> None:
        if step.phase == "compile":
            self._deadline = 0.0

    def cancel(self) -> bool:
        session.current()
        return time.process_time() > self._deadline


def watch(
    name: str, key: str, problem: Problem, options: SolverOptions, first: Solution | None
) -> tuple[Solution | None, bool]:
    """Show the search as a job. Return the best solution so far, if there is one, and whether it is final.

    `first` is what the same search had found when a redraw could wait no longer.
    """
    job = running.find(name, key)
    found = [*(solution_so_far(problem, step) for step in _steps(job)[-1:]), first]
    has_steps = len(found) > 1
    usable = [each for each in found if each is not None and each.meets_limits]
    best = min(usable, key=lambda each: problem.sense * (each.objective or 0.0), default=None)

    def live(job: Job) -> None:
        if _steps(job) and not has_steps and best is None:
            st.rerun()  # so that the page shows the first portfolio
        draw_bound(problem, job, name)

    if job not in session.current().watched:  # a page may ask for its solution more than once
        job = running.run(name, key, solve_slowly, problem, options, label="Proving the best", live=live)
    assert job is not None
    session.current().watched.add(job)
    if job.done:
        return job.result, True
    if best is not None and job.active:
        best = replace(best, status=Status.FEASIBLE, message=_STILL_RUNNING, bound=None)
    return best, False


def draw_bound(problem: Problem, job: Job, name: str) -> None:
    """Chart the bound of a running `solve_slowly`, once it has one."""
    steps = _steps(job)
    if any(step.bound is not None for step in steps):
        view.chart(closing_bound_chart(problem, steps), f"{name}.bound", "The bound closing on the best")


def _steps(job: Job | None) -> list[Iteration]:
    """Return the steps of the proof that a job has sent so far."""
    return [step for step in (job.partials if job else ()) if step.weights is not None]
