"""The stress period and the normal windows."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.jobs import solving
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.widgets import controls
from baselcore.dashboard.widgets.binding import bind
from baselcore.errors import InputError
from baselcore.risk.stress import NAMED_STRESS, worst_twelve_months

_WORST, _OTHER = "worst", "other"
_WANTED = "data.worst.wanted"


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
            ":".join(map(str, scenarios.stress)) if scenarios else "",
            lambda text: state.adopt(state.changed(state.study(), stress=text.strip())),
            "data.stress",
            placeholder="2007-06-01:2009-06-01",
        )
        st.button(
            "Use the worst twelve months for the current portfolio",
            key="data.worst",
            help="Fixes the period at the 252 days over which the optimised weights lost most.",
            disabled=scenarios is None,
            on_click=st.session_state.update,
            args=({_WANTED: state.study().key},),
            wrap=True,
        )
        if st.session_state.get(_WANTED) == state.study().key:
            _stress_the_portfolio()


def _go_to_last_day() -> None:
    state.update(as_of=None)


def _named_periods() -> None:
    study = state.study()
    labels = {
        name: f"{'The paper’s' if name == 'paper' else name}: {first} to {last}"
        for name, (first, last) in NAMED_STRESS.items()
    }
    labels[_WORST] = f"The worst twelve months for {'my holdings' if study.holdings else 'equal weights'}"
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


def _stress_the_portfolio() -> None:
    """A slow solve spans several redraws, so the wish is kept until it has been met."""
    _, figures = solving.portfolio()
    del st.session_state[_WANTED]
    try:
        state.update(stress=worst_twelve_months(state.scenarios().history, figures.weights.to_dict()))
    except InputError as error:
        state.notify(error)
    st.rerun()
