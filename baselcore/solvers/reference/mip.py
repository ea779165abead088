"""Run a mixed-integer program that cvxpy has compiled, within the time allowed."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from baselcore.model import Stop
from baselcore.parallel.child import call_in_file
from baselcore.parallel.worker import Worker, WorkerLostError, pack
from baselcore.risk import Array
from baselcore.solvers.control import Control
from baselcore.solvers.reference import engines
from baselcore.solvers.reference.engines import Found, Model, Report
from baselcore.solvers.reference.program import FullProgram

MOST_ENTRIES_IN_PROCESS = 30_000
"""A program with more nonzero entries is solved in a worker process, which can be killed.

On a large program a solver can overrun its time limit by minutes. On a small one, starting a process would
take longer than the solve.
"""

_GRACE_SECONDS = 1.0  # how long after its time limit a solver may take to return its final bound


@dataclass(frozen=True)
class Search:
    """The best weights that a solver found, and its lower bound on the quantity minimised.

    `ended` is false if the solver was killed, or died.
    """

    weights: Array | None = None
    bound: float | None = None
    infeasible: bool = False
    nodes: int = 0
    ended: bool = False


def search(program: FullProgram, control: Control, start: Array | None) -> Search:
    """Run branch and bound until it has a proof or `control` stops it.

    The exceedances and the stocks of the portfolio `start` give the first values of the binary variables.
    """
    if control.stopped:
        return Search()
    with control.phase("compile"):
        data, _, inverse = program.cvxpy.get_problem_data(cp.SCIP)
        columns = data["param_prob"].var_id_to_col
        first: dict[int, float] = {}
        parts = program.expressions, program.positions
        known = {} if start is None else parts[0].binaries_at(start) | parts[1].binaries_at(start)
        for variable, values in known.items():
            first |= dict(enumerate(values.astype(float).tolist(), columns[variable.id]))
        model = _model(data, first)
    place, problem = columns[program.weights.id] + np.arange(program.weights.size), program.problem

    def report(found: Found) -> None:
        if found.point is not None:
            weights = found.point[place]
            control.record(problem.objective(weights), problem.violation(weights), weights)

    with control.phase("mip"):
        if len(model.entries) > MOST_ENTRIES_IN_PROCESS:
            point, bound, nodes, final = _in_own_process(model, control, report)
        else:
            point, bound, nodes, final = engines.branch_and_bound(
                model, control.remaining, report, lambda: control.stopped
            )
    return Search(
        None if point is None else point[place],
        (bound + float(inverse[-1]["offset"])) * program.scale if math.isfinite(bound) else None,
        bound == math.inf,
        nodes,
        final and bound > -math.inf,
    )


def _model(data: dict[str, Any], first: dict[int, float]) -> Model:
    matrix, dims = sparse.csr_array(data["A"]), data["dims"]
    binary = np.isin(np.arange(len(data["c"])), list(data["bool_vars_idx"]))
    lower, upper = data["lower_bounds"], data["upper_bounds"]
    return Model(
        data["c"],
        np.where(binary, 0.0, -np.inf if lower is None else lower),
        np.where(binary, 1.0, np.inf if upper is None else upper),
        binary,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        data["b"],
        dims.zero,
        dims.nonneg,
        list(dims.soc),
        first,
    )


def _in_own_process(model: Model, control: Control, report: Report) -> Found:
    """Search in a worker. If it is killed or breaks down, return the last point and bound that it sent."""
    best, deadline = Found(), time.time() + control.remaining

    def receive(fields: tuple) -> None:
        nonlocal best
        report(found := Found(*fields))
        best = best._replace(bound=found.bound) if found.point is None else best._replace(point=found.point)

    def stop() -> bool:
        return control.stopped is Stop.CANCELLED or time.time() > deadline + _GRACE_SECONDS

    request = pack(call_in_file, engines.__file__, "search_in_worker", tuple(model), deadline)
    with Worker(quiet=True) as worker, suppress(WorkerLostError, FloatingPointError, MemoryError):
        return Found(*worker.run(request, receive, stop))
    return best
