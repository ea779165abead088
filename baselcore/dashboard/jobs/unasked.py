"""Which work of several solves a page may start without a click."""

from baselcore.dashboard.jobs import solving
from baselcore.model import Problem

_MOST_STOCKS = 50


def is_small(problem: Problem) -> bool:
    """Say whether any solver takes a few seconds at most on this problem."""
    is_convex = problem.convex and not problem.discrete
    return is_convex and len(problem.scenarios.tickers) <= _MOST_STOCKS and not solving.is_large(problem)
