"""The default solver: the ADM for a start, and then an exact phase.

A convex problem goes to the working-set solver, which proves its answer. Caps are elastic there: exceeding
one costs a penalty, which is raised until the caps hold or are proved to conflict. This is the exact penalty
method of Nocedal and Wright (2006), section 17.2. A problem that holds VaR goes to a local search from
several starts.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from baselcore.model import Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.risk.charge import Charge, terms_of
from baselcore.solvers.admm import TUNED, AdmSettings, run_adm
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.nonconvex.local_search import anneal, descend
from baselcore.solvers.nonconvex.pigeonhole import pigeonhole_bound
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm, is_convex
from baselcore.solvers.working_set.shadow_prices import shadow_prices
from baselcore.solvers.working_set.solver import Candidate, WorkingSetSolver
from baselcore.solvers.working_set.warm_start import guess_reduced_costs, likely_to_enter

# On a convex problem the ADM need only show roughly which stocks and days matter. More iterations or windows
# took longer than the rounds of the exact phase that they saved.
_CONVEX_START = replace(TUNED, max_iterations=8, max_windows=6)
_MAX_SEGMENTS_FOR_ADM = 120  # with more in use, one update of the weights costs more than the exact phase
_MAX_PENALTY = 1e8  # beyond this, the objective is lost in the master problem's rounding errors

# The rest trade the local search's time against the quality of its answer. They were chosen by comparing its
# answers with proved optima, for about two seconds at 350 stocks.
_NONCONVEX_START = replace(TUNED, max_iterations=80, beta=1.0, growth=1.04, max_windows=6)
_SIGMA_FACTORS = (0.3, 1.0, 3.0)  # each gives the search a different start
_CHAINS = 3  # runs of simulated annealing
_THOROUGH_EFFORT = 6.0
_WARM_START_EFFORT = 0.2


@dataclass(frozen=True)
class DefaultSolver:
    """`effort` scales the local search's starts and moves. `entering` is a warm start's `likely_to_enter`."""

    options: SolverOptions
    control: Control
    effort: float = 1.0
    entering: tuple[str, ...] = ()

    def solve(self, form: StandardForm, warm: Array | None = None) -> SolverResult:
        if form.region.empty:
            return SolverResult(proved_infeasible=True)
        return self._convex(form, warm) if form.convex else self._nonconvex(form, warm)

    def _convex(self, form: StandardForm, warm: Array | None) -> SolverResult:
        result, solver = SolverResult(), WorkingSetSolver(form, self.control)
        if warm is not None:
            point = solver.evaluate(warm, guess_reduced_costs(form.region, self.entering))
        elif form.suits_adm and np.count_nonzero(form.region.vertex) <= _MAX_SEGMENTS_FOR_ADM:
            point = self._adm(solver, _CONVEX_START, result)
        else:
            point = solver.offer(solver.evaluate(form.region.vertex_weights))
        with self.control.phase("finish"):
            point = solver.solve(point)
            if not (point.feasible or self.control.stopped or solver.out_of_rounds):
                result.proved_infeasible = self._caps_conflict(form, point)
            while not (point.feasible or result.proved_infeasible) and _raise_penalty(solver):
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

    def _nonconvex(self, form: StandardForm, warm: Array | None) -> SolverResult:
        """Solve the convex approximation, and search from there unless its answer is already optimal.

        If the objective is convex, the approximation is a relaxation. It then gives a lower bound, and its
        answer is optimal if it meets the caps that were dropped.
        """
        solver, is_relaxation = WorkingSetSolver(form, self.control), all(map(is_convex, form.risks))
        if is_relaxation:
            result = self._convex(_convex_approximation(form), warm)
        else:
            with self.control.aside("finish"):
                approximate = self._convex(_convex_approximation(form), warm)
            result = SolverResult(approximate.weights, proved_infeasible=approximate.proved_infeasible)
        if result.proved_infeasible or result.weights is None:
            return result
        first = solver.offer(solver.evaluate(result.weights))
        if first.feasible and is_relaxation:
            return result

        result.shadow_prices, result.local = {}, True
        effort = self.effort * (_THOROUGH_EFFORT if self.options.thorough else 1.0)
        effort *= 1.0 if warm is None else _WARM_START_EFFORT
        seeds = [first, solver.evaluate(warm)] if warm is not None else [first]
        for at in range(int(len(_SIGMA_FACTORS) * effort) if form.suits_adm else 0):
            factor = _SIGMA_FACTORS[at % len(_SIGMA_FACTORS)] * 1.3 ** (at // len(_SIGMA_FACTORS))
            seeds.append(self._adm(solver, replace(_NONCONVEX_START, sigma_factor=factor), result, at == 0))
        with self.control.phase("finish"):
            starts = [descend(solver, seed) for seed in seeds]
        if not _has_feasible(solver) and not self._find_feasible(solver, starts, result):
            return result
        with self.control.phase("finish"):
            point = self._search(solver, starts, effort)
        if not is_relaxation:
            with self.control.aside("bound"):
                result.bound = pigeonhole_bound(form, point.weights, self.control)
        return self._conclude(solver, point, result)

    def _find_feasible(self, solver: WorkingSetSolver, starts: list[Candidate], result: SolverResult) -> bool:
        """Minimise the measure of the most violated cap. If that meets the caps, add it to the starts."""
        form = solver.form
        broken = form.caps[int(np.argmax(_incumbent(solver).excess))]
        others = replace(form, caps=tuple(cap for cap in form.caps if cap is not broken))
        with self.control.aside("finish"):
            least = self.solve(others.optimising((1.0, broken.limit)))
        if least.weights is not None:
            starts.append(solver.offer(solver.evaluate(least.weights)))
        if _has_feasible(solver):
            solver.penalty *= 10
            with self.control.phase("finish"):
                starts.append(descend(solver, _incumbent(solver)))
            return True
        result.weights, result.bound = _incumbent(solver).weights, None
        too_low = least.bound is not None and broken.limit.excess(least.bound) > TOLERANCE
        result.proved_infeasible = least.proved_infeasible or too_low
        return False

    def _search(self, solver: WorkingSetSolver, starts: list[Candidate], effort: float) -> Candidate:
        """Run simulated annealing from the best few starts, and then once more from the incumbent."""
        rng, stocks = np.random.default_rng(self.options.seed), len(solver.form.region.origin)
        chains = math.ceil(_CHAINS * effort)
        work = effort * min(850, 450 + 11 * stocks) / (chains + 1)
        ranked = sorted((start for start in starts if start.duals), key=solver.merit)
        for start in (ranked * chains)[:chains]:
            anneal(solver, start, work, rng)
        anneal(solver, descend(solver, _incumbent(solver)), work, rng)
        point = descend(solver, _incumbent(solver))
        while not point.feasible and _raise_penalty(solver):
            point = descend(solver, _incumbent(solver))
        return point

    def _adm(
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
        if not _has_feasible(solver):
            solver.offer(solver.evaluate(solver.form.region.vertex_weights))
        best = _incumbent(solver)
        if point.duals and point.feasible and point.objective <= best.objective + 1e-7 * solver.scale:
            best = point
            if not (self.control.stopped or solver.out_of_rounds):
                result.shadow_prices = shadow_prices(solver.form, point.weights, point.duals)
        result.weights, result.stop = best.weights, Stop.ITERATIONS if solver.out_of_rounds else result.stop
        return result


def _convex_approximation(form: StandardForm) -> StandardForm:
    """Drop the caps that hold VaR, and replace VaR by CVaR in the objective."""
    risks = tuple(
        risk
        if is_convex(risk)
        else Charge(tuple(replace(term, tail=replace(term.tail, averaged=True)) for term in terms_of(risk)))
        for risk in form.risks
    )
    return replace(form, risks=risks, caps=tuple(cap for cap in form.caps if is_convex(cap.formula)))


def _raise_penalty(solver: WorkingSetSolver) -> bool:
    """Raise the penalty a hundredfold, and return whether another solve is worth trying."""
    if solver.penalty >= _MAX_PENALTY or solver.out_of_rounds:
        return False
    solver.penalty *= 100
    return True


def _incumbent(solver: WorkingSetSolver) -> Candidate:
    assert solver.incumbent is not None
    return solver.incumbent


def _has_feasible(solver: WorkingSetSolver) -> bool:
    return solver.incumbent is not None and solver.incumbent.feasible
