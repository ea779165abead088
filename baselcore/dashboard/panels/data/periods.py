"""The stress period and the normal windows."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import controls
from baselcore.dashboard.widgets.binding import bind
from baselcore.risk.stress import NAMED_STRESS, WORST

_OTHER = "other"


def draw() -> None:
    scenarios = if_ready(state.scenarios)
    stressed, normal = st.columns(2, gap="large")
    with normal:
        controls.setting("as_of", default=scenarios and scenarios.as_of)
        if state.study().as_of:
            st.button("Go to the data's last day", key="data.latest", on_click=_go_to_last_day)
        for column, name in zip(st.columns(2), ("window", "windows"), strict=True):
            with column:
                controls.setting(name)
    with stressed:
        _named_periods()
        bind(
            st.text_input,
            "Or any dates, as FROM:TO",
            ":".join(map(str, scenarios.stress)) if scenarios and not scenarios.seeks_worst_stress else "",
            lambda text: state.adopt(state.changed(state.study(), stress=text.strip())),
            "data.stress",
            placeholder="2007-06-01:2009-06-01",
        )


def _go_to_last_day() -> None:
    state.update(as_of=None)


def _named_periods() -> None:
    study = state.study()
    labels = {
        name: f"{'The paper’s' if name == 'paper' else name}: {first} to {last}"
        for name, (first, last) in NAMED_STRESS.items()
    }
    labels[WORST] = "The worst twelve months for each portfolio"
    shown = next((name for name in labels if NAMED_STRESS.get(name, name) == study.stress), _OTHER)
    if shown == _OTHER:
        labels[_OTHER] = "The dates below"
    bind(
        st.selectbox,
        "Stress period",
        shown,
        lambda name: None if name == _OTHER else state.update(stress=name),
        "data.named_stress",
        options=list(labels),
        format_func=labels.get,
        filter_mode=None,
    )
