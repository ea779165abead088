"""Links, page switches, and two users on one server."""

import psutil
from playwright.sync_api import expect

from baselcore.market import DataFile, Files, Sample, Simulator
from baselcore.study import Study
from baselcore.study.storage import dump_study
from tests.browser.driving import Tab, serve
from tests.dashboard.driving import is_gone, until


def test_a_deep_link_to_a_fresh_server_has_settings_that_follow_the_user_and_the_link(browser, tmp_path):
    with serve(tmp_path) as fresh:
        tab = Tab(browser, fresh.url).open("mandate", source=Simulator(stocks=6, seed=3), c0=0.9, risk="cvar")
        expect(tab.page).to_have_title("Mandate · Basel Allocator")
        answer = tab.type("c0", 77.5).see("Limit 77.50%").figure("CVaR")
        expect(tab.box("alpha")).to_have_value("99")
        link = tab.page.url
        assert "/mandate?" in link
        tab.switch("Portfolio").see("Limit 77.50%")
        expect(tab.box("c0")).to_have_value("77.5")

        tab.follow(f"{link}&alpha=0.9x").see("link is damaged").see("6 stocks")
        assert tab.figure("CVaR") == answer
        expect(tab.box("c0")).to_have_value("77.5")
        expect(tab.box("alpha")).to_have_value("99")
        tab.close()
        assert not tab.outside


def test_one_users_job_holds_up_nobody_and_ends_with_a_cancel_a_reload_or_its_tab(visit, server):
    def workers():
        """The job's processes, once it has started."""
        until(lambda: len(psutil.Process(server.process.pid).children(recursive=True)) > 1)
        return psutil.Process(server.process.pid).children(recursive=True)

    source = Files(files=[DataFile.of("book.csv", Sample().load().prices.to_csv().encode())])
    slow = Study(source=source, risk="var", alpha=0.9, rule="basel2.5", c0=1, solver="cvxpy", time_limit=600)
    researcher, manager = visit("mandate"), visit("mandate")
    researcher.upload("open", "study.json", dump_study(slow)).see("Solving with cvxpy")
    running = workers()
    manager.type("c0", 55)
    assert manager.figure("Volatility") and not manager.page.get_by_role("button", name="Cancel").count()
    expect(researcher.box("c0")).to_have_value("100")
    researcher.click("Cancel").see("cancelled after")
    until(lambda: all(map(is_gone, running)))

    researcher.click("Run again")
    running = workers()
    researcher.page.reload()
    researcher.see("closed or disconnected: Solving with cvxpy").see("book.csv")
    until(lambda: all(map(is_gone, running)))

    running = workers()  # the reloaded page starts the solve again
    researcher.close()
    until(lambda: all(map(is_gone, running)))
