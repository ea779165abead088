"""A benchmark, costs and views in a study, on the command line, in saved studies, reports and backtests."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import baselcore as bc
from baselcore.dashboard.state import links
from baselcore.study.storage import dump_study, load_study
from tests.cli.running import run, solved

RETURNS = bc.sample_returns()
WEIGHTS = {"KO": 0.5, "XOM": 0.3, "AAPL": 0.2}
INDEX = RETURNS[list(WEIGHTS)] @ pd.Series(WEIGHTS)
PRICES = 100 * (1 + INDEX).cumprod()
CLOSEST = ("--risk", "tracking-error", "--rule", "none")
FILES = {
    "list": "Ticker,Weight\nKO,50%\nXOM,30%\nAAPL,20%\n",
    "fund": 'Fund holdings as of,"Dec 28, 2022"\n\nTicker,Name,Market Value,Weight (%)\n'
    'KO,Coca-Cola,"5,000.00",50\nXOM,Exxon,"3,000.00",30\nAAPL,Apple,"2,000.00",20\n',
    "dated list": "Date,Ticker,Weight\n" + "".join(f"2022-12-28,{t},{w}\n" for t, w in WEIGHTS.items()),
    "prices": PRICES.rename("SPX").to_csv(),
    "returns": INDEX.rename("SPX").to_csv(),
    "newest first": PRICES.rename("Close")[::-1].to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "quotes": pd.DataFrame(
        {"Ticker": "SPX", "Open": PRICES.shift().bfill(), "Close": PRICES, "Volume": 9}
    ).to_csv(),
}


def written(tmp_path, text):
    (path := tmp_path / "index.csv").write_text(text)
    return path


@pytest.mark.parametrize("form", FILES)
def test_each_form_of_a_benchmarks_file_gives_the_same_portfolio(tmp_path, form):
    result = solved("--benchmark", written(tmp_path, FILES[form]), *CLOSEST)
    assert result["status"] == "optimal" and result["target_return"] is None and not result["warnings"]
    assert {name: result["weights"][name] for name in WEIGHTS} == pytest.approx(WEIGHTS, abs=1e-7)
    assert (result["tracking_error"], result["beta"]) == pytest.approx((0, 1), abs=1e-7)


def test_one_of_several_series_must_be_named(tmp_path):
    path = written(tmp_path, pd.DataFrame({"SPX": PRICES, "KO": (1 + RETURNS["KO"]).cumprod()}).to_csv())
    assert "--benchmark-column" in run("solve", "--benchmark", path).stderr
    assert solved("--benchmark", path, "--benchmark-column", "KO", *CLOSEST)["weights"][
        "KO"
    ] == pytest.approx(1)


def test_a_damaged_history_is_not_taken_for_weights(tmp_path):
    for form in ("prices", "quotes"):
        lines = FILES[form].splitlines()
        damaged = "\n".join([*lines[:50], "2005-13-45" + lines[50][10:], *lines[51:]])
        with pytest.raises(bc.InputError, match="index"):
            bc.read_benchmark(written(tmp_path, damaged))


def test_what_a_benchmark_leaves_out_is_said_and_its_cash_is_kept(tmp_path):
    path = written(tmp_path, "Ticker,Weight\nKO,40%\nCash,40%\nNVDA,20%\n")
    scenarios = bc.Study(benchmark=bc.read_benchmark(path)).scenarios()
    said = " ".join(run("solve", "--benchmark", path).stderr.split())
    assert "NVDA (no prices in the data)" in said and "80.00% of it" in said
    assert bc.active_weights(scenarios, {"KO": 1.0}).loc["KO", "beta"] == pytest.approx(2)


def test_the_limit_binds_with_a_price_and_an_impossible_one_has_a_remedy():
    flags = ("--benchmark", "equal", "--model", "max-return", "--risk", "tracking-error", "--max-beta", 0.95)
    result = solved(*flags, "--tracking-error", "3%")
    days = RETURNS.loc[bc.Study().scenarios().sample.dates]
    active = days @ pd.Series(result["weights"]) - days.mean(axis=1)
    assert active.std(ddof=0) * 252**0.5 == pytest.approx(0.03) == result["tracking_error"]
    assert result["beta"] == pytest.approx(0.95) and all(use["shadow_price"] > 0 for use in result["limits"])

    study = bc.Study(benchmark="equal", tracking_error=0.01)
    conflicts = study.solve().conflicts
    assert (
        conflicts and study.resolving(*conflicts[: None if conflicts[0].together else 1]).solve().meets_limits
    )


def test_the_holdings_can_be_the_benchmark():
    study = bc.Study(holdings=WEIGHTS, benchmark="holdings", risk="tracking-error", c0="10% below today")
    figures = bc.decide(study).summary()
    assert figures.loc["tracking_error", "today"] == 0 < figures.loc["tracking_error", "proposed"]
    assert study.problem().min_return is None
    assert study.scenario_key != study.replace(holdings={"KO": 1.0}).scenario_key


def test_costs_are_listed_for_each_trade_and_charged_against_the_return():
    flags = ("--holdings", "KO=0.5,BAC=0.5", "--portfolio-value", 1e6, "--c0", "50%", "--holding-days", 63)
    flags += ("--cost", "10bp", "--cost", "bac=0.5%,NVDA=2 bps")
    result = solved(*flags)
    trades = pd.DataFrame(result["trades"]).T
    paid = trades["trade"].abs() * [0.005 if name == "BAC" else 0.001 for name in trades.index]
    assert trades["cost_amount"].tolist() == pytest.approx((1e6 * paid).tolist())
    gross = bc.Study().scenarios().mean @ pd.Series(result["weights"])
    assert gross - paid.sum() / 63 == pytest.approx(result["target_return"]) == result["expected_return"]
    assert "NVDA was not applied" in result["warnings"][0]
    assert f"after trading costs of {1e6 * paid.sum():,.0f}" in " ".join(run("solve", *flags).stdout.split())


@pytest.mark.parametrize(
    ("heading", "figure"), [("Cost", "0.0005"), ("Cost (%)", "0.05"), ("Spread, bps", "5")]
)
def test_a_file_of_costs_is_read_in_the_unit_of_its_heading(tmp_path, heading, figure):
    path = written(tmp_path, f"Ticker;{heading}\nKO;{figure}\nXOM;0\n")
    result = solved("--cost", path, "--tickers", "KO", "--rule", "none", "--r0", -0.01)
    assert result["trading_cost"] == pytest.approx(0.0005)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--tracking-error", "3%"), "Try --benchmark equal"),
        (("--views", "KO = 5%"), "Try --benchmark equal"),
        (("--benchmark", "holdings"), "there are none"),
        (("--benchmark", "spx.csv"), "There is no file"),
        (("--cost", "10"), "ten basis points"),
        (("--holding-days", "5"), "was not applied"),
        (("--benchmark", "equal", "--views", "KO = 5%", "--mean", "shrunk"), "was not applied"),
    ],
)
def test_a_flag_that_cannot_work_says_why(flags, words):
    assert words in " ".join(run("solve", *flags).stderr.split())


def test_every_kind_of_benchmark_is_saved_and_linked(tmp_path):
    fund = bc.read_benchmark(written(tmp_path, FILES["fund"]))
    index = bc.read_benchmark(written(tmp_path, FILES["prices"]))
    for benchmark in ("equal", pd.Series(WEIGHTS), fund, PRICES, index):
        study = bc.Study(
            benchmark=benchmark, tracking_error=0.2, cost={"KO": 0.01}, views="KO = 5%", min_beta=0.1
        )
        assert load_study(dump_study(study)) == study
        is_index = benchmark is index or benchmark is PRICES
        assert (
            not links.is_linkable(study)
            if is_index
            else links.from_query(links.to_query(study)) == (study, [])
        )
    bare = dump_study(study, bundle=False)
    with pytest.raises(bc.InputError, match=r"Supply index\.csv"):
        load_study(bare)
    assert load_study(bare, [(tmp_path / "index.csv").read_bytes()]).benchmark.source.files[0].content


def test_the_reports_show_active_weights_costs_and_views():
    study = bc.Study(holdings=WEIGHTS, benchmark="equal", cost=0.002, views="KO > XOM by 2%", r0=0.0, c0=0.35)
    inputs = study, study.market(), study.problem(), study.solve()
    book = openpyxl.load_workbook(io.BytesIO(bc.workbook(*inputs)))
    active, trades, views = (list(book[name].values) for name in ("Active weights", "Trades", "Views"))
    assert all(row[3] == pytest.approx(row[1] - 5) for row in active[1:]) and len(active) == 21
    costs = sum(row[trades[0].index("Cost, % of portfolio")] for row in trades[1:])
    assert costs == pytest.approx(0.2 * inputs[3].figures.turnover)
    assert views[1][4] == pytest.approx((views[1][2] + 2) / 2)
    assert b"Largest overweights" in bc.html_report(*inputs)


@pytest.mark.parametrize("benchmark", [WEIGHTS, "holdings", PRICES], ids=["weights", "holdings", "index"])
def test_a_backtest_reports_the_tracking_error_that_was_realised(benchmark):
    study = bc.Study(benchmark=benchmark, holdings=WEIGHTS, risk="tracking-error", c0=0.33)
    result = bc.backtest(study, start="2022-10-03", workers=1)
    name, track = next(iter(result.tracks.items()))
    active = -track.daily["loss"] - INDEX[track.daily.index]
    assert result.performance.loc[name, "tracking_error"] == pytest.approx(active.std(ddof=0) * 252**0.5)
    assert result.tracks["No cap"].weights.iloc[-1].nlargest(3).to_dict() == pytest.approx(WEIGHTS, abs=1e-7)


def test_a_backtests_cost_is_paid_and_only_the_studys_changes_a_decision():
    def first_track(study, **settings):
        return next(iter(bc.backtest(study, start="2022-11-01", workers=1, **settings).tracks.values()))

    study = bc.Study(model="max-return", holdings={"KO": 0.5, "PG": 0.5})
    free, paying = first_track(study, cost=0.0), first_track(study, cost=0.02)
    assert paying.weights.equals(free.weights)
    assert np.allclose(paying.decisions["cost"], 0.02 * paying.decisions["turnover"])
    wary = first_track(study.replace(cost=0.02, holding_days=126))
    assert 0 < wary.decisions["turnover"].sum() < free.decisions["turnover"].sum()
    assert np.allclose(wary.decisions["cost"], 0.02 * wary.decisions["turnover"])
    flags = ("--start", "2022-12-01", "--workers", 1, "--cost", "0.3%", "--expected-cost", "5bp")
    assert "expects to pay 0.0500% of a trade" in " ".join(run("backtest", *flags).stderr.split())
