"""Two results side by side: which settings differ, and both portfolios under the same measures."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from baselcore.analysis.portfolio import NEGLIGIBLE, trades
from baselcore.errors import InputError
from baselcore.risk import Measure, Scenarios
from baselcore.study import Study
from baselcore.study.naming import distinct_labels
from baselcore.units import Unit


@dataclass(frozen=True, eq=False)
class Result:
    """A study's portfolio, with the scenarios that it was optimised on."""

    study: Study
    scenarios: Scenarios
    weights: pd.Series


class Row(NamedTuple):
    """One figure for both portfolios. It is None where the scenarios lack the history that it needs."""

    label: str
    unit: Unit
    pinned: float | None
    current: float | None


def side_by_side(pinned: Result, current: Result) -> list[Row]:
    """Return the expected return, each measure of either study, and the largest weight of both portfolios.

    Each portfolio is measured on its own scenarios. If the studies use different measures, both portfolios
    are measured with both.
    """
    pair = pinned, current
    labels = distinct_labels([*current.study.measures, *pinned.study.measures])
    returns = (float(each.scenarios.mean @ each.scenarios.align(each.weights)) for each in pair)
    has_costs = any(each.study.has_costs for each in pair)
    return [
        Row(f"Expected return{' before costs' * has_costs}", Unit.ANNUAL_RETURN, *returns),
        *(Row(label, m.unit, *(_value(m, each) for each in pair)) for m, label in labels.items()),
        Row("Largest weight", Unit.PORTFOLIO, *(float(each.weights.max()) for each in pair)),
    ]


def changed_settings(pinned: Study, current: Study) -> list[str]:
    """Return the settings that both models use and that differ between the studies."""
    both = [name for name in Study.model_fields if pinned.uses(name) and current.uses(name)]
    return [name for name in both if getattr(pinned, name) != getattr(current, name)]


def describe_move(pinned: Result, current: Result) -> str:
    """Return a sentence that describes the trades from one portfolio to the other."""
    moves = trades(pinned.weights, current.weights)["trade"]
    if moves.abs().sum() <= 1000 * NEGLIGIBLE:
        return "The current portfolio is the same as the pinned one."
    return (
        f"Getting from the pinned portfolio to the current one takes {len(moves)} trades. Purchases plus "
        f"sales are {Unit.PORTFOLIO.show(moves.abs().sum())} of its value."
    )


def _value(measure: Measure, result: Result) -> float | None:
    try:
        return measure.value(result.scenarios, result.weights)
    except InputError:
        return None
