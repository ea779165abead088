"""The linear system of one interior-point step on a `ScenarioProgram`.

With Θ the barrier's weights on the variables, W its weights on the loss rows L, and A the general rows:

    [ H + Θ + L'WL    A'  ] [ dz ]   [ r ]
    [ A              -1/w ] [ dy ] = [ q ]

Each excess appears in one loss row, and each segment moves one stock, so both are eliminated by hand. What
remains of the top left block is dense, with one row for each stock and level, however many loss rows there
are. It gets a Cholesky factorisation, and the few general rows are solved through their Schur complement.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.linalg.blas import dsyrk

from baselcore.risk import Array
from baselcore.solvers.backends.scenario_program import ScenarioProgram

# Shares of the diagonal that are added to it, in turn, until a factorisation succeeds. Refinement removes the
# error that they cause.
_REGULARISATIONS = (1e-15, 1e-12, 1e-9)


def _cholesky(matrix: Array) -> tuple[Array, bool]:
    """Factorise a matrix given by its upper triangle. Raises LinAlgError if it is not positive definite."""
    diagonal = matrix.diagonal().copy()
    for share in _REGULARISATIONS:
        np.fill_diagonal(matrix, diagonal * (1 + share))
        factor, failed = linalg.lapack.dpotrf(matrix, clean=False)
        if not failed:
            return factor, False
    raise np.linalg.LinAlgError("The Newton system is not positive definite.")


def _summing(groups: Array, count: int, values: Array | None = None) -> sparse.csc_array:
    """Return the matrix that adds up a vector's entries, times `values`, by group."""
    values = np.ones(len(groups)) if values is None else values
    return sparse.csc_array((values, groups, np.arange(len(groups) + 1)), (count, len(groups)))


class NewtonSystem:
    """Call `factorise` with the barrier's weights, and then `solve` for any right sides."""

    def __init__(self, program: ScenarioProgram) -> None:
        self.program = program
        days, self._stocks = program.losses.shape
        self._segments, self._first_excess = len(program.stock), len(program.cost) - program.excesses
        self._levels, self._level = self._first_excess - self._segments, program.level - self._segments
        self._day_and_level = program.day * self._levels + self._level
        self._by_stock = _summing(program.stock, self._stocks, program.sign)
        self._by_day = _summing(program.day[: program.excesses], days)
        self._by_level = _summing(self._level[: program.excesses], self._levels)

    def factorise(self, on_variables: Array, on_losses: Array, general_diagonal: Array) -> None:
        """Factorise the system for Θ, W and 1/w."""
        program, stocks, levels, excesses = self.program, self._stocks, self._levels, self.program.excesses
        on_excesses = on_variables[self._first_excess :]
        self._excess_pivots = (on_excesses + on_losses[:excesses])[:, None]
        self._excess_shares = on_losses[:excesses, None] / self._excess_pivots
        weights = np.concatenate([on_excesses * self._excess_shares[:, 0], on_losses[excesses:]])
        freedom = 1 / on_variables[: self._segments]
        by_stock = np.bincount(program.stock, freedom, stocks)
        self._freedom, self._shares = freedom[:, None], (freedom / by_stock[program.stock])[:, None]

        matrix = np.zeros((stocks + levels, stocks + levels), order="F")
        if days := len(program.losses):
            scaled = program.losses * np.sqrt(np.bincount(program.day, weights, days))[:, None]
            matrix[:stocks, :stocks] = dsyrk(1.0, scaled.T)
            coupling = np.bincount(self._day_and_level, weights, days * levels).reshape(days, levels)
            matrix[:stocks, stocks:] = -program.losses.T @ coupling
        if program.hessian is not None:
            matrix[:stocks, :stocks] += program.hessian.T
        on_levels = on_variables[self._segments : self._first_excess] + np.bincount(
            self._level, weights, levels
        )
        matrix[np.diag_indices_from(matrix)] += np.concatenate([1 / by_stock, on_levels])
        self._factor = _cholesky(matrix)
        self._solved_rows = self._solve_block(program.rows.T)
        self._schur = _cholesky(program.rows @ self._solved_rows + np.diag(general_diagonal))

    def solve(self, r: Array, q: Array) -> tuple[Array, Array]:
        """Return dz and dy."""
        step = self._solve_block(r[:, None])[:, 0]
        duals = linalg.cho_solve(self._schur, self.program.rows @ step - q, check_finite=False)
        return step - self._solved_rows @ duals, duals

    def _solve_block(self, sides: Array) -> Array:
        """Solve with the top left block, for each column of `sides`."""
        program, stocks, excesses = self.program, self._stocks, self.program.excesses
        on_segments, on_levels, on_excesses = np.split(sides, [self._segments, self._first_excess])
        passed_on = self._excess_shares * on_excesses
        on_stocks = self._by_stock @ (self._shares * on_segments)
        reduced = np.concatenate(
            [
                on_stocks + program.losses.T @ (self._by_day @ passed_on),
                on_levels - self._by_level @ passed_on,
            ]
        )
        change, levels = np.split(linalg.cho_solve(self._factor, reduced, check_finite=False), [stocks])
        sign = program.sign[:, None]
        amounts = self._freedom * (on_segments - sign * on_stocks[program.stock])
        amounts += self._shares * sign * (change - self._by_stock @ amounts)[program.stock]
        above = (program.losses @ change)[program.day[:excesses]] - levels[self._level[:excesses]]
        return np.concatenate(
            [amounts, levels, on_excesses / self._excess_pivots + self._excess_shares * above]
        )
