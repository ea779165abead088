"""Keep a widget and its setting in step, however slow the browser is.

The setting holds the true value. It is sent to the widget before the widget is drawn, and the widget's
callback writes changes back. So settings survive page switches, and several widgets can show one setting.

This module works around two behaviours of Streamlit 1.68. `tests/browser/test_slow_browser.py` reproduces
both, and shows when a workaround can go.

1. Every request carries the browser's value of every widget, as the maintainers describe in
   https://github.com/streamlit/streamlit/issues/218. Until the browser has drawn a value that the server set,
   it sends the earlier one, and Streamlit reports that as a change. So each value that the server sets gets
   a sequence number, and a hidden widget returns the last number that the browser has drawn, as a receipt.
2. Streamlit sends a value only once. A widget whose JavaScript is still loading misses it, starts from its
   default, and reports that as a change. Sending the value on every rerun would erase what the user is
   typing, so it is sent again only when the browser may have missed it.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import streamlit as st

from baselcore.dashboard.state import session
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError

Widget = Callable[..., Any]
Change = Callable[[Any], object]
Region = Literal["sidebar", "page"]

_WITH_DEFAULT = (st.slider, st.number_input, st.text_input, st.text_area, st.toggle, st.date_input)
# A browser is assumed to lag by at most this many values, which bounds the memory for earlier ones.
_GREATEST_LAG = 500


@dataclass
class _WidgetState:
    setting: Any  # The setting's value when the widget was last drawn.
    value: Any  # The widget's own value, which may be one that the setting rejected.
    overwrites: int  # `Session.overwrites` when the widget was last drawn.
    identity: object = None  # When this changes, Streamlit may create the widget afresh.
    error: str | None = None
    sent: bool = False  # Whether the last rerun sent the value to the browser.
    resend: bool = False  # Whether the next rerun must send it.
    earlier: dict[int, Any] = field(default_factory=dict)  # Values the server replaced, by sequence number.


def bind(widget: Widget, label: str, shown: Any, change: Change, key: str, /, **options: Any) -> None:
    """Draw `widget` with the value `shown`, and call `change` with each value that the user enters.

    `change` may reject a value with an `InputError`, which is shown below the widget. A text area then keeps
    the rejected text for correction, and any other widget returns to `shown`, unless it has
    `keep_rejected=True`. Pass `value=None` for a widget that can be cleared.
    """
    user = session.current()
    state = st.session_state.setdefault(f"{key}:state", _WidgetState(shown, shown, user.overwrites))
    if state.overwrites != user.overwrites:  # Reset, Undo and the like discard a rejected value.
        state.overwrites, state.error, state.resend = user.overwrites, None, True
    keeps_rejected = options.pop("keep_rejected", widget is st.text_area)
    keep_text = keeps_rejected and state.error is not None and state.setting == shown
    value = state.value if keep_text else shown
    identity = user.widget_scope, label, repr([each for each in options.values() if not callable(each)])
    if widget in _WITH_DEFAULT and options.get("value", value) is not None:
        options["value"] = value
    elif widget not in user.loaded_widgets and value is not None:
        state.resend = True
    state.resend |= state.identity != identity or (state.sent and user.last_run_interrupted)
    state.identity, state.setting = identity, shown
    _send(key, value, state)

    # These two reject a value in the browser, and keep showing it until a new container replaces them.
    validates = widget in (st.number_input, st.date_input)
    box_key, width = f"box.{user.overwrites}.{key}", options.get("width", "stretch")
    with st.container(key=box_key, width=width) if validates else nullcontext():
        widget(label, key=key, on_change=_on_change, args=(widget, key, change, state), **options)
    if state.error:
        st.error(escape(f"{state.error} The setting is unchanged."))
    if not keep_text:
        state.error = None


def draw_receipt(after: Region) -> None:
    """Draw the receipt for the widgets so far. The sidebar has its own, because a page may be slow."""
    key = f"receipt_{after}"
    st.session_state[key] = str(session.current().sequence_number)
    st.html(f"<style>.st-key-{key} {{display: none}}</style>")
    st.text_input("Receipt", key=key)


def _send(key: str, value: Any, state: _WidgetState) -> None:
    user, previous = session.current(), st.session_state.get(key, state.value)
    if previous != value:
        number = user.sequence_number = user.sequence_number + 1
        state.earlier = {n: old for n, old in state.earlier.items() if n > number - _GREATEST_LAG}
        state.earlier[number] = previous
    state.sent = state.resend or previous != value or key not in st.session_state
    if state.sent:
        st.session_state[key] = value
    state.value, state.resend = value, False


def _is_stale(value: Any, state: _WidgetState) -> bool:
    """Say whether the browser sent this value only because it has not yet drawn the one that replaced it."""
    drawn = max(int(st.session_state.get(f"receipt_{region}") or 0) for region in get_args(Region))
    return any(number > drawn and old == value for number, old in state.earlier.items())


def _on_change(widget: Widget, key: str, change: Change, state: _WidgetState) -> None:
    # A lagging browser also reports widgets that have since been removed, whose keys are then missing.
    user, new = session.current(), st.session_state.get(key, state.value)
    if new == state.value or _is_stale(new, state):
        state.resend = True
        return
    user.loaded_widgets.add(widget)
    state.resend = state.sent  # The value sent last may still arrive, and overwrite this change.
    state.value, state.error, overwrites = new, None, user.overwrites
    try:
        change(new)
    except InputError as error:
        state.error = str(error)
    user.overwrites = overwrites  # An edit of one widget must not erase what is being typed in another.
