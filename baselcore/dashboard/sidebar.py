"""The settings that follow the user from page to page."""

from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from baselcore.dashboard import controls, state
from baselcore.errors import InputError


def draw() -> Callable[[], None]:
    """Draw the controls, and return the step that adds what is slow to work out."""
    with suppress(InputError):
        state.scenarios()
    with st.sidebar:
        for name in ("model", "risk", "alpha", "rule", "c0", "r0", "b0"):
            if state.study().uses(name):
                controls.setting(name, name)
    return lambda: None
