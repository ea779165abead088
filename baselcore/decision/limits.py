"""How any weights stand against a problem's limits. No solver is involved."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from baselcore.market.tickers import list_names
from baselcore.model import Kind, Limit, LimitUse, Problem
from baselcore.model.limits import TOLERANCE
from baselcore.risk import CASH
from baselcore.study.naming import distinct_labels


def limit_labels(problem: Problem) -> dict[Limit, str]:
    """Return each limit's name. Caps on measures of one kind are told apart by their parameters."""
    measures = distinct_labels([cap.measure for cap in problem.caps])
    return {
        limit: limit.label.replace(limit.measure.label, measures[limit.measure])
        if limit.measure
        else limit.label
        for limit in problem.limits
    }


def limit_uses(problem: Problem, weights: pd.Series) -> list[LimitUse]:
    """Return how a portfolio stands against each stated limit."""
    vector = problem.scenarios.align(weights)
    return [LimitUse(limit, problem.usage(limit, vector)) for limit in problem.limits]


def broken_limits(problem: Problem, weights: pd.Series) -> list[str]:
    """Describe each limit that a portfolio breaks, including the implicit bans on shorts and borrowing."""
    labels = limit_labels(problem)
    broken = [
        f"the {labels[use.limit]} of {use.limit.unit.show(use.limit.bound)}"
        for use in limit_uses(problem, weights)
        if not use.met
    ]
    scenarios = problem.scenarios
    is_below = scenarios.align(weights) < problem.bounds[0] - TOLERANCE
    for limit in problem.limits:
        if limit.kind in (Kind.MIN_WEIGHT, Kind.STOCK_MIN):
            is_below &= ~problem.covered_by(limit)
    below = np.array(scenarios.tickers)[is_below].tolist()
    if short := [ticker for ticker in below if ticker != CASH]:
        broken.append(f"the limit on short selling ({list_names(short)})")
    return broken + ["the ban on borrowing cash"] * (CASH in below)


def limits_table(problem: Problem, portfolios: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Return a row for each stated limit, with each portfolio's figure and whether it meets the limit."""
    limits, labels = problem.limits, limit_labels(problem)
    table = pd.DataFrame(
        {"unit": [each.unit.value for each in limits], "bound": [each.bound for each in limits]},
        pd.Index([labels[each] for each in limits], name="limit"),
    )
    for name, weights in portfolios.items():
        uses = limit_uses(problem, weights)
        table[name] = [use.value for use in uses]
        table[f"{name}_standing"] = [use.standing for use in uses]
    return table
