"""Keeping a widget and its setting in step, however slow the browser.

A widget holds no truth of its own. It is told the setting's value before it is drawn, and its callback
hands a change back, so settings survive page switches and any number of widgets can show the same one.

Streamlit tells a value once, and the browser can miss it: if the widget's code is still loading when the
next redraw comes, it starts from its default, and reports that as a change. Telling it on every redraw
would wipe out what is being typed. So it is told again only where there is a doubt.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from baselcore.dashboard.state import session
from baselcore.dashboard.widgets.markup import escape
from baselcore.dashboard.widgets.receipts import Replaced
from baselcore.errors import InputError

Widget = Callable[..., Any]
Change = Callable[[Any], object]

_WITH_DEFAULT = (st.slider, st.number_input, st.text_input, st.text_area, st.toggle, st.date_input)


class _Memory:
    """`shown` is the setting as last drawn, and `held` the widget's value, which may be a refused one.

    `told` says that the last redraw gave it that value, and `doubted` that the next must.
    """

    def __init__(self, held: Any) -> None:
        self.shown = self.held = held
        self.identity: object = None
        self.refusal: str | None = None
        self.told = self.doubted = False
        self.replaced = Replaced()


def bind(widget: Widget, label: str, shown: Any, change: Change, key: str, /, **options: Any) -> None:
    """Any widget, showing `shown`. `change` gets a new value, and may refuse it with an `InputError`.

    The refusal is shown below the widget. A text area keeps what was typed; any other widget goes back.
    `value=None` makes a widget that can be cleared.
    """
    user, memory = session.current(), st.session_state.setdefault(f"{key}:memory", _Memory(shown))
    typed = widget is st.text_area and memory.refusal is not None and memory.shown == shown
    value = memory.held if typed else shown
    identity = user.visit, label, repr([option for option in options.values() if not callable(option)])
    if widget in _WITH_DEFAULT and options.get("value", value) is not None:
        options["value"] = value
    elif widget not in user.loaded_widgets and value is not None:
        memory.doubted = True
    memory.doubted |= memory.identity != identity or (memory.told and user.cut_short)
    memory.identity, memory.shown = identity, shown
    _tell(key, value, memory)

    widget(label, key=key, on_change=_hear, args=(widget, key, change, memory), **options)
    if memory.refusal:
        st.error(escape(f"{memory.refusal} The setting is unchanged."))
    if not typed:
        memory.refusal = None


def _tell(key: str, value: Any, memory: _Memory) -> None:
    had = st.session_state.get(key, memory.held)
    if had != value:
        memory.replaced.add(had)
    memory.told = memory.doubted or had != value or key not in st.session_state
    if memory.told:
        st.session_state[key] = value
    memory.held, memory.doubted = value, False


def _hear(widget: Widget, key: str, change: Change, memory: _Memory) -> None:
    """A browser that lags behind also reports widgets that have since gone, or been given a new value."""
    new = st.session_state.get(key, memory.held)
    if new == memory.held or memory.replaced.echoed_by(new):
        memory.doubted = True
        return
    session.current().loaded_widgets.add(widget)
    memory.doubted = memory.told  # that telling may yet arrive, and overwrite this change
    memory.held, memory.refusal = new, None
    try:
        change(new)
    except InputError as error:
        memory.refusal = str(error)
