"""The portfolio with the greatest return on capital, as a mark on a frontier."""

from dataclasses import dataclass

import pandas as pd

from baselcore.analysis.attempt import attempt
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.model import ReturnOnCapital, Status
from baselcore.risk import Measure, Scenarios
from baselcore.solvers.control import Cancel
from baselcore.study import Study
from baselcore.units import Unit


@dataclass(frozen=True, eq=False)
class BestOnCapital:
    """A rule's greatest `return_on_capital`, and its portfolio's figures, all as daily decimals.

    `risk` is the frontier's measure. The portfolio does not minimise that, so it may lie inside the curves.
    """

    rule: Measure
    return_on_capital: float
    expected_return: float
    risk: float
    capital: float
    status: Status
    weights: pd.Series

    def describe(self) -> str:
        found = " found" * (self.status is not Status.OPTIMAL)
        return (
            f"The greatest return on {self.rule.label} capital{found} is "
            f"{ReturnOnCapital.unit.show(self.return_on_capital)}, from an expected return of "
            f"{Unit.ANNUAL_RETURN.show(self.expected_return)} on {Unit.PORTFOLIO.show(self.capital)} capital."
        )


def best_on_capital(
    study: Study, risk: Measure, market: Market, scenarios: Scenarios, cancel: Cancel | None
) -> BestOnCapital | None:
    """Solve a study for its return on capital. None if no portfolio both needs capital and beats cash."""
    study = study.with_model("max-roc")
    problem = study.problem(market, scenarios)
    try:
        found = attempt(study, problem, cancel=cancel)
    except InputError:
        return None
    figures = found.figures
    if figures is None or figures.objective <= 0 or figures.capital is None or problem.rule is None:
        return None
    weights, capital = figures.weights, figures.capital
    return BestOnCapital(
        problem.rule,
        figures.objective,
        figures.expected_return,
        risk.value(scenarios, weights),
        capital,
        found.status,
        weights,
    )
