"""The three solvers on the current problem."""

from functools import partial

import pandas as pd
import streamlit as st

from baselcore.analysis.compare import Comparison, compare, describe_comparison
from baselcore.charts import solvers as charts
from baselcore.charts.weights import grouped_weights
from baselcore.dashboard import state
from baselcore.dashboard.jobs import running, solving
from baselcore.dashboard.jobs.partials import growing, latest
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.markup import escape
from baselcore.model import Solution, Stop
from baselcore.solvers.options import MIP_SECONDS
from baselcore.study import Study
from baselcore.units import Unit, show_seconds

_TUNING = ("sigma", "beta", "max_iterations", "time_limit")
_MOST_STOCKS_UNASKED = 50
_ENDINGS = {
    Stop.CONVERGED: "done",
    Stop.ITERATIONS: "iteration limit",
    Stop.TIME: "time limit",
    Stop.CANCELLED: "cancelled",
}


def panel() -> None:
    answer = st.container()
    tuning()
    study, problem = any_solver(), state.problem()
    quick = (
        problem.convex
        and len(problem.scenarios.tickers) <= _MOST_STOCKS_UNASKED
        and not solving.is_large(problem)
    )
    job = running.run(
        "comparison",
        state.key(of=study),
        growing,
        partial(compare, study, problem=problem),
        label="Solvers",
        button=None if quick else "Run the three solvers",
        live=lambda job: _table(latest(job)),
    )
    if job is None:
        program = (
            "the full program" if problem.convex else "a mixed-integer program, as this problem holds VaR"
        )
        with answer:
            view.headline("Is the ADM right, and how fast? Run it beside the paper's algorithm and cvxpy.")
        st.caption(
            f"cvxpy solves {program}, for up to {study.time_limit or MIP_SECONDS:g} s. You can cancel, "
            "or use other pages meanwhile."
        )
    elif not job.active and (result := latest(job)) and result.solutions:
        with answer:
            view.headline(describe_comparison(result), [_stat(run) for run in result.solutions.values()])
        _table(result)
        _charts(result)
        _iterations(result)


def tuning() -> None:
    for column, name in zip(st.columns(len(_TUNING)), _TUNING, strict=True):
        with column:
            controls.setting(name, placeholder="Default")


def any_solver() -> Study:
    """The study without its choice of solver, on which no comparison depends."""
    return state.study().replace(solver="adm")


def _stat(run: Solution) -> view.Stat:
    note = run.status.replace("_", " ") + ", timed out" * (run.stop is Stop.TIME)
    return view.Stat(run.solver, show_seconds(run.seconds), note, run.message)


def _table(result: Comparison | None) -> None:
    if result is None or not result.solutions:
        return
    table, goal, percent = result.table(), result.problem.minimize, Unit.PERCENT.scale
    columns = {
        "Status": table["status"].str.replace("_", " "),
        "Time, s": table["seconds"],
        "Objective": table["objective"] * goal.unit.scale,
        "Gap, %": (table["gap"] * percent).round(4) + 0.0,
        "Over cap, %": table["cap_violation"] * percent,
        "Bound": table["bound"] * goal.unit.scale,
        "Ended": table["stop"].map(_ENDINGS),
    }
    formats = {"Time, s": "%.3f"} | dict.fromkeys(["Objective", "Gap, %", "Over cap, %", "Bound"], "%.4f")
    view.table(pd.DataFrame(columns).rename_axis("Solver"), "solvers", formats, download=table)
    st.caption(
        escape(
            f"The objective and its proved bound are {goal.label}, in {goal.unit}. The gap is how much "
            "worse it is than the best answer that meets every limit, so it is negative only for an iterate "
            "that breaks one. Times include set-up but no imports; adm's includes the ADM iterations, which "
            "it stops early for the finish. Turn off the finish in the sidebar to let them run on."
        )
    )


def _charts(result: Comparison) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        view.section("Time")
        view.chart(charts.solver_times(result), "solvers.times", "Each solver's time")
    with right:
        view.section("Weights")
        if result.weights().empty:
            st.caption("No solver gave a portfolio.")
        else:
            view.chart(grouped_weights(result.weights()), "solvers.weights", "Each solver's largest weights")


def _iterations(result: Comparison) -> None:
    for name, run in result.solutions.items():
        if name == "cvxpy" and len(run.history) < 2:
            continue
        steps = sum(step.phase == "adm" for step in run.history)
        view.section(
            f"{name}, step by step",
            f"ADM iterations: {steps:,}. {run.message}",
        )
        if not run.history:
            continue
        left, right = st.columns(2, gap="medium")
        with left:
            view.chart(
                charts.objective_by_iteration(result, name),
                f"solvers.{name}.objective",
                f"The objective at each step of {name}",
            )
        if steps:
            with right:
                view.chart(
                    charts.residuals_by_iteration(result, name),
                    f"solvers.{name}.residuals",
                    f"The residuals at each step of {name}",
                )
