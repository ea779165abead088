"""Refuse a problem that the chosen solver cannot solve, so that no limit is ever ignored."""

from baselcore.errors import InputError
from baselcore.model import Problem, ReturnOnCapital
from baselcore.solvers.options import SolverOptions


def unsupported(problem: Problem, options: SolverOptions) -> str | None:
    """Return a sentence that names the solver and what it cannot handle, or None if it handles it all."""
    is_raw = options.solver == "adm-paper" or (options.solver == "adm" and not options.finish)
    features = {
        "a limit on the number of stocks": problem.mandate.max_stocks and is_raw,
        "a least position": problem.mandate.min_position and is_raw,
        "whole shares": problem.lots and (is_raw or options.solver == "cvxpy"),
        "the return on capital": isinstance(problem.minimize, ReturnOnCapital) and is_raw,
    }
    if not (missing := [name for name, is_missing in features.items() if is_missing]):
        return None
    solver = "adm without its exact finish" if options.solver == "adm" else options.solver
    return f"The solver {solver} cannot handle {' or '.join(missing)}."


def check_solver(problem: Problem, options: SolverOptions) -> None:
    if reason := unsupported(problem, options):
        setting = "finish" if options.solver == "adm" else "solver"
        remedy = {"solver": "adm"} | ({} if options.finish else {"finish": True})
        raise InputError(f"{reason} Choose the solver adm with its exact finish.", setting, remedy)
