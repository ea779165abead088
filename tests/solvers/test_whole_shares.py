"""Whole shares, against brute force and plain arithmetic on the order list."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import baselcore as bc
from baselcore.risk import CASH
from tests import problems

MARKET = problems.scenarios(problems.returns(stocks=4)).with_cash(0.0)
PRICES = pd.Series([31.0, 47.5, 88.0, 120.0], MARKET.tickers[:4])
BASEL3 = problems.MEASURES["basel3"]
LITTLE_CASH = {"stock_limits": {CASH: (None, 0.04)}}


def counts(problem, solution):
    return (solution.weights.drop(CASH) * problem.lots.value / pd.Series(problem.lots.prices)).to_numpy()


@pytest.mark.parametrize("risk", ["variance", "cvar", "var"])
def test_the_answer_is_the_best_of_all_whole_portfolios(risk):
    target, measure = float(MARKET.mean[:4].mean()), problems.MEASURES[risk]
    problem = bc.Problem(MARKET, measure, target, mandate=LITTLE_CASH, lots=bc.Lots(PRICES, 1000))
    stocks = np.array(list(product(*(range(int(1000 // price) + 1) for price in PRICES)))) * PRICES.to_numpy()
    every = np.column_stack([stocks, 1000 - stocks.sum(axis=1)]) / 1000
    allowed = every[(every[:, -1] >= 0) & (every[:, -1] <= 0.04) & (every @ MARKET.mean >= target)]
    best = min(map(measure.on(MARKET).value, allowed))
    solution = bc.solve(problem)
    problems.assert_meets_limits(problem, solution)
    assert counts(problem, solution) == pytest.approx(counts(problem, solution).round(), abs=1e-9)
    assert solution.bound <= best * (1 + 1e-9)
    assert solution.objective == pytest.approx(best, rel=1e-3 if measure.convex else 1e-2)


@pytest.mark.parametrize(
    "settings",
    [
        {"whole_shares": True, "portfolio_value": 1e5},
        {"whole_shares": True, "portfolio_value": 1e10, "risk": "cvar"},
        {"lot_size": 100, "portfolio_value": 5e6, "max_stocks": 5, "min_position": 0.1, "max_weight": 0.35},
        {
            "lot_size": 10,
            "portfolio_value": 2e6,
            "gross_limit": 1.3,
            "sector_limits": {"Energy": (0.05, 0.06)},
        },
        {"whole_shares": True, "portfolio_value": 1e6, "model": "max-roc", "cap": {"basel3": 0.28}},
    ],
)
def test_every_limit_holds_for_the_shares_ordered(settings):
    study = bc.Study(**settings)
    problem = study.problem()
    solution = study.solve(problem)
    problems.assert_meets_limits(problem, solution)
    table, value = bc.orders(problem, solution.weights), study.portfolio_value
    assert (table["shares"] % study.lot_size == 0).all()
    amounts = table["shares_after"] * study.market().prices.iloc[-1][table.index]
    weights = {**(amounts / value), CASH: 1 - amounts.sum() / value}
    assert problem.violation(problem.scenarios.align(weights)) < 1e-7
    assert solution.capital == pytest.approx(bc.Basel3().value(problem.scenarios, weights), rel=1e-9)
    assert solution.figures.cash_left == pytest.approx(value - amounts.sum(), abs=1e-3)
    assert 0 <= solution.figures.cash_left <= study.lot_size * study.market().prices.iloc[-1].median() + 1e-3
    assert "in cash" in solution.message and solution.gap < 0.01


def test_an_odd_lot_held_changes_by_whole_lots_or_is_sold():
    held = {"KO": 1037, "AMD": 2251, "JNJ": 412, "PG": 333, "XOM": 905}
    study = bc.Study(holdings=held, holdings_unit="shares", model="min-trade", lot_size=10)
    problem = study.problem()
    table = bc.orders(problem, study.solve(problem).weights)
    assert len(table) > 0 and table["side"].iloc[0] == "Sell"
    assert ((table["shares"] % 10 == 0) | (table["shares_after"] == 0)).all()
    assert table["shares_before"].to_dict() == {name: held.get(name, 0) for name in table.index}
    assert bc.orders(problem, study.replace(c0=1.0).solve().weights).empty


def test_a_least_weight_reserves_cash_without_making_it_an_investment():
    study = bc.Study(whole_shares=True, portfolio_value=1e6, stock_limits={CASH: (0.01, None)})
    assert 10_000 <= study.solve().figures.cash_left <= 10_000 + study.market().prices.iloc[-1].median()


def test_quoted_prices_are_used_where_the_data_has_them():
    study = bc.Study(whole_shares=True, portfolio_value=1e6)
    market = study.market()
    problem = study.problem(replace(market, quoted=2 * market.prices[["KO"]]))
    last = market.prices.iloc[-1]
    assert (problem.lots.prices["KO"], problem.lots.prices["PG"]) == (2 * last["KO"], last["PG"])
    assert "no separate quoted prices for AAPL" in problem.warnings[0]


def test_a_portfolio_too_small_for_its_lots_is_explained():
    mandate = {**LITTLE_CASH, "max_weight": 0.5}
    problem = bc.Problem(MARKET, bc.Variance(), mandate=mandate, lots=bc.Lots(PRICES, 100))
    solution = bc.solve(problem)
    assert solution.status == "infeasible" and "Fractions of a share would fit" in solution.message
    assert solution.conflicts
    for conflict in solution.conflicts:
        assert bc.solve(problem.with_limit(conflict.limit, conflict.workable)).meets_limits


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "need the portfolio's value"),
        ({"portfolio_value": 1e6, "source": bc.sample_returns()}, "has only returns"),
        ({"portfolio_value": 1e6, "solver": "cvxpy"}, "cvxpy cannot handle whole shares"),
        ({"portfolio_value": 1e6, "solver": "adm-paper"}, "adm-paper cannot handle whole shares"),
    ],
)
def test_what_is_missing_is_named(settings, words):
    with pytest.raises(bc.InputError, match=words):
        bc.Study(whole_shares=True, **settings).solve()
