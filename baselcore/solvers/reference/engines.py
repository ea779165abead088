"""Branch and bound on plain arrays: by HiGHS if the program is linear, and by SCIP if it has a cone.

They are called directly, because cvxpy cannot warm-start them, report their progress or interrupt them.
A worker process loads this file alone, to start quickly, so it imports nothing from the package.
"""

import math
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

_GAP = 1e-7
_NO_BOUND = 1e19  # SCIP writes infinity as 1e20
_HIGHS = {"output_flag": False, "mip_rel_gap": _GAP, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
_SCIP = {
    "limits/gap": _GAP,
    "numerics/feastol": 1e-8,
    "heuristics/completesol/maxunknownrate": 1.0,
    "nlpi/ipopt/optfile": str(Path(__file__).with_name("ipopt.opt")),
}


class Model(NamedTuple):
    """The program: minimise cost'x subject to lower <= x <= upper and rhs - Ax in K.

    K is zero in the first `equalities` rows and non-negative in the next `inequalities` rows. The other rows
    form second-order cones, whose sizes are `cones`. `starts`, `columns` and `entries` hold A in compressed
    sparse row form. `first` maps the columns of binary variables to their warm-start values.
    """

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    binary: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    entries: np.ndarray
    rhs: np.ndarray
    equalities: int
    inequalities: int
    cones: list[int]
    first: dict[int, float]


class Found(NamedTuple):
    """The incumbent and the dual bound. The bound is +inf if the program is proved infeasible."""

    point: np.ndarray | None = None
    bound: float = -math.inf
    nodes: int = 0
    final: bool = False


Report = Callable[[Found], None]


def branch_and_bound(model: Model, seconds: float, report: Report, stopped: Callable[[], object]) -> Found:
    """Solve `model`, and call `report` with each new incumbent and, separately, each better dual bound.

    The solvers do not check `stopped` or the clock in every phase, so they can overrun `seconds`.
    """
    highest = -math.inf

    def report_if_better(found: Found) -> None:
        nonlocal highest
        if found.point is not None:
            report(found)
        elif highest < found.bound < _NO_BOUND and found.bound > -_NO_BOUND:
            highest = found.bound
            report(found)

    solver = _scip if model.cones else _highs
    return solver(model, seconds, report_if_better, stopped)._replace(final=True)


def _highs(model: Model, seconds: float, report: Report, stopped: Callable[[], object]) -> Found:
    highs = highspy.Highs()
    for name, value in {**_HIGHS, "time_limit": seconds}.items():
        highs.setOptionValue(name, value)
    size, binaries = len(model.cost), np.flatnonzero(model.binary)
    floors = np.where(np.arange(len(model.rhs)) < model.equalities, model.rhs, -np.inf)
    highs.addVars(size, model.lower, model.upper)
    highs.changeColsCost(size, np.arange(size), model.cost)
    highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
    highs.addRows(
        len(floors), floors, model.rhs, len(model.entries), model.starts, model.columns, model.entries
    )
    if model.first:
        highs.setSolution(len(model.first), np.array(list(model.first)), np.array(list(model.first.values())))
    highs.cbMipImprovingSolution.subscribe(lambda event: report(Found(np.array(event.data_out.mip_solution))))
    highs.cbMipInterrupt.subscribe(lambda event: report(Found(bound=event.data_out.mip_dual_bound)))
    for hook in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        hook.subscribe(lambda event: event.interrupt(bool(stopped())))
    highs.run()
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Found(bound=math.inf)
    point = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    trusted = status in ("kOptimal", "kTimeLimit", "kInterrupt") and info.valid and info.mip_node_count >= 0
    bound = info.mip_dual_bound if trusted and math.isfinite(info.mip_dual_bound) else -math.inf
    return Found(point, bound, max(info.mip_node_count, 0))


def _scip(model: Model, seconds: float, report: Report, stopped: Callable[[], object]) -> Found:
    from pyscipopt import SCIP_EVENTTYPE as EVENT

    deadline = time.monotonic() + seconds
    scip, variables = _scip_model(model)

    def best() -> np.ndarray:
        solution = scip.getBestSol()
        return np.array([solution[variable] for variable in variables])

    def watch(_: object, event: Any) -> None:
        if event.getType() == EVENT.BESTSOLFOUND:
            report(Found(best()))
        elif event.getType() & EVENT.LPEVENT:
            report(Found(bound=scip.getDualbound()))
        if stopped():
            scip.interruptSolve()

    events = [EVENT.BESTSOLFOUND, EVENT.NODESOLVED, EVENT.LPEVENT, EVENT.PRESOLVEROUND, EVENT.ROWADDEDSEPA]
    scip.attachEventHandlerCallback(watch, events)
    if model.first:
        partial = scip.createPartialSol()
        for column, value in model.first.items():
            scip.setSolVal(partial, variables[column], value)
        scip.addSol(partial)
    scip.setParams({**_SCIP, "limits/time": min(max(deadline - time.monotonic(), 0.0), 1e20)})
    try:
        scip.optimizeNogil()
    except Exception as error:  # PySCIPOpt raises a bare `Exception` for numerical trouble
        if "error in LP solver" in str(error):
            raise FloatingPointError(str(error)) from error
        raise
    if scip.getStatus() == "userinterrupt" and not stopped():
        raise KeyboardInterrupt  # SCIP catches Ctrl-C itself
    if scip.getStatus() in ("infeasible", "inforunbd"):
        return Found(bound=math.inf)
    bound = scip.getDualbound() if abs(scip.getDualbound()) < _NO_BOUND else -math.inf
    return Found(best() if scip.getNSols() else None, bound, scip.getNNodes())


def _scip_model(model: Model) -> tuple[Any, list[Any]]:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    variables = [
        scip.addVar(vtype="B" if binary else "C", lb=lower, ub=upper, obj=cost)
        for binary, lower, upper, cost in zip(model.binary, model.lower, model.upper, model.cost, strict=True)
    ]
    terms = [pyscipopt.scip.Term(variable) for variable in variables]
    columns, entries = model.columns.tolist(), model.entries.tolist()
    products = [
        pyscipopt.Expr({terms[columns[at]]: entries[at] for at in range(*span)})
        for span in pairwise(model.starts)
    ]
    first = model.equalities + model.inequalities
    for row, (product, rhs) in enumerate(zip(products[:first], model.rhs, strict=False)):
        scip.addCons(product == rhs if row < model.equalities else product <= rhs)
    for size in model.cones:
        head, *rest = sides = [scip.addVar(lb=None if place else 0) for place in range(size)]
        for row, side in enumerate(sides, first):
            scip.addCons(products[row] + side == model.rhs[row])
        scip.addCons(pyscipopt.quicksum(side * side for side in rest) <= head * head)
        first += size
    return scip, variables


def search_in_worker(send: Callable[[tuple], None], fields: tuple, deadline: float) -> tuple:
    """`branch_and_bound` until `deadline`, a `time.time()`, with plain tuples for `Model` and `Found`."""
    seconds = max(deadline - time.time(), 0.0)
    return tuple(branch_and_bound(Model(*fields), seconds, lambda found: send(tuple(found)), lambda: False))
