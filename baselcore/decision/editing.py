"""A user's own portfolio: changing some positions, and checking weights before they are measured."""

import math
from dataclasses import replace

import pandas as pd

from baselcore.analysis.portfolio import NEGLIGIBLE, Weights
from baselcore.errors import InputError
from baselcore.market.holdings.record import is_whole
from baselcore.market.tickers import ticker_key
from baselcore.model import Problem
from baselcore.risk import CASH
from baselcore.study.data import by_ticker


def edit_weights(weights: Weights, changes: Weights, *, use_cash: bool = False) -> pd.Series:
    """Set the weights of some assets, and adjust the rest so that the total stays the same.

    Parameters
    ----------
    weights : mapping or pandas.Series
        The portfolio to start from, as fractions of its value by ticker.
    changes : mapping or pandas.Series
        The new weight of each asset to change. For an amount of money, divide it by the portfolio's value.
    use_cash : bool, default False
        Whether cash takes up the difference. By default the other positions are scaled in proportion.

    Returns
    -------
    pandas.Series
        The new weights by ticker.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.edit_weights({"KO": 0.5, "PG": 0.25, "XOM": 0.25}, {"KO": 0.25}).to_dict()
    {'KO': 0.25, 'PG': 0.375, 'XOM': 0.375}
    """
    before, fixed = _as_series(weights), _as_series(changes)
    spelled = {"CASH": CASH} | {ticker_key(name): name for name in before.index}
    fixed = fixed.rename(lambda name: name if name in before else spelled.get(ticker_key(name), name))
    if fixed.index.has_duplicates:
        raise InputError(f"{fixed.index[fixed.index.duplicated()][0]} is given twice. Keep one weight.")
    rest, remaining = before.drop(fixed.index, errors="ignore"), before.sum() - fixed.sum()
    if abs(remaining - rest.sum()) > NEGLIGIBLE:
        if use_cash and CASH not in fixed:
            rest[CASH] = rest.get(CASH, 0.0) + remaining - rest.sum()
        elif rest.sum() > NEGLIGIBLE and remaining > -NEGLIGIBLE:
            rest = rest * max(remaining, 0.0) / rest.sum()
        else:
            raise InputError(
                f"The changed weights add up to {fixed.sum():.2%}, and the other positions cannot make up "
                f"the difference of {remaining:.2%}. Change the weights, or let cash take up the difference."
            )
    order = list(dict.fromkeys([*before.index, *fixed.index, *rest.index]))
    return pd.concat([rest, fixed]).reindex(order).rename("weight").rename_axis("ticker")


def own_portfolio(problem: Problem, weights: Weights) -> tuple[Problem, pd.Series]:
    """Return a problem in which a user's weights can be measured, and those weights for each of its assets.

    Weights that add up to 100 are percentages. If they include cash and the problem has none, cash that
    earns nothing is added to it.
    """
    given, scenarios = _as_series(weights), problem.scenarios
    if not is_whole(total := float(given.sum())):
        raise InputError(
            f"The weights add up to {total:g}, not 1 or 100. Complete them, or list the rest as Cash."
        )
    known = (*scenarios.tickers, *scenarios.left_out, CASH)
    cash_names = [name for name in given.index if name.upper() == "CASH" and "CASH" not in known]
    held = given[given != 0].rename(dict.fromkeys(cash_names, CASH)).groupby(level=0).sum() / total
    matched = by_ticker({str(name): float(weight) for name, weight in held.items()}, known, "weights")
    if CASH in matched and CASH not in scenarios.tickers:
        problem = replace(problem, scenarios=scenarios.with_cash(0.0))
    tickers = pd.Index(problem.scenarios.tickers, name="ticker")
    return problem, pd.Series(problem.scenarios.align(matched, "weights"), tickers, name="weight")


def _as_series(weights: Weights) -> pd.Series:
    try:
        figures = {str(name): float(weight) for name, weight in weights.items()}
    except (AttributeError, TypeError, ValueError):
        raise InputError("Give weights as numbers by ticker, such as {'KO': 0.6, 'XOM': 0.4}.") from None
    for name, weight in figures.items():
        if not math.isfinite(weight):
            raise InputError(f"The weight of {name} is {weight}. Give a finite number.")
    return pd.Series(figures, dtype=float)
