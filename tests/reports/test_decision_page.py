"""The first page of the report, and the first sheet of the workbook."""

import io

import openpyxl
import pytest

import baselcore as bc
from tests.reports.results import result
from tests.reports.test_reports import Page

STUDY = bc.Study(
    tickers=("BAC", "KO", "XOM"),
    window=100,
    windows=2,
    holdings={"BAC": 600_000, "XOM": 400_000},
    holdings_unit="amounts",
    c0="$500k",
    scenario=("Energy=-20%", "2020"),
    alternatives={"=1+1 <i>": {"KO": 1}},
)


@pytest.fixture(scope="module")
def run():
    return result(STUDY)


def test_the_page_opens_on_the_decision_and_the_inputs_follow(run):
    page = Page(bc.html_report(*run))
    order = ["Figures", "500,000", "Trades", "Sell", "Energy=-20%", "-8.00%", "-80,000", "Caveats", "Inputs"]
    places = [page.texts.index(text) for text in [*order, "Alternatives", "=1+1 <i>"]]
    assert places == sorted(places) and page.texts[3].startswith("Sell BAC")
    assert "50% of portfolio ($500,000)" in page.texts and "i" not in page.tags


def test_the_first_sheet_holds_the_same_results_as_numbers(run):
    book = openpyxl.load_workbook(io.BytesIO(bc.workbook(*run)))
    rows = {row[0]: row[1:] for row in book.worksheets[0].values}
    assert book.sheetnames[:2] == ["Summary", "Inputs"]
    assert bc.decide(STUDY).recommendation in rows
    assert rows["Capital in money"][1] == pytest.approx(500_000)
    assert rows["Energy=-20%"][:2] == pytest.approx((-0.08, -80_000))
    assert rows["Buy"][:2] == ("KO", pytest.approx(1e6 * run[3].weights["KO"]))
    assert {row[0]: row[-1] for row in book["Trades"].values}["BAC"] == "Sell"
    assert (book["Alternatives"]["C1"].value, book["Alternatives"]["C1"].data_type) == ("=1+1 <i>", "s")
