"""Tabs of which only the open one is drawn, so that a hidden one starts no work."""

from collections.abc import Callable, Mapping

import streamlit as st

from baselcore.dashboard.widgets import view


def tabs(
    key: str,
    panels: Mapping[str, Callable[[], None]],
    first: str | None = None,
    on_change: Callable[[str], None] | None = None,
) -> None:
    """Draw a tab for each panel, and run the open one. The open tab is remembered across page switches.

    `first` is the tab that is open until the user chooses one, and `on_change` is given each label chosen.
    """
    kept = f"{key}:kept"

    def remember() -> None:
        st.session_state[kept] = st.session_state[key]
        if on_change:
            on_change(st.session_state[key])

    if key not in st.session_state and (label := st.session_state.get(kept, first)):
        st.session_state[key] = label
    for tab, panel in zip(st.tabs(list(panels), key=key, on_change=remember), panels.values(), strict=True):
        if tab.open:
            with tab, view.guarded(f"{key}.remedy"):
                panel()
