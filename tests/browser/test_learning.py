"""The Capital and Learn pages, and the HTML report, in a browser."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from baselcore.reports.page import html_report
from tests.reports.results import AWKWARD, awkward_study, result


def test_a_manager_sees_where_the_capital_comes_from(visit):
    tab = visit("capital", as_of="2012-03-01", risk="variance", c0=0.27)
    tab.see("27.00% capital, exactly the limit").see("6 × the mean of 60 windows").see("2008-10-09")
    assert tab.type("capital.portfolio_value", 10_000_000).figure("Risk-weighted assets") == "33.75 m"
    tab.choose("capital.under.basel3", "Basel 2.5").see("The normal part").see("The stressed part")
    tab.main.get_by_text("Tables to download").click()
    stocks = pd.read_csv(io.BytesIO(tab.download("Download capital by stock")))
    shown = float(tab.figure("Capital").rstrip("%"))
    assert stocks["Capital, % of portfolio"].sum() == pytest.approx(shown, abs=0.005)


def test_a_student_follows_a_lesson_and_tries_a_preset(visit):
    tab = visit("learn").see("VaR rises from")
    tab.widget("learn.alpha").get_by_role("slider").press("ArrowRight")
    tab.see("VaR falls from 20.00%")

    tab.page.get_by_role("tab", name="The ADM, step by step").click()
    tab.see("Iteration 120 holds").idle().see("Within the limit")
    tab.widget("learn.iteration").get_by_role("slider").press("ArrowRight")
    tab.see("Iteration 121 holds").idle()
    expect(tab.page.locator(".katex-error")).to_have_count(0)

    tab.click("A cap that cannot be met").see("No portfolio earns")
    expect(tab.main.locator("h1")).to_contain_text("Portfolio")
    tab.click("capital limit to").switch("Capital").see("charges the solved portfolio 26.4")


def test_the_report_draws_its_charts_with_no_request_and_keeps_names_as_text(browser, tmp_path):
    report = tmp_path / "report.html"
    report.write_bytes(html_report(*result(awkward_study())))
    requests, faults = [], []
    with browser.new_page() as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(report.as_uri())
        expect(page.locator(".chart:has(.main-svg)")).to_have_count(page.locator("figure").count())
        assert set(AWKWARD) <= set(page.locator("td").all_inner_texts())
        assert set(AWKWARD) <= set(page.locator(".ytick text").all_text_contents())
    assert (requests, faults) == ([report.as_uri()], [])
