"""The continuous problems that a discrete search solves: the relaxation, within narrower bounds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from baselcore.model import Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.risk.charge import Charge
from baselcore.risk.variance import SampleVariance
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.default import DefaultSolver
from baselcore.solvers.nonconvex.local_search import descend
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.solver import Candidate, WorkingSetSolver

_SETUP_WORK = 1.0  # what building a subproblem costs, in the units of `MasterProblem.work`
_SETUP_WORK_PER_ASSET = 0.004
_FULL_SOLVE_WORK = 10.0  # what `solve_fully` costs
_UNPROVED_WORK = 100.0  # and what it costs with VaR if it spends all of `_VAR_EFFORT`
_VAR_EFFORT = 0.1
_PENALTY = 100.0  # exceeding a cap by 1% costs this percentage of the objective


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A solved subproblem. `merit` is its objective plus a penalty for exceeding caps.

    If the form is convex, no portfolio within its bounds meets the caps with an objective below `bound`.
    """

    form: StandardForm
    point: Candidate
    merit: float
    bound: float

    @property
    def weights(self) -> Array:
        return self.point.weights


class Subproblems:
    """Solves the subproblems of one discrete problem, counts their `work`, and keeps the best portfolio.

    `lower` and `upper` are the problem's bounds, tightened to allowed positions. `incumbent` is the best
    portfolio so far that meets every limit, and `objective` is its objective.
    """

    def __init__(self, form: StandardForm, control: Control, start: Array) -> None:
        self.form, self.control, self.problem = form, control, form.region.problem
        self.relaxation = self.problem.relaxation()
        self.is_stock, self.positions = self.problem.scenarios.is_stock, self.problem.positions
        lower, upper = self.problem.bounds
        self.lower = self.positions.above(lower)
        self.upper = self.positions.below(np.minimum(upper, 1 - (self.lower.sum() - self.lower)))
        self.max_stocks = self.problem.mandate.max_stocks or len(lower)
        if (least := self.problem.mandate.min_position) and lower.min() >= 0:
            self.max_stocks = min(self.max_stocks, int((1 + TOLERANCE) / least))
        self._evaluator = WorkingSetSolver(form, control)
        self._evaluator.evaluate(start)
        self.scale, self.work = self._evaluator.scale, 0.0
        self._round_work = _other_work_of_a_round(form)
        self.incumbent: Array | None = None
        self.objective = math.inf

    def is_spent(self, work: float) -> bool:
        """Whether the search has done this much work, or must stop."""
        return self.work >= work or bool(self.control.stopped)

    def required(self, lower: Array, upper: Array) -> Array:
        """Return a mask of the stocks that these bounds do not allow to be zero."""
        return self.is_stock & ((lower > 0) | (upper < 0))

    def can_be_invested(self, lower: Array, upper: Array, counted: Array) -> bool:
        """Whether weights can sum to one, if the `counted` stocks are among those that may be held."""
        places = self.max_stocks - int(counted.sum())
        others = np.sort(upper[self.is_stock & ~counted])[::-1]
        most = upper[counted | ~self.is_stock].sum() + others[: max(places, 0)].sum()
        return bool(places >= 0 and (lower <= upper).all() and most >= 1 - TOLERANCE)

    def form_within(self, lower: Array, upper: Array) -> StandardForm | None:
        """Return the relaxation within these bounds, or None if no weights meet its linear limits."""
        self.work += _SETUP_WORK + len(lower) * _SETUP_WORK_PER_ASSET
        if (lower > upper).any() or upper.sum() < 1 - TOLERANCE:
            return None
        region = self.form.region.within(self.relaxation.within(lower, upper))
        return None if region.empty else replace(self.form, region=region)

    def solve(self, lower: Array, upper: Array, start: Array, cutoff: float = math.inf) -> Subproblem | None:
        """Solve within these bounds, unless the bound reaches `cutoff` first. None if the region is empty."""
        if (form := self.form_within(lower, upper)) is None:
            return None
        solver = WorkingSetSolver(form, self.control, _PENALTY)
        solver.scale = self.scale
        point = solver.evaluate(np.clip(start, lower, upper))
        point = solver.solve(point, cutoff=cutoff) if form.convex else descend(solver, point, cutoff=cutoff)
        self.work += solver.work + (solver.rounds + 1) * self._round_work
        if point.duals is None:
            return Subproblem(form, point, math.inf, -math.inf)
        if point.feasible and point.objective < self.objective:
            self.offer(point.weights)
        return Subproblem(form, point, solver.merit(point), point.duals.bound)

    def solve_fully(self, lower: Array, upper: Array, start: Array) -> SolverResult:
        """Solve within these bounds by the default solver, which can prove infeasibility, and bound VaR."""
        if (form := self.form_within(lower, upper)) is None:
            return SolverResult(proved_infeasible=True)
        with self.control.aside("branching"):
            result = DefaultSolver(SolverOptions(), self.control, _VAR_EFFORT).solve(
                form, np.clip(start, lower, upper)
            )
        self.work += _FULL_SOLVE_WORK if result.stop is Stop.CONVERGED else _UNPROVED_WORK
        if result.weights is not None:
            self.offer(result.weights)
        return result

    def evaluate(self, weights: Array) -> Candidate:
        return self._evaluator.evaluate(weights)

    def offer(self, weights: Array) -> bool:
        """Return whether a portfolio meets every limit. If it is also the best, make it the incumbent."""
        weights = self._snapped(weights)
        if np.count_nonzero(weights[self.is_stock]) > self.max_stocks or abs(weights.sum() - 1) > 1e-9:
            return False
        if self.problem.violation(weights) > TOLERANCE:
            return False
        if (objective := self.evaluate(weights).objective) < self.objective:
            self.incumbent, self.objective = weights, objective
            self.control.record(self.problem.sense * objective, 0.0, weights)
        return True

    def _snapped(self, weights: Array) -> Array:
        """Remove a solver's rounding errors from numbers of lots, and put the difference in cash."""
        if (
            self.problem.lots is None
            or np.abs((whole := self.positions.nearest(weights)) - weights).max() > 1e-9
        ):
            return weights
        cash = 1 - whole[self.is_stock].sum()
        return np.where(self.is_stock, whole, cash if abs(cash) > 1e-12 else 0.0)


def _other_work_of_a_round(form: StandardForm) -> float:
    """Return what `MasterProblem.work` leaves out: cutting planes, and the thousands of windows of FRTB."""
    cut = sum(not isinstance(formula, Charge | SampleVariance) for formula in form.formulas)
    windows = sum(term.windows.count for term in form.terms if term.windows.periods == 1)
    return cut * (0.1 + len(form.region.origin) / 500) + max(windows - 200, 0) / 1500
