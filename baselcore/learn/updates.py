"""The ADM on three stocks, paused after each of its four updates. It runs the solver's own steps."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from baselcore.learn.triangle import LIMIT, RULE, STOCKS, describe_weights, problem, three_stocks
from baselcore.risk import Array, Variance
from baselcore.solvers.admm import AdmSettings
from baselcore.solvers.admm.block import Block
from baselcore.solvers.admm.loop import initialise
from baselcore.solvers.standard_form import StandardForm
from baselcore.units import Unit

START = "AAPL"
SETTINGS = AdmSettings(sigma=0.03, beta=1.0, max_iterations=5)
"""A low penalty and a long multiplier step, so that every update is large enough to see."""

_show = Unit.PERCENT.show


@dataclass(frozen=True, eq=False)
class Update:
    """The ADM's state just after it updated `variable`: x, y, u or the multipliers, or None at the start.

    `copies` has x and y, and `multipliers` has λ/σ and π/σ under the same keys. Like `losses`, each has a
    figure for every day.
    """

    iteration: int
    variable: str | None
    weights: Array
    losses: Array
    copies: dict[str, Array]
    multipliers: dict[str, Array]

    def describe(self) -> str:
        capital = _show(RULE.value(three_stocks(), self.weights))
        portfolio = f"{describe_weights(self.weights)}, which needs {capital} capital"
        gaps = {name: _show(np.abs(copy - self.losses).max()) for name, copy in self.copies.items()}
        if self.variable is None:
            return f"The start is {portfolio}. The limit is {_show(LIMIT)}."
        sentences = {
            "x": f"x cuts every loss but the two worst to {_show(LIMIT / RULE.k)}, so it meets the limit.",
            "y": f"y has a daily volatility of {_show(self.copies['y'].std())}. That of u is "
            f"{_show(self.losses.std())}.",
            "u": f"u moves to {portfolio}.",
            "multipliers": f"λ and π add up the gaps, which are now at most {gaps['x']} for x and "
            f"{gaps['y']} for y.",
        }
        return f"Iteration {self.iteration}: {sentences[self.variable]}"


@cache
def updates() -> tuple[Update, ...]:
    """Return the start, and then the state after each update of the first few iterations."""
    scenarios = three_stocks()
    blocks = {"y": Block(Variance().on(scenarios), None), "x": Block(RULE.on(scenarios), LIMIT)}
    start = np.array([float(stock == START) for stock in STOCKS])
    weights_step, weights = initialise(StandardForm.of(problem()), list(blocks.values()), SETTINGS, start)
    states = []

    def record(iteration: int, variable: str | None, weights: Array) -> None:
        copies = {name: block.copy[0][0].copy() for name, block in blocks.items()}
        multipliers = {name: block.multiplier[0][0] / block.sigma for name, block in blocks.items()}
        losses = -scenarios.sample.returns @ weights
        states.append(Update(iteration, variable, weights, losses, copies, multipliers))

    record(0, None, weights)
    for iteration in range(1, SETTINGS.max_iterations + 1):
        for name in ("x", "y"):
            blocks[name].update_copy()
            record(iteration, name, weights)
        weights, losses = weights_step.solve()
        record(iteration, "u", weights)
        for block, daily in zip(blocks.values(), losses, strict=True):
            block.update_multiplier(daily, SETTINGS.beta)
        record(iteration, "multipliers", weights)
    return tuple(states)


def worst_days() -> list[int]:
    """Return the days in order of the greatest loss that any iterate has on them, worst first."""
    return np.argsort(-np.max([state.losses for state in updates()], axis=0)).tolist()
