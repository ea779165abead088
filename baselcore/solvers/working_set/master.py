"""The restricted master problem, its dual, and the lower bound that the dual gives for the full problem.

The master problem is the standard form on a working set of segments, with each formula replaced by linear
rows that bound it from below. Its variables are the segments' amounts x, the rows' auxiliary variables v,
and an excess e for each cap:

    minimise    cost'x + variance(x) + sum of the risks' values in v + penalty * sum(e)
    subject to  the region's rows in x
                the rows of each term and each set of cuts, in x and v
                (each cap's value in v - its limit) / its size <= e
                0 <= x <= length,  lower <= v <= upper,  e >= 0

The excesses make it feasible on any working set. Write it as min c'z + q(z) with Az <= b. For any duals
y >= 0, weak duality gives a lower bound on the objective of every portfolio that meets the caps:

    bound = min of  c'z + tangent of q + y'(Az - b)  over the bounds on z, with e = 0

This minimum is taken over all segments, not only the working set. It is linear, so each variable goes to the
bound that its reduced cost points to. The bound is computed here from the data, so an inaccurate answer from
a library can weaken it but cannot make it wrong. See Lübbecke and Desrosiers (2005), "Selected topics in
column generation", section 2.1.
"""

from dataclasses import dataclass, replace

import numpy as np

from baselcore.risk import Array
from baselcore.risk.variance import SampleVariance
from baselcore.solvers.backends.libraries import solve_program
from baselcore.solvers.backends.matrix import Entries, assemble
from baselcore.solvers.backends.program import PrimalDual, QuadraticProgram
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.rows import Rows


@dataclass(frozen=True, eq=False)
class Duals:
    """The master problem's multipliers, in units of the objective.

    `region` and `caps` are those of the region's rows and of the caps. `rows` has those of each `Rows`, for
    each unit of its formula. `gradient` and `gross_gradient` are the slopes of the formulas' part of the
    Lagrangian, in each weight and in its absolute value. `reduced_costs` is the whole slope in each segment.
    With VaR, `bound` holds only while the same days are the exceedances.
    """

    region: Array
    caps: Array
    rows: list[Array]
    gradient: Array
    gross_gradient: Array
    reduced_costs: Array
    bound: float


class MasterProblem:
    """The master problem on the working set `segments`. Its objective is divided by `scale`.

    `blocks` pairs each `Rows` with the position of its cap, or with None if it is in the objective.
    """

    def __init__(
        self,
        form: StandardForm,
        segments: Array,
        blocks: list[tuple[Rows, int | None]],
        scale: float,
        penalty: float,
    ) -> None:
        self._form, self._segments, self._scale = form, segments, scale
        region, caps = form.region, len(form.caps)
        size = len(segments) + sum(len(block.lower) for block, _ in blocks) + caps
        ends = np.zeros(len(region.rows) + caps + sum(block.height for block, _ in blocks))
        cost, lower, upper = np.zeros(size), np.zeros(size), np.full(size, np.inf)

        row, column, leading = len(region.rows), len(segments), np.arange(len(segments))
        self._cap_rows = np.arange(row, row + caps)
        entries = [
            Entries(np.arange(row)[:, None], leading, region.rows[:, segments]),
            Entries(self._cap_rows, np.arange(size - caps, size), -1),
        ]
        ends[:row], upper[:column] = region.row_upper, region.length[segments]
        cost[:column], cost[size - caps :] = form.cost[segments] / scale, penalty
        self._blocks: list[tuple[Rows, Array]] = []
        row += caps
        for block, cap in blocks:
            rows, stocks, width = row + np.arange(len(block.slopes)), region.stock[segments], len(block.lower)
            slopes = block.slopes[:, stocks] * (region.sign[segments] / block.unit)
            at_origin = block.slopes @ region.origin + block.constants
            if block.gross_slopes is not None:
                slopes += block.gross_slopes[:, stocks] * (region.exposure[segments] / block.unit)
                at_origin += block.gross_slopes @ np.abs(region.origin)
            entries += [
                Entries(rows[:, None], leading, slopes),
                *(e.moved(row, column) for e in block.entries),
            ]
            ends[rows] = -at_origin / block.unit
            lower[column : column + width], upper[column : column + width] = block.lower, block.upper
            if cap is None:
                cost[column] = block.unit / scale
            else:
                limit, cap_row = form.caps[cap].limit, self._cap_rows[cap]
                entries.append(Entries(cap_row, column, block.unit / limit.size))
                ends[cap_row] = limit.bound / limit.size
            self._blocks.append((block, rows))
            row, column = row + block.height, column + width
        floors = np.concatenate([region.row_lower, np.full(len(ends) - len(region.rows), -np.inf)])
        self._program = QuadraticProgram(
            cost, lower, upper, assemble((len(ends), size), entries), floors, ends
        )

    @property
    def work(self) -> float:
        """An estimate of the milliseconds that a round takes, fitted to timings of the local search.

        The search counts this instead of time, so that its result does not depend on the machine.
        """
        form, (rows, columns) = self._form, self._program.rows.shape
        data = len(form.region.stock) * rows + 8 * sum(term.windows.days for term in form.terms)
        data += 400 * sum(term.windows.periods - 1 for term in form.terms)
        return 0.2 + 0.15 * len(form.terms) + rows * (columns + 2 * len(self._segments)) / 2.5e4 + data / 3e5

    def solve(
        self, seconds: float, skip: int, curvature: Array | None, centre: Array
    ) -> tuple[Array, Duals] | None:
        """Return the segments' amounts and the duals, or None if time ran out or every library failed.

        `curvature` is a Hessian H among the working set's stocks. It adds (u - centre)'H(u - centre)/2 to the
        objective, which steers the step and has no part in the bound. `skip` is as for `solve_program`.
        """
        region, segments, program = self._form.region, self._segments, self._program
        stocks, signs, count = region.stock[segments], region.sign[segments], len(segments)
        variances = [risk for risk in self._form.risks if isinstance(risk, SampleVariance)]
        # The variance of origin + d is its value at the origin, plus slope'd, plus d'Hd/2.
        slope = sum((each.subgradient(region.origin) for each in variances), np.zeros(len(region.origin)))
        by_segment = None
        if variances or curvature is not None:
            hessian, cost = np.zeros((count, count)), program.cost.copy()
            if variances:
                by_segment = signs[:, None] * sum(each.hessian_rows(stocks) for each in variances)
                hessian += by_segment[:, stocks] * signs
                cost[:count] += signs * slope[stocks] / self._scale
            if curvature is not None:
                curvature = signs[:, None] * curvature * signs
                hessian += curvature
                cost[:count] -= curvature @ region.amounts_of(centre)[segments] / self._scale
            program = replace(program, cost=cost, hessian=hessian / self._scale)
        if (answer := solve_program(program, seconds, skip)) is None:
            return None
        amounts = answer.x[:count]
        gradient = slope if by_segment is None else slope + amounts @ by_segment
        variance = (gradient @ region.origin + (signs * gradient[stocks]) @ amounts) / 2
        return amounts, self._duals(answer, variance / self._scale, gradient / self._scale)

    def _duals(self, answer: PrimalDual, variance: float, gradient: Array) -> Duals:
        """Price every segment and compute the bound, given the variance and its gradient at the answer."""
        form, region, program, count = self._form, self._form.region, self._program, len(self._segments)
        x, duals = answer.x, np.where(program.row_lower > -np.inf, answer.duals, np.maximum(answer.duals, 0))
        gross_gradient = np.zeros(len(gradient))
        for block, rows in self._blocks:
            gradient = gradient + duals[rows] @ block.slopes / block.unit
            if block.gross_slopes is not None:
                gross_gradient += duals[rows] @ block.gross_slopes / block.unit
        on_region, scale = duals[: len(region.rows)], self._scale
        reduced = form.cost / scale + region.by_segment(gradient) + on_region @ region.rows
        reduced += region.exposure * gross_gradient[region.stock]

        # Start from the Lagrangian at the answer. Then move the segments, and then the other variables.
        bound = program.cost @ x + variance + duals @ (program.rows @ x - program.row_upper)
        bound += np.minimum(reduced, 0) @ region.length - reduced[self._segments] @ x[:count]
        rest, own = (program.cost + duals @ program.rows)[count:], slice(count, len(x) - len(form.caps))
        slopes = rest[: own.stop - count]
        bound += np.minimum(slopes * program.lower[own], slopes * program.upper[own]).sum() - rest @ x[count:]
        return Duals(
            scale * on_region,
            scale * duals[self._cap_rows],
            [duals[rows] * scale / block.unit for block, rows in self._blocks],
            scale * gradient,
            scale * gross_gradient,
            scale * reduced,
            float(scale * bound + form.offset),
        )
