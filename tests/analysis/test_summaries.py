"""How results show themselves, and what the functions that make them say to the wrong argument."""

from functools import partial

import pytest

import baselcore as bc
from baselcore.display import Summarised

STUDY = bc.Study(tickers=("KO", "PG", "XOM"), window=100, windows=2, c0=0.6, r0=0)
CALLS = {
    "frontier": partial(bc.frontier, points=2, rules=["basel3"]),
    "sweep": partial(bc.sweep, setting="c0", values=[0.01, 0.6], workers=1),
    "grid": partial(bc.grid, limits=[0.01, 0.6], targets=[0], workers=1),
    "compare": partial(bc.compare, solvers=["adm"]),
    "scaling": partial(bc.scaling, sizes=[2], solvers=["adm"]),
    "backtest": partial(bc.backtest, start="2022-12-01", workers=1),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_result_has_a_short_repr_and_a_table(name):
    result = CALLS[name](STUDY)
    assert len(repr(result)) < 100 and "\n" not in repr(result)
    page, table = result._repr_html_(), result.summary()
    assert len(table) and page.count("<tr>") >= len(table) and type(result).__name__ in page


@pytest.mark.parametrize("name", CALLS)
def test_a_problem_or_a_table_works_or_is_told_the_right_call(name):
    with pytest.raises(bc.InputError, match=rf"not a DataFrame.* bc\.{name}\(bc\.Study\(source=returns"):
        CALLS[name](bc.sample_returns())
    if name == "compare":
        assert CALLS[name](STUDY.problem()).best == pytest.approx(STUDY.solve().objective)
    else:
        with pytest.raises(bc.InputError, match="not a Problem"):
            CALLS[name](STUDY.problem())


def test_a_problem_in_place_of_scenarios_is_told_the_right_call():
    for function in (bc.sector_weights, bc.daily_losses, partial(bc.explain, rule=bc.Basel3())):
        with pytest.raises(bc.InputError, match=r"problem\.scenarios"):
            function(STUDY.problem(), {"KO": 1})


def test_a_users_text_stays_text_in_a_notebook():
    tag = "<img src=x>"

    class Result(Summarised):
        def summary(self):
            return bc.trades({tag: 1}, {"KO": 1}).assign(**{tag: tag})

        def _headline(self):
            return tag

        def _notes(self):
            return (tag,)

    page = Result()._repr_html_()
    assert "<img" not in page and page.count("&lt;img src=x&gt;") == 6
