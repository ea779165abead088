"""A problem with VaR on a page: a portfolio at once, a bound that closes, and Cancel."""

import pytest

from baselcore.dashboard.jobs import proving, solving
from baselcore.solvers.nonconvex import proof
from baselcore.solvers.nonconvex.compilation import load_kernels
from tests.dashboard.driving import open_page, run, text_of, until

EASY = {"risk": "var", "rule": "none", "tickers": ("JNJ", "KO", "XOM", "JPM", "MSFT")}


@pytest.fixture(autouse=True)
def _compiled():
    load_kernels()


def test_a_quick_proof_needs_no_job(quick_jobs):
    assert "proved to be the best" in text_of(open_page(**EASY)) and not quick_jobs


def test_a_redraw_leaves_compiling_to_a_job(quick_jobs, monkeypatch):
    for module in (proving, proof):
        monkeypatch.setattr(module, "is_compiled", lambda: False)
    app = open_page(**EASY)
    (job,) = quick_jobs
    assert job.partials[0].phase == "compile" and "proved to be the best" in text_of(app)


def test_a_slow_proof_shows_a_portfolio_at_once_and_cancel_keeps_the_bound(monkeypatch):
    monkeypatch.setattr(solving, "_PATIENCE_SECONDS", 0.3)
    app = open_page(risk="var", rule="none", alpha=0.93, thorough=True)
    (job,) = app.session_state["session"].active_jobs
    try:
        assert app.metric and "the search is still running" in text_of(app)
        until(lambda: "of the best possible" in job.text)
        text = text_of(run(run(app).button(key="solution.cancel").click()))
    finally:
        job.cancel()
    assert app.metric and "of the best possible" in text and "The search was cancelled" in text
