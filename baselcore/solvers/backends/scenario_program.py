"""A linear or quadratic program most of whose rows each bound one day's loss."""

from dataclasses import dataclass

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.backends.program import QuadraticProgram


@dataclass(frozen=True, eq=False)
class ScenarioProgram:
    """Minimise cost'z + d'Hd/2 over z, with `lower` <= z <= `upper` and two kinds of row:

        general rows:  rows @ z <= ends, with equality in the first
        loss rows:     losses[day[p]] @ d - z[level[p]] - excess[p] <= loss_ends[p]

    z starts with the segments' amounts. They give the change d in each stock's weight: segment j adds
    `sign[j]` times its amount to `d[stock[j]]`. z ends with `excesses` variables, one for each of the first
    loss rows, and the other loss rows have none. The duals are those of the general rows, then the loss rows.
    """

    cost: Array
    lower: Array
    upper: Array
    rows: Array
    ends: Array
    stock: Array
    sign: Array
    losses: Array
    day: Array
    level: Array
    loss_ends: Array
    excesses: int
    hessian: Array | None = None

    def change(self, z: Array) -> Array:
        """Return d."""
        return np.bincount(self.stock, self.sign * z[: len(self.stock)], self.losses.shape[1])

    def residuals(self, z: Array) -> Array:
        """Return each row's left side minus its right side."""
        return self.times(z) - np.concatenate([self.ends, self.loss_ends])

    def times(self, z: Array) -> Array:
        """Return each row's left side."""
        by_row = (self.losses @ self.change(z))[self.day] - z[self.level]
        by_row[: self.excesses] -= z[len(z) - self.excesses :]
        return np.concatenate([self.rows @ z, by_row])

    def weighted_rows(self, duals: Array) -> Array:
        """Return the sum of the rows, each times its dual."""
        on_losses = duals[len(self.rows) :]
        total = duals[: len(self.rows)] @ self.rows - np.bincount(self.level, on_losses, len(self.cost))
        by_stock = np.bincount(self.day, on_losses, len(self.losses)) @ self.losses
        total[: len(self.stock)] += self.sign * by_stock[self.stock]
        total[len(total) - self.excesses :] -= on_losses[: self.excesses]
        return total

    def dense(self) -> QuadraticProgram:
        """Return the same program with every row written out."""
        general, size, each = len(self.rows), len(self.cost), np.arange(len(self.day))
        rows = np.zeros((general + len(each), size))
        rows[:general] = self.rows
        rows[general:, : len(self.stock)] = (self.losses[:, self.stock] * self.sign)[self.day]
        rows[general + each, self.level] = -1
        rows[general + each[: self.excesses], size - self.excesses + each[: self.excesses]] = -1
        row_upper, row_lower = np.concatenate([self.ends, self.loss_ends]), np.full(len(rows), -np.inf)
        row_lower[0] = row_upper[0]
        hessian = self.hessian
        if hessian is not None:
            hessian = self.sign[:, None] * hessian[self.stock][:, self.stock] * self.sign
        return QuadraticProgram(self.cost, self.lower, self.upper, rows, row_lower, row_upper, hessian)
