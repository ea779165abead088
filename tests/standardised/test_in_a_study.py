"""The standardised approach on the command line, and in saved studies, links, reports and backtests."""

import io
import json

import openpyxl
import pytest

import baselcore as bc
from baselcore.backtesting.wording import notes
from baselcore.dashboard.state import links
from tests.cli.running import run, solved
from tests.standardised import books

TICKERS = ("GE", "KO", "RRC")
ISSUERS = {"GE": {"rating": "BBB"}, "RRC": {"bucket": 9, "rating": "B"}, "KOO": {"rating": "A"}}
STUDY = bc.Study(tickers=TICKERS, issuers=ISSUERS, rule="frtb-sa", c0=0.36, r0=-0.01, windows=2)


def by_hand(weights, maturity=1):
    return books.capital(
        [6, 5, 9], ["BBB", "unrated", "B"], [weights.get(each, 0) for each in TICKERS], maturity
    )


@pytest.fixture
def flags(tmp_path):
    (tmp_path / "issuers.csv").write_text("Ticker,Bucket,Rating\nGE,,BBB\nRRC,9,B\nKOO,,A\n")
    return "--tickers", ",".join(TICKERS), "--windows", 2, "--issuers", tmp_path / "issuers.csv"


@pytest.mark.parametrize(
    "goal",
    [
        ("--rule", "frtb-sa", "--maturity", 0.25, "--c0", "30%", "--r0", -0.01),
        ("--model", "max-return", "--b0", 1, "--cap", "frtb-sa(maturity=0.25)=30%"),
        ("--risk", "frtb-sa", "--maturity", 0.25, "--rule", "none"),
    ],
)
def test_it_serves_as_rule_cap_and_risk(flags, goal):
    document = solved(*flags, *goal)
    explained = document["standardised"]["proposed"]
    assert document["status"] == "optimal"
    assert document["capital"] == pytest.approx(by_hand(document["weights"], 0.25))
    for table in ("buckets", "stocks"):
        assert sum(row["charge"] for row in explained[table].values()) == pytest.approx(document["capital"])
    assert explained["assumed"].get("rating", 0) == pytest.approx(document["weights"]["KO"])
    assert list(explained["rules"]) == ["frtb-sa", "frtb"]


def test_evaluate_explains_the_holdings_and_says_what_was_assumed(flags):
    result = run("evaluate", *flags, "--holdings", "GE=50%,KO=25%,RRC=25%", "--rule", "frtb-sa", "--c0", 1)
    assert f"{by_hand({'GE': 0.5, 'KO': 0.25, 'RRC': 0.25}):.2%}" in result.stdout
    assert "Small emerging" in result.stdout and "Read 3 issuers" in result.stderr
    assert "an advanced economy for 75%; no credit rating for 25%" in result.stderr
    assert "match no chosen stock: KOO" in result.stderr


def test_a_saved_study_and_a_link_keep_the_issuers(tmp_path):
    bc.save_study(STUDY, path := tmp_path / "study.json")
    assert json.loads(path.read_text())["study"]["issuers"] == ISSUERS
    assert bc.open_study(path) == STUDY == links.from_query(links.to_query(STUDY))[0]
    assert STUDY.scenario_key != STUDY.replace(issuers={}).scenario_key
    cleared = solved("--study", path, "--issuers", "none", "--c0", 1)
    assert cleared["standardised"]["proposed"]["assumed"]["rating"] == pytest.approx(1)


def test_the_reports_explain_the_charge():
    market, problem = STUDY.market(), STUDY.problem()
    solution = STUDY.solve(problem)
    book = openpyxl.load_workbook(io.BytesIO(bc.workbook(STUDY, market, problem, solution)))
    headings, *rows = book["Capital by bucket"].values
    column = headings.index("Capital, % of portfolio")
    assert sum(row[column] for row in rows) == pytest.approx(100 * by_hand(solution.weights))
    page = bc.html_report(STUDY, market, problem, solution).decode()
    assert all(
        text in page for text in ("Capital by scenario", "Default risk: ", "RRC: 9, B", "no credit rating")
    )


def test_a_backtest_keeps_within_the_limit():
    result = bc.backtest(STUDY, start="2022-06-30", rebalance="quarterly")
    steps = next(iter(result.tracks.values())).steps
    assert len(steps) > 1 and all(by_hand(step.weights) <= 0.36 + 1e-7 for step in steps)
    assert any("same buckets and ratings" in note for note in notes(result))
