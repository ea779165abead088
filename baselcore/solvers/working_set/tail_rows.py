"""Row generation for one VaR or CVaR term.

By Rockafellar and Uryasev (2000), the CVaR of a window whose tail has m days is the minimum of

    level + sum(excess_d) / m    subject to    loss_d <= level + excess_d,  excess_d >= 0  for each day d.

With its exceedances fixed, a window's VaR is the lowest level that no other day's loss is above. The term's
value must be at least each side of its `max`, which is a weighted sum of those. Only the days and sides that
have mattered so far get rows. Leaving out the others can only lower the value, so this is a relaxation.
"""

import numpy as np

from baselcore.risk import Array
from baselcore.risk.terms import TIE, Term
from baselcore.solvers.backends.matrix import Entries
from baselcore.solvers.working_set.rows import Rows

# These trade more rounds against larger programs, and never change the optimum. They were chosen by timing
# the paper's models on 100 to 350 stocks, long-only and with short sales.
_MIN_EXTRA_DAYS = 2  # days just below a window's quantile that always join with its tail
_MAX_EXTRA_DAYS = 32  # the most that join because their losses are close to the quantile
_SMALL_WORKING_SET = 60  # with more days than this beyond the tails, half as many again join at once
_MAX_REPEATED_ROWS = 500  # with more, it is cheaper to give each day's loss a variable of its own

_UNCONSTRAINED = 1e4  # the bound on a value that has no rows yet, which must be able to fall below any cap


class TailRows:
    """The days, windows and sides of one term that are in the working set.

    For VaR, each window's exceedances are its days with the highest `scores`.
    """

    def __init__(self, term: Term, scores: Array) -> None:
        self.term, windows = term, term.windows
        self._days = np.zeros(windows.days, bool)
        self._sides = np.zeros(len(term.sides.first), bool)
        self._windows = np.zeros(windows.count, bool)
        self._row_days = np.zeros(0, int)
        self._scores, self._exceeds_from = scores, np.full(windows.count, np.inf)
        if term.exceedances:
            order = np.argsort(-scores, kind="stable")
            self._scores = np.empty(windows.days)
            self._scores[order] = -np.arange(windows.days)  # ranks, so that no two days tie
            self._exceeds_from = self._scores[windows.worst(self._scores, term.exceedances)[:, -1]]

    def add_violated(self, losses: Array, band: float) -> bool:
        """Add the side and the days that give the term its value at these losses. Return whether any is new.

        If so, the next few days also join, and so do those within a share `band` of the quantile.
        """
        term, tail = self.term, len(self.term.rank_weights)
        # With short sales hundreds of days can tie at the optimum, too many to find a few at a time.
        held = int(self._days.sum()) * term.windows.length // term.windows.days
        extra = held // 2 if held > _SMALL_WORKING_SET + 2 * tail else _MIN_EXTRA_DAYS
        worst = term.windows.worst(losses, tail + max(_MAX_EXTRA_DAYS, tail // 2, extra))
        counted = self._scores[worst] < self._exceeds_from[:, None]
        if term.exceedances:
            needed = worst[np.arange(len(worst)), counted.argmax(axis=1), None]
            values = losses[needed[:, 0]]
        else:
            needed = worst[:, :tail]
            values = losses[needed] @ term.rank_weights
        sides = term.side_values(values)
        side = (sides + TIE * np.abs(sides) * self._sides).argmax()  # of tied sides, prefer one already held
        windows = slice(term.sides.first[side], term.sides.stop[side])
        if self._sides[side] and self._days[needed[windows]].all():
            return False
        self._sides[side] = self._windows[windows] = True
        quantile = losses[worst[:, tail - 1, None]]
        near = losses[worst] > quantile - band * np.abs(quantile)
        near[:, : tail + extra] = True
        self._days[worst[near & counted & self._windows[:, None]]] = True
        return True

    def rows(self, unit: float, max_exposure: float) -> Rows:
        """Return the rows, with losses counted in `unit`s.

        The variables' bounds cut off no optimum among the portfolios whose gross exposure is `max_exposure`.
        """
        self._row_days, count, entries, width, free = self._structure()
        slopes = -self.term.windows.returns[self._row_days]
        upper = np.full(width, 2 * max_exposure * np.abs(slopes).max(initial=0) / unit + 1)
        upper[0] *= self.term.sides.multiplier.max() if count else _UNCONSTRAINED
        return Rows(count, entries, -upper * (np.arange(width) < free), upper, unit, slopes)

    def duals_by_day(self, duals: Array) -> Array:
        """Add up the duals of the last `rows` by day."""
        return np.bincount(self._row_days, duals, self.term.windows.days)

    def _structure(self) -> tuple[Array, int, list[Entries], int, int]:
        """Return the days of the loss rows, the number of rows, their entries, and two counts of variables.

        The counts are of all variables, and of the leading ones that may be negative. The variables are the
        value, a level for each group of windows, and for CVaR the excesses. A group is a run of neighbouring
        windows that hold the same days of the working set, so 60 windows need only a few levels.
        """
        term, days, windows = self.term, np.flatnonzero(self._days), np.flatnonzero(self._windows)
        if not len(windows):
            return days, 0, [], 1, 1
        starts = term.windows.starts[windows, None]
        holds = (days >= starts) & (days < starts + term.windows.length)
        holds &= self._scores[days] < self._exceeds_from[windows, None]
        opens_group = np.concatenate([[True], (holds[1:] != holds[:-1]).any(axis=1)])
        group, day = np.nonzero(holds[opens_group])
        sides = np.array([term.window_weights(s)[windows] for s in np.flatnonzero(self._sides).tolist()])
        shares = np.add.reduceat(sides, np.flatnonzero(opens_group), axis=1)

        pairs, free = np.arange(len(day)), 1 + shares.shape[1]
        averaged = term.tail.averaged and len(term.rank_weights) > 1
        by_side = len(day) + np.arange(len(sides))[:, None]
        entries = [
            Entries(pairs, 1 + group, -1),
            Entries(by_side, 0, -1),
            Entries(by_side, np.arange(1, free), shares),
        ]
        if averaged:
            excesses = shares[:, group] / term.tail.mass(term.windows.length)
            entries += [Entries(pairs, free + pairs, -1), Entries(by_side, free + pairs, excesses)]
        count, width = len(day) + len(sides), free + averaged * len(day)
        if len(day) - len(days) <= _MAX_REPEATED_ROWS:
            return days[day], count, entries, width, free

        # Give each day's loss a free variable, so that its dense row is not repeated for each group.
        distinct, day_of_pair = np.unique(days[day], return_inverse=True)
        added, each = len(distinct), np.arange(len(distinct))
        entries = [part.moved(added, added * int(np.min(part.columns) >= free)) for part in entries]
        entries += [Entries(each, free + each, -1), Entries(added + pairs, free + day_of_pair, 1)]
        return distinct, count + added, entries, width + added, free + added
