"""Branch and bound on plain arrays: by HiGHS if the program is linear, and by SCIP if it has a cone.

cvxpy can neither give these solvers a first portfolio, nor watch or interrupt them, so they are called here.
This file also runs as a process of its own, and so imports nothing from the package.
"""

import math
import os
import pickle
import sys
import threading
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
    """Minimise cost'x, where `rhs` - Ax is zero in `equalities` rows, non-negative in `inequalities` more,
    and then in second-order `cones` of these sizes. A is sparse by rows. `first` gives binaries to try first.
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
    """The best point, and a lower bound: infinite where it is proved that nothing fits."""

    point: np.ndarray | None = None
    bound: float = -math.inf
    nodes: int = 0
    final: bool = False


Report = Callable[[Found], None]


def branch_and_bound(model: Model, seconds: float, report: Report, stopped: Callable[[], object]) -> Found:
    """`report` is given each better point, and each better bound with no point.

    The solvers do not ask `stopped` or the clock at every stage.
    """
    highest = -math.inf

    def news(found: Found) -> None:
        nonlocal highest
        if found.point is not None:
            report(found)
        elif highest < found.bound < _NO_BOUND and found.bound > -_NO_BOUND:
            highest = found.bound
            report(found)

    return (_scip if model.cones else _highs)(model, seconds, news, stopped)._replace(final=True)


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
    scip.optimizeNogil()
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


def _serve() -> None:
    """Read one model from standard input, and write each `Found` as a tuple."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not land among the results
    fields, deadline = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    def send(found: Found) -> None:
        pickle.dump(tuple(found), results)
        results.flush()

    threading.Thread(target=end_with_parent, daemon=True).start()
    send(branch_and_bound(Model(*fields), max(deadline - time.time(), 0.0), send, lambda: False))


if __name__ == "__main__":
    _serve()
