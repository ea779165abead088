"""The days and sides of one term that a small program holds, and the rows that they give."""

from typing import NamedTuple

import numpy as np

from baselcore.risk import Array
from baselcore.risk.terms import TIE, Term
from baselcore.solvers.matrix import Piece

_LEAST_AHEAD = 2
_MOST_AHEAD = 32
_FEW_DAYS = 60  # beyond this, a working set grows by a share of its size
_MOST_REPEATED_ROWS = 500


class Rows(NamedTuple):
    """A term's rows, over its own variables: its value, a level for each group, and for CVaR the excesses.

    The first rows say that `days`' losses are at most a level plus an excess. The rest say that each side is
    at most the value. The first `free` variables may be negative.
    """

    days: Array
    shape: tuple[int, int]
    pieces: list[Piece]
    free: int


class TailRows:
    """Leaving out days or sides can only lower a term, so a program on these is a relaxation.

    Each window excuses the days that are highest in `scores`, which makes a VaR convex: it is the greatest
    loss among the rest.
    """

    def __init__(self, term: Term, scores: Array) -> None:
        self.term, windows = term, term.windows
        self._days = np.zeros(windows.days, bool)
        self._sides = np.zeros(len(term.sides.first), bool)
        self._windows = np.zeros(windows.count, bool)
        self._scores, self._excused_from = scores, np.full(windows.count, np.inf)
        if term.excused:
            order = np.argsort(-scores, kind="stable")
            self._scores = np.empty(windows.days)
            self._scores[order] = -np.arange(windows.days)
            self._excused_from = self._scores[windows.worst(self._scores, term.excused)[:, -1]]

    def cover(self, losses: Array, band: float) -> bool:
        """Hold what decides the term at these losses, and say whether any of it was new.

        If so, the runners-up join it: the next few days, and those within a share `band` of the quantile.
        """
        term, deciding = self.term, len(self.term.rank_weights)
        # With short sales hundreds of days can tie at the optimum, too many to find a few at a time.
        held = int(self._days.sum()) * term.windows.length // term.windows.days
        ahead = held // 2 if held > _FEW_DAYS + 2 * deciding else _LEAST_AHEAD
        worst = term.windows.worst(losses, deciding + max(_MOST_AHEAD, deciding // 2, ahead))
        counted = self._scores[worst] < self._excused_from[:, None]
        if term.excused:
            needed = worst[np.arange(len(worst)), counted.argmax(axis=1), None]
            values = losses[needed[:, 0]]
        else:
            needed = worst[:, :deciding]
            values = losses[needed] @ term.rank_weights
        sides = term.side_values(values)
        side = (sides + TIE * np.abs(sides) * self._sides).argmax()  # of tied sides, prefer one already held
        windows = slice(term.sides.first[side], term.sides.stop[side])
        if self._sides[side] and self._days[needed[windows]].all():
            return False
        self._sides[side] = self._windows[windows] = True
        quantile = losses[worst[:, deciding - 1, None]]
        near = losses[worst] > quantile - band * np.abs(quantile)
        near[:, : deciding + ahead] = True
        self._days[worst[near & counted & self._windows[:, None]]] = True
        return True

    def rows(self) -> Rows:
        """Neighbouring windows that hold the same days are one group, so 60 windows cost only a few."""
        term, days, windows = self.term, np.flatnonzero(self._days), np.flatnonzero(self._windows)
        if not len(windows):
            return Rows(days, (0, 1), [], 1)
        starts = term.windows.starts[windows, None]
        holds = (days >= starts) & (days < starts + term.windows.length)
        holds &= self._scores[days] < self._excused_from[windows, None]
        opens = np.concatenate([[True], (holds[1:] != holds[:-1]).any(axis=1)])
        group, day = np.nonzero(holds[opens])
        sides = np.array(
            [term.window_weights(side)[windows] for side in np.flatnonzero(self._sides).tolist()]
        )
        shares = np.add.reduceat(sides, np.flatnonzero(opens), axis=1)

        pairs, free = np.arange(len(day)), 1 + shares.shape[1]
        averaged = term.tail.averaged and len(term.rank_weights) > 1
        by_side = len(day) + np.arange(len(sides))[:, None]
        pieces = [
            Piece(pairs, 1 + group, -1),
            Piece(by_side, 0, -1),
            Piece(by_side, np.arange(1, free), shares),
        ]
        if averaged:
            excesses = shares[:, group] / term.tail.mass(term.windows.length)
            pieces += [Piece(pairs, free + pairs, -1), Piece(by_side, free + pairs, excesses)]
        rows = Rows(days[day], (len(day) + len(sides), free + averaged * len(day)), pieces, free)
        return _each_day_once(rows) if len(day) - len(days) > _MOST_REPEATED_ROWS else rows


def _each_day_once(rows: Rows) -> Rows:
    """Give each day's loss a free variable, so that its dense row is not repeated for each group."""
    days, day_of_row = np.unique(rows.days, return_inverse=True)
    count, each = len(days), np.arange(len(days))
    pieces = [
        Piece(each, rows.free + each, -1),
        Piece(count + np.arange(len(rows.days)), rows.free + day_of_row, 1),
    ]
    for piece in rows.pieces:
        pieces.append(piece.moved(count, count * int(np.min(piece.columns) >= rows.free)))
    return Rows(days, (rows.shape[0] + count, rows.shape[1] + count), pieces, rows.free + count)
