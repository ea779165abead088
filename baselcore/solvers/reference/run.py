"""Solve the full program in cvxpy, and return its weights and its bound."""

import numpy as np

from baselcore.model import Problem, Stop
from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array, Measure
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.reference import mip, tails
from baselcore.solvers.reference.program import FullProgram
from baselcore.solvers.reference.routes import Route, routes_for

Periods = dict[Measure, list[int]]

_POLISH_SECONDS = 2.0  # how far past the time limit one convex solve may run, to make an answer feasible


def solve_reference(
    problem: Problem, control: Control, start: Array | None = None, route: Route | None = None
) -> SolverResult:
    """Solve the problem as an LP, QP or SOCP or, with VaR or few names, as a mixed-integer program.

    `start` is a first portfolio for the mixed-integer search; the answer is no worse, if it meets the limits.
    `route` forces one way to solve a convex program. By default the next is tried if the fastest fails.

    FRTB and the worst stress have thousands of periods, of which a few decide. The program starts with one,
    and is solved again with each worse one that its answer shows. Every round is a relaxation, so its bound
    holds for the whole problem.
    """
    routes = routes_for(problem) if route is None else (route,)
    periods: Periods = {}
    is_convex = problem.convex and not problem.discrete
    _add_worst_periods(problem, periods, _equal(problem) if start is None else start)
    best, bounds, iterations = start if _fits(problem, start) else None, [], 0
    while True:
        if is_convex:
            result = _solve_convex(problem, control, routes, periods)
        else:
            result = _solve_mixed(problem, control, routes, periods, start if best is None else best)
        if _improves(problem, result.weights, None if is_convex else best):
            best = result.weights
        bounds += [] if result.bound is None else [result.bound]
        iterations += result.iterations
        if result.weights is None or not _add_worst_periods(problem, periods, result.weights):
            break
    if result.proved_infeasible and best is None:
        return result
    return SolverResult(
        result.weights if best is None else best,
        max(bounds, default=None),
        shadow_prices=result.shadow_prices,
        stop=result.stop,
        iterations=iterations,
    )


def _solve_convex(
    problem: Problem, control: Control, routes: tuple[Route, ...], periods: Periods
) -> SolverResult:
    for route in routes:
        if control.stopped:
            break
        with control.phase("compile"):
            program = FullProgram(problem, route, periods)
        with control.phase("solve"):
            solved = route.solve(program.cvxpy, control.remaining)
            if solved:
                bound = float(program.cvxpy.solution.opt_val) * program.scale
                weights = _clean(problem, np.asarray(program.weights.value))
                control.record(problem.objective(weights), problem.violation(weights), weights)
                steps = program.cvxpy.solver_stats.num_iters or 0
                return SolverResult(weights, bound, shadow_prices=program.shadow_prices(), iterations=steps)
        if solved is False:
            return SolverResult(proved_infeasible=True)
    return SolverResult(stop=control.stopped or Stop.ITERATIONS)


def _solve_mixed(
    problem: Problem, control: Control, routes: tuple[Route, ...], periods: Periods, start: Array | None
) -> SolverResult:
    if control.stopped:
        return SolverResult(stop=control.stopped)
    with control.phase("compile"):
        program = FullProgram(problem, routes[0], periods)
    if not program.cvxpy.is_mixed_integer():  # every tail is under one day, so each VaR is a worst loss
        return _solve_convex(problem, control, routes, periods)

    def with_exceedances_of(weights: Array, phase: str, seconds: float) -> Array | None:
        """Solve the convex problem that is left when the exceedances and stocks are those of `weights`."""
        with control.phase(phase):
            fixed = FullProgram(problem, routes[0], periods, ranked_by=weights)
            solved = routes[0].solve(fixed.cvxpy, seconds)
            return _clean(problem, np.asarray(fixed.weights.value)) if solved else None

    if start is None and not control.stopped:
        # At the paper's scale a search by itself may find no portfolio for minutes.
        guess = (
            _largest_positions(problem, control, routes[0], periods) if problem.discrete else _equal(problem)
        )
        start = None if guess is None else with_exceedances_of(guess, "start", control.remaining / 2)
    found = mip.search(program, control, start)
    stop = control.stopped or (Stop.CONVERGED if found.ended else Stop.ITERATIONS)
    weights = None if found.weights is None else _clean(problem, found.weights)
    if weights is not None and not (control.stopped and _fits(problem, weights)):
        # A search meets its rows only loosely.
        polished = with_exceedances_of(weights, "polish", max(control.remaining, _POLISH_SECONDS))
        weights = weights if polished is None else polished
    if _fits(problem, start) and not _improves(problem, weights, start):
        weights = start
    return SolverResult(weights, found.bound, found.infeasible, stop=stop, iterations=found.nodes)


def _largest_positions(problem: Problem, control: Control, route: Route, periods: Periods) -> Array | None:
    """Solve without the limits on positions, and set all but the largest to zero."""
    with control.phase("start"):
        program = FullProgram(problem.relaxation(), route, periods, ranked_by=_equal(problem))
        if not route.solve(program.cvxpy, control.remaining / 4):
            return None
    weights = np.asarray(program.weights.value)
    sizes = np.abs(weights) * problem.scenarios.is_stock
    largest = np.isin(np.arange(len(sizes)), np.argsort(-sizes)[: problem.mandate.max_stocks])
    return weights * (largest & (sizes > (problem.mandate.min_position or 0.0) / 2))


def _equal(problem: Problem) -> Array:
    size = len(problem.scenarios.tickers)
    return np.full(size, 1 / size)


def _add_worst_periods(problem: Problem, periods: Periods, weights: Array) -> bool:
    """Add each rule's worst period for a portfolio if it is worse than those held. Return whether any was."""
    added = False
    for rule in problem.formulas:
        if (values := tails.by_period(rule, problem.scenarios, weights)) is None:
            continue
        chosen = periods.setdefault(rule, [])
        if not chosen or values.max() - values[chosen].max() > 1e-10 * abs(values.max()):
            chosen.append(int(values.argmax()))
            added = True
    return added


def _fits(problem: Problem, weights: Array | None) -> bool:
    return weights is not None and problem.violation(weights) <= TOLERANCE


def _improves(problem: Problem, new: Array | None, old: Array | None) -> bool:
    """Whether `new` meets the limits, and `old` is no better or does not."""
    if new is None or not _fits(problem, new):
        return False
    if old is None or not _fits(problem, old):
        return True
    return problem.sense * (problem.objective(new) - problem.objective(old)) <= 0


def _clean(problem: Problem, raw: Array) -> Array:
    """Round weights to a nearby zero, bound or holding, as widely as the limits and the objective allow."""
    lower, upper = problem.bounds
    raw = np.clip(raw, lower, upper)
    marks = [lower, upper, np.clip(0.0, lower, upper)]
    if problem.held is not None:
        marks.append(np.clip(problem.held, lower, upper))
    objective, violation = problem.objective(raw), max(problem.violation(raw), TOLERANCE / 2)
    slack = TOLERANCE * max(abs(objective), problem.least_size(problem.minimize))
    for distance in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-11):
        weights, free = raw.copy(), np.ones(len(raw), bool)
        for mark in marks:
            near = np.abs(raw - mark) < distance
            weights[near], free[near] = mark[near], False
        if free.any():
            # The other weights make up the budget and, if there are enough of them, the expected return.
            rows = np.array([np.ones(len(raw)), problem.scenarios.mean])[: free.sum()]
            missing = [1 - weights.sum(), *rows[1:] @ (raw - weights)]
            weights[free] += np.linalg.lstsq(rows[:, free], missing)[0]
        weights = np.clip(weights, lower, upper) + 0.0
        worse = problem.sense * (problem.objective(weights) - objective)
        if problem.violation(weights) <= violation and worse <= slack:
            return weights
    return raw
