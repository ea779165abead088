"""Issuers uploaded and edited on the Capital page, in the browser."""

import baselcore as bc

BOOK = {"KO": 0.5, "XOM": 0.5}


def test_the_charge_follows_an_upload_an_edit_and_undo(visit):
    settings = {"tickers": tuple(BOOK), "holdings": BOOK, "model": "min-trade", "rule": "frtb-sa", "c0": 0.9}

    def shows(issuers):
        capital = bc.FRTBSA().value(bc.Study(**settings, issuers=issuers).scenarios(), BOOK)
        tab.see(f"FRTB (standardised) charges the solved portfolio {capital:.2%}").idle()

    tab = visit("capital", **settings)
    shows({})
    tab.see("no credit rating for 100%").see("Standardised beside internal-model capital")
    tab.main.get_by_text("Issuers: buckets and ratings").click()
    tab.upload("issuers.file", "issuers.csv", b"Ticker;Rating\nXOM;AA-\n").see("Read 1 issuer")
    shows({"XOM": {"rating": "AA"}})

    # The table is drawn on a canvas, so its cells are reached with the keyboard from the first one.
    tab.main.get_by_test_id("stDataFrame").first.click(position={"x": 20, "y": 50})
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        tab.page.keyboard.press(key, delay=100)
    tab.page.get_by_role("option", name="BBB", exact=True).click()
    shows({"XOM": {"rating": "AA"}, "KO": {"rating": "BBB"}})
    assert b"KO,,BBB,,," in tab.download("Download issuers")

    tab.click("Undo")
    shows({"XOM": {"rating": "AA"}})
