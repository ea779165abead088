import io
import re

import pandas as pd
from playwright.sync_api import expect


def test_a_backtest_is_watched_cancelled_run_again_and_read(visit):
    tab = visit("backtest", tickers=("KO", "JNJ", "AAPL", "XOM"), windows=2, window=100, c0=0.6)
    tab.choose("walk.rebalance", "weekly")
    tab.click("Run the backtest").see("decisions, up to").see("Value after costs")
    tab.click("Cancel").see("as far as it got").see("a year after costs")

    tab.choose("walk.rebalance", "yearly")
    expect(tab.main.get_by_text("a year after costs")).to_have_count(0)
    tab.click("Run the backtest").see("a year after costs").idle()
    assert re.fullmatch(r"[+-]\d+%", tab.figure("VaR overfit"))
    performance = pd.read_csv(io.BytesIO(tab.download("Download performance")), index_col="strategy")
    assert list(performance.index[1:]) == ["Least VaR", "No cap", "Equal weight"]
    assert tab.figure("Turnover a year") == f"{performance['annual_turnover'].iloc[0]:.0%}"

    tab.page.get_by_role("tab", name="VaR exceptions").click()
    tab.choose("backtest.strategy", "Equal weight").see("Kupiec's test").see("forecast the evening before")
