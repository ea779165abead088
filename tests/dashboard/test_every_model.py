"""The pages that show one solution, for every model. They share a session, and so one solve."""

import pytest

from baselcore.risk import MEASURES
from baselcore.risk.rules import DISCLAIMER
from tests.dashboard.driving import PAPER_MODELS, finish_jobs, model_id, open_page, run, study_of, text_of
from tests.dashboard.test_capital_page import SMALL as LOOSE
from tests.dashboard.test_portfolio_page import weights_of
from tests.dashboard.test_settings import SMALL

OTHER_MODELS = [
    {"model": "min-trade", "holdings": {"XOM": 1}, "c0": 0.4},
    {"rule": "frtb", "gross_limit": 1.6},
    {"rule": "basel2", "cash_rate": 0.02, "windows": 1, "k": 1},
]


def check_capital_page(app, solution):
    text = text_of(app)
    assert not app.error
    assert len(app.get("plotly_chart")) >= 7
    assert all(words in text for words in (DISCLAIMER, *(each.leaves_out for each in MEASURES.values())))
    if solution.capital is None:
        assert "No limit is set" in text
    else:
        assert float(app.metric[0].value.rstrip("%")) == pytest.approx(100 * solution.capital, abs=0.006)


@pytest.mark.parametrize("model", PAPER_MODELS, ids=model_id)
def test_the_portfolio_mandate_and_capital_pages_show_the_librarys_answer(model):
    app = finish_jobs(open_page(**SMALL, **model))  # A VaR proof may go on as a job.
    solution = study_of(app).solve()
    expected = 100 * solution.weights
    assert weights_of(app).to_dict() == expected[expected.abs() > 1e-7].to_dict()
    figures = [metric.value for metric in app.metric]
    assert len(app.get("plotly_chart")) == 1 and "not a regulatory filing" in text_of(app)
    app.session_state["portfolio.tab"] = "Sectors and losses"
    assert len(run(app).get("plotly_chart")) == 2
    assert [metric.value for metric in run(app.switch_page("pages/mandate.py")).metric] == figures
    check_capital_page(run(app.switch_page("pages/capital.py")), solution)


@pytest.mark.parametrize("model", OTHER_MODELS, ids=model_id)
def test_the_capital_page_explains_the_other_models(model):
    app = open_page("capital", **LOOSE | model)
    check_capital_page(app, study_of(app).solve())
