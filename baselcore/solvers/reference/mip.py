"""Run a mixed-integer program: HiGHS if it is linear, and SCIP if it has a cone.

cvxpy compiles it, but the solvers are called here: cvxpy can neither give them a first portfolio, nor watch
or interrupt them.
"""

import math
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import highspy
import numpy as np
import pyscipopt
from scipy import sparse

from baselcore.risk import Array
from baselcore.solvers.control import Control
from baselcore.solvers.reference.program import Program

_GAP = 1e-7
_HIGHS = {"output_flag": False, "mip_rel_gap": _GAP, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
_SCIP = {"limits/gap": _GAP, "numerics/feastol": 1e-8, "heuristics/completesol/maxunknownrate": 1.0}


@dataclass(frozen=True)
class Search:
    """The best weights that a solver found, and its lower bound on the quantity minimised."""

    weights: Array | None = None
    bound: float | None = None
    infeasible: bool = False
    nodes: int = 0


class _Compiled:
    """Minimise cost'x, where rhs - matrix x is zero, then non-negative, and then in second-order cones."""

    def __init__(self, program: Program, control: Control, start: Array | None) -> None:
        self.program, self.control = program, control
        data, _, inverse = program.cvxpy.get_problem_data(cp.SCIP)
        self.cost, self.matrix, self.rhs = data["c"], sparse.csr_array(data["A"]), data["b"]
        self.dims, self.offset = data["dims"], float(inverse[-1]["offset"])
        self.columns = data["param_prob"].var_id_to_col
        self.binary = np.isin(np.arange(len(self.cost)), list(data["bool_vars_idx"]))
        lower, upper = data["lower_bounds"], data["upper_bounds"]
        self.lower = np.where(self.binary, 0.0, -np.inf if lower is None else lower)
        self.upper = np.where(self.binary, 1.0, np.inf if upper is None else upper)
        self.first: dict[int, float] = {}
        for variable, values in ({} if start is None else program.formulas.binaries_at(start)).items():
            self.first |= dict(enumerate(values.astype(float), self.columns[variable.id]))

    def weights(self, point: Any) -> Array:
        first = self.columns[self.program.weights.id]
        return np.array(point[first : first + self.program.weights.size])

    def report(self, point: Any) -> None:
        weights, problem = self.weights(point), self.program.problem
        self.control.record(problem.objective(weights), problem.violation(weights), weights)

    def result(self, point: Any, bound: float, nodes: int) -> Search:
        return Search(
            None if point is None else self.weights(point),
            (bound + self.offset) * self.program.scale if abs(bound) < 1e19 else None,
            nodes=max(nodes, 0),
        )


def search(program: Program, control: Control, start: Array | None) -> Search:
    """Branch and bound, from the days that `start` excuses, until it is proved or `control` stops it."""
    with control.phase("compile"):
        compiled = _Compiled(program, control, start)
    with control.phase("mip"):
        if control.stopped:
            return Search()
        return _scip(compiled, control) if compiled.dims.soc else _highs(compiled, control)


def _highs(mip: _Compiled, control: Control) -> Search:
    highs = highspy.Highs()
    for name, value in {**_HIGHS, "time_limit": control.remaining}.items():
        highs.setOptionValue(name, value)
    matrix, binaries = mip.matrix, np.flatnonzero(mip.binary)
    floors = np.where(np.arange(len(mip.rhs)) < mip.dims.zero, mip.rhs, -np.inf)
    highs.addVars(len(mip.cost), mip.lower, mip.upper)
    highs.changeColsCost(len(mip.cost), np.arange(len(mip.cost)), mip.cost)
    highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
    highs.addRows(len(floors), floors, mip.rhs, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    if mip.first:
        highs.setSolution(len(mip.first), np.array(list(mip.first)), np.array(list(mip.first.values())))
    highs.cbMipImprovingSolution.subscribe(lambda event: mip.report(event.data_out.mip_solution))
    for hook in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        hook.subscribe(lambda event: event.interrupt(control.stopped is not None))
    highs.run()
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Search(infeasible=True)
    point = highs.getSolution().col_value if info.primal_solution_status == 2 else None
    trusted = status in ("kOptimal", "kTimeLimit", "kInterrupt") and info.valid and info.mip_node_count >= 0
    return mip.result(point, info.mip_dual_bound if trusted else -math.inf, info.mip_node_count)


def _scip(mip: _Compiled, control: Control) -> Search:
    model, variables = _scip_model(mip)
    if control.stopped:
        return Search()

    def best() -> list[float]:
        solution = model.getBestSol()
        return [solution[variable] for variable in variables]

    kinds = pyscipopt.SCIP_EVENTTYPE

    def watch(_: object, event: Any) -> None:
        if event.getType() == kinds.BESTSOLFOUND:
            mip.report(best())
        if control.stopped:
            model.interruptSolve()

    events = [kinds.BESTSOLFOUND, kinds.NODESOLVED, kinds.LPEVENT, kinds.PRESOLVEROUND, kinds.ROWADDEDSEPA]
    model.attachEventHandlerCallback(watch, events)
    if mip.first:
        partial = model.createPartialSol()
        for column, value in mip.first.items():
            model.setSolVal(partial, variables[column], value)
        model.addSol(partial)
    model.setParams({**_SCIP, "limits/time": min(control.remaining, 1e20)})
    model.optimizeNogil()
    if model.getStatus() == "userinterrupt" and not control.stopped:
        raise KeyboardInterrupt  # SCIP catches Ctrl-C itself
    if model.getStatus() in ("infeasible", "inforunbd"):
        return Search(infeasible=True)
    return mip.result(best() if model.getNSols() else None, model.getDualbound(), model.getNNodes())


def _scip_model(mip: _Compiled) -> tuple[Any, list[Any]]:
    model = pyscipopt.Model()
    model.hideOutput()
    variables = [
        model.addVar(vtype="B" if binary else "C", lb=lower, ub=upper, obj=cost)
        for binary, lower, upper, cost in zip(mip.binary, mip.lower, mip.upper, mip.cost, strict=True)
    ]
    terms = [pyscipopt.scip.Term(variable) for variable in variables]

    def product(row: int) -> Any:
        span = slice(*mip.matrix.indptr[row : row + 2])
        entries = zip(mip.matrix.indices[span].tolist(), mip.matrix.data[span].tolist(), strict=True)
        return pyscipopt.Expr({terms[column]: value for column, value in entries})

    first = mip.dims.zero + mip.dims.nonneg
    for row in range(first):
        model.addCons(product(row) == mip.rhs[row] if row < mip.dims.zero else product(row) <= mip.rhs[row])
    for size in mip.dims.soc:
        head, *rest = sides = [model.addVar(lb=None if place else 0) for place in range(size)]
        for row, side in enumerate(sides, first):
            model.addCons(product(row) + side == mip.rhs[row])
        model.addCons(pyscipopt.quicksum(side * side for side in rest) <= head * head)
        first += size
    return model, variables
