"""Widgets built from the declarations of settings, so that no page repeats a title, a unit or a range."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, TypeVar, get_args, get_origin

import numpy as np
import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets.binding import Change, Widget, bind
from baselcore.dashboard.widgets.fields import Field
from baselcore.dashboard.widgets.markup import escape
from baselcore.market import parse_figures
from baselcore.market.tickers import split_tickers
from baselcore.risk.stress import NAMED_STRESS, Period, as_period
from baselcore.settings import Settings

Group = TypeVar("Group", bound=Settings)
Form = tuple[Widget, Any, Callable[[Any], Any], dict[str, Any]]
"""A widget, the value to show in it, the function that parses an entered value, and the widget's options."""

_LARGEST_NUMBER = 2**53 - 1  # A browser cannot hold a larger integer exactly.


def setting(
    name: str, key: str | None = None, *, default: Any = None, adopt: Change = state.adopt, **options: Any
) -> None:
    """Draw a control for one setting of the study. Its key is `PAGE.name`, unless another is given.

    `default` is the value in force while the setting is None, or is a limit stated as text.
    `adopt` stores the changed study, and `options` go to the widget.
    """
    study = state.study()
    spec, value = Field.of(study, name), getattr(study, name)
    _control(
        spec,
        default if value is None or (spec.kind is float and isinstance(value, str)) else value,
        lambda new: adopt(state.changed(state.study(), **{name: new})),
        key or f"{session.current().page}.{name}",
        options,
    )


def field(
    get: Callable[[], Group], name: str, put: Callable[[Group], object], key: str, **options: Any
) -> None:
    """Draw a control for a field of any settings. `get` returns them, and `put` stores a changed copy."""

    def change(new: Any) -> None:
        put(type(get())(**{**dict(get()), name: new}))

    _control(Field.of(get(), name), getattr(get(), name), change, key, options)


def kept(key: str, default: Group, names: Iterable[str] = ()) -> Group:
    """Return a page's own settings, which last for the session, and draw a control for each of `names`."""
    for name in names:
        field(
            lambda: st.session_state.get(key, default),
            name,
            lambda new: st.session_state.update({key: new}),
            f"{key}.{name}",
        )
    return st.session_state.get(key, default)


def _control(spec: Field, value: Any, change: Change, key: str, options: dict[str, Any]) -> None:
    widget, shown, parse, own = _form(spec, value)
    label = options.pop("label", spec.label)
    options = {"help": spec.help and escape(spec.help), **own, **options}
    bind(widget, escape(label), shown, lambda new: change(parse(new)), key, **options)


def _form(spec: Field, value: Any) -> Form:
    if spec.choices:
        options = {"options": list(spec.choices), "format_func": spec.choices.get, "filter_mode": None}
        return st.selectbox, value, _same, options | ({"index": None} if spec.optional else {})
    if spec.kind is bool:
        return st.toggle, value, _same, {}
    if spec.kind in (int, float):
        return _number(spec, value)
    if spec.kind is date:
        ends = {"min_value": date.min if value and value.year < 1900 else date(1900, 1, 1)}
        options = {**ends, "max_value": max(date(2199, 12, 31), value or date.min), "format": "YYYY-MM-DD"}
        return st.date_input, value, _same, {"value": None, **options}
    if get_args(spec.kind) == (date, date):
        return _period(spec, value)
    if get_origin(spec.kind) is dict:
        return st.text_area, _figure_lines(spec, value), parse_figures, {}
    if get_origin(spec.kind) is tuple:
        return st.text_area, ", ".join(value), split_tickers, {}
    return st.text_input, value or "", lambda text: text or (None if spec.optional else ""), {}


def _number(spec: Field, value: float | None) -> Form:
    kind = spec.kind
    shown = None if value is None else min(value, _LARGEST_NUMBER) if kind is int else spec.shown(value)
    options: dict[str, Any] = (
        {"step": 1} if kind is int else {"step": 0.5 if spec.unit else 0.1, "format": "%g"}
    )
    # The range always includes the value, which may have come from a link or a saved study.
    for name, end, pick in (("min_value", spec.least, min), ("max_value", spec.greatest, max)):
        if end is not None and abs(end) < _LARGEST_NUMBER:
            options[name] = kind(end if shown is None else pick(end, shown))
    if spec.optional:
        options |= {"value": None, "placeholder": "Not set"}
    return st.number_input, shown, lambda new: None if new is None else kind(spec.stored(new)), options


def _same(value: Any) -> Any:
    return value


def _period(spec: Field, value: Period | str | None) -> Form:
    """Use a text box for a period or, if the setting also accepts words, a list of the stress periods."""

    def written(period: Period | str | None) -> str:
        return period if isinstance(period, str) else " to ".join(map(str, period or ()))

    def parse(text: str | None) -> Period | str | None:
        text = (text or "").strip()
        if text in spec.words or (not text and spec.optional):
            return text or None
        return as_period(named.get(text) or text.replace(" to ", ":"))

    named = {f"{name}: {written(period)}": period for name, period in NAMED_STRESS.items()}
    if not spec.words:
        return st.text_input, written(value), parse, {"placeholder": "2007-06-01 to 2009-06-01"}
    shown = next((label for label, period in named.items() if period == value), written(value))
    options = list(dict.fromkeys([*named, *spec.words, shown]))
    return (
        st.selectbox,
        shown,
        parse,
        {"options": options, "accept_new_options": True, "filter_mode": "prefix"},
    )


def _figure_lines(spec: Field, figures: dict[str, float]) -> str:
    scale, sign = (spec.unit.scale, "%") if spec.unit else (1, "")
    return "\n".join(
        f"{name}, {np.format_float_positional(figure * scale, 12, fractional=False, trim='-')}{sign}"
        for name, figure in figures.items()
    )
