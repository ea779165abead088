"""The stocks that an answer came nearest to trading. With them, a warm start seldom needs a second round."""

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.finish.convex import NEW_LOTS, Point
from baselcore.solvers.region import Region


def runners_up(region: Region, point: Point) -> tuple[str, ...]:
    """The tickers of the unused lots with the least reduced costs."""
    if point.duals is None:
        return ()
    unused = np.flatnonzero(region.lots_of(point.weights) == 0)
    nearest = unused[np.argsort(point.duals.reduced_costs[unused], kind="stable")[:NEW_LOTS]]
    return tuple(region.problem.scenarios.tickers[stock] for stock in region.stock[nearest])


def guessed_costs(region: Region, tickers: tuple[str, ...]) -> Array | None:
    """Reduced costs that put these stocks' lots first, in a region that may have other stocks."""
    if not tickers:
        return None
    named = set(tickers)
    return np.array([float(each not in named) for each in region.problem.scenarios.tickers])[region.stock]
