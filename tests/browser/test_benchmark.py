"""A manager uploads an index, tracks it, and adds costs and views."""

import baselcore as bc


def test_an_index_is_uploaded_and_tracked_with_costs_and_views(visit):
    tab = visit("mandate", holdings={"KO": 0.5, "BAC": 0.5})
    tab.main.get_by_text("Benchmark, tracking error and beta").click()
    tab.idle().upload("benchmark.file", "index.csv", b"Ticker,Weight\nKO,30%\nXOM,30%\nAAPL,30%\nNVDA,10%\n")
    tab.see("4 positions read").idle().click("Get as close to it as the limits allow")
    closest = bc.Study(benchmark={"KO": 1, "XOM": 1, "AAPL": 1}, risk="tracking-error").solve()
    tab.see(f"{closest.risk:.2%} a year")
    tab.main.get_by_text("Trading costs", exact=True).click()
    tab.idle().type("mandate.cost", 0.2)
    tab.switch("Portfolio").see("That is after trading costs of").see("Left out of the benchmark: NVDA")
    tab.switch("Data").main.get_by_role("tab", name="Views").click()
    tab.idle().type("data.views", "KO > XOM by 2%\nJNJ = 8% @ 70%").see("blended with 2 views")
