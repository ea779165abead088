"""Output on a stream that is not UTF-8."""

import pytest
from click.testing import CliRunner

from baselcore.cli import COMMANDS, main
from tests.market.histories import CSV


def run(*arguments, charset="cp1252"):
    result = CliRunner(charset=charset).invoke(main, arguments)
    assert result.exit_code in (0, 2), result.exception
    return result.output


@pytest.mark.parametrize("command", [(), *[(name,) for name in COMMANDS]])
def test_help_loses_no_character_in_cp1252(command):
    text = run(*command, "--help")
    assert "Usage" in text and "\\u" not in text
    assert text.count("?") == run(*command, "--help", charset="utf-8").count("?")


def test_symbols_are_spelt_out_in_help_results_and_errors():
    words = " ".join(run("solve", "--help").split())
    assert "Confidence level (alpha)" in words and "Capital limit (C0)" in words
    assert "mu" in run("solve", "--tickers", "μ").lower()
    result = run("solve", "--tickers", "KO,PG,XOM", "--c0", "60%", charset="cp437")
    assert "KO" in result and "?" not in result and "\\u" not in result


def test_tickers_that_the_encoding_lacks_stay_distinct(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text(CSV.replace("LOW", "東").replace("TRUE", "京"), encoding="utf-8")
    heading = run("data", str(path), "--returns").splitlines()[0]
    assert set(heading.split(",")) == {"Date", "NA", r"\u6771", r"\u4eac"}
