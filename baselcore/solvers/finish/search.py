"""With VaR inside: search over which days each window excuses. Each choice leaves a convex task."""

import math

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.finish.convex import Finisher, Point

_HEAT = 0.012  # the rise in the objective that a swap may typically bring at first, and still be taken
_HOPE = 0.01  # how far beyond that a swap is followed, since ranking the days again may win it back
_MORE_SWAPS = 0.4
_DEEPER_RETURN = 0.6
_MOST_REPEATS = 25
_WORK_OF_A_SWAP = 0.15
_TOP = 1e3  # above any loss


def descend(
    finisher: Finisher, seed: Point, scores: list[Array] | None = None, cutoff: float = math.inf
) -> Point:
    """Solve, excuse the days that are now the worst, and repeat while that helps."""
    point, tolerance = finisher.solve(seed, scores, cutoff), 1e-9 * finisher.scale
    while point.duals is not None and finisher.merit(point) + tolerance < point.duals.bound < cutoff:
        before, point = point, finisher.solve(point)
        if finisher.merit(point) > finisher.merit(before) - tolerance:
            break
    return point


def anneal(finisher: Finisher, point: Point, work: float, rng: np.random.Generator) -> None:
    """Swap excused days at random for `work` units, taking worse portfolios less and less readily.

    Ends sooner on a small problem, once the swaps lead only to choices already tried.
    """
    tried: dict[bytes, Point] = {}
    end, repeats = finisher.work + work, 0
    while finisher.work < end and repeats < _MOST_REPEATS and not finisher.control.stopped:
        if (scores := _swapped(finisher, point, rng)) is None:
            return
        heat = _HEAT * (0.1 + (end - finisher.work) / work) * (1 + repeats / 10)
        tolerable = finisher.merit(point) + finisher.scale * heat * rng.exponential()
        choice = _choice(finisher, scores)
        repeats = repeats + 1 if choice in tried else repeats // 2
        finisher.work += _WORK_OF_A_SWAP
        if choice not in tried:
            tried[choice] = descend(finisher, point, scores, tolerable + _HOPE * finisher.scale)
        if finisher.merit(tried[choice]) < tolerable:
            point = tried[choice]


def _swapped(finisher: Finisher, point: Point, rng: np.random.Generator) -> list[Array] | None:
    """Scores that excuse a day or two with large duals, and take back mild ones. None if no day matters."""
    terms = finisher.task.terms
    if point.duals is None:
        return None
    duals = [dual * bool(term.excused) for term, dual in zip(terms, point.duals.days, strict=True)]
    candidates = [(at, day) for at, dual in enumerate(duals) for day in np.flatnonzero(dual > 0)]
    if not candidates:
        return None
    odds = np.array([duals[at][day] for at, day in candidates])
    swaps = min(rng.geometric(1 - _MORE_SWAPS), len(candidates))
    scores = [losses.copy() for losses in point.losses]
    for pick in np.argsort(rng.exponential(size=len(odds)) / odds)[:swaps]:
        at, day = candidates[pick]
        windows, excused = terms[at].windows, terms[at].excused
        holding = np.flatnonzero((windows.starts <= day) & (day < windows.starts + windows.length))
        place = min(rng.geometric(1 - _DEEPER_RETURN), excused)
        if place > 1:  # the mildest excused day drops out by itself
            back = windows.worst(scores[at], excused)[rng.choice(holding), -place]
            scores[at][back] = -_TOP if scores[at][back] < _TOP else _TOP
        scores[at][day] = _TOP
    return scores


def _choice(finisher: Finisher, scores: list[Array]) -> bytes:
    pairs = zip(finisher.task.terms, scores, strict=True)
    return b"".join(np.sort(t.windows.worst(each, t.excused)).tobytes() for t, each in pairs if t.excused)
