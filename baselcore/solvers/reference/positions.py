"""A limit on the number of stocks and a least position size, as cvxpy rows with a binary for each side."""

import cvxpy as cp
import numpy as np

from baselcore.model import Problem
from baselcore.risk import Array


class PositionRows:
    """`rows` hold `weights` to the limits. A portfolio `fixed` settles the stocks held and their sides."""

    def __init__(self, problem: Problem, weights: cp.Variable, fixed: Array | None) -> None:
        self._stocks = stocks = np.flatnonzero(problem.scenarios.is_stock)
        self._binaries: dict[cp.Variable, int] = {}
        self.rows: list[cp.Constraint] = []
        count, least = problem.mandate.max_stocks, problem.mandate.min_position or 0.0
        if not count and not least:
            return
        lower, upper = problem.bounds
        most = np.maximum(np.minimum(upper, 1 - (lower.sum() - lower)), 0)[stocks]
        most_short = np.maximum(-lower, 0)[stocks]

        def side(sign: int, sizes: Array) -> cp.Expression:
            if fixed is not None or not sizes.any():
                return cp.Constant(1.0 * (sign * fixed[stocks] > 1e-7) if fixed is not None else 0 * sizes)
            self._binaries[binary := cp.Variable(len(stocks), boolean=True)] = sign
            return binary

        long, short = side(1, most), side(-1, most_short)
        self.rows = [
            weights[stocks] <= cp.multiply(most, long) - least * short,
            weights[stocks] >= least * long - cp.multiply(most_short, short),
            long + short <= 1,
            cp.sum(long + short) <= (count or len(stocks)),
        ]

    def binaries_at(self, weights: Array) -> dict[cp.Variable, Array]:
        """Return the values of the binaries that mark a portfolio's stocks."""
        return {binary: sign * weights[self._stocks] > 0 for binary, sign in self._binaries.items()}
