"""One small program: a task on a working set of lots and days, and what its duals prove about the whole."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from baselcore.risk import Array
from baselcore.risk.charge import Spread
from baselcore.solvers.finish.tail_rows import TailRows
from baselcore.solvers.program import Answer, Program, solve_program
from baselcore.solvers.task import Task

_LIGHTEST_VARIANCE = 1e-9
_FAR = 1e4


@dataclass(frozen=True, eq=False)
class Duals:
    """Multipliers in units of the objective: on the region's rows, each cap's excess and each term's days.

    `gradient` is the Lagrangian's by stock from the risk and the caps, and `reduced_costs` its whole one by
    lot. `bound` is its least value over all the lots, which no portfolio that meets the caps can beat while
    the same days are excused.
    """

    region: Array
    caps: Array
    days: list[Array]
    gradient: Array
    reduced_costs: Array
    bound: float


class Restricted:
    """The variables are the lots, then each term's own, then each cap's excess, which costs `penalty`.

    The excesses keep the program feasible on any working set. Losses are counted in typical returns, and the
    objective in units of `scale`.
    """

    def __init__(self, task: Task, lots: Array, tails: list[TailRows], scale: float, penalty: float) -> None:
        self._task, self._lots, self._scale, self._penalty = task, lots, scale, penalty
        region, caps = task.region, len(task.caps)
        self._unit = unit = region.problem.typical_return
        parts = [tail.rows() for tail in tails]
        size = len(lots) + sum(part.matrix.shape[1] for part in parts) + caps
        matrix = np.zeros((len(region.rows) + caps + sum(len(part.matrix) for part in parts), size))
        ends, cost = np.zeros(len(matrix)), np.zeros(size)
        lower, upper = np.zeros(size), np.full(size, np.inf)

        row, column = len(region.rows), len(lots)
        matrix[:row, :column], ends[:row] = region.rows[:, lots], region.row_upper
        cost[:column], upper[:column] = task.cost[lots] / scale, region.length[lots]
        self._cap_rows = np.arange(row, row + caps)
        matrix[self._cap_rows, np.arange(size - caps, size)], cost[size - caps :] = -1, penalty
        self._day_rows, row = [], row + caps
        for owner, term, part in zip(task.owners, task.terms, parts, strict=True):
            height, width = part.matrix.shape
            days, returns = slice(row, row + len(part.days)), term.windows.returns[part.days]
            matrix[days, : len(lots)] = returns[:, region.stock[lots]] * (-region.sign[lots] / unit)
            ends[days] = returns @ region.anchor / unit
            matrix[row : row + height, column : column + width] = part.matrix
            reach = 2 * region.most_exposure * np.abs(returns).max(initial=0) / unit + 1
            upper[column : column + width] = reach
            upper[column] *= term.sides.multiplier.max() if height else _FAR
            lower[column : column + part.free] = -upper[column : column + part.free]
            if owner is None:
                cost[column] = unit / scale
            else:
                limit, at = task.caps[owner].limit, self._cap_rows[owner]
                matrix[at, column], ends[at] = unit / limit.size, limit.bound / limit.size
            self._day_rows.append((days, part.days, returns))
            row, column = row + height, column + width
        floors = np.concatenate([region.row_lower, np.full(len(matrix) - len(region.rows), -np.inf)])
        self._program = Program(cost, lower, upper, matrix, floors, ends)

    @property
    def work(self) -> float:
        """Roughly the milliseconds that a round takes. A search counts this, not time, to be repeatable."""
        rows, columns = self._program.rows.shape
        data = sum(run.returns.size for gauge in self._task.gauges for run in gauge.runs)
        return 0.2 + 0.15 * len(self._task.terms) + rows * (columns + 2 * len(self._lots)) / 3e4 + data / 5e6

    def solve(self, seconds: float, careful: bool) -> tuple[Array, Duals] | None:
        """The amounts of the lots, and the duals; None if time ran out or no library could solve it."""
        task, caps = self._task, self._task.caps
        spread = next((gauge for gauge in task.gauges if isinstance(gauge, Spread)), None)
        cap_duals = np.zeros(len(caps))
        if spread is None:
            answer = solve_program(self._program, seconds, careful)
            return answer and (answer.x[: len(self._lots)], self._duals(answer, cap_duals))

        columns, base = task.region.losses(spread.sample, self._lots)
        columns, base = columns - columns.mean(axis=0), base - base.mean()
        hessian, slope = 2 * columns.T @ columns / len(base), 2 * base @ columns / len(base)
        own = isinstance(task.risk, Spread) / self._scale

        def weighted(weight: float) -> Answer | None:
            cost = self._program.cost.copy()
            cost[: len(slope)] += weight * slope
            return solve_program(
                replace(self._program, cost=cost, hessian=weight * hessian), seconds, careful
            )

        def losses(answer: Answer) -> Array:
            return columns @ answer.x[: len(slope)] + base

        budgets = [(cap.limit.bound, at) for at, cap in enumerate(caps) if isinstance(cap.gauge, Spread)]
        weight = own
        if budgets:
            at = min(budgets)[1]
            limit = caps[at].limit

            def excess(log_dual: float) -> float:
                answer = weighted(own + math.exp(log_dual) / limit.size)
                return 0.0 if answer is None else limit.excess(losses(answer).var())

            cap_duals[at] = _variance_dual(excess, self._penalty)
            weight += cap_duals[at] / limit.size
        if (answer := weighted(weight)) is None:
            return None
        daily = losses(answer)
        value = own * daily.var() + sum(
            cap_duals[at] * caps[at].limit.excess(daily.var()) for _, at in budgets
        )
        return answer.x[: len(slope)], self._duals(answer, cap_duals, value, weight * spread.gradient(daily))

    def _duals(
        self, answer: Answer, cap_duals: Array, variance: float = 0.0, slope: Array | float = 0.0
    ) -> Duals:
        """Weak duality, checked here and not taken on a library's word. A variance enters by its tangent."""
        task, region, program, count = self._task, self._task.region, self._program, len(self._lots)
        x, duals = answer.x, np.where(program.row_lower > -np.inf, answer.duals, np.maximum(answer.duals, 0))
        gradient, day_duals = np.zeros(len(region.anchor)) + slope, []
        for term, (rows, days, returns) in zip(task.terms, self._day_rows, strict=True):
            gradient -= duals[rows] @ returns / self._unit
            day_duals.append(np.bincount(days, duals[rows], term.windows.days) * self._scale / self._unit)
        on_region = duals[: len(region.rows)]
        reduced = task.cost / self._scale + region.by_lot(gradient) + on_region @ region.rows

        # The Lagrangian at x, and then how far it can fall as each variable moves to its best bound.
        bound = program.cost @ x + variance + duals @ (program.rows @ x - program.row_upper)
        bound += np.minimum(reduced, 0) @ region.length - reduced[self._lots] @ x[:count]
        rest, own = (program.cost + duals @ program.rows)[count:], slice(count, len(x) - len(task.caps))
        slopes = rest[: own.stop - count]
        bound += np.minimum(slopes * program.lower[own], slopes * program.upper[own]).sum() - rest @ x[count:]
        scale = self._scale
        return Duals(
            scale * on_region,
            scale * (duals[self._cap_rows] + cap_duals),
            day_duals,
            scale * gradient,
            scale * reduced,
            float(scale * bound + task.offset),
        )


def _variance_dual(excess: Callable[[float], float], most: float) -> float:
    """The multiplier at which the least variance-weighted objective just meets a cap on the variance."""
    low, high = math.log(_LIGHTEST_VARIANCE), math.log(most)
    if excess(high) >= 0:
        return most
    for step in np.linspace(high, low, 6)[1:]:  # from the well-conditioned end
        if excess(step) > 0:
            return math.exp(brentq(excess, step, high, xtol=1e-12))
        high = step
    return _LIGHTEST_VARIANCE
