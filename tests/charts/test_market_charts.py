import numpy as np
import pytest

from baselcore.charts.market import prices_chart, tails_chart
from baselcore.market import Simulator
from baselcore.market.calibration import calibrate
from baselcore.risk import Scenarios
from tests.market.histories import RETURNS


def test_a_few_stocks_get_a_line_each_and_their_names_stay_text():
    figure = prices_chart(RETURNS.rename(columns={"NA": "<b>NA"}))
    assert [trace.name for trace in figure.data] == ["LOW", "&lt;b&gt;NA", "TRUE"]
    assert figure.data[0].y[-1] == pytest.approx(100 * np.prod(1 + RETURNS["LOW"]))


def test_many_stocks_get_a_band_with_both_periods_shaded():
    returns = Simulator(stocks=350, days=1200).load().returns
    figure = prices_chart(returns, Scenarios.from_returns(returns), ["SIM0007"])
    assert [trace.name for trace in figure.data[2:]] == ["Median of 350", "SIM0007"]
    assert figure.data[2].y[-1] == pytest.approx(100 * (1 + returns).prod().median())
    normal, stressed = figure.layout.shapes
    assert (stressed.x0, stressed.x1, normal.x1) == (
        "2007-06-01",
        "2009-06-01",
        f"{returns.index[-1].date()}",
    )


def test_the_fitted_tails_follow_returns_that_the_model_made():
    returns = Simulator(stocks=10).load().returns.loc["2010":]
    fit = calibrate(returns)
    for tails in (fit.stock_tails, fit.portfolio_tails):
        common = tails.loc[tails.index > 0.01]
        np.testing.assert_allclose(common["fitted"], common["real"], rtol=0.1)
    real = tails_chart({"normal": fit}).data[0]
    assert np.mean(-100 * returns.to_numpy() > real.x[5]) == pytest.approx(real.y[5] / 100, rel=0.01)
