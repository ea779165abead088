import numpy as np
import pandas as pd
import pytest

from baselcore.analysis import portfolio
from baselcore.errors import InputError
from baselcore.risk import CASH
from baselcore.study import Study

WEIGHTS = {"KO": 0.3, "XOM": -0.4, "PEP": 0.6, "MSFT": 0.5, "GE": 0.0}


@pytest.fixture(scope="module")
def scenarios():
    return Study().scenarios()


def test_holdings_are_listed_by_size_with_sector_and_amount(scenarios):
    table = portfolio.holdings(scenarios, WEIGHTS, 1000)
    assert list(table.index) == ["PEP", "MSFT", "XOM", "KO"]
    assert list(table["amount"]) == pytest.approx([600, 500, -400, 300])
    assert table.loc["XOM", "sector"] == "Energy"
    assert table.loc["KO", "expected_return"] == scenarios.mean[scenarios.tickers.index("KO")]
    assert "amount" not in portfolio.holdings(scenarios, WEIGHTS)


def test_sector_weights_are_net(scenarios):
    expected = {"Consumer Staples": 0.9, "Information Technology": 0.5, "Energy": -0.4}
    assert portfolio.sector_weights(scenarios, WEIGHTS).to_dict() == pytest.approx(expected)


def test_an_unknown_ticker_is_refused(scenarios):
    with pytest.raises(InputError, match="NOPE"):
        portfolio.holdings(scenarios, {"NOPE": 1.0})


def test_daily_losses_are_dated_and_carry_their_own_var_and_cvar(scenarios):
    result = portfolio.daily_losses(scenarios, {"KO": 1.0}, 0.95)
    assert result.losses["2008-10-09"] == -scenarios.history.loc["2008-10-09", "KO"]
    assert result.var == np.quantile(result.losses, 0.95, method="inverted_cdf")
    assert result.cvar == pytest.approx(result.var + (result.losses - result.var).clip(lower=0).mean() / 0.05)


def test_trades_match_by_name_and_price_what_they_can():
    before, after = {"A": 0.5, "B": 0.4, "Same": 0.1}, pd.Series({"Same": 0.1, "C": 0.7, "A": 0.2})
    table = portfolio.trades(before, after, 1000, pd.Series({"B": 8.0, "C": 35.0, "Z": 1.0}))
    assert table["trade"].to_dict() == pytest.approx({"C": 0.7, "B": -0.4, "A": -0.3})
    assert list(table["amount"]) == pytest.approx([700, -400, -300])
    assert list(table["shares"]) == pytest.approx([20, -50, np.nan], nan_ok=True)
    assert list(portfolio.trades(before, after).columns) == ["before", "after", "trade"]
    assert portfolio.trades(before, before).empty


def test_selling_out_of_a_holding_sells_exactly_its_shares():
    study = Study(holdings={"KO": 100, "Cash": 500}, holdings_unit="shares", cash_rate=0, as_of="2012-03-01")
    market = study.market()
    table = portfolio.trades_from_holdings(study, market, {"PEP": 1.0})
    assert table.loc["KO", "shares"] == pytest.approx(-100)
    assert table.loc["KO", "price"] == market.prices.loc["2012-03-01", "KO"]
    assert table.loc[CASH, "amount"] == pytest.approx(-500)
    assert portfolio.trades_from_holdings(Study(), market, {"PEP": 1.0}) is None
