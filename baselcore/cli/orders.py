"""The order list of a portfolio in whole shares, as a file and in the JSON."""

from typing import Any

from baselcore.analysis.orders import orders
from baselcore.cli import console
from baselcore.model import Problem, Solution
from baselcore.reports.tables import to_csv


def orders_document(problem: Problem, solution: Solution) -> dict[str, Any]:
    """Return the JSON keys, which are None unless there is a portfolio in whole shares."""
    if problem.lots is None or solution.figures is None:
        return {"orders": None, "cash_left": None}
    table = orders(problem, solution.figures.weights)
    return {"orders": table.to_dict("index"), "cash_left": solution.figures.cash_left}


def write_orders(problem: Problem, solution: Solution, path: str) -> None:
    if solution.weights is None:
        console.note(f"Warning: {path} was not written, as there is no portfolio.")
    else:
        console.write_file(path, to_csv(orders(problem, solution.weights)), "orders")
