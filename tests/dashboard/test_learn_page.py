import pytest
from streamlit.testing.v1 import AppTest

from baselcore.dashboard.panels.learn.lessons import LESSONS
from baselcore.dashboard.panels.learn.screen import TABS
from baselcore.learn.presets import PRESETS
from tests.dashboard.driving import APP, change, open_page, run, study_of, text_of

SMALL = {"tickers": ("KO", "PG"), "windows": 2}


def follow(lesson):
    app = AppTest.from_file(str(APP), default_timeout=120)
    app.query_params["lesson"] = lesson
    return run(app.switch_page("pages/learn.py"))


def on_lesson(app, name):
    app.session_state["learn.lesson"] = TABS[name]
    return run(app)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_one_control_one_picture_and_a_hidden_answer(name):
    app, lesson, seen = on_lesson(open_page("learn", **SMALL), name), LESSONS[name], set()
    for value in (lesson.control.options[0], lesson.control.options[-1]):
        (slider,) = app.main.select_slider
        slider.set_value(value)
        (picture,) = on_lesson(app, name).get("plotly_chart")
        seen.add(picture.proto.spec)
    assert len(seen) == 2
    (answer,) = app.main.expander
    assert (answer.proto.expanded, answer.markdown[0].value) == (False, lesson.answer)


def test_a_link_opens_its_lesson_and_an_unknown_one_is_named():
    assert "Proved: 3 cores" in text_of(follow("proof"))
    text = text_of(follow("nope"))
    assert "There is no lesson called 'nope'" in text and "VaR rises from" in text


def test_lessons_do_not_depend_on_the_study_even_a_broken_one():
    app = open_page("learn", tickers=("NOPE",), model="max-return", risk="basel2.5")
    assert "VaR rises from" in text_of(app)


def test_presets_replace_the_study_and_it_can_be_brought_back():
    app = follow("presets")
    own = study_of(change(app, **SMALL))
    for name in ("binding", "impossible"):
        run(app.button(f"learn.preset.{name}").click())
        assert study_of(app) == PRESETS[name].study
        run(app.switch_page("pages/learn.py"))
    assert study_of(run(app.button("learn.undo").click())) == own
