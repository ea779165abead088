"""One small program: a task on a working set of lots and days, and what its duals prove about the whole."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.finish.tail_rows import TailRows
from baselcore.solvers.finish.variance import Tangent, solve_with_variance
from baselcore.solvers.matrix import Piece, assemble
from baselcore.solvers.program import Answer, Program, solve_program
from baselcore.solvers.task import Task

_FAR = 1e4  # a term with no rows yet must be free to fall below any cap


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
        self._task, self._lots, self._scale = task, lots, scale
        region, caps = task.region, len(task.caps)
        self._unit = unit = region.problem.typical_return
        parts = [tail.rows() for tail in tails]
        size = len(lots) + sum(part.shape[1] for part in parts) + caps
        ends = np.zeros(len(region.rows) + caps + sum(part.shape[0] for part in parts))
        cost, lower, upper = np.zeros(size), np.zeros(size), np.full(size, np.inf)

        row, column, by_lot = len(region.rows), len(lots), np.arange(len(lots))
        self._cap_rows = np.arange(row, row + caps)
        pieces = [
            Piece(np.arange(row)[:, None], by_lot, region.rows[:, lots]),
            Piece(self._cap_rows, np.arange(size - caps, size), -1),
        ]
        ends[:row], upper[:column] = region.row_upper, region.length[lots]
        cost[:column], cost[size - caps :] = task.cost[lots] / scale, penalty
        self._day_rows, row = [], row + caps
        for owner, term, part in zip(task.owners, task.terms, parts, strict=True):
            height, width = part.shape
            rows, returns = np.arange(row, row + len(part.days)), term.windows.returns[part.days]
            pieces.append(
                Piece(rows[:, None], by_lot, returns[:, region.stock[lots]] * (-region.sign[lots] / unit))
            )
            pieces += [piece.moved(row, column) for piece in part.pieces]
            ends[rows] = returns @ region.anchor / unit
            reach = 2 * region.most_exposure * np.abs(returns).max(initial=0) / unit + 1
            upper[column : column + width] = reach
            upper[column] *= term.sides.multiplier.max() if height else _FAR
            lower[column : column + part.free] = -upper[column : column + part.free]
            if owner is None:
                cost[column] = unit / scale
            else:
                limit, at = task.caps[owner].limit, self._cap_rows[owner]
                pieces.append(Piece(at, column, unit / limit.size))
                ends[at] = limit.bound / limit.size
            self._day_rows.append((rows, part.days, returns))
            row, column = row + height, column + width
        floors = np.concatenate([region.row_lower, np.full(len(ends) - len(region.rows), -np.inf)])
        self._program = Program(cost, lower, upper, assemble((len(ends), size), pieces), floors, ends)

    @property
    def work(self) -> float:
        """Roughly the milliseconds that a round takes. A search counts this, not time, to be repeatable."""
        rows, columns = self._program.rows.shape
        data = len(self._task.region.stock) * rows + 8 * sum(term.windows.days for term in self._task.terms)
        data += 400 * sum(term.windows.periods - 1 for term in self._task.terms)
        return (
            0.2 + 0.15 * len(self._task.terms) + rows * (columns + 2 * len(self._lots)) / 2.5e4 + data / 3e5
        )

    def solve(self, seconds: float, skip: int) -> tuple[Array, Duals] | None:
        """The amounts of the lots, and the duals; None if time ran out or no library could solve it."""
        solver = partial(solve_program, seconds=seconds, skip=skip)
        answer, variance = solve_with_variance(self._task, self._program, self._lots, self._scale, solver)
        return answer and (answer.x[: len(self._lots)], self._duals(answer, variance))

    def _duals(self, answer: Answer, variance: Tangent) -> Duals:
        """Weak duality, checked here and not taken on a library's word. A variance enters by its tangent."""
        task, region, program, count = self._task, self._task.region, self._program, len(self._lots)
        x, duals = answer.x, np.where(program.row_lower > -np.inf, answer.duals, np.maximum(answer.duals, 0))
        gradient, day_duals = variance.gradient.copy(), []
        for term, (rows, days, returns) in zip(task.terms, self._day_rows, strict=True):
            gradient -= duals[rows] @ returns / self._unit
            day_duals.append(np.bincount(days, duals[rows], term.windows.days) * self._scale / self._unit)
        on_region = duals[: len(region.rows)]
        reduced = task.cost / self._scale + region.by_lot(gradient) + on_region @ region.rows

        # The Lagrangian at x, and then how far it can fall as each variable moves to its best bound.
        bound = program.cost @ x + variance.value + duals @ (program.rows @ x - program.row_upper)
        bound += np.minimum(reduced, 0) @ region.length - reduced[self._lots] @ x[:count]
        rest, own = (program.cost + duals @ program.rows)[count:], slice(count, len(x) - len(task.caps))
        slopes = rest[: own.stop - count]
        bound += np.minimum(slopes * program.lower[own], slopes * program.upper[own]).sum() - rest @ x[count:]
        scale = self._scale
        return Duals(
            scale * on_region,
            scale * (duals[self._cap_rows] + variance.cap_duals),
            day_duals,
            scale * gradient,
            scale * reduced,
            float(scale * bound + task.offset),
        )
