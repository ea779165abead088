"""The errand from the shell: limits as people state them, scenarios, alternatives and one's own trade."""

import json

import pytest

import baselcore as bc
from tests.cli.running import run, solved

BOOK = ("--tickers", "BAC,KO,XOM", "--window", 100, "--windows", 2)
BOOK += ("--holdings", "BAC=600000,XOM=400000", "--holdings-unit", "amounts")
CUT = (*BOOK, "--c0", "10% below today")


def test_scenarios_come_in_order_with_signed_results():
    names = ["Energy=-20%,BAC=5%", "2020-02-19:2020-03-23", "2020"]
    document = solved(*CUT, *(word for name in names for word in ("--scenario", name)))
    shocks, period, episode = document["scenarios"]
    growth = (1 + bc.sample_returns().loc["2020-02-20":"2020-03-23"]).prod() - 1
    assert [each["name"] for each in document["scenarios"]] == names
    assert shocks["before"] == pytest.approx(-0.05)
    assert period["after"] == pytest.approx(sum(w * growth[t] for t, w in document["weights"].items()))
    assert episode["before"] == period["before"] < 0
    assert document["capital"] == pytest.approx(0.9 * document["holdings"]["capital"])
    assert document["target_return"] is None


def test_the_output_leads_with_the_decision():
    text = run("solve", *BOOK, "--rule", "none", "--cap", "basel3=$500,000", "--scenario", "2008").stdout
    places = [text.index(word) for word in ("Sell ", "Today", "past mean", "To trade", "Autumn", "Holding")]
    assert places == sorted(places) and "500,000" in text


def test_a_target_or_a_saved_goal_stays_when_the_limit_is_relative(tmp_path):
    assert solved(*CUT, "--r0-annual", "-25.2%")["target_return"] == pytest.approx(-0.001)
    released = solved(*BOOK, "--c0", 0.9, "--save-study", tmp_path / "s.json")
    assert (
        solved("--study", tmp_path / "s.json", "--c0", "today")["target_return"] == released["target_return"]
    )
    today = solved(*BOOK, "--c0", 0.9, "--r0", "today")
    assert today["target_return"] == pytest.approx(today["holdings"]["expected_return"])


def test_alternatives_from_both_commands_gather_in_a_study(tmp_path):
    files = ("--study", tmp_path / "s.json", "--save-study", tmp_path / "s.json")
    first = solved(*CUT, "--keep", "Smallest", *files[2:])
    own = run("evaluate", *files, "--set", "BAC=200000 USD", "--use-cash", "--keep", "Mine", "--json")
    document = json.loads(own.stdout)
    assert own.exit_code == 0 and document["trades"]["BAC"]["amount"] == pytest.approx(400_000)
    assert list(document["alternatives"]) == ["Today", "Smallest", "Mine"]
    assert document["alternatives"]["Smallest"]["capital"] == pytest.approx(first["capital"])
    assert list(solved(*files, "--drop", "Smallest")["alternatives"]) == ["Today", "Mine"]


def test_evaluate_shows_todays_capital_and_exits_with_one_over_the_limit():
    result = run("evaluate", *CUT)
    assert result.exit_code == 1
    assert all(words in result.stdout for words in ("over the limit", "FRTB", "one more unit", "KO "))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("solve", "--scenario", "1929"), "--scenario"),
        (("solve", "--c0", "10% below today"), "--holdings"),
        (("solve", "--c0", "$5m"), "--portfolio-value"),
        (("solve", "--keep", "Today"), "other than Today"),
        (("evaluate",), "--holdings"),
        (("evaluate", *BOOK, "--set", "KO=5"), "5%"),
    ],
)
def test_bad_input_gets_one_message(arguments, words):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "") and words in result.stderr


def test_a_scenario_with_no_holdings_and_no_portfolio_has_no_result():
    (scenario,) = solved("--c0", "1%", "--scenario", "2020")["scenarios"]
    assert (scenario["name"], scenario["before"], scenario["after"]) == ("2020", None, None)
