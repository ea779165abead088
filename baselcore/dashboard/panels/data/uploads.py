"""The user's own files: what was understood of them, and a question where that is in doubt."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.panels.data import draft
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market import DataFile, Files, ReadOptions
from baselcore.market.bounds import MAX_BYTES, check_bytes
from baselcore.market.files import SUFFIXES
from baselcore.market.tickers import list_names

_UPLOADER = "data.upload"


def draw() -> None:
    st.file_uploader(
        "Daily prices or returns: a column a stock, a row a stock and day, or a file a stock",
        list(SUFFIXES),
        accept_multiple_files=True,
        max_upload_size=MAX_BYTES // 1_000_000,
        key=_UPLOADER,
        on_change=_take_uploads,
    )
    files, study = draft.current().files, state.study()
    if files is None:
        return
    asked = None
    try:
        market = state.whole_market(study.replace(source=files))
    except InputError as error:
        asked = error.setting if error.setting in ReadOptions.model_fields else None
        if asked:
            st.warning(escape(error), icon=":material/help:", title="Please check how to read this")
            _option(asked, width=320)
        else:
            st.error(escape(error), icon=":material/error:")
    else:
        if files is not study.source:
            draft.use_loaded(files, market.tickers)
            st.rerun()
        st.caption(escape(f"What was understood of {list_names([file.name for file in files.files], 3)}"))
        if market.report is not None:
            view.table(market.report, "files", download=False, height=min(38 + 35 * len(market.report), 250))
    with st.expander("Read the files another way", key="data.overrides"):
        columns = st.columns(4)
        for place, name in enumerate(name for name in ReadOptions.model_fields if name != asked):
            with columns[place % 4]:
                _option(name)


def _take_uploads() -> None:
    plan, uploads = draft.current(), st.session_state[_UPLOADER]
    if not uploads:
        source = state.study().source
        plan.files = source if isinstance(source, Files) else None
        return
    try:
        check_bytes(sum(upload.size for upload in uploads), "The upload")
        files = tuple(DataFile.of(upload.name, upload.getvalue()) for upload in uploads)
        # An answer about other files could make these be misread.
        options = plan.files.options if plan.files and set(files) & set(plan.files.files) else ReadOptions()
        plan.files = Files(files=files, options=options)
    except InputError as error:
        state.notify(error)


def _option(name: str, **widget: object) -> None:
    def get() -> ReadOptions:
        files = draft.current().files
        return files.options if files else ReadOptions()

    def put(options: ReadOptions) -> None:
        plan = draft.current()
        plan.files = plan.files and plan.files.model_copy(update={"options": options})

    controls.field(get, name, put, f"data.read.{name}", **widget)
