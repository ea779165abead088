"""Solve a linear or quadratic program with DAQP, HiGHS or Clarabel, whichever suits its size."""

import time
from functools import partial

import clarabel
import daqp
import highspy
import numpy as np
from scipy import sparse

from baselcore.risk import Array
from baselcore.solvers.backends.program import PrimalDual, QuadraticProgram

_FEASIBILITY = 1e-10  # well inside the 1e-7 by which a limit may be missed, and reliably reached by all three
# The most variables for which DAQP, which is dense, was quicker than the sparse libraries on master problems.
_SMALL_LINEAR = 70
_SMALL_QUADRATIC = 700
_DAQP_STEPS = 6  # for each row and variable. It usually needs about two, and can stall for seconds.
_DAQP_INFINITY = 1e30
_DAQP_EQUALITY = 5
_DAQP_CYCLING = -2


def daqp_arguments(program: QuadraticProgram) -> tuple[Array | None, Array, Array, Array, Array, Array]:
    """Return a program as the positional arguments of `daqp.solve`."""
    size, hessian = len(program.cost), None
    if program.hessian is not None:
        hessian = np.zeros((size, size))
        hessian[: len(program.hessian), : len(program.hessian)] = program.hessian
    upper = np.minimum(np.concatenate([program.upper, program.row_upper]), _DAQP_INFINITY)
    lower = np.maximum(np.concatenate([program.lower, program.row_lower]), -_DAQP_INFINITY)
    sense = np.where(lower == upper, _DAQP_EQUALITY, 0).astype(np.intc)
    return hessian, program.cost, np.ascontiguousarray(program.rows), upper, lower, sense


def solve_program(program: QuadraticProgram, seconds: float = np.inf, skip: int = 0) -> PrimalDual | None:
    """Try the libraries that suit this size, quickest first, after the first `skip`. None if all fail."""
    linear = program.hessian is None
    small = len(program.cost) <= (_SMALL_LINEAR if linear else _SMALL_QUADRATIC)
    methods = [by_active_set] * small + [by_simplex] * linear + [by_clarabel]
    deadline = time.monotonic() + seconds
    for method in methods[skip:]:
        if answer := method(program, seconds):
            return answer
        if (seconds := deadline - time.monotonic()) <= 0:
            break
    return None


def by_active_set(program: QuadraticProgram, seconds: float = np.inf) -> PrimalDual | None:
    """Solve with DAQP, which is the quickest on a small program but may give up on a degenerate one."""
    limit = 0.0 if np.isinf(seconds) else max(seconds, 1e-6)
    arguments = daqp_arguments(program)
    steps = 200 + _DAQP_STEPS * sum(program.rows.shape)
    solve = partial(
        daqp.solve, *arguments, iter_limit=steps, primal_tol=_FEASIBILITY, eta_prox=1e-11, time_limit=limit
    )
    x, _, flag, info = solve()
    if flag == _DAQP_CYCLING:  # stronger proximal steps often end the cycle
        x, _, flag, info = solve(eps_prox=1e-3)
    return PrimalDual(x, info["lam"][len(x) :]) if flag > 0 else None


def by_simplex(program: QuadraticProgram, seconds: float = np.inf) -> PrimalDual | None:
    """Solve a linear program with HiGHS. None if it is infeasible, or time runs out."""
    highs = highspy.Highs()
    for option, value in (
        ("output_flag", False),
        ("presolve", "off"),
        ("simplex_scale_strategy", 0),  # the programs come scaled
        ("primal_feasibility_tolerance", 10 * _FEASIBILITY),
        ("dual_feasibility_tolerance", _FEASIBILITY),
        ("small_matrix_value", 1e-12),
        ("time_limit", seconds),
    ):
        highs.setOptionValue(option, value)
    highs.addVars(len(program.cost), program.lower, program.upper)
    highs.changeColsCost(len(program.cost), np.arange(len(program.cost)), program.cost)
    rows, columns = np.nonzero(program.rows)  # several times quicker than building a sparse matrix
    starts, values = np.searchsorted(rows, np.arange(len(program.rows))), program.rows[rows, columns]
    highs.addRows(len(starts), program.row_lower, program.row_upper, len(values), starts, columns, values)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    return PrimalDual(np.array(solution.col_value), -np.array(solution.row_dual))


def by_clarabel(program: QuadraticProgram, seconds: float = np.inf) -> PrimalDual | None:
    """Solve with Clarabel, which copes with size and degeneracy but ends just inside the bounds."""
    size = len(program.cost)
    rows = sparse.vstack([sparse.eye(size), sparse.csr_matrix(program.rows)]).tocsr()
    lower = np.concatenate([program.lower, program.row_lower])
    upper = np.concatenate([program.upper, program.row_upper])
    equal = lower == upper
    parts = [
        (equal, 1, upper),
        (~equal & (upper < np.inf), 1, upper),
        (~equal & (lower > -np.inf), -1, lower),
    ]
    matrix = sparse.vstack([sign * rows[mask] for mask, sign, _ in parts]).tocsc()
    ends = np.concatenate([sign * end[mask] for mask, sign, end in parts])
    hessian = sparse.csc_matrix((size, size) if program.hessian is None else np.triu(program.hessian))
    hessian.resize(size, size)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _FEASIBILITY / 100
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(ends) - equal.sum())]
    result = clarabel.DefaultSolver(hessian, program.cost, matrix, ends, cones, settings).solve()
    if str(result.status) not in ("Solved", "AlmostSolved"):
        return None
    duals = np.zeros(len(lower))
    pieces = np.split(np.array(result.z), np.cumsum([mask.sum() for mask, _, _ in parts])[:-1])
    for (mask, sign, _), piece in zip(parts, pieces, strict=True):
        duals[mask] += sign * piece
    return PrimalDual(np.array(result.x), duals[size:])
