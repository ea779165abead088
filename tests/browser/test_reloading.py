"""What a reload keeps, who can see it, and what the page says about the rest."""

from playwright.sync_api import expect

from baselcore.market import DataFile, Files, Sample
from baselcore.study import Study
from baselcore.study.storage import dump_study

PRICES = Sample().load().prices[["JNJ", "KO", "PG", "XOM"]]
BLOCK_COOKIE = """
const real = Object.getOwnPropertyDescriptor(Document.prototype, "cookie");
Object.defineProperty(document, "cookie", {get: () => real.get.call(document), set() {}});
"""


def upload(tab, name, content, uploader="data-upload"):
    box = tab.page.locator(f"[class*='st-key-{uploader}'] input")
    box.set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def reload(tab):
    tab.page.reload()
    return tab.idle()


def test_uploads_survive_reloads_in_their_own_browser_alone(visit):
    tab = visit("data", windows=2, holdings={"KO": 0.4, "PG": 0.6})
    tab.widget("data.kind").get_by_text("My files").click()
    upload(tab.idle(), "mine.csv", (100 * PRICES.pct_change()).round(4).to_csv().encode())
    tab.see("a typical return is").idle()
    reload(tab).see("a typical return is")  # The file is kept even before the study can use it.
    upload(tab, "mine.csv", PRICES.to_csv().encode())
    tab.see("mine.csv: all 4 stocks").idle().see("replaced the earlier copy").type("c0", 77)
    reload(tab).see("mine.csv: all 4 stocks")
    expect(tab.widget("c0").locator("input")).to_have_value("77")
    assert not tab.page.get_by_text("blocks cookies").filter(visible=True).count()

    stranger = visit().follow(tab.page.url).see("are not available")
    assert "mine.csv" not in stranger.page.content()


def test_an_opened_study_survives_and_a_stopped_job_is_named(visit):
    source = Files(files=[DataFile.of("book.csv", Sample().load().prices.to_csv().encode())])
    slow = {"risk": "var", "alpha": 0.9, "rule": "basel2.5", "c0": 1, "solver": "cvxpy", "time_limit": 600}
    tab = visit()
    tab.sidebar.get_by_text("Save, open and share").click()
    upload(tab.idle(), "study.json", dump_study(Study(source=source, **slow)), "open")
    tab.see("Solving with cvxpy")
    tab.page.reload()
    tab.see("closed or disconnected: Solving with cvxpy").see("book.csv")


def test_a_browser_that_blocks_cookies_is_warned_before_it_loses_anything(visit):
    tab = visit("data")
    tab.page.context.clear_cookies()
    tab.page.add_init_script(BLOCK_COOKIE)
    reload(tab).widget("data.kind").get_by_text("My files").click()
    upload(tab.idle(), "mine.csv", PRICES.to_csv().encode())
    tab.see("blocks cookies")


def test_reset_clears_rejected_values_from_their_boxes(visit):
    tab = visit("mandate")
    tab.type("mandate.holdings", "KO, lots").see("The setting is unchanged")
    tab.sidebar.get_by_text("Dates and windows").click()
    tab.idle().type("windows", 0).type("mandate.max_weight", -7).click("Reset")
    expect(tab.widget("mandate.holdings").locator("textarea")).to_have_value("")
    expect(tab.widget("windows").locator("input")).to_have_value("60")
    expect(tab.widget("mandate.max_weight").locator("input")).not_to_have_value("-7")
    assert not tab.page.get_by_text("The setting is unchanged").count()
    assert not tab.page.locator("input[aria-invalid=true]").count()
