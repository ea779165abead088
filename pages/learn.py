"""Short lessons with live figures, and studies to start from."""

import streamlit as st

from baselcore.dashboard import router, view
from baselcore.dashboard.learn import lessons, presets

router.guard(__file__)
view.title("Learn", "Why does any of it work? The lessons have their own data, and ignore the sidebar.")

tabs = st.tabs(list(lessons.LESSONS), key="learn.lesson", on_change="rerun")
for tab, lesson in zip(tabs, lessons.LESSONS.values(), strict=True):
    if tab.open:
        with tab:
            lesson()
presets.draw()
