"""Run a mixed-integer program that cvxpy has compiled, within the time allowed."""

import math
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from baselcore.model import Stop
from baselcore.risk import Array
from baselcore.solvers.control import Control
from baselcore.solvers.reference import engines
from baselcore.solvers.reference.engines import Found, Model, Report
from baselcore.solvers.reference.program import Program

MOST_ENTRIES_IN_PROCESS = 30_000
"""On a large program a solver can ignore its time limit for minutes, so that gets a process to be killed."""

_GRACE_SECONDS = 1.0  # for a solver that does keep time to hand over its bound
_POLL_SECONDS = 0.05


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


def search(program: Program, control: Control, start: Array | None) -> Search:
    """Branch and bound, from the days that `start` excuses, until it is proved or `control` stops it."""
    if control.stopped:
        return Search()
    with control.phase("compile"):
        data, _, inverse = program.cvxpy.get_problem_data(cp.SCIP)
        columns = data["param_prob"].var_id_to_col
        first: dict[int, float] = {}
        for variable, values in ({} if start is None else program.formulas.binaries_at(start)).items():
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
    """If the process has to be killed, or dies, the last point and bound that it sent stand."""
    messages: queue.SimpleQueue[tuple | None] = queue.SimpleQueue()
    best, deadline = Found(), time.time() + control.remaining
    command, pipe = [sys.executable, "-P", engines.__file__], subprocess.PIPE
    process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)

    def converse() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((tuple(model), deadline), process.stdin)
            process.stdin.flush()
            while True:
                messages.put(pickle.load(process.stdout))
        messages.put(None)

    with process:
        talker = threading.Thread(target=converse, daemon=True)
        talker.start()
        try:
            while control.stopped is not Stop.CANCELLED and time.time() < deadline + _GRACE_SECONDS:
                with suppress(queue.Empty):
                    if (message := messages.get(timeout=_POLL_SECONDS)) is None:
                        break
                    if (found := Found(*message)).final:
                        return found
                    report(found)
                    best = (
                        best._replace(bound=found.bound)
                        if found.point is None
                        else best._replace(point=found.point)
                    )
        finally:
            process.kill()
            talker.join()
            with suppress(OSError):  # some of the model may be unsent
                process.stdin.close()
    return best
