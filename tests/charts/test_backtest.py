import pytest

from baselcore.charts import backtest as charts
from tests.backtesting.markets import STUDY, backtest, market, own


@pytest.fixture(scope="module")
def result():
    return backtest(STUDY, market(), rebalance="quarterly", compare=["cvar", "cvar:none", "basel3:none"])


def test_values_start_at_100_and_every_strategy_looks_different(result):
    lines = charts.value_chart(result).data
    assert [line.name for line in lines] == [track.label for track in result.tracks.values()]
    assert {line.y[0] for line in lines} == {100}
    assert [line.y[-1] for line in lines] == pytest.approx(list(100 * result.performance["value"]))
    assert len({(line.line.color, line.line.dash) for line in lines}) == len(lines)


def test_drawdown_and_turnover_are_in_percent(result):
    assert max(charts.drawdown_chart(result).data[0].y) == 100 * result.performance["max_drawdown"].iloc[0]
    assert charts.turnover_chart(result).data[0].y[-1] == pytest.approx(
        100 * own(result).decisions["turnover"].sum()
    )


def test_capital_shows_each_side_of_a_trade_and_one_shared_cap(result):
    lines = {line.name: line for line in charts.capital_chart(result).data}
    assert "Min CVaR" not in lines and "No cap" in lines
    assert [name for name in lines if name.startswith("Cap")] == ["Cap"]
    assert set(lines["Cap"].y) == {16}
    second = own(result).decisions.iloc[1]
    assert list(next(iter(lines.values())).y[1:3]) == [
        100 * second["capital_before"],
        100 * second["capital"],
    ]


def test_promises_are_shown_in_their_measures_unit(result):
    promised, realised = charts.promise_chart(result, "variance").data
    assert list(promised.x) == pytest.approx(
        list(100 * (252 * result.promises.loc["variance", "promised"]) ** 0.5)
    )
    assert list(realised.x) == pytest.approx(
        list(100 * (252 * result.promises.loc["variance", "realised"]) ** 0.5)
    )


def test_every_exception_is_marked(result):
    marks = charts.exceptions_chart(result, "Equal weight").data[2]
    assert len(marks.y) == result.coverage.loc["Equal weight", "exceptions"] > 0
