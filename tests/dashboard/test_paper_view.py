from functools import partial

from baselcore.benchmark.paper import repeat_paper
from baselcore.dashboard.panels.solvers import paper
from tests.dashboard.driving import open_page, run, text_of


def test_the_published_tables_come_first_and_ours_join_them(quick_jobs, monkeypatch):
    monkeypatch.setattr(paper, "repeat_paper", partial(repeat_paper, models=["variance:basel3"]))
    monkeypatch.setattr("baselcore.benchmark.paper.QUICK_SOLVE_SECONDS", 60)
    app = open_page("solvers", tickers=("KO", "PG", "JNJ"), risk="var", windows=2)

    def view():
        app.session_state["solvers.tab"] = "Repeat the paper"
        run(app)
        return text_of(app) + "".join(each.proto.body for each in app.get("html"))

    before = view()
    assert "the ADM takes 108 to 428 s" in before and "<td>0.4020</td>" in before
    assert "arXiv:1308.1321" in before and "<td>Here" not in before
    app.radio("paper.own").set_value(True)
    assert "Only 3 stocks" in view() and "<td>0.4157</td>" in view()
    app.button("paper.start").click()
    after = view()
    assert "proved optimum in 1 of 1" in after and "<td>Here" in after and "<td>optimal</td>" in after
