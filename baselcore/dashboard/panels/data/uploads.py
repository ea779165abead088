"""Uploading files, showing how they were read, and asking the user where they are ambiguous."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.panels.data import draft
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import controls, view
from baselcore.dashboard.widgets.binding import bind
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market import DataFile, Files, ReadOptions
from baselcore.market.bounds import MAX_BYTES, check_bytes
from baselcore.market.files import SUFFIXES
from baselcore.market.tickers import list_names

_PROMPT = "Daily prices or returns: a column a stock, a row a stock and day, or a file a stock"
_UPLOADS_TAKEN = "data.uploads_taken"
# A file under a new name is compared with at most this many earlier ones, because each must be read.
_MOST_COMPARED = 10


def draw(prompt: str = _PROMPT) -> None:
    """Draw the uploader, the files so far, and what was understood of them."""
    # A new key empties the uploader. The list below it shows the files, which outlive the uploader.
    taken = st.session_state.get(_UPLOADS_TAKEN, 0)
    key = f"data.upload.{taken}" if taken else "data.upload"
    st.file_uploader(
        prompt,
        list(SUFFIXES),
        accept_multiple_files=True,
        max_upload_size=MAX_BYTES // 1_000_000,
        key=key,
        on_change=_take_uploads,
        args=(key,),
    )
    files, study = draft.current().files, state.study()
    if files is None:
        return
    names = list(dict.fromkeys(file.name for file in files.files))
    label = "Your files. An upload is added to these, and a corrected file replaces its earlier copy."
    bind(st.multiselect, label, names, _keep_only, "data.files", options=names, select_all=False)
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


def _take_uploads(key: str) -> None:
    plan, uploads = draft.current(), st.session_state[key]
    if not uploads:
        return
    st.session_state[_UPLOADS_TAKEN] = st.session_state.get(_UPLOADS_TAKEN, 0) + 1
    new = tuple(dict.fromkeys(DataFile.of(upload.name, upload.getvalue()) for upload in uploads))
    earlier = plan.files or Files(files=new)
    names, digests = {file.name for file in new}, {file.digest for file in new}
    kept = [file for file in earlier.files if file.name not in names and file.digest not in digests]
    if len(new) == 1 and len(kept) <= _MOST_COMPARED:
        kept = [file for file in kept if not _covers(new[0], file, earlier.options)]
    try:
        check_bytes(sum(len(file.content or b"") for file in (*kept, *new)), "The upload")
        # Reading options that were chosen for other files could make the new ones be misread.
        options = earlier.options if {*kept, *new} & set(earlier.files) else ReadOptions()
        plan.files = Files(files=(*kept, *new), options=options)
    except InputError as error:
        state.notify(error)
        return
    warnings = session.current().warnings
    warnings.clear()
    if replaced := [file.name for file in earlier.files if file not in plan.files.files]:
        warnings.append(f"The upload replaced the earlier copy of {list_names(replaced)}.")


def _covers(new: DataFile, old: DataFile, options: ReadOptions) -> bool:
    """Say whether a file has every stock of an earlier one, over the same period or a longer one."""
    try:
        after, before = (Files(files=(file,), options=options).load().returns for file in (new, old))
    except InputError:
        return False
    same_period = after.index[0] <= before.index[0] and after.index[-1] >= before.index[-1]
    return same_period and set(before.columns) <= set(after.columns)


def _keep_only(names: list[str]) -> None:
    plan = draft.current()
    if plan.files:
        kept = tuple(file for file in plan.files.files if file.name in names)
        plan.files = Files(files=kept, options=plan.files.options) if kept else None


def _option(name: str, **widget: object) -> None:
    def get() -> ReadOptions:
        files = draft.current().files
        return files.options if files else ReadOptions()

    def put(options: ReadOptions) -> None:
        plan = draft.current()
        plan.files = plan.files and plan.files.model_copy(update={"options": options})

    controls.field(get, name, put, f"data.read.{name}", **widget)
