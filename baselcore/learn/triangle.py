"""The ADM on three stocks, where every portfolio is a point in a triangle and its path can be drawn."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from baselcore.learn.lessons import one_window
from baselcore.market import sample_returns
from baselcore.model import Cap, Figures, Problem, Solution
from baselcore.risk import Array, Basel2, Scenarios, Variance
from baselcore.solvers import solve
from baselcore.units import Unit

STOCKS = ("AAPL", "HD", "LLY")
"""In 2008 their worst days differ enough to break the allowed region into pieces."""

RULE = Basel2()
CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
"""Where each stock lies in the plane. A portfolio lies at its weights times these."""

SIGMA, BETA, ITERATIONS = 0.3, 0.1, 300
"""Steps short enough to watch."""

_CELLS = 160


@dataclass(frozen=True, eq=False)
class Landscape:
    """The portfolio at each point of a grid, `y` × `x`, that reaches just beyond the triangle."""

    x: Array
    y: Array
    weights: Array
    variance: Array
    capital: Array


@dataclass(frozen=True, eq=False)
class Walk:
    """The ADM's `steps` towards the least variance under a capital `limit`, and the full solver's answer."""

    limit: float
    steps: tuple[Figures, ...]
    finished: Solution

    def describe(self, iteration: int) -> str:
        """An iterate in words. They count from one."""
        step, show = self.steps[iteration - 1], Unit.PORTFOLIO.show
        held = ", ".join(f"{weight:z.0%} {ticker}" for ticker, weight in step.weights.items())
        use = step.limits[0]
        where = "within" if use.met else f"{show(use.value - self.limit)[:-1]} points over"
        return f"Iteration {iteration} holds {held}. Its capital, {show(use.value)}, is {where} the limit."


@cache
def three_stocks() -> Scenarios:
    return one_window(sample_returns().loc[:"2008", list(STOCKS)].tail(250))


@cache
def landscape() -> Landscape:
    x, y = (np.linspace(-0.01, end + 0.01, _CELLS) for end in CORNERS.max(axis=0))
    points = np.stack([*np.meshgrid(x, y), np.ones((_CELLS, _CELLS))], axis=-1)
    weights = points @ np.linalg.inv(np.column_stack([CORNERS, np.ones(3)]))
    (term,) = RULE.on(three_stocks()).terms
    variance, capital = [], []
    for row in weights:
        losses = term.windows.losses(row.T).T
        variance.append(losses.var(axis=1))
        capital.append(term.multiplier * term.tail.values(losses))
    return Landscape(x, y, weights, np.array(variance), np.array(capital))


def walk(limit: float, start: str) -> Walk:
    """The real ADM's iterates, with no finish, from a portfolio that is all in the stock `start`."""
    problem = _problem(limit)
    run = solve(
        problem, finish=False, warm_start={start: 1.0}, sigma=SIGMA, beta=BETA, max_iterations=ITERATIONS
    )
    steps = tuple(Figures.of(problem, step.weights) for step in run.history if step.weights is not None)
    return Walk(limit, steps, _finished(limit))


@lru_cache(maxsize=32)
def _finished(limit: float) -> Solution:
    return solve(_problem(limit))


def _problem(limit: float) -> Problem:
    return Problem(three_stocks(), Variance(), caps=[Cap(RULE, limit)])


def in_plane(weights: pd.Series | Array) -> Array:
    return np.asarray(weights) @ CORNERS
