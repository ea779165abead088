"""Lay out a lesson to fit a projector's 1280 × 720 pixels, and keep its name in the address."""

from functools import partial

import streamlit as st

from baselcore.dashboard.panels.learn import presets
from baselcore.dashboard.panels.learn.lessons import LESSONS
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.dashboard.widgets.tabs import tabs

TABS = {
    **{name: f"{number}. {lesson.tab}" for number, (name, lesson) in enumerate(LESSONS.items(), 1)},
    "presets": "Presets",
}
"""The label of each tab, by its name in the address."""

_KEY = "learn.lesson"
_PICTURE_PIXELS = 368


def draw() -> None:
    user = session.current()
    if user.lesson and user.lesson not in TABS:
        view.warnings([f"There is no lesson called {user.lesson!r:.40}. Choose one below."])
        user.lesson = ""
    names = {label: name for name, label in TABS.items()}
    panels = {TABS[name]: partial(_lesson, name) for name in LESSONS} | {TABS["presets"]: presets.draw}
    tabs(_KEY, panels, TABS.get(user.lesson), lambda label: setattr(user, "lesson", names[label]))


def _lesson(name: str) -> None:
    lesson, (words, picture) = LESSONS[name], st.columns([2, 3], gap="medium")
    with words:
        st.markdown(f"## {lesson.title}\n\n{lesson.text}", anchors=False)
        st.markdown(f"**{lesson.question}**")
        with st.expander("Show the answer", key=f"learn.{name}.answer"):
            st.markdown(lesson.answer)
    with picture, st.container(gap="xsmall"):
        control = lesson.control
        value = st.select_slider(control.label, control.options, control.start, control.show, f"learn.{name}")
        with st.spinner("Solving. The first proof after an installation takes about 15 s."):
            finding, figure = lesson.picture(value)
        st.markdown(f"**{escape(finding)}**")
        view.chart(figure.update_layout(height=_PICTURE_PIXELS), f"learn.{name}.picture", lesson.alt)
