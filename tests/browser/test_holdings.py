"""A broker's export and a file of recent prices in, a trade list out, in the browser."""

import io

import pandas as pd
import pytest

import baselcore as bc
from tests.cli.test_holdings_flags import write_desk


def test_an_export_and_recent_prices_give_the_librarys_trade_list(visit, tmp_path):
    prices, export, _ = write_desk(tmp_path)
    tab = visit("data", c0=0.45)
    tab.widget("data.kind").get_by_text("My files").click()
    tab.idle().upload("data.upload", prices.name, prices.read_bytes())
    tab.see("prices.csv").idle()
    tab.click("worst").switch("Mandate")

    tab.upload("holdings.file", export.name, export.read_bytes())
    tab.see("Skipped as totals: row 9").see("AMD 01/20/2023 70.00 C (option").see(
        "Make this the model"
    ).idle()
    listed = pd.read_csv(io.BytesIO(tab.download("Download trades")), index_col="Ticker")

    source, held = bc.Files.from_paths(prices), bc.read_holdings(export)
    study = bc.Study(source=source, holdings=held, stress="worst", model="min-trade", c0=0.45)
    market = study.market()
    right = bc.trades(study.current_weights(market), study.solve().weights, study.value(market))
    assert listed["Amount"].to_dict() == pytest.approx(right["amount"].to_dict(), abs=1)
