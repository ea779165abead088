"""The order list of a portfolio in whole shares."""

from baselcore.analysis.orders import orders
from baselcore.dashboard.widgets import view
from baselcore.decision import Decision
from baselcore.market.holdings.record import show_money
from baselcore.reports.columns import labelled


def draw(decision: Decision) -> None:
    """Draw the orders, if the proposal is in whole shares and needs any."""
    lots, figures = decision.problem.lots, decision.solution and decision.solution.figures
    if lots is None or not figures or (table := orders(decision.problem, figures.weights)).empty:
        return
    view.section("Orders", f"They leave {show_money(figures.cash_left or 0.0, lots.currency)} in cash.")
    shown, decimals = labelled(table)
    view.table(shown, "orders", {name: f"%,.{count}f" for name, count in decimals.items()}, download=table)
