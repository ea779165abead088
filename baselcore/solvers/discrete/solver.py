"""The default solver, extended to a number of stocks, a least position size and whole lots.

1. The relaxation, which ignores these limits, gives a bound and a start.
2. A dive and a local search choose the stocks. With whole lots, their weights are then rounded.
3. Branch and bound improves the portfolio and the bound. On a small problem it proves the optimum.

The search does a fixed amount of work, so the same input gives the same weights on any machine.
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from baselcore.model import Kind, Limit
from baselcore.model.limits import DISCRETE_KINDS, TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.control import SolverResult
from baselcore.solvers.default import DefaultSolver
from baselcore.solvers.discrete.rounding import round_to_lots
from baselcore.solvers.discrete.selection import SelectionSearch
from baselcore.solvers.discrete.subproblems import Subproblem, Subproblems
from baselcore.solvers.discrete.tree import Tree
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.shadow_prices import directional_derivatives, shadow_prices

_WORK = 950.0  # in the units of `MasterProblem.work`, which are about milliseconds
_SMALL = 50  # a choice among this many assets or fewer gets twice the work, as a proof is then in reach
_WARM_START_EFFORT = 0.25
DIAGNOSIS_EFFORT = 0.5
_VAR_RELAXATION_EFFORT = 0.15  # with VaR, the share of its usual effort that the relaxation gets
_GAP = 5e-7  # inside the 1e-6 that `optimal` promises
_WEAK_GAP = 0.3  # with a greater gap, branch and bound found worse portfolios than restarts did
_GAP_OF_LOTS = 1e-3  # rounding that costs less than this share of the objective is not improved by default


@dataclass(frozen=True)
class DiscreteSolver(DefaultSolver):
    """Solves any form. One with no discrete limit goes straight to the default solver."""

    def solve(self, form: StandardForm, warm: Array | None = None) -> SolverResult:
        problem = form.region.problem
        if not problem.discrete or form.region.empty:
            return super().solve(form, warm)
        relaxed = self._solve_relaxation(form, warm)
        if relaxed.weights is None or relaxed.proved_infeasible:
            return relaxed
        subproblems = Subproblems(form, self.control, relaxed.weights)
        if subproblems.offer(relaxed.weights) and problem.lots is None:
            unpriced = (limit for limit in problem.limits if limit.kind in DISCRETE_KINDS)
            return replace(relaxed, shadow_prices=relaxed.shadow_prices | dict.fromkeys(unpriced, 0.0))
        bound = -math.inf if relaxed.bound is None else relaxed.bound
        tree, selections = Tree(subproblems, relaxed.weights, bound), SelectionSearch(subproblems)
        with self.control.phase("branching"):
            if not tree.is_closed:
                self._explore(subproblems, selections, tree, relaxed.weights, warm)
            prices = _shadow_prices(subproblems, selections)
        bound = tree.bound
        weights, nearest = subproblems.incumbent, selections.best
        if weights is None and nearest is not None and problem.lots is None:
            weights = nearest.weights
        fractional = relaxed.weights if nearest is None else nearest.weights
        fits = weights is None and replace(problem, lots=None).violation(fractional) <= TOLERANCE
        return replace(
            relaxed,
            weights=weights,
            bound=bound if math.isfinite(bound) else None,
            proved_infeasible=bound == math.inf and subproblems.incumbent is None,
            shadow_prices=prices,
            local=not form.convex,
            relaxation_fits=fits,
        )

    def _solve_relaxation(self, form: StandardForm, warm: Array | None) -> SolverResult:
        solver = DefaultSolver(**{field.name: getattr(self, field.name) for field in fields(self)})
        if not form.convex:
            quick = SolverOptions(seed=self.options.seed)
            solver = replace(solver, options=quick, effort=self.effort * _VAR_RELAXATION_EFFORT)
        return solver.solve(form, warm)

    def _explore(
        self,
        subproblems: Subproblems,
        selections: SelectionSearch,
        tree: Tree,
        start: Array,
        warm: Array | None,
    ) -> None:
        problem, form, options = subproblems.problem, subproblems.form, self.options
        work = _WORK * self.effort * (1.0 if warm is None else _WARM_START_EFFORT)
        has_lots, rng = problem.lots is not None, np.random.default_rng(options.seed)
        gap = _GAP_OF_LOTS if has_lots and not options.thorough else _GAP
        gap = gap if options.gap is None else max(options.gap, _GAP)
        chooses_stocks = bool(problem.mandate.max_stocks or problem.mandate.min_position)
        work *= 1 + chooses_stocks * min(_SMALL / len(start), 1)

        def round_best(before: Subproblem | None = None) -> None:
            best = selections.best
            if has_lots and best is not before and best is not None and best.point.feasible:
                round_to_lots(subproblems, best.weights, rng)

        if chooses_stocks:
            selections.dive(start)
            if warm is not None:
                selections.offer(warm)
            selections.improve(entrants=8, leavers=2, work=subproblems.work + 0.4 * work)
            selections.polish()
            round_best()
        else:
            round_to_lots(subproblems, start, rng)
        if warm is not None:
            subproblems.offer(warm)
        if subproblems.incumbent is None and self.effort > DIAGNOSIS_EFFORT:
            tree.search(0.4 * work, gap)
            if subproblems.incumbent is None and not tree.is_closed:
                self._find_feasible(subproblems, tree)
        # The local search gets more of the work if nodes are costly, as with VaR, or the bound is weak.
        left = max(work - subproblems.work, 0.1 * work)
        tree.search(subproblems.work + 0.15 * left, gap)
        is_weak = subproblems.objective - tree.bound > _WEAK_GAP * abs(subproblems.objective)
        if not (is_weak and chooses_stocks):
            tree.search(subproblems.work + (0.75 if form.convex else 0.45) * left, gap)
        if chooses_stocks and not (tree.is_closed and (form.convex or subproblems.incumbent is None)):
            before = selections.best
            if subproblems.incumbent is not None:
                selections.offer(subproblems.incumbent)
            selections.improve(entrants=20, leavers=4, work=work)
            while is_weak and selections.best and not subproblems.is_spent(0.95 * work):
                selections.restart(rng, work)
            selections.polish()
            round_best(before)
        is_open_ended = (options.thorough or options.gap is not None) and self.control.remaining < math.inf
        tree.search(math.inf if is_open_ended else work, gap)

    def _find_feasible(self, subproblems: Subproblems, tree: Tree) -> None:
        """Make each cap in turn the objective, and then the target, until a portfolio meets every limit.

        The diagnosis runs the same searches, so a value that it offers is found to work here.
        """
        problem, options = subproblems.problem, SolverOptions(seed=self.options.seed)
        solver = DiscreteSolver(options, self.control, DIAGNOSIS_EFFORT, self.proof_effort)
        for limit in (each for each in problem.limits if each.kind in (Kind.CAP, Kind.RETURN)):
            with self.control.aside("branching"):
                found = solver.solve(StandardForm.of(problem.with_limit(limit, None), limit))
            subproblems.work += DIAGNOSIS_EFFORT * _WORK
            if found.weights is not None and subproblems.offer(found.weights):
                return
            if found.proved_infeasible or (
                found.bound and limit.excess(limit.sign * found.bound) > TOLERANCE
            ):
                tree.close()
                return


def _shadow_prices(subproblems: Subproblems, selections: SelectionSearch) -> dict[Limit, float]:
    """Return the shadow prices that hold while the same stocks are held. Whole lots have none."""
    if subproblems.incumbent is None or subproblems.problem.lots is not None:
        return {}
    selections.offer(subproblems.incumbent)
    best, problem = selections.best, subproblems.problem
    if best is None or best.point.duals is None or not best.point.feasible:
        return {}
    if best.merit > subproblems.objective + _GAP * subproblems.scale:
        return {}
    weights, duals = best.weights, best.point.duals
    prices = shadow_prices(best.form, weights, duals)
    for limit in problem.limits:
        if limit.kind is Kind.MIN_POSITION:
            prices[limit] = 0.0
            for side in (1, -1):
                at_least = subproblems.is_stock & (np.abs(side * weights - limit.bound) < 1e-9)
                slopes = directional_derivatives(best.form, weights, duals, -side)[at_least]
                prices[limit] -= float(np.minimum(slopes, 0).sum())
        elif limit.kind in (Kind.MIN_WEIGHT, Kind.STOCK_MIN) and limit.bound == 0:
            del prices[limit]  # its price would count the stocks that are not held
    return prices
