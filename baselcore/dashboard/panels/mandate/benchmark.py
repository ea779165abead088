"""The controls for a benchmark and the limits that refer to it."""

from typing import Any

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.widgets import controls
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.fields import Field
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market import ReadOptions
from baselcore.market.benchmark_file import parse_benchmark
from baselcore.market.files import SUFFIXES
from baselcore.risk import TrackingError

_CHOICES = {"none": "No benchmark", "equal": "Equal weights", "holdings": "Today's holdings"}
_OWN = "own"
_UPLOAD, _COUNT, _COLUMN = "benchmark.upload", "benchmark.uploads", "benchmark.column"


def entry() -> None:
    """Draw the choice of benchmark, and then the limits on tracking error and beta."""
    study = state.study()
    is_named = isinstance(study.benchmark, str | None)
    own = {} if is_named else {_OWN: getattr(study.benchmark, "name", "The weights given")}
    choices = _CHOICES | own
    bind(
        st.selectbox,
        "Benchmark",
        (study.benchmark or "none") if is_named else _OWN,
        _choose,
        "benchmark.choice",
        options=list(choices),
        format_func=choices.get,
        help=Field.of(study, "benchmark").help,
        filter_mode=None,
    )
    _uploader()
    if study.benchmark is not None or study.min_beta is not None or study.max_beta is not None:
        _limits()


def _choose(choice: str) -> None:
    """Removing the benchmark also removes the limits that refer to it. Undo brings them back."""
    st.session_state.pop(_UPLOAD, None)
    unlimited = {"benchmark": None, "tracking_error": None, "min_beta": None, "max_beta": None}
    if choice != _OWN:
        state.adopt(state.study().replace(**unlimited if choice == "none" else {"benchmark": choice}))


def _limits() -> None:
    study, unit = state.study(), TrackingError.unit

    def cap(shown: float | None) -> None:
        limit = None if shown is None else float(f"{unit.stored(shown):.15g}")
        state.adopt(state.study().replace(tracking_error=limit))

    stated = study.cap.get(TrackingError.name)
    bind(
        st.number_input,
        "Max tracking error, % a year",
        float(f"{unit.shown(stated):.6g}") if isinstance(stated, float) else None,
        cap,
        "benchmark.tracking_error",
        value=None,
        step=0.5,
        format="%g",
        placeholder=stated if isinstance(stated, str) else "No limit",
        help="The volatility of the difference between the portfolio's return and the benchmark's.",
    )
    for column, name in zip(st.columns(2), ("min_beta", "max_beta"), strict=True):
        with column:
            controls.setting(name, placeholder="No limit")
    if (study.model, study.risk) != ("min-risk", TrackingError.name):
        st.button("Get as close to it as the limits allow", "benchmark.closest", on_click=_closest, wrap=True)
    elif study.r0 != "today":
        controls.setting("r0", placeholder="No target")


def _closest() -> None:
    study = state.study().with_model("min-risk")
    state.adopt(state.changed(study, risk=TrackingError.name, r0=None))


def _uploader() -> None:
    # A new key empties the uploader, which would otherwise name a file that is no longer the benchmark.
    widget = f"benchmark.file.{st.session_state.get(_COUNT, 0)}"
    label = "Or upload an index's weights or daily prices"
    st.file_uploader(label, list(SUFFIXES), key=widget, on_change=_take, args=(widget,), max_upload_size=5)
    upload: dict[str, Any] = st.session_state.get(_UPLOAD, {})
    if error := upload.get("error"):
        st.error(escape(f"{error} The benchmark is unchanged."), icon=":material/error:")
        if error.setting == "benchmark_column":
            st.text_input("Column to read", key=_COLUMN, on_change=lambda: _read(st.session_state[_COLUMN]))
    if summary := state.study().benchmark_summary():
        first, *notes = map(escape, summary.splitlines())
        st.caption(first, help="  \n".join(notes) or None)


def _take(widget: str) -> None:
    if (file := st.session_state[widget]) is not None:
        st.session_state[_UPLOAD] = {"name": file.name, "content": file.getvalue()}
        st.session_state[_COUNT] = st.session_state.get(_COUNT, 0) + 1
        _read("")


def _read(column: str) -> None:
    if (upload := st.session_state.get(_UPLOAD)) is None:
        return
    try:
        benchmark = parse_benchmark(upload["name"], upload["content"], column.strip() or None, ReadOptions())
        state.adopt(state.study().replace(benchmark=benchmark))
        del st.session_state[_UPLOAD]
    except InputError as error:
        upload["error"] = InputError(str(error), error.setting)
