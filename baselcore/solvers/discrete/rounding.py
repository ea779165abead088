"""Round a portfolio to whole lots so that every limit still holds.

Rounding each stock by itself breaks the limits that bind. Instead, HiGHS solves a small mixed-integer linear
program over a box of a few lots around the portfolio:

    minimise    cost'x + the sum of r_i
    subject to  the region's rows in the segments' amounts x
                each stock's weight = an allowed weight + a whole number of lots
                each cut of risk i <= r_i,    each cut of cap j <= its limit - margin_j

Cuts underestimate a formula, so each answer is checked exactly, and adds its own cuts. This is the outer
approximation of Duran and Grossmann (1986). An exceeded cap also gains a margin, to end the loop sooner.
"""

import highspy
import numpy as np
from scipy import sparse

from baselcore.risk import Array
from baselcore.solvers.discrete.subproblems import Subproblems
from baselcore.solvers.standard_form import StandardForm

_RADII = (2, 6, 30)  # the half-widths of the boxes tried, in lots
_FIRST_CUTS = 12  # random points of the box at which each formula is cut before the first solve
_ROUNDS = 12
_GAP = 1e-4  # a share of the objective that is not worth another round
_HIGHS = {
    "output_flag": False,
    "mip_max_nodes": 100,  # a limit on nodes, unlike one on time, gives the same answer on any machine
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_feasibility_tolerance": 1e-8,
}
_PROGRAM_WORK = 20.0  # what one program costs, in the units of `MasterProblem.work`


def round_to_lots(subproblems: Subproblems, weights: Array, rng: np.random.Generator) -> None:
    """Offer whole numbers of lots near `weights`, which must meet the other limits. No stock is added."""
    positions, is_stock = subproblems.positions, subproblems.is_stock
    if subproblems.offer(weights):
        return
    # A position keeps its side. It may become zero only if zero is one lot from its least size.
    long, short = positions.above(0 * weights + 1e-12), positions.below(0 * weights - 1e-12)
    may_close = (positions.offset == 0) & (positions.least <= positions.lot)
    floor = np.where(weights > 0, long * ~may_close, np.where(weights < 0, -np.inf, 0.0))
    ceiling = np.where(weights < 0, short * ~may_close, np.where(weights > 0, np.inf, 0.0))
    for radius in _RADII:
        lower = np.maximum(positions.above(weights - radius * positions.lot), floor)
        upper = np.minimum(positions.below(weights + radius * positions.lot), ceiling)
        lower = np.where(is_stock, np.maximum(lower, subproblems.lower), subproblems.lower)
        upper = np.where(is_stock, np.minimum(upper, subproblems.upper), subproblems.upper)
        form = subproblems.form_within(lower, upper)
        if form is not None and _round_within(subproblems, form, weights, rng):
            return


def _round_within(
    subproblems: Subproblems, form: StandardForm, weights: Array, rng: np.random.Generator
) -> bool:
    """Solve and add cuts in turn. Return whether any answer met every limit."""
    program, found = _RoundingProgram(subproblems, form, weights), False
    lower, upper = form.region.problem.bounds
    program.cut_at(weights)
    for _ in range(_FIRST_CUTS):
        moves = subproblems.positions.lot * rng.uniform(-1, 1, len(weights))
        program.cut_at(np.clip(weights + moves, lower, upper))
    for _ in range(_ROUNDS):
        subproblems.work += _PROGRAM_WORK
        if subproblems.control.stopped or (answer := program.solve()) is None:
            break
        rounded, estimate = answer
        point = subproblems.evaluate(rounded)
        found |= subproblems.offer(rounded)
        if found and subproblems.objective - estimate <= _GAP * subproblems.scale:
            break
        program.cut_at(rounded)
        program.margins += np.maximum(point.excess, 0) / 2
    return found


class _RoundingProgram:
    """Its variables are the segments' amounts, the stocks' numbers of lots, and the risks.

    A lot may be a millionth of the portfolio. To keep the program well scaled, amounts are counted in
    `_unit`, a typical lot, and risks as their change from the region's origin.
    """

    def __init__(self, subproblems: Subproblems, form: StandardForm, weights: Array) -> None:
        self._subproblems, self._form = subproblems, form
        region, lot = form.region, subproblems.positions.lot
        self._lower, upper = region.problem.bounds
        self._stocks = np.flatnonzero(subproblems.is_stock & (upper > self._lower))
        self._unit = float(np.median(lot[self._stocks])) if len(self._stocks) else 1.0
        self._counts = np.round((upper - self._lower)[self._stocks] / lot[self._stocks])
        self._risks_at_start = [risk.value(weights) for risk in form.risks]
        self._cuts: list[tuple[int, Array, float]] = []
        self.margins = np.zeros(len(form.caps))

    def cut_at(self, weights: Array) -> None:
        """Add each formula's cuts, as a slope in each segment and a value at the origin."""
        region = self._form.region
        for number, formula in enumerate(self._form.formulas):
            for cut in formula.cuts(weights):
                gross = cut.gross_slope + np.zeros(len(weights))
                slope = region.by_segment(cut.slope) + region.exposure * gross[region.stock]
                value = cut.constant + cut.slope @ region.origin + gross @ np.abs(region.origin)
                self._cuts.append((number, slope, float(value)))

    def solve(self) -> tuple[Array, float] | None:
        """Return rounded weights and the cuts' estimate of their objective, or None if none were found."""
        subproblems, form, unit = self._subproblems, self._form, self._unit
        segments, stocks, risks = len(form.region.stock), len(self._stocks), len(form.risks)
        cost = np.concatenate([form.cost / subproblems.scale, np.zeros(stocks), np.ones(risks)])
        lower = np.concatenate([np.zeros(segments + stocks), np.full(risks, -np.inf)])
        upper = np.concatenate([form.region.length / unit, self._counts, np.full(risks, np.inf)])
        rows, floors, ceilings = self._rows()
        highs = highspy.Highs()
        limits = {"time_limit": subproblems.control.remaining, "mip_abs_gap": _GAP / 2 / unit}
        for option, value in (_HIGHS | limits).items():
            highs.setOptionValue(option, value)
        highs.addVars(len(cost), lower, upper)
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        highs.changeColsIntegrality(stocks, segments + np.arange(stocks), np.ones(stocks, np.uint8))
        highs.addRows(len(floors), floors, ceilings, rows.nnz, rows.indptr, rows.indices, rows.data)
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        x = np.array(highs.getSolution().col_value)
        weights = self._lower * subproblems.is_stock
        weights[self._stocks] += (
            np.round(x[segments : segments + stocks]) * subproblems.positions.lot[self._stocks]
        )
        weights[~subproblems.is_stock] = 1 - weights.sum()
        return weights, form.offset + sum(self._risks_at_start) + float(cost @ x) * unit * subproblems.scale

    def _rows(self) -> tuple[sparse.csr_array, Array, Array]:
        form, region, stocks, unit = self._form, self._form.region, self._stocks, self._unit
        risks = len(form.risks)
        moves = (region.stock == stocks[:, None]) * region.sign
        starts = (self._lower - region.origin)[stocks]
        slopes, ends, in_risk = [], [], np.zeros((len(self._cuts), risks))
        for row, (number, slope, value) in enumerate(self._cuts):
            if number < risks:
                size, end, in_risk[row, number] = self._subproblems.scale, self._risks_at_start[number], -1
            else:
                limit = form.caps[number - risks].limit
                size, end = limit.size, limit.bound - limit.size * self.margins[number - risks]
            slopes.append(slope / size)
            ends.append((end - value) / size)
        by_segment = np.vstack([moves, region.rows, *slopes])
        rest = np.zeros((len(by_segment), len(stocks) + risks))
        rest[: len(stocks), : len(stocks)] = -np.diag(self._subproblems.positions.lot[stocks] / unit)
        rest[len(rest) - len(ends) :, len(stocks) :] = in_risk
        floors = np.concatenate([starts, region.row_lower, np.full(len(ends), -np.inf)])
        ceilings = np.concatenate([starts, region.row_upper, ends])
        return sparse.csr_array(np.hstack([by_segment, rest])), floors / unit, ceilings / unit
