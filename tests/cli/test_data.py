import io

import numpy as np
import pandas as pd
import pytest

from tests.cli.running import run
from tests.market.fake_yahoo import FakeYahoo
from tests.market.histories import CSV, PRICES, RETURNS, bars, with_cell


def printed(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), index_col="Date", parse_dates=True)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "prices.csv"


def test_returns_are_printed_in_full_and_can_be_read_again(tmp_path, file):
    for ticker in PRICES:
        bars(ticker).to_csv(tmp_path / f"{ticker}.csv")
    result = run("data", tmp_path, "--returns")
    pd.testing.assert_frame_equal(printed(result), RETURNS, check_freq=False, rtol=1e-12)
    file.write_text(result.stdout)
    assert run("data", file, "--returns").stdout == result.stdout


def test_notes_stay_out_of_the_csv(file):
    file.write_text(with_cell(4, 2, ""))
    result = run("data", file, "--returns", "--tickers", "na")
    assert list(printed(result).columns) == ["NA"]
    assert "carried forward" in result.stderr


def test_the_summary_shows_what_was_understood(file):
    PRICES.to_csv(file, sep=";", decimal=",", date_format="%d.%m.%Y")
    summary = run("data", file).stdout
    assert "29 daily returns from 2023-05-02 to 2023-06-09" in summary
    assert all(word in summary for word in ("semicolons", "wide", "day-first", "comma", "Consumer"))


def test_a_question_names_the_flag_that_answers_it(file):
    (100 * RETURNS).to_csv(file)
    asked = run("data", file, "--returns")
    assert (asked.exit_code, asked.stdout) == (2, "")
    assert "--units" in asked.stderr
    np.testing.assert_allclose(printed(run("data", file, "--returns", "--units", "percent")), RETURNS)


def test_a_ticker_cannot_become_a_formula(file):
    file.write_text(CSV.replace("NA", "=1+1"))
    assert "'=1+1" in printed(run("data", file, "--returns")).columns


def test_yahoo_gives_a_result_for_each_symbol(monkeypatch):
    monkeypatch.setattr("curl_cffi.requests.Session.request", FakeYahoo(PRICES).request)
    result = run("data", "--yahoo", "--refresh", "--tickers", "low,nosuch")
    assert result.exit_code == 0
    assert "downloaded" in result.stdout
    assert "NOSUCH: unknown to Yahoo" in result.stderr


@pytest.mark.parametrize("arguments", [["absent.csv"], ["--yahoo"], ["--refresh"], ["a.csv", "--yahoo"]])
def test_bad_input_exits_with_two(arguments):
    result = run("data", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Error: ")
