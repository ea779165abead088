"""A card for each preset, whose button loads it and opens the Portfolio page."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.learn.presets import PRESETS
from baselcore.study import Study

_REPLACED = "learn.replaced"


def draw() -> None:
    view.section(
        "Studies to start from",
        "A preset replaces every setting and the data. You can come back here to undo it.",
    )
    for column, (name, preset) in zip(st.columns(len(PRESETS), border=True), PRESETS.items(), strict=True):
        if column.button(
            escape(preset.title), key=f"learn.preset.{name}", icon=":material/play_arrow:", wrap=True
        ):
            _load(preset.study)
        column.caption(escape(preset.description))
    if _REPLACED in st.session_state:
        st.button(
            "Bring back the settings from before the preset",
            key="learn.undo",
            icon=":material/undo:",
            on_click=lambda: state.adopt(st.session_state.pop(_REPLACED)),
        )


def _load(study: Study) -> None:
    # Going from one preset to another must not lose the user's own study.
    if all(state.study() != preset.study for preset in PRESETS.values()):
        st.session_state[_REPLACED] = state.study()
    state.adopt(study)
    st.switch_page(session.current().pages["portfolio"])
