"""The orders that reach a portfolio of whole shares."""

import numpy as np
import pandas as pd

from baselcore.analysis.portfolio import Weights
from baselcore.errors import InputError
from baselcore.model import Problem


def orders(problem: Problem, weights: Weights) -> pd.DataFrame:
    """List the orders that turn a problem's holdings, or else cash, into a portfolio of whole shares.

    Parameters
    ----------
    problem : Problem
        A problem with `lots`, such as that of a study with `whole_shares`.
    weights : mapping or pandas.Series
        The portfolio by ticker, such as `solution.weights`.

    Returns
    -------
    pandas.DataFrame
        A row for each stock to trade, sales first, and larger amounts first. `side` is "Buy" or "Sell".
        `shares`, `price` and `amount` are the order's, and are positive. `shares_before` and `shares_after`
        are the position's. An order has a fraction of a share only if the holding has one.

    Examples
    --------
    >>> import baselcore as bc
    >>> study = bc.Study(lot_size=100, portfolio_value=1e6)
    >>> problem = study.problem()
    >>> table = bc.orders(problem, study.solve(problem).weights)
    >>> set(table["side"]), set(table["shares"] % 100)
    ({'Buy'}, {0})
    """
    if not isinstance(problem, Problem) or problem.lots is None:
        raise InputError("An order list needs a problem in whole shares. Ask for those.", "whole_shares")
    if weights is None:
        raise InputError("There is no portfolio to list orders for. The solution's message says why.")
    scenarios, is_stock = problem.scenarios, problem.scenarios.is_stock
    share = problem.lots.share_weights(scenarios)[is_stock]
    held = np.zeros(len(share)) if problem.held is None else problem.held[is_stock]
    before, after = (np.round(each / share, 4) + 0.0 for each in (held, scenarios.align(weights)[is_stock]))
    tickers = scenarios.history.columns[is_stock].rename("ticker")
    shares, prices = np.abs(np.round(after - before, 4)), pd.Series(problem.lots.prices, dtype=float)[tickers]
    columns = {
        "side": np.where(after > before, "Buy", "Sell"),
        "shares": shares,
        "price": prices.to_numpy(),
        "amount": np.round(shares * prices.to_numpy(), 2),
        "shares_before": before,
        "shares_after": after,
    }
    table = pd.DataFrame(columns, tickers)[shares > 0]
    for name in ("shares", "shares_before", "shares_after"):
        if (table[name] % 1 == 0).all():
            table[name] = table[name].astype(int)
    return table.sort_values(["side", "amount"], ascending=False, kind="stable")
