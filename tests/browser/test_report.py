"""The HTML report, printed by Chromium."""

import re

import pytest

import baselcore as bc
from tests.reports.results import result

pytestmark = pytest.mark.browser


def test_a_crowded_decision_prints_on_one_sheet(browser):
    tickers = bc.sample_returns().columns
    shocks = [
        f"Energy=-{fall}%,Information Technology=-20%,Financials=-10%,JPM=5%,V=1%" for fall in range(1, 5)
    ]
    study = bc.Study(
        window=100,
        windows=2,
        holdings=dict.fromkeys(tickers, 50_000),
        holdings_unit="amounts",
        c0="40% below today",
        cap={"frtb": "today", "basel3(ell=4)": 0.9},
        scenario=("2008", "2011", "1990-01-02:1990-06-01", *shocks),
    )
    page = browser.new_page()
    try:
        page.set_content(bc.html_report(*result(study)).decode())
        assert "Largest trades" in page.inner_text(".decision")
        page.evaluate("document.querySelectorAll('.decision ~ *').forEach(each => each.remove())")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    finally:
        page.close()
