import pytest

from baselcore.dashboard.panels.learn.lessons import LESSONS
from baselcore.learn.presets import PRESETS
from tests.dashboard.driving import open_page, run, study_of, text_of

SMALL = {"tickers": ("KO", "PG"), "windows": 2}


def on_lesson(app, number):
    app.session_state["learn.lesson"] = list(LESSONS)[number - 1]
    return run(app)


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_each_lesson_has_a_formula_and_a_figure_at_both_ends_of_its_controls(number):
    app = on_lesson(open_page("learn", **SMALL), number)
    seen = set()
    for end in ("min", "max"):
        for slider in app.main.slider:
            slider.set_value(type(slider.value)(getattr(slider, end)))
        for slider in app.main.select_slider:
            slider.set_value(float(slider.options[0 if end == "min" else -1].rstrip("%")) / 100)
        on_lesson(app, number)
        assert app.latex
        seen.add(app.get("plotly_chart")[0].proto.spec)
    assert len(seen) == 2


def test_lessons_do_not_depend_on_the_study_even_a_broken_one():
    app = open_page("learn", tickers=("NOPE",), model="max-return", risk="basel2.5")
    assert "VaR rises from" in text_of(app)


def test_presets_replace_the_study_and_it_can_be_brought_back():
    app = open_page("learn", **SMALL)
    own = study_of(app)
    for name in ("binding", "impossible"):
        run(app.button(f"learn.preset.{name}").click())
        assert study_of(app) == PRESETS[name].study
        run(app.switch_page("pages/learn.py"))
    assert study_of(run(app.button("learn.undo").click())) == own
