import json

import pandas as pd
import pytest

from baselcore.backtesting import backtest
from baselcore.study import Study
from tests.cli.running import run

FLAGS = ["--start", "2022-01-01", "--rebalance", "quarterly", "--workers", 1]


def test_the_json_holds_the_librarys_figures():
    printed = run("backtest", *FLAGS, "--cost", "0.2%", "--c0", 0.3, "--compare", "variance:none", "--json")
    expected = backtest(
        Study(c0=0.3),
        start="2022-01-01",
        rebalance="quarterly",
        cost=0.002,
        compare=["variance:none"],
        workers=1,
    )
    document = json.loads(printed.stdout)
    assert (document["start"], document["end"]) == ("2022-01-03", "2022-12-28")
    assert {each["name"]: each["value"] for each in document["strategies"]} == pytest.approx(
        expected.performance["value"].to_dict()
    )
    equal = document["strategies"][-1]
    assert equal["decisions"][0]["turnover"] is None
    assert list(equal["decisions"][3]["weights"].values()) == [0.05] * 20
    assert equal["coverage"]["exceptions"] == expected.coverage["exceptions"].iloc[-1]


def test_dates_with_no_portfolio_are_reported_and_the_run_succeeds():
    printed = run("backtest", *FLAGS, "--c0", 0.1, "--fallback", "hold")
    assert printed.exit_code == 0
    assert "no portfolio fitted on 3 of 4 dates, the first 2022-04-01, so it kept" in printed.stderr
    for words in ("Worst drawdown", "VaR realised", "Kupiec", "not a regulatory filing"):
        assert words in printed.stdout


def test_the_three_tables_are_written(tmp_path):
    paths = {flag: tmp_path / flag for flag in ("--csv", "--decisions-csv", "--weights-csv")}
    run("backtest", *FLAGS, *(part for pair in paths.items() for part in pair))
    daily, decisions, weights = (pd.read_csv(path, index_col=["strategy", "date"]) for path in paths.values())
    assert (len(daily), len(decisions)) == (3 * 248, 3 * 4)
    assert weights.sum(axis=1).tolist() == pytest.approx([1] * 12)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--start", "2008-01-01"], "(Try --start 2009-06-01)"),
        (["--cost", 10], "(See --cost)"),
        (["--compare", "sharpe"], "(See --compare)"),
        (["--workers", 0], "(See --workers)"),
        (["--csv", "absent/days.csv"], "(See --csv)"),
    ],
)
def test_bad_input_names_its_flag(flags, words):
    printed = run("backtest", *flags)
    assert (printed.exit_code, printed.stdout) == (2, "")
    assert words in printed.stderr
