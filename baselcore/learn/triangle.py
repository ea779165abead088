"""Three stocks, whose portfolios are the points of a triangle, so that limits and paths can be drawn."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import ndimage

from baselcore.learn.lessons import one_window
from baselcore.market import sample_returns
from baselcore.model import Cap, Figures, Problem, Solution
from baselcore.risk import Array, Basel2, Scenarios, Variance
from baselcore.risk.tail import Tail
from baselcore.solvers import solve
from baselcore.units import Unit

STOCKS = ("AAPL", "HD", "LLY")
"""In 2008 their worst days differ enough to break the allowed region into pieces."""

RULE, LIMIT = Basel2(), 0.2025
"""The capital rule and limit of the ADM's problem. With one window, the charge is three times VaR."""

CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
"""Where each stock lies in the plane. A portfolio lies at its weights times these."""

SIGMA, BETA, ITERATIONS = 0.3, 0.1, 300
"""Steps short enough to watch."""

_CELLS = 160
_LEAST_PIECE_CELLS = 10  # a thin sliver of a region falls on separate cells of the grid


@dataclass(frozen=True, eq=False)
class Landscape:
    """The portfolio at each point of a grid, `y` × `x`, that reaches just beyond the triangle."""

    x: Array
    y: Array
    weights: Array
    variance: Array
    var: Array
    cvar: Array

    @property
    def outside(self) -> Array:
        """How far each point is outside the triangle: its most negative weight, negated."""
        return -self.weights.min(axis=-1)

    def pieces(self, allowed: Array) -> int:
        """Count the separate pieces of the triangle in which `allowed` is true."""
        labels, _ = ndimage.label(allowed & (self.outside <= 0))
        return int((np.bincount(labels.ravel())[1:] >= _LEAST_PIECE_CELLS).sum())

    def cvar_of_equal_area(self, var_limit: float) -> float:
        """Return the limit on CVaR that allows as much of the triangle as this limit on VaR."""
        inside = self.outside <= 0
        return float(np.quantile(self.cvar[inside], np.mean(self.var[inside] <= var_limit)))


@dataclass(frozen=True, eq=False)
class Walk:
    """The ADM's `steps` towards the least variance under the capital limit, and the full solver's answer."""

    steps: tuple[Figures, ...]
    finished: Solution

    def describe(self) -> str:
        last, show = self.steps[-1], Unit.PORTFOLIO.show
        capital = last.limits[0].value
        side = "at" if show(capital) == show(LIMIT) else "over" if capital > LIMIT else "within"
        return (
            f"After {len(self.steps)} iterations it holds {describe_weights(last.weights)}. It needs "
            f"{show(capital)} capital, {side} the limit of {show(LIMIT)}."
        )


@cache
def three_stocks() -> Scenarios:
    return one_window(sample_returns().loc[:"2008", list(STOCKS)].tail(250))


@cache
def landscape() -> Landscape:
    x, y = (np.linspace(-0.01, end + 0.01, _CELLS) for end in CORNERS.max(axis=0))
    points = np.stack([*np.meshgrid(x, y), np.ones((_CELLS, _CELLS))], axis=-1)
    weights = points @ np.linalg.inv(np.column_stack([CORNERS, np.ones(3)]))
    tails = Tail(RULE.alpha, averaged=False), Tail(RULE.alpha, averaged=True)
    rows = []
    for row in weights:
        losses = -row @ three_stocks().sample.returns.T
        rows.append([losses.var(axis=1), *(tail.values(losses) for tail in tails)])
    return Landscape(x, y, weights, *np.array(rows).transpose(1, 0, 2))


def describe_regions(var_limit: float) -> str:
    land = landscape()
    pieces = land.pieces(land.var <= var_limit)
    shape = "one piece" if pieces == 1 else f"{pieces} separate pieces"
    return f"The portfolios with a VaR of at most {Unit.PERCENT.show(var_limit)} form {shape}."


@cache
def walk(start: str) -> Walk:
    """Return the ADM's iterates, with no exact phase, from a portfolio that is all in the stock `start`."""
    run = solve(
        problem(), finish=False, warm_start={start: 1.0}, sigma=SIGMA, beta=BETA, max_iterations=ITERATIONS
    )
    steps = tuple(Figures.of(problem(), step.weights) for step in run.history if step.weights is not None)
    return Walk(steps, _finished())


@cache
def _finished() -> Solution:
    return solve(problem())


@cache
def problem() -> Problem:
    return Problem(three_stocks(), Variance(), caps=[Cap(RULE, LIMIT)])


def describe_weights(weights: pd.Series | Array) -> str:
    return ", ".join(f"{weight:z.0%} {stock}" for stock, weight in zip(STOCKS, weights, strict=True))


def in_plane(weights: pd.Series | Array) -> Array:
    return np.asarray(weights) @ CORNERS
