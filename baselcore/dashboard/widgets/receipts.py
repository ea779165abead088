"""Telling a user's change from a browser that lags behind.

Every request carries the value of every widget. Until the browser has drawn a value that the server gave a
widget, it sends the earlier one, which Streamlit takes for a change. So each such value gets a number, and
hidden widgets further down the page carry the latest number there and back, as a receipt.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import streamlit as st

Place = Literal["sidebar", "page"]

_COUNT = "values_replaced"
_MOST_BEHIND = 500


def draw(after: Place) -> None:
    """The receipt for all the widgets drawn so far. The sidebar has its own, as a page may be slow."""
    key = f"receipt_{after}"
    st.session_state[key] = str(st.session_state.get(_COUNT, 0))
    st.html(f"<style>.st-key-{key} {{display: none}}</style>")
    st.text_input("Receipt", key=key)


@dataclass
class Replaced:
    """One widget's earlier values, by number, for as long as the browser may still hold them."""

    _values: dict[int, Any] = field(default_factory=dict)

    def add(self, value: Any) -> None:
        number = st.session_state[_COUNT] = st.session_state.get(_COUNT, 0) + 1
        self._values = {n: old for n, old in self._values.items() if n > number - _MOST_BEHIND}
        self._values[number] = value

    def echoed_by(self, value: Any) -> bool:
        """Whether the request has this value only for want of the newer one. Ask in a callback."""
        seen = max(int(st.session_state.get(f"receipt_{place}") or 0) for place in get_args(Place))
        return any(number > seen and old == value for number, old in self._values.items())
