"""A solution as the JSON object of `baselcore solve --json`. Every figure is a daily decimal."""

from typing import Any

import pandas as pd

from baselcore.analysis.active import active_weights, benchmark_figures
from baselcore.analysis.portfolio import trades_from_holdings
from baselcore.cli.holdings import holdings_document
from baselcore.cli.orders import orders_document
from baselcore.market import Market
from baselcore.model import Figures, Limit, Problem, Solution
from baselcore.study import Study
from baselcore.study.benchmark import views_table

_FIGURES = (
    "objective",
    "risk",
    "capital",
    "stress_period",
    "expected_return",
    "turnover",
    "violation",
    "weights",
)


def solution_document(study: Study, market: Market, problem: Problem, solution: Solution) -> dict[str, Any]:
    weights = solution.weights
    trades = None if weights is None else trades_from_holdings(study, market, weights)
    return {
        "status": solution.status,
        "stop": solution.stop,
        "message": solution.message,
        "solver": solution.solver,
        "as_of": problem.scenarios.as_of,
        "target_return": problem.min_return,
        **{name: getattr(solution.figures, name, None) for name in _FIGURES},
        "bound": solution.bound,
        "gap": solution.gap,
        "least_capital": solution.least_capital,
        "highest_return": solution.highest_return,
        **limits_document(solution),
        "shadow_prices_are_local": solution.local,
        "iterations": solution.iterations,
        "seconds": solution.seconds,
        "phases": solution.phases,
        "adm": _figures(solution.adm),
        "nearest": _figures(solution.nearest),
        "holdings": None if problem.held is None else _figures(Figures.of(problem, problem.held)),
        **holdings_document(study, market, problem.scenarios),
        "trades": None if trades is None else trades.to_dict("index"),
        **orders_document(problem, solution),
        **_trading_document(study, market, problem, weights),
        "left_out": problem.scenarios.left_out,
        "warnings": solution.warnings,
    }


def limits_document(solution: Solution) -> dict[str, Any]:
    """Return the limits that stand in the way, and how the portfolio stands against each limit."""
    return {
        "conflicts": [
            {**_limit(each.limit), "needed": each.needed, "proved": each.proved, "together": each.together}
            for each in solution.conflicts
        ],
        "limits": [
            {
                **_limit(use.limit),
                "value": use.value,
                "binding": use.binding,
                "shadow_price": use.shadow_price,
            }
            for use in solution.limits
        ],
    }


def _trading_document(
    study: Study, market: Market, problem: Problem, weights: pd.Series | None
) -> dict[str, Any]:
    """Return the keys for the benchmark, the costs and the views. Tracking error and views are annual."""
    scenarios, benchmark = problem.scenarios, problem.scenarios.benchmark
    document: dict[str, Any] = {
        "benchmark": benchmark and benchmark.name,
        **dict.fromkeys(("tracking_error", "beta", "active_weights", "trading_cost")),
        "views": views_table(study, market, scenarios).reset_index().to_dict("records")
        if study.views
        else [],
    }
    if weights is not None:
        document |= benchmark_figures(scenarios, weights.to_numpy())
        document["trading_cost"] = problem.trading_cost(weights.to_numpy())
        document["active_weights"] = benchmark and active_weights(scenarios, weights).to_dict("index")
    return document


def _figures(figures: Figures | None) -> dict[str, Any] | None:
    return None if figures is None else {name: getattr(figures, name) for name in _FIGURES}


def _limit(limit: Limit) -> dict[str, Any]:
    document = {"kind": limit.kind, "name": limit.name or None, "bound": limit.bound}
    if measure := limit.measure:
        parameters = {name: getattr(measure, name) for name in measure.parameters()}
        return document | {"name": measure.name, "parameters": parameters}
    return document
