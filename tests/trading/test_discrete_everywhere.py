"""Few names, whole shares and the return on capital in saved studies, commands, reports and backtests."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import baselcore as bc
from baselcore.risk import CASH
from tests.cli.running import run
from tests.dashboard import driving

FEW = {"tickers": ["AAPL", "JNJ", "KO", "PG", "RRC", "WMT", "XOM"], "windows": 4, "c0": 0.45}
TRADABLE = bc.Study(**FEW, max_stocks=3, min_position=0.1, lot_size=10, portfolio_value=2e6)


def test_a_saved_study_gives_the_same_orders_in_a_file_the_json_and_the_reports(tmp_path):
    saved, listed, book, page = (tmp_path / name for name in ("s.json", "o.csv", "r.xlsx", "r.html"))
    bc.save_study(TRADABLE, saved)
    assert bc.open_study(saved) == TRADABLE
    result = run("solve", "--study", saved, "--json", "--orders", listed, "--excel", book, "--html", page)
    document, shares = json.loads(result.stdout), pd.read_csv(listed, index_col="ticker")["shares"].to_dict()
    assert len(shares) == 3 and {name: row["shares"] for name, row in document["orders"].items()} == shares
    spent = sum(row["amount"] for row in document["orders"].values())
    assert document["cash_left"] == pytest.approx(2e6 - spent, abs=0.05)
    assert {row[0]: row[2] for row in list(openpyxl.load_workbook(book)["Orders"].values)[1:]} == shares
    assert "Shares after" in page.read_text(encoding="utf-8")


def test_orders_without_whole_shares_are_refused(tmp_path):
    assert "Add --whole-shares" in run("solve", "--orders", tmp_path / "o.csv").stderr


def test_a_backtest_holds_whole_lots_of_its_value_as_that_grows():
    result = bc.backtest(TRADABLE.replace(c0=0.6), start="2022-10-01", workers=1)
    track, prices, value = next(iter(result.tracks.values())), TRADABLE.market().prices, 2e6
    assert len(track.steps) == 3
    for step in track.steps:
        stocks = step.weights.drop(CASH, errors="ignore")
        lots = stocks * value / prices.loc[step.date, stocks.index] / 10
        assert len(stocks) <= 3 and stocks.min() >= 0.1 - 1e-9 and stocks.sum() > 0.999
        assert lots.to_numpy() == pytest.approx(lots.round().to_numpy(), abs=1e-6)
        value *= (1 - step.figures["cost"]) * np.prod(1 + step.drift.returns)


def test_a_backtest_of_the_return_on_capital_feeds_the_traffic_light_into_its_rule():
    study = bc.Study(tickers=FEW["tickers"], windows=4, model="max-roc")
    result = bc.backtest(study, start="2022-11-01", workers=1, feedback=True, compare=["cvar"])
    name, track = next(iter(result.tracks.items()))
    assert name.startswith("Greatest return on Basel III") and len(result.tracks) == 3
    assert {step.figures["status"] for step in track.steps} == {"optimal"}


def test_the_frontier_marks_the_best_return_on_capital():
    frontier = bc.frontier(bc.Study(**FEW), 4, ["none", "basel3"])
    (mark,) = frontier.best_on_capital
    ratios = [point.expected_return / point.capital for point in frontier.curve("basel3").points]
    assert mark.status == "optimal" and mark.capital <= 0.45 + 1e-7
    assert mark.return_on_capital >= max(ratios) * (1 - 1e-6)
    (trace,) = bc.charts.return_against_capital(frontier).select_traces({"name": "Best return on capital"})
    assert trace.x == pytest.approx([100 * mark.capital])
    study = bc.Study(tickers=FEW["tickers"], windows=4, model="max-roc")
    (own,) = bc.frontier(study, 2, ["basel3"]).best_on_capital
    assert own.return_on_capital == pytest.approx(study.solve().objective)


def test_costs_and_a_limit_on_beta_hold_with_whole_shares():
    study = TRADABLE.replace(benchmark="equal", min_beta=0.8, cost=0.002, holding_days=63, c0=0.6)
    solution = study.solve()
    assert solution.meets_limits and all(use.met for use in solution.limits) and solution.gap < 0.01


def test_a_comparison_names_the_solvers_that_cannot_take_part():
    solutions = bc.compare(TRADABLE).solutions
    assert solutions["adm"].meets_limits
    assert solutions["cvxpy"].message == "The solver cvxpy cannot handle whole shares."
    assert "adm-paper cannot handle a limit on the number of stocks" in solutions["adm-paper"].message


def test_the_mandate_page_sets_them_and_the_portfolio_page_lists_the_orders():
    app = driving.open_page("mandate", **FEW, portfolio_value=1e6)
    driving.run(app.number_input(key="mandate.max_stocks").set_value(3))
    driving.run(app.toggle(key="mandate.whole_shares").set_value(True))
    driving.run(app.switch_page("pages/portfolio.py"))
    (listed,) = (table.value for table in app.dataframe if "Side" in table.value)
    assert len(listed) == 3 and "They leave" in driving.text_of(app)
