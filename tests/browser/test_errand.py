"""A manager's errand, from a broker's export to the report, with its figures checked against plain NumPy."""

import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.cli.test_holdings_flags import CASH_HELD, write_desk

WINDOWS, YEAR = 60, 252


def basel_3_in_the_worst_year(returns):
    """max(the newest window's CVaR, 6 times the mean CVaR of 60 windows), in the worst 252 days."""
    length = YEAR - WINDOWS + 1
    losses = np.sort(np.lib.stride_tricks.sliding_window_view(-returns, length))[:, ::-1]
    tail = 0.02 * length
    whole = int(tail)
    cvars = (losses[:, :whole].sum(axis=1) + (tail - whole) * losses[:, whole]) / tail
    years = np.lib.stride_tricks.sliding_window_view(cvars, WINDOWS)
    return np.maximum(years[:, -1], 6 * years.mean(axis=1)).max()


def row_of(tab, table, label):
    """The numbers in one row of a table."""
    row = tab.main.get_by_role("table", name=table).get_by_role("row").filter(has_text=label).first
    cells = row.get_by_role("cell").all_inner_texts()[1:]
    return [float(re.sub(r"[^-\d.]", "", cell)) for cell in cells if re.search(r"\d", cell)]


def test_five_actions_lead_from_a_brokers_export_to_the_report(visit, tmp_path):
    prices_file, export, amounts = write_desk(tmp_path)
    prices = pd.read_csv(prices_file, index_col=0)
    returns = prices.to_numpy()[1:] / prices.to_numpy()[:-1] - 1
    value, held = sum(amounts.values()), pd.Series(amounts).reindex(prices.columns, fill_value=0.0)
    crash = prices.loc["2020-03-23"] / prices.loc["2020-02-19"] - 1

    def capital(money):
        return basel_3_in_the_worst_year(returns @ money.to_numpy())

    tab = visit().click("Use my portfolio")
    tab.upload("intake.holdings", export.name, export.read_bytes()).see("Fetch prices for 3 stocks").idle()
    tab.upload("data.upload", prices_file.name, prices_file.read_bytes())
    tab.see("Stress period: the worst twelve months").see("AMD 01/20/2023 70.00 C (option").idle()
    today = row_of(tab, "Today's capital under each rule", "Basel III")
    assert today == [
        pytest.approx(100 * capital(held) / value, abs=0.005),
        pytest.approx(capital(held), abs=1),
    ]

    tab.click("10% below today").see("Proved best")
    report = tab.download("HTML report").decode()

    trades = pd.read_csv(io.BytesIO(tab.download("Download trades")), index_col="Ticker")
    signed = trades.filter(like="Amount").iloc[:, 0] * trades["Action"].map({"Buy": 1, "Sell": -1})
    after = held.add(signed, fill_value=0.0)[prices.columns]
    assert after.min() > -0.01 and after.sum() <= value + 0.01
    assert capital(after) == pytest.approx(0.9 * capital(held), abs=2)
    both = [capital(held), capital(after)]
    assert row_of(tab, "Figures", "Capital in money") == pytest.approx([*both, both[1] - both[0]], abs=2)
    turnover = signed.abs().sum() + abs(value - after.sum() - CASH_HELD)
    assert row_of(tab, "Figures", "Turnover")[1] == pytest.approx(100 * turnover / value, abs=0.005)
    assert row_of(tab, "Figures", "Number of names")[:2] == [3, (after > 1).sum()]

    losses = [held @ crash, after @ crash]
    assert row_of(tab.open_tab("Scenarios"), "Profit or loss", "2020 crash")[1:4:2] == pytest.approx(
        losses, abs=1
    )
    tab.see("The data does not cover Autumn 2008").type("scenarios.shocks", "Energy=-20%, KO=5%")
    shocked = [-0.2 * money["XOM"] + 0.05 * money["KO"] for money in (held, after)]
    assert row_of(tab, "Profit or loss", "Energy")[1:4:2] == pytest.approx(shocked, abs=1)
    first_page = report[: report.index("Inputs")]
    assert all(f"{figure / value:.2%}" in first_page for figure in (*both, *losses))

    tab.open_tab("My own trade").choose("own_trade.balance", "Cash").type("own_trade.XOM.amount", 100_000)
    mine = held.where(held.index != "XOM", 100_000)
    assert row_of(tab, "Figures", "Capital in money")[1] == pytest.approx(capital(mine), abs=1)
    tab.click("Keep as an alternative").open_tab("Alternatives").click("Keep as an alternative")
    tab.switch("Mandate").switch("Portfolio")
    kept = row_of(tab, "Alternatives", "Capital in money")
    assert kept == pytest.approx([both[0], capital(mine), both[1]], abs=2)

    sheet = openpyxl.load_workbook(io.BytesIO(tab.download("Excel workbook"))).worksheets[0]
    (in_money,) = (row[1:3] for row in sheet.values if row[0] == "Capital in money")
    assert in_money == pytest.approx(both, abs=2)
