import numpy as np
import pandas as pd
import pytest

from baselcore.analysis.portfolio import DailyLosses
from baselcore.charts.portfolio import holdings_chart, losses_chart, paired_chart, trades_chart
from baselcore.charts.style import COLOURS, PALETTE, colour, largest, plain
from baselcore.risk import MEASURES


def test_the_rest_of_many_holdings_is_given_as_text_and_not_as_a_bar():
    weights = pd.Series(np.random.default_rng(0).dirichlet(np.ones(350)), map(str, range(350)))
    figure = holdings_chart(weights)
    assert list(figure.data[0].x) == pytest.approx([*100 * weights.nlargest(12), 0])
    assert figure.data[0].text[-1] == f"{1 - weights.nlargest(12).sum():.1%} in all"
    assert figure.layout.yaxis.ticktext[0] == weights.idxmax()
    assert figure.layout.yaxis.ticktext[-1].startswith("Other (")


def test_a_short_position_ranks_by_its_size():
    assert list(largest(pd.Series({"A": 0.1, "B": -0.5, "C": 0.0, "D": 1.4})).index) == ["D", "B", "A"]


def test_small_long_and_short_positions_do_not_hide_each_other():
    figure = holdings_chart(pd.Series({"A": 1.0, "B": 0.2, "C": 0.1, "D": -0.3}), most=1)
    assert figure.layout.yaxis.ticktext == ("A", "Other long (2)", "Other short (1)")
    assert list(figure.data[0].text) == ["100.0%", "30.0% in all", "-30.0% in all"]


def test_tickers_stay_text():
    weights = pd.Series({"<b>X</b>": 0.7, "%{x}$y$": -0.3})
    for figure in (holdings_chart(weights), trades_chart(weights), paired_chart({"adm": weights})):
        assert figure.layout.yaxis.ticktext == ("&lt;b&gt;X&lt;/b&gt;", "%&#123;x}&#36;y&#36;")
        assert figure.data[0].customdata == tuple(
            f"{plain(name)}: {share:.2%}" for name, share in weights.items()
        )


@pytest.mark.parametrize("losses", [np.linspace(-0.03, 0.05, 500), np.full(500, -1e-4)])
def test_the_histogram_holds_every_day_and_marks_both_measures(losses):
    bars, var, cvar = losses_chart(DailyLosses(pd.Series(losses), 0.975, 0.02, 0.03)).data
    assert sum(bars.y) == 500
    assert (var.name, cvar.x[0]) == ("VaR at 97.5%: 2.00%", 3)


def test_each_measure_has_its_own_colour_and_a_new_one_gets_one():
    names = ["none", *(name for name in MEASURES if name in COLOURS)]
    assert len(set(map(colour, names))) == len(names) >= 8
    assert colour("basel4") in PALETTE
