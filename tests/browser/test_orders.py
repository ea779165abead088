"""Few stocks and whole shares, from the folded controls to the downloaded order list, in the browser."""

import io

import pandas as pd

import baselcore as bc


def test_the_downloaded_orders_are_the_librarys(visit):
    tab = visit("mandate", portfolio_value=1e6, lot_size=10)
    tab.page.get_by_text("Few stocks and whole shares").click()
    tab.type("mandate.max_stocks", 5)
    tab.idle()
    tab.switch("Portfolio").see("They leave").idle()
    listed = pd.read_csv(io.BytesIO(tab.download("Download orders")), index_col="ticker")

    study = bc.Study(portfolio_value=1e6, lot_size=10, max_stocks=5)
    assert listed["shares"].to_dict() == bc.orders(study.problem(), study.solve().weights)["shares"].to_dict()
