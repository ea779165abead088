import io
import json
import re
import zipfile
from html.parser import HTMLParser

import openpyxl
import pytest

from baselcore.model import Figures, Solution, Status, Stop
from baselcore.reports.page import html_report
from baselcore.reports.workbook import workbook
from baselcore.risk import Basel3
from baselcore.risk.rules import DISCLAIMER
from baselcore.study import Study
from tests.reports.results import AWKWARD, FILE_NAME, awkward_study, result


class Page(HTMLParser):
    """The tags of a page, and its text outside scripts and styles."""

    def __init__(self, content):
        super().__init__()
        self.tags, self.texts, self.figures, self.links = [], [], [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(dict(attrs).get("type") or tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        if data.strip() and self.tags[-1] == "application/json":
            self.figures.append(json.loads(data))
        elif data.strip() and self.tags[-1] not in ("script", "style"):
            self.texts.append(data)


def sheets(run):
    book = openpyxl.load_workbook(io.BytesIO(workbook(*run)))
    return {sheet.title: list(sheet.values) for sheet in book}


def column(sheet, heading):
    return {row[0]: row[sheet[0].index(heading)] for row in sheet[1:]}


@pytest.fixture(scope="module")
def desk():
    held = {"KO": 1000, "BAC": 5000}
    return result(Study(as_of="2012-03-01", risk="variance", c0=0.27, holdings=held, holdings_unit="shares"))


def test_the_workbook_holds_the_results_own_numbers(desk):
    study, market, problem, solution = desk
    book, value = sheets(desk), study.value(market)
    weights = solution.weights[solution.weights > 1e-9]
    assert column(book["Weights"], "Weight, %") == pytest.approx(dict(100 * weights))
    assert column(book["Trades"], "Shares")["BAC"] == pytest.approx(-5000)
    assert sum(column(book["Trades"], "Amount").values()) == pytest.approx(0, abs=1e-4)
    assert sum(column(book["Capital by stock"], "Capital, % of portfolio").values()) == pytest.approx(27)
    assets = column(book["Capital by rule"], "Risk-weighted assets")
    assert assets[Basel3.label] == pytest.approx(12.5 * 0.27 * value)
    assert column(book["Limits"], "State")[f"{Basel3.label} capital limit"] == "binds"
    held = column(book["Result"], "Current holdings")
    assert held["Expected return, % a year"] == pytest.approx(25200 * problem.scenarios.mean @ problem.held)
    assert DISCLAIMER in [row[0] for row in book["Summary"]]


def test_the_inputs_say_what_each_default_came_to(desk):
    inputs = dict(sheets(desk)["Inputs"])
    assert inputs["Capital limit (C₀)"] == "27% of portfolio"
    assert inputs["Stressed multiplier (ℓ)"] == "6"
    assert inputs["Capital rule"] == Basel3.label
    assert float(inputs["Target return (r₀)"].split("%")[0]) == pytest.approx(25200 * desk[2].min_return)
    assert "Risk budget (b₀)" not in inputs


def test_the_page_holds_tables_and_charts_and_links_to_nothing(desk):
    page = Page(html_report(*desk))
    assert {"Inputs", "Weights", "Trades", "Capital by rule", "-5,000.00", DISCLAIMER} <= set(page.texts)
    assert len(page.figures) >= 6
    assert all(figure["data"] for figure in page.figures)
    assert page.links == ["data:,"]


@pytest.mark.parametrize("holdings", [{}, {"KO": 1}])
def test_a_result_with_no_portfolio_says_why(holdings):
    run = result(Study(as_of="2012-03-01", c0=0.2, holdings=holdings))
    book, page = sheets(run), Page(html_report(*run))
    assert book["Summary"][2][0].startswith("No portfolio earns")
    assert any(text.startswith("No portfolio earns") for text in page.texts)
    assert "Trades" not in book
    assert ("Weights" in book) == bool(page.figures) == bool(holdings)
    assert ("Weights and capital are those of the current holdings." in page.texts) == bool(holdings)


@pytest.mark.parametrize(
    "settings",
    [
        {"risk": "variance", "rule": "none"},
        {"risk": "basel2.5", "rule": "frtb", "cash_rate": 0.01, "portfolio_value": 1e6},
        {"model": "max-return", "risk": "var", "gross_limit": 1.6, "stock_limits": {"KO": (None, 0.1)}},
        {"model": "min-trade", "holdings": {"KO": 1}, "sector_limits": {"Energy": (0.1, 0.2)}},
    ],
)
def test_any_model_can_be_reported_even_with_its_limits_broken(settings):
    study = Study(as_of="2010-01-04", **settings)
    problem = study.problem()
    figures = Figures.of(problem, {"KO": 1.2, "GE": -0.2})
    raw = Solution("adm-paper", Status.VIOLATES_LIMITS, Stop.ITERATIONS, "No answer.", figures)
    run = study, study.market(), problem, raw
    assert column(sheets(run)["Weights"], "Weight, %") == pytest.approx({"KO": 120, "GE": -20})
    assert b'class="answer unmet"' in html_report(*run)


def test_tickers_and_file_names_stay_text():
    run = result(awkward_study())
    book = sheets(run)
    assert set(column(book["Weights"], "Weight, %")) == set(AWKWARD)
    assert FILE_NAME in dict(book["Inputs"])["Source of returns"]
    with zipfile.ZipFile(io.BytesIO(workbook(*run))) as archive:
        cells = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name)
    assert b"<sheetData>" in cells
    assert not re.search(rb"<f[ >]|<hyperlink", cells)

    page = Page(html_report(*run))
    assert set(AWKWARD) <= set(page.texts)
    assert page.tags.count("script") == 2
    assert not {"b", "i"} & set(page.tags)
    assert "<B>" not in json.dumps([figure["data"] for figure in page.figures])
