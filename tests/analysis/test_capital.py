import numpy as np
import pandas as pd
import pytest

from baselcore.analysis.capital import describe, explain, limit_on, rules_beside, under_rules
from baselcore.charts.capital import contributions_chart, days_chart, usage_chart, windows_chart
from baselcore.errors import InputError
from baselcore.market import Simulator, sample_returns
from baselcore.risk import CASH, FRTB, FRTBSA, Basel2, Basel3, Basel25, Scenarios, Variance
from baselcore.study import Study
from tests.risk import naive

RETURNS = sample_returns()
SCENARIOS = Scenarios.from_returns(RETURNS, as_of="2012-03-01").with_cash(1e-4)
WEIGHTS = {"KO": 0.5, "PEP": 0.3, "XOM": 0.3, "WMT": -0.2, CASH: 0.1}
LOSSES = -(RETURNS.assign(**{CASH: 1e-4})[list(WEIGHTS)] @ pd.Series(WEIGHTS))


@pytest.mark.parametrize("rule", [Basel2(), Basel25(k=0.5, horizon=10), Basel3(), FRTB()], ids=str)
def test_every_breakdown_sums_to_the_charge(rule):
    capital, total = explain(SCENARIOS, WEIGHTS, rule), rule.value(SCENARIOS, WEIGHTS)
    assert capital.total == pytest.approx(total)
    for table in (capital.days, capital.stocks, capital.sectors, capital.sides.query("decides")):
        assert table["charge"].sum() == pytest.approx(total)
    assert set(capital.stocks.index) == set(WEIGHTS)
    assert capital.stocks.loc["WMT", "charge"] < 0


def test_windows_and_days_carry_their_true_dates():
    capital = explain(SCENARIOS, WEIGHTS, Basel25())
    assert list(capital.windows.groupby("part").size()) == [60, 60]
    for window in capital.windows.itertuples():
        assert window.value == pytest.approx(naive.var(LOSSES[window.first_day : window.Index], 0.99))
    np.testing.assert_allclose(capital.days["loss"], LOSSES[capital.days.index])
    assert capital.days.groupby("part")["factor"].sum().to_dict() == pytest.approx(
        {"normal": 3, "stressed": 3}
    )


def test_the_side_that_decides_is_named():
    normal, stressed = explain(SCENARIOS, WEIGHTS, Basel25(k=0.5, horizon=10)).parts
    assert (normal.label, normal.deciding) == ("normal 99% VaR", "√10 × the newest window")
    assert list(normal.windows.query("counts").index) == [pd.Timestamp("2012-03-01")]
    assert stressed.deciding == "√10 × 3 × the mean of 60 windows"
    assert stressed.windows["counts"].all()


@pytest.mark.parametrize("k", [0.5, 1, 3])
def test_one_side_decides_even_with_a_single_window(k):
    capital = explain(Scenarios.from_returns(RETURNS, windows=1), {"KO": 1.0}, Basel2(k=k))
    assert capital.sides["decides"].sum() == 1
    assert capital.sides.query("decides")["charge"].item() == pytest.approx(capital.total)


def test_frtb_is_decided_by_a_window_that_holds_the_crash():
    capital = explain(SCENARIOS, WEIGHTS, FRTB())
    (window,) = capital.parts[0].windows.query("counts").itertuples()
    assert window.first_day < pd.Timestamp("2008-10-10") < window.Index
    assert list(capital.sides["side"]) == [f"1.5 × the window to {window.Index.date()}"]


def test_only_the_stocks_held_need_frtbs_history():
    young = RETURNS.copy()
    young.loc[:"2007-03-01", "AMD"] = np.nan
    scenarios = Scenarios.from_returns(young)
    expected = FRTB().value(Scenarios.from_returns(RETURNS), {"KO": 1.0})
    assert explain(scenarios, {"KO": 1.0, "AMD": 0.0}, FRTB()).total == pytest.approx(expected)
    table = under_rules(scenarios, {"KO": 0.5, "AMD": 0.5}, [Basel3(), FRTB()], 2e6)
    assert np.isnan(table.loc["frtb", "capital"])
    assert "missing for AMD" in table.loc["frtb", "note"]
    assert table.loc["basel3", "period"] == "2007-06-01 to 2009-06-01"
    assert table.loc["basel3", "note"] == Basel3.leaves_out
    assert table.loc["basel3", "risk_weighted_assets"] == pytest.approx(25e6 * table.loc["basel3", "capital"])


def test_variance_is_not_a_charge():
    with pytest.raises(InputError, match="not a capital rule"):
        explain(SCENARIOS, WEIGHTS, Variance())


def test_other_rules_keep_their_usual_settings_but_share_the_horizon():
    problem = Study(rule="basel2.5", ell=4, rule_alpha=0.95, horizon=10, c0=0.9).problem()
    own = Basel25(0.95, 3, 4, 10)
    assert list(rules_beside(problem).values()) == [
        Basel2(horizon=10),
        own,
        Basel3(horizon=10),
        FRTB(),
        FRTBSA(),
    ]
    assert (limit_on(problem, own), limit_on(problem, Basel25())) == (0.9, None)
    assert limit_on(Study(model="max-return", risk="basel3", b0=0.3).problem(), Basel3()) == 0.3


@pytest.mark.parametrize(
    ("room", "words"),
    [
        (None, "No limit is set"),
        (0, "exactly the limit"),
        (0.02, "2.00 points under"),
        (-0.03, "3.00 points over"),
    ],
)
def test_the_charge_is_put_against_its_limit(room, words):
    capital = explain(SCENARIOS, WEIGHTS, Basel3())
    assert words in describe(capital, None if room is None else capital.total + room)


def test_charts_of_many_stocks_stay_short_and_still_sum_to_the_total():
    scenarios = Study(source=Simulator(stocks=60, days=1300)).scenarios()
    capital = explain(scenarios, dict.fromkeys(scenarios.tickers, 1 / 60), Basel25())
    bars = contributions_chart(capital).data[0]
    assert (len(bars.y), bars.y[-1]) == (13, "Other (48)")
    rest = float(bars.text[-1].removesuffix("% in all"))  # given as text, with no bar
    assert sum(bars.x) + rest == pytest.approx(100 * capital.total, abs=0.005)
    *parts, limit = usage_chart(capital, 0.3).data
    assert (sum(part.x[0] for part in parts), limit.x[0]) == pytest.approx((100 * capital.total, 30))
    assert days_chart(capital).layout.yaxis.categoryarray[0] == str(capital.days.index[0].date())
    mean = windows_chart(capital, capital.parts[1]).data[1].y[0]
    assert 3 * mean == pytest.approx(100 * capital.parts[1].charge)
