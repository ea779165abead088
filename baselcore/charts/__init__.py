"""Results in, Plotly figures out. The names listed here are public."""

from baselcore.charts.backtest import (
    capital_chart,
    drawdown_chart,
    exceptions_chart,
    promise_chart,
    turnover_chart,
    value_chart,
)
from baselcore.charts.capital import contributions_chart, days_chart, usage_chart, windows_chart
from baselcore.charts.frontier import return_against_capital, return_against_risk, weights_along
from baselcore.charts.market import prices_chart
from baselcore.charts.portfolio import holdings_chart, losses_chart, sectors_chart, trades_chart
from baselcore.charts.solvers import (
    objective_by_iteration,
    residuals_by_iteration,
    solver_times,
    time_against_stocks,
)
from baselcore.charts.sweep import heat_map, sweep_objective, sweep_usage, sweep_weights

__all__ = [
    "capital_chart",
    "contributions_chart",
    "days_chart",
    "drawdown_chart",
    "exceptions_chart",
    "heat_map",
    "holdings_chart",
    "losses_chart",
    "objective_by_iteration",
    "prices_chart",
    "promise_chart",
    "residuals_by_iteration",
    "return_against_capital",
    "return_against_risk",
    "sectors_chart",
    "solver_times",
    "sweep_objective",
    "sweep_usage",
    "sweep_weights",
    "time_against_stocks",
    "trades_chart",
    "turnover_chart",
    "usage_chart",
    "value_chart",
    "weights_along",
    "windows_chart",
]
