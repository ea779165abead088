"""`baselcore solve`, as a user types it."""

import json
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import baselcore as bc
from baselcore.cli import COMMANDS
from baselcore.cli.solve import command
from baselcore.study.storage import open_study
from tests.cli.running import run, solved

SMALL = ("--window", 100, "--windows", 3, "--c0", 1)
CONTRACT = "status weights risk capital expected_return bound least_capital iterations seconds"


@pytest.fixture
def prices(tmp_path):
    """Three stocks, two of them with names that markup would swallow."""
    table = (1 + bc.sample_returns().loc[:"2010", ["KO", "XOM", "JNJ"]]).cumprod() * 50
    table.columns = ["[BOLD]KO", "[/]XOM", "JNJ"]
    table.to_csv(path := tmp_path / "prices.csv")
    return path


@pytest.fixture
def study_of(tmp_path):
    def saved(*flags):
        result = run("solve", *SMALL, *flags, "--save-study", tmp_path / "out.json")
        assert result.exit_code in (0, 1), result.stderr
        return open_study(tmp_path / "out.json")

    return saved


def test_with_no_flags_it_gives_the_librarys_answer_to_the_opening_problem():
    document, expected = solved(), bc.Study().solve()
    assert set(CONTRACT.split()) <= set(document)
    assert document["status"] == "optimal"
    assert document["weights"] == pytest.approx(expected.weights.to_dict(), abs=1e-9)
    assert document["capital"] == pytest.approx(expected.capital)
    assert document["limits"][0]["shadow_price"] == pytest.approx(expected.limits[0].shadow_price)
    assert sum(document["phases"].values()) == pytest.approx(document["seconds"], rel=0.05)


def test_every_setting_has_a_flag():
    assert set(bc.Study.model_fields) - {param.name for param in command.params} == {
        "source",
        "holdings_file",
        "alternatives",
        "stock_costs",  # --cost sets it
    }


def test_flags_reach_the_study(study_of, tmp_path):
    (tmp_path / "held.csv").write_text("Ticker,Weight\nKO,60%\nXOM,40%\n")
    study = study_of(
        *("--tickers", "KO, xom", "--tickers", "JNJ PG", "--as-of", "2012-03-01", "--stress", "2008"),
        *("--alpha", "97.5%", "--r0-annual", "-2.52%", "--no-finish", "--holdings", tmp_path / "held.csv"),
        *("--own-means", "KO=6%,XOM=0.08", "--stock-limits", "KO=0.1:", "--stock-limits", "PG=:50%"),
        *("--sector-limits", "Health Care=0:0.2,Energy=:0.4", "--risk-period", "2010-01-01:2011-01-01"),
    )
    assert study.tickers == ("KO", "xom", "JNJ", "PG")
    assert (study.alpha, study.finish, study.risk_sample) == (0.975, False, "period")
    assert study.r0 == pytest.approx(-0.0001)
    assert (study.holdings, study.own_means) == ({"KO": 0.6, "XOM": 0.4}, {"KO": 0.06, "XOM": 0.08})
    assert study.stock_limits == {"KO": (0.1, None), "PG": (None, 0.5)}
    assert study.sector_limits == {"Health Care": (0, 0.2), "Energy": (None, 0.4)}


def test_the_simulator_takes_its_seed_size_and_regimes(study_of):
    source = study_of(
        "--simulate", 4, "--seed", 7, "--sim-days", 900, "--sim-stressed", "volatility=60%"
    ).source
    assert (source.stocks, source.seed, source.days) == (4, 7, 900)
    assert dict(source.stressed) == {**dict(bc.Simulator().stressed), "volatility": 0.6}


def test_yahoo_is_asked_for_the_tickers(study_of, monkeypatch):
    monkeypatch.setattr(bc.Yahoo, "load", lambda *_: bc.Sample().load())
    study = study_of("--yahoo", "--tickers", "ko,brk.b", "--yahoo-start", "2006-01-01")
    assert (study.source.symbols, study.source.start.year, study.tickers) == (("KO", "BRK-B"), 2006, ())


def test_flags_that_the_model_does_not_use_are_ignored():
    base = (*SMALL, "--model", "max-return", "--risk", "variance")
    unused = ("--r0", 0.5, "--r0-quantile", 1, "--rule", "frtb", "--c0", 0, "--alpha", 0.5, "--k", 9)
    assert solved(*base, *unused)["weights"] == solved(*base)["weights"]


def test_a_cap_that_is_too_low_exits_with_one_and_what_would_work():
    result = run("solve", "--c0", "10%", "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["status"], document["weights"]) == (1, "infeasible", None)
    assert document["message"] in result.stderr
    assert document["conflicts"][0]["needed"] == document["least_capital"] > 0.1
    assert solved("--c0", document["least_capital"] * 1.0001)["status"] == "optimal"
    assert run("solve", "--c0", "10%").stdout == ""


def test_a_raw_iterate_that_breaks_a_limit_is_shown_and_exits_with_one():
    result = run("solve", *SMALL, "--c0", 0.01, "--solver", "adm-paper", "--max-iterations", 3)
    assert result.exit_code == 1
    assert "broken" in result.stdout


def test_the_table_has_units_prices_holdings_and_trades():
    flags = ("--c0", 0.4, "--holdings", "KO=6000,XOM=4000", "--holdings-unit", "amounts")
    text, document = run("solve", *flags).stdout, solved(*flags)
    for expected in ("Optimal.", "% a year", "binds", "At the margin", "To trade", "2012 proposal"):
        assert expected in text
    assert f"{100 * document['holdings']['capital']:.2f}" in text
    assert f"{10_000 * document['capital']:,.0f}" in text
    assert sum(trade["amount"] for trade in document["trades"].values()) == pytest.approx(0, abs=1e-4)


def test_markup_in_a_ticker_stays_text(prices):
    text = run("solve", *SMALL, "--prices", prices, "--min-weight", 0.1, "--r0-quantile", 0).stdout
    assert "[BOLD]KO" in text
    assert "[/]XOM" in text


def test_a_run_of_zeros_is_named_once_and_a_flag_keeps_it(tmp_path):
    table = bc.sample_returns().loc[:"2010", ["KO", "XOM", "JNJ"]].asfreq("D", fill_value=0.0)
    table.loc[:"2009", "XOM"] = 0.0
    table.to_csv(tmp_path / "returns.csv")
    flags = "solve", *SMALL, "--prices", tmp_path / "returns.csv", "--json", "--rule", "none"
    result = run(*flags, "--html", tmp_path / "report.html")
    assert set(json.loads(result.stdout)["weights"]) == {"KO", "JNJ"}
    for text in (result.stdout, result.stderr, (tmp_path / "report.html").read_text(encoding="utf-8")):
        text = text.rpartition("<h2>Inputs")[2]  # A report's first page repeats the warnings.
        assert text.count("Dropped ") == 1
    assert result.stderr.count("XOM: its return is exactly zero") == 1
    assert "XOM was kept" in run(*flags, "--keep-zero-runs").stderr


def test_notes_go_to_standard_error(tmp_path):
    table = (1 + bc.sample_returns().loc[:"2010", ["KO", "XOM", "JNJ"]]).cumprod() * 50
    table.loc[:"2009", "XOM"] = np.nan
    table.loc["2006-06-01":, "KO"] /= 2
    table.to_csv(tmp_path / "prices.csv")
    result = run("solve", *SMALL, "--prices", tmp_path / "prices.csv", "--json", "--c0", 28)
    assert set(json.loads(result.stdout)["weights"]) == {"KO", "JNJ"}
    for expected in ("Left out XOM", "Suspected split: KO on 2006-06-01", "write 28%"):
        assert expected in result.stderr


def test_a_saved_study_gives_the_same_answer_and_flags_override_it(prices, tmp_path):
    path = tmp_path / "study.json"
    first = solved(*SMALL, "--prices", prices, "--r0", -0.001, "--max-weight", 0.4, "--save-study", path)
    prices.unlink()
    assert solved("--study", path)["weights"] == first["weights"]
    changed = solved("--study", path, "--r0-quantile", 1, "--max-weight", "none")
    assert max(changed["weights"].values()) == pytest.approx(1)


def test_a_study_without_its_data_needs_the_same_file(prices, tmp_path):
    path = tmp_path / "study.json"
    first = solved(*SMALL, "--prices", prices, "--save-study", path, "--no-bundle")
    assert solved("--study", path, "--prices", prices)["weights"] == first["weights"]
    prices.write_text(prices.read_text() + "\n")
    for flags in ((), ("--prices", prices)):
        result = run("solve", "--study", path, *flags)
        assert result.exit_code == 2
        assert "prices.csv" in result.stderr
        assert "--prices" in result.stderr


def test_reports_are_written(tmp_path):
    assert run("solve", *SMALL, "--excel", tmp_path / "a.xlsx", "--html", tmp_path / "a.html").exit_code == 0
    assert len(openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames) > 1
    assert "<html" in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--alpha 99", "0.99. (See --alpha)"),
        ("--c0 nan", "--c0"),
        ("--c0 1e999999999", "--c0"),
        ("--c0 0,2", "0.27"),
        ("--c0 none", "--c0"),
        ("--r0 9%", "--r0"),
        ("--r0-annual 9", "9%"),
        ("--r0 0 --r0-annual 0.1", "--r0 and --r0-annual cannot"),
        ("--window 2.5", "--window"),
        ("--tickers KO,XOMM", "XOM"),
        ("--stress 2009-06-01:2007-06-01", "Try --stress 2007-06-01:2009-06-01"),
        ("--as-of 1/3/2012", "--as-of"),
        ("--simulate 0", "--simulate"),
        ("--simulate 3 --seed -1", "--seed"),
        ("--simulate 3 --yahoo", "--yahoo and --simulate cannot"),
        ("--simulate 3 --sim-normal colour=1", "--sim-normal"),
        ("--simulate 3 --sim-stress 2009", "--sim-stress"),
        ("--sim-days 900", "only with --simulate"),
        ("--layout wide", "only with --prices"),
        ("--yahoo", "--tickers"),
        ("--prices absent.csv", "absent.csv"),
        ("--study absent.json", "absent.json"),
        ("--holdings absent.csv", "no file"),
        ("--holdings KO=0.5,KO=0.5", "twice"),
        ("--holdings KO=0.5,XOM", "--holdings"),
        ("--holdings KO=0.5,XOM=half", "half"),
        ("--holdings KO=300,XOM=200", "Try --holdings-unit amounts"),
        ("--sector-limits Energy=0.2", "colon"),
        ("--sector-limits Energy=0.3:0.2", "--sector-limits"),
        ("--turnover-limit 0.2", "--holdings"),
        ("--risk-period 2020 --risk-sample all", "--risk-sample period"),
        ("--excel absent/a.xlsx", "--excel"),
        ("--no-bundle", "--save-study"),
    ],
)
def test_bad_input_gets_one_message(flags, expected):
    result = run("solve", *flags.split())
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert expected in result.stderr


def test_ctrl_c_is_not_mistaken_for_no_portfolio(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(bc.Study, "solve", interrupt)
    result = run("solve")
    assert (result.exit_code, result.stderr.strip()) == (130, "Interrupted.")


def test_a_closed_pipe_is_quiet():
    arguments = [sys.executable, "-c", "from baselcore.cli import main; main()", "solve", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.close()
        assert "Error" not in process.stderr.read()
    assert process.returncode == 141


def test_help_loads_no_heavy_library():
    code = (
        "import sys; from baselcore.cli import main; main(['--help'], standalone_mode=False);"
        "sys.exit(bool({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert all(name in result.stdout for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    assert f"{name} [OPTIONS]" in run(name, "--help").stdout
