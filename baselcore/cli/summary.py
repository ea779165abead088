"""A solution as text and tables."""

from typing import Any

import pandas as pd

from baselcore.analysis.portfolio import holdings, trades_from_holdings
from baselcore.cli.console import print_table, say
from baselcore.market import Market
from baselcore.model import Figures, Problem, Solution
from baselcore.model.stress_periods import describe_stress
from baselcore.model.wording import describe_price
from baselcore.reports.columns import labelled
from baselcore.risk.rules import DISCLAIMER
from baselcore.study import Study
from baselcore.study.naming import distinct_labels
from baselcore.units import Unit


def print_solution(
    study: Study, market: Market, problem: Problem, solution: Solution, figures: Figures
) -> None:
    scenarios, value = problem.scenarios, study.value(market)
    say(f"{solution.status.replace('_', ' ').capitalize()}. {solution.message}")
    say(
        f"{market.name}: {len(scenarios.tickers)} assets as of {scenarios.as_of}. Stress period: "
        f"{describe_stress(scenarios)}. Solver {solution.solver}, {solution.seconds:.2f} s."
    )
    _print_figures(problem, figures, value)
    _print_limits(problem, solution)
    _print_frame("Holding", holdings(scenarios, figures.weights, value))
    trades = trades_from_holdings(study, market, figures.weights)
    if trades is not None and trades.empty:
        say("\nNo trade is needed.")
    elif trades is not None:
        _print_frame("To trade", trades)
    rules = [measure for measure in problem.formulas if measure.is_rule]
    if rules:
        say("\n".join(["", *(f"{rule.label}: {rule.leaves_out}" for rule in rules), DISCLAIMER]))


def _print_figures(problem: Problem, figures: Figures, value: float | None) -> None:
    columns = {"Portfolio": figures}
    if problem.held is not None:
        columns["Current holdings"] = Figures.of(problem, problem.held)
    returns = (_figure(each.expected_return, Unit.ANNUAL_RETURN) for each in columns.values())
    rows = [["Expected return", Unit.ANNUAL_RETURN, *returns]]
    for measure, name in distinct_labels(problem.formulas).items():
        amounts = [measure.value(problem.scenarios, each.weights) for each in columns.values()]
        label = f"{'Capital' if measure.is_rule else 'Risk'}: {name}"
        rows.append([label, measure.unit, *(_figure(amount, measure.unit) for amount in amounts)])
        if measure.is_rule and value:
            rows.append(["Capital", "money", *(f"{value * amount:,.2f}" for amount in amounts)])
    if figures.turnover is not None:
        rows.append(["Turnover", Unit.PORTFOLIO, _figure(figures.turnover, Unit.PORTFOLIO)])
    print_table(["Figure", "Unit", *columns], rows, left=2)


def _print_limits(problem: Problem, solution: Solution) -> None:
    if not solution.limits:
        return
    rows = [
        [
            use.limit.label[0].upper() + use.limit.label[1:],
            use.limit.unit,
            *(_figure(figure, use.limit.unit) for figure in (use.limit.bound, use.value)),
            use.standing,
        ]
        for use in solution.limits
    ]
    print_table(["Limit", "Unit", "Set at", "Portfolio", "Standing"], rows, left=2)
    prices = [text for use in solution.limits if use.binding and (text := describe_price(problem, use))]
    if prices and solution.local:
        prices.append("These prices are local: they hold while the same days are the worst.")
    if prices:
        say("\n".join(["", *prices]))


def _print_frame(title: str, frame: pd.DataFrame) -> None:
    shown, decimals = labelled(frame)
    rows = [
        [_cell(cell, decimals.get(heading)) for heading, cell in row.items()] for _, row in shown.iterrows()
    ]
    headings = [title, *(heading.replace(", ", ",\n") for heading in shown.columns[1:])]
    print_table(headings, rows, left=len(headings) - len(decimals))


def _cell(value: Any, decimals: int | None) -> str:
    if decimals is None:
        return str(value)
    return "" if pd.isna(value) else f"{round(value, decimals) + 0.0:,.{decimals}f}"


def _figure(value: float, unit: Unit) -> str:
    return _cell(value * unit.scale, unit.decimals(value))
