"""The working set, and the rules by which it grows: pricing for segments, and separation for rows."""

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.standard_form import StandardForm
from baselcore.solvers.working_set.candidate import Candidate
from baselcore.solvers.working_set.tail_rows import TailRows

# These trade more rounds against larger programs, and never change the optimum. They were chosen by timing
# the paper's models on 100 to 350 stocks, and the same with short sales, turnover and tracking error.
NEW_SEGMENTS = 15  # how many segments join a small working set at once
_DENSE_GROWTH = 5  # how many times its size joins a working set that is nearly all in use
_NEARLY_BINDING = 0.02  # a cap with more room than this share at the start gets no rows until it is broken
_FIRST_BAND = 0.1  # days whose loss is within this share of the quantile start in the working set
_LATER_BAND = 0.05  # days within this share join it along with a violated day
HEAVY_SHORTING = 2.0  # the gross exposure beyond which most days and stocks are expected to matter
_WIDE_STOCKS, _WIDE_GROWTH = 60, 2  # `widen` holds this many stocks, plus this many times those in use


class WorkingSet:
    """The segments that are `chosen` for the master problem, and each term's days in `tails`.

    It starts with the segments and worst days of a portfolio, and those likeliest to join them. `scores` rank
    the days of each VaR term, as for `TailRows`.
    """

    def __init__(self, form: StandardForm, start: Candidate, scores: list[Array]) -> None:
        self._form = form
        self.chosen = (form.region.amounts_of(start.weights) > 1e-12) | (form.region.vertex > 0)
        self.chosen[0] |= not self.chosen.any()
        if start.reduced_costs is not None:
            self._add_cheapest(start.reduced_costs, NEW_SEGMENTS)
        self.tails = [TailRows(*pair) for pair in zip(form.terms, scores, strict=True)]
        for tail, losses, cap in zip(self.tails, start.losses, form.term_caps, strict=True):
            if cap is None or start.excess[cap] > -_NEARLY_BINDING:
                tail.add_violated(losses, _FIRST_BAND)

    def add_columns(self, point: Candidate, reduced_costs: Array, tolerance: float) -> bool:
        """Add segments whose reduced cost is below -`tolerance`, and return whether there were any."""
        if wanted := int(np.count_nonzero(reduced_costs[~self.chosen] < -tolerance)):
            # If nearly every segment so far is in use, the optimum probably holds many more.
            size, in_use = self.chosen.sum(), np.count_nonzero(self._form.region.amounts_of(point.weights))
            most = _DENSE_GROWTH * size if size >= NEW_SEGMENTS and in_use >= 0.8 * size else size // 2
            self._add_cheapest(reduced_costs, min(wanted + 5, max(NEW_SEGMENTS, most)))
        return bool(wanted)

    def add_rows(self, point: Candidate) -> bool:
        """Add the violated days of the objective and of each broken cap. Return whether there were any."""
        terms = zip(self.tails, point.losses, self._form.term_caps, strict=True)
        added = [
            tail.add_violated(losses, _LATER_BAND) for tail, losses, cap in terms if point.needs_rows(cap)
        ]
        return any(added)

    def widen(self, point: Candidate) -> None:
        """Add many segments and days at once, so that few rounds of the interior-point method are needed."""
        region = self._form.region
        amounts = region.amounts_of(point.weights)
        in_use = len(np.unique(region.stock[amounts > 0]))
        by_stock = np.full(len(region.origin), np.inf)
        costs = np.zeros(len(self.chosen)) if point.reduced_costs is None else point.reduced_costs
        np.minimum.at(by_stock, region.stock, np.where(self.chosen, -np.inf, costs))
        stocks = np.argsort(by_stock, kind="stable")[: _WIDE_STOCKS + _WIDE_GROWTH * in_use]
        self.chosen |= np.isin(region.stock, stocks)
        # About one day ties at the optimum for each stock that is not at a bound. With heavy short selling,
        # nearly every stock will be one.
        between = int(np.count_nonzero((amounts > 1e-9) & (amounts < region.length - 1e-9)))
        tied = in_use if region.max_exposure > HEAVY_SHORTING else between * (region.max_exposure > 1)
        for tail, losses in zip(self.tails, point.losses, strict=True):
            tail.add_many(losses, _WIDE_GROWTH * int(tied))

    def _add_cheapest(self, reduced_costs: Array, count: int) -> None:
        others = np.flatnonzero(~self.chosen)
        self.chosen[others[np.argsort(reduced_costs[others])[:count]]] = True
