"""What a reload keeps, who can see it, and what the page says about the rest."""

from playwright.sync_api import expect

from baselcore.market import Sample

PRICES = Sample().load().prices[["JNJ", "KO", "PG", "XOM"]]
BLOCK_COOKIE = """
const real = Object.getOwnPropertyDescriptor(Document.prototype, "cookie");
Object.defineProperty(document, "cookie", {get: () => real.get.call(document), set() {}});
"""


def test_uploads_survive_reloads_in_their_own_browser_alone_unless_it_blocks_cookies(visit, new_tab):
    tab = visit("data", windows=2, holdings={"KO": 0.4, "PG": 0.6})
    tab.widget("data.kind").get_by_text("My files").click()
    tab.idle().upload("data.upload", "mine.csv", (100 * PRICES.pct_change()).round(4).to_csv().encode())
    tab.see("a typical return is").idle()
    tab.reload().see("a typical return is")  # The file is kept even before the study can use it.
    tab.upload("data.upload", "mine.csv", PRICES.to_csv().encode())
    tab.see("mine.csv: all 4 stocks").idle().see("replaced the earlier copy").type("c0", 77)
    tab.reload().see("mine.csv: all 4 stocks")
    expect(tab.box("c0")).to_have_value("77")
    assert not tab.page.get_by_text("blocks cookies").filter(visible=True).count()

    stranger = new_tab()
    stranger.page.add_init_script(BLOCK_COOKIE)
    stranger.follow(tab.page.url).see("are not available")
    assert "mine.csv" not in stranger.page.content()
    stranger.widget("data.kind").get_by_text("My files").click()
    stranger.idle().upload("data.upload", "other.csv", PRICES.to_csv().encode()).see("blocks cookies")
