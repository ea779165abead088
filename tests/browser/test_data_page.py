from baselcore.market import Sample

PRICES = Sample().load().prices[["JNJ", "KO", "PG", "XOM"]]


def choose_source(tab, name):
    tab.widget("data.kind").get_by_text(name).click()
    return tab.idle()


def test_yahoo_offers_the_sample_when_offline_and_a_doubtful_upload_follows_the_user(visit):
    tab = choose_source(visit("data").see("all 20 stocks"), "S&P 500 and Yahoo")
    tab.box("data.symbols").fill("Coca")
    tab.page.get_by_role("option", name="KO · ").click()
    tab.page.keyboard.press("Escape")
    tab.idle().click("Fetch prices").see("KO: Yahoo could not be reached")
    tab.click("Use the sample").see("The sample is for demonstration only")

    percentages = (100 * PRICES.pct_change()).round(4).to_csv(sep=";", decimal=",").encode()
    choose_source(tab, "My files").upload("data.upload", "my_*views*.csv", percentages)
    tab.see("a typical return is").see("all 20 stocks").idle()
    tab.choose("data.read.units", "percent").see("my_*views*.csv: all 4 stocks")
    tab.switch("Portfolio").switch("Data").see("What was understood of my_*views*.csv")
