"""The Capital and Learn pages, and the HTML report, in a browser."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from baselcore.dashboard.panels.learn.lessons import LESSONS
from baselcore.dashboard.panels.learn.screen import TABS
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


def test_a_teacher_follows_a_link_and_every_lesson_fits_a_projector(new_tab):
    tab = new_tab()
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.follow(f"{tab.url}/learn?lesson=adm-updates").see("Iteration 1: x cuts")
    tab.widget("learn.adm-updates").get_by_role("slider").press("ArrowRight")
    tab.see("Iteration 1: y has")
    expect(tab.sidebar).to_have_count(0)

    for name in LESSONS:
        tab.page.get_by_role("tab", name=TABS[name]).click()
        expect(tab.page).to_have_url(f"{tab.url}/learn?lesson={name}")
        question = tab.widget(f"learn.{name}.answer")
        answer = question.get_by_test_id("stExpanderDetails")
        question.get_by_text("Show the answer").click()
        expect(answer).to_be_in_viewport(ratio=1)
        expect(tab.widget(f"learn.{name}.picture").locator(".main-svg").first).to_be_in_viewport(ratio=1)
        expect(tab.page.locator(".katex-error")).to_have_count(0)

    tab.page.get_by_role("tab", name="Presets").click()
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
