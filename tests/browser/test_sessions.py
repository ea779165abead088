"""Links, page switches, and two users on one server."""

import psutil
from playwright.sync_api import expect

from baselcore.dashboard.router import PAGES
from baselcore.market import Simulator
from baselcore.study import Study
from tests.browser.driving import ROOT, Tab, serve
from tests.dashboard.driving import is_gone, until


def box(tab, key):
    return tab.widget(key).locator("input")


def test_settings_follow_the_user_and_a_link_restores_them(visit):
    tab = visit("portfolio", source=Simulator(stocks=6, seed=3))
    tab.choose("risk", "CVaR").type("c0", 77.5)
    answer = tab.figure("CVaR")
    tab.switch("Mandate")
    expect(box(tab, "c0")).to_have_value("77.5")
    link = tab.page.url
    assert "/mandate?" in link
    tab.follow(link).see("6 stocks")
    assert tab.figure("CVaR") == answer
    tab.follow(link.replace("c0=0.775", "c0=0.7x")).see("link is damaged").see("6 stocks")
    expect(box(tab, "c0")).to_have_value(f"{100 * Study().c0:g}")


def test_one_users_job_neither_holds_up_another_nor_outlives_its_tab(visit, server):
    def workers():
        return psutil.Process(server.process.pid).children(recursive=True)

    researcher = visit(risk="var", alpha=0.9, rule="basel2.5", c0=1, solver="cvxpy", time_limit=600)
    researcher.see("Solving with cvxpy")
    until(lambda: len(workers()) > 1)
    manager = visit().type("c0", 55)
    assert manager.figure("Variance") and not manager.page.get_by_role("button", name="Cancel").count()
    expect(box(researcher, "c0")).to_have_value("100")

    running = workers()
    researcher.click("Cancel").see("cancelled after")
    until(lambda: all(map(is_gone, running)))
    researcher.click("Run again")
    until(lambda: len(workers()) > 1)
    running = workers()
    researcher.close()
    until(lambda: all(map(is_gone, running)))


def test_a_deep_link_to_a_fresh_server_has_the_sidebar_and_its_settings(browser, tmp_path):
    with serve(tmp_path) as fresh:
        tab = Tab(browser, fresh.url).open("mandate", c0=0.5, risk="cvar")
        expect(tab.page).to_have_title("Mandate · Basel Allocator")
        tab.type("c0", 45).see("Limit 45.00%")
        expect(box(tab, "c0")).to_have_value("45")
        expect(box(tab, "alpha")).to_have_value("99")
        tab.switch("Portfolio").see("Limit 45.00%").close()


def test_a_deep_link_opens_every_page(visit):
    assert set(PAGES) == {path.stem for path in (ROOT / "pages").glob("*.py")}
    tab = visit("portfolio")
    for name, (title, _) in PAGES.items():
        tab.open(name, c0=0.5)
        expect(tab.main.locator("h1").first).to_have_text(title)
        expect(
            tab.page.get_by_test_id("stTopNavLink").filter(has_text="Portfolio", visible=True)
        ).to_have_count(1)
        expect(box(tab, "c0")).to_have_value("50")
        assert not tab.page.get_by_text("Page not found").count()
