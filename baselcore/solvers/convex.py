"""The default solver for a convex problem: the ADM for a start, and then the working-set solver.

Caps are elastic there: exceeding one costs a penalty, which is raised until the caps hold or are proved to
conflict. This is the exact penalty method of Nocedal and Wright (2006), section 17.2.
"""

from dataclasses import dataclass, replace

import numpy as np

from baselcore.model import Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.admm import TUNED, AdmSettings, run_adm
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.shadow_prices import shadow_prices
from baselcore.solvers.working_set.solver import Candidate, WorkingSetSolver
from baselcore.solvers.working_set.warm_start import guess_reduced_costs, likely_to_enter

# On a convex problem the ADM need only show roughly which stocks and days matter. More iterations or windows
# took longer than the rounds of the exact phase that they saved.
_CONVEX_START = replace(TUNED, max_iterations=4, max_windows=4)
_MAX_SEGMENTS_FOR_ADM = 120  # with more in use, one update of the weights costs more than the exact phase
_MAX_PENALTY = 1e8  # beyond this, the objective is lost in the master problem's rounding errors
# A smooth cap that can only just be met has a very high shadow price, so the first penalty misses it by a
# little. A higher penalty then settles in a few rounds what a search for a conflict would need thousands for.
_NEAR_MISS = 1e-3


@dataclass(frozen=True)
class ConvexSolver:
    """`entering` is a warm start's `likely_to_enter`."""

    options: SolverOptions
    control: Control
    entering: tuple[str, ...] = ()

    def solve(self, form: StandardForm, warm: Array | None) -> SolverResult:
        result, solver = SolverResult(), WorkingSetSolver(form, self.control)
        if warm is not None:
            point = solver.evaluate(warm, guess_reduced_costs(form.region, self.entering))
        elif form.suits_adm and np.count_nonzero(form.region.vertex) <= _MAX_SEGMENTS_FOR_ADM:
            point = self.adm_start(solver, _CONVEX_START, result)
        else:
            point = solver.offer(solver.evaluate(form.region.vertex_weights))
        with self.control.phase("finish"):
            point = solver.solve(point)
            if not point.feasible and point.violation < _NEAR_MISS and raise_penalty(solver):
                point = solver.solve(point)
            if not (point.feasible or self.control.stopped or solver.out_of_rounds):
                result.proved_infeasible = self._caps_conflict(form, point)
            while not (point.feasible or result.proved_infeasible) and raise_penalty(solver):
                point = solver.solve(point)
        result.bound = point.duals.bound if point.duals and not result.proved_infeasible else None
        result.entering = likely_to_enter(form.region, point)
        return self._conclude(solver, point, result)

    def _caps_conflict(self, form: StandardForm, near: Candidate) -> bool:
        """Minimise the caps' total excess, and return whether its dual bound proves that one is broken."""
        solver = WorkingSetSolver(form.optimising(), self.control, penalty=1.0)
        with self.control.aside("finish"):
            duals = solver.solve(solver.evaluate(near.weights, near.reduced_costs)).duals
        return duals is not None and duals.bound > TOLERANCE / 2 * duals.caps.sum() + 1e-12

    def adm_start(
        self, solver: WorkingSetSolver, settings: AdmSettings, result: SolverResult, recorded: bool = True
    ) -> Candidate:
        """Run the ADM, and return its last iterate. Only a `recorded` run appears in the history."""
        with self.control.phase("adm") if recorded else self.control.aside("adm"):
            run = run_adm(solver.form, settings.overridden(self.options), self.control)
        point = solver.offer(solver.evaluate(run.last, run.reduced_costs))
        if run.best is not None and run.best is not run.last:
            solver.offer(solver.evaluate(run.best))
        result.iterations += run.iterations
        if recorded:
            result.adm_weights = run.last
        return point

    def _conclude(self, solver: WorkingSetSolver, point: Candidate, result: SolverResult) -> SolverResult:
        """Return `point`, which has duals and so shadow prices, unless the incumbent is clearly better."""
        if not has_feasible(solver):
            solver.offer(solver.evaluate(solver.form.region.vertex_weights))
        best = incumbent_of(solver)
        if point.duals and point.feasible and point.objective <= best.objective + 1e-7 * solver.scale:
            best = point
            if not (self.control.stopped or solver.out_of_rounds):
                result.shadow_prices = shadow_prices(solver.form, point.weights, point.duals)
        result.weights, result.stop = best.weights, Stop.ITERATIONS if solver.out_of_rounds else result.stop
        return result


def raise_penalty(solver: WorkingSetSolver) -> bool:
    """Raise the penalty a hundredfold, and return whether another solve is worth trying."""
    if solver.penalty >= _MAX_PENALTY or solver.out_of_rounds:
        return False
    solver.penalty *= 100
    return True


def incumbent_of(solver: WorkingSetSolver) -> Candidate:
    assert solver.incumbent is not None
    return solver.incumbent


def has_feasible(solver: WorkingSetSolver) -> bool:
    return solver.incumbent is not None and solver.incumbent.feasible
