"""Carry one solve's pricing over to a neighbouring problem, which often saves it a round."""

import numpy as np

from baselcore.risk import Array
from baselcore.solvers.region import Region
from baselcore.solvers.working_set.candidate import Candidate
from baselcore.solvers.working_set.growth import NEW_SEGMENTS


def likely_to_enter(region: Region, point: Candidate) -> tuple[str, ...]:
    """Return the tickers of the unused segments with the lowest reduced costs."""
    if point.duals is None:
        return ()
    unused = np.flatnonzero(region.amounts_of(point.weights) == 0)
    nearest = unused[np.argsort(point.duals.reduced_costs[unused], kind="stable")[:NEW_SEGMENTS]]
    return tuple(region.problem.scenarios.tickers[stock] for stock in region.stock[nearest])


def guess_reduced_costs(region: Region, tickers: tuple[str, ...]) -> Array | None:
    """Return reduced costs that rank these tickers' segments first. Unknown tickers are ignored."""
    if not tickers:
        return None
    named = set(tickers)
    return np.array([float(each not in named) for each in region.problem.scenarios.tickers])[region.stock]
