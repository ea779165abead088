import io
import re

import pandas as pd
from playwright.sync_api import expect


def test_a_backtest_is_watched_cancelled_run_again_and_read(visit):
    tab = visit("backtest", tickers=("KO", "JNJ", "AAPL", "XOM"), windows=2, window=100, c0=0.6)
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.see("a year after costs").idle()
    expect(tab.widget("backtest.value")).to_be_in_viewport(ratio=0.4)

    tab.main.get_by_text("Dates, costs and other models").click()
    tab.choose("walk.rebalance", "weekly")
    tab.click("Run the backtest").see("decisions, up to").see("Value after costs")
    tab.click("Cancel").see("as far as it got").see("a year after costs")

    tab.choose("walk.rebalance", "yearly").see("of 10 decisions").see("a year after costs").idle()
    assert re.fullmatch(r"\d\.\d\d", tab.figure("VaR realised / promised"))
    performance = pd.read_csv(io.BytesIO(tab.download("Download performance")), index_col="strategy")
    assert list(performance.index[1:]) == ["No cap", "Equal weight"]
    assert tab.figure("Turnover a year") == f"{performance['annual_turnover'].iloc[0]:.0%}"

    tab.page.get_by_role("tab", name="VaR exceptions").click()
    tab.choose("backtest.strategy", "Equal weight").see("Kupiec's test").see("forecast the evening before")
