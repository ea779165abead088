from baselcore.market import Sample

PRICES = Sample().load().prices[["JNJ", "KO", "PG", "XOM"]]


def choose_source(tab, name):
    tab.widget("data.kind").get_by_text(name).click()
    return tab.idle()


def upload(tab, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    tab.widget("data.upload").locator("input").set_input_files(file)


def test_a_doubtful_upload_asks_and_then_follows_the_user_to_other_pages(visit):
    tab = choose_source(visit("data").see("all 20 stocks"), "My files")
    upload(tab, "my_*views*.csv", (100 * PRICES.pct_change()).round(4).to_csv(sep=";", decimal=","))
    tab.see("a typical return is").see("all 20 stocks").idle()
    tab.choose("data.read.units", "percent").see("my_*views*.csv: all 4 stocks")
    tab.switch("Portfolio").switch("Data").see("What was understood of my_*views*.csv")


def test_without_a_network_yahoo_offers_the_sample(visit):
    tab = choose_source(visit("data"), "S&P 500 and Yahoo")
    tab.widget("data.symbols").locator("input").fill("Coca")
    tab.page.get_by_role("option", name="KO · ").click()
    tab.page.keyboard.press("Escape")
    tab.idle().click("Fetch prices").see("KO: Yahoo could not be reached")
    tab.click("Use the sample").see("The sample is for demonstration only")
