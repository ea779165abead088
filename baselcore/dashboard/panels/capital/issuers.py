"""The table of issuers, which can be edited, uploaded and downloaded."""

from typing import Any

import pandas as pd
import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.errors import InputError
from baselcore.market.files import SUFFIXES
from baselcore.market.issuers import as_issuers, parse_issuers
from baselcore.market.issuers.record import TITLES
from baselcore.market.issuers.vocabulary import BUCKETS, ISSUER_SECTORS, RATINGS
from baselcore.reports.tables import to_csv
from baselcore.risk import CASH, Scenarios
from baselcore.risk.standardised.classification import BUCKET_NAMES, classify

_OPTIONS = {
    "bucket": [str(bucket) for bucket in BUCKETS],
    "rating": RATINGS,
    "sector": ISSUER_SECTORS,
    "market_cap": ("large", "small"),
    "economy": ("advanced", "emerging"),
}
_CHARGED = "Charged as"
# These are keys of the session's state.
_SHOWN = "issuers.shown"  # the tickers and the issuers that the editor last showed or set
_EDITORS = "issuers.editors"
_UPLOADS = "issuers.uploads"
_SUMMARY = "issuers.summary"  # the last file's issuers, and what was read of it


def editor(scenarios: Scenarios) -> None:
    """Draw the table, with a row for each stock, in a fold that starts closed."""
    issuers = state.study().issuers
    with st.expander("Issuers: buckets and ratings for the standardised approach", key="issuers.fold"):
        st.caption(
            "Double-click a cell to change it. Where a cell is empty, a stock has the sector in our list, "
            "and is taken to be large (USD 2 billion or more), in an advanced economy, and unrated. A bucket "
            "overrides the sector, market cap and economy."
        )
        table = _table(scenarios)
        # An editor keeps its edits on top of any data, so Undo or an upload needs a new editor.
        if st.session_state.get(_SHOWN) != (scenarios.tickers, issuers):
            st.session_state[_SHOWN] = scenarios.tickers, issuers
            st.session_state[_EDITORS] = st.session_state.get(_EDITORS, 0) + 1
        key = f"issuers.table.{st.session_state[_EDITORS]}"
        columns = {TITLES[name]: st.column_config.SelectboxColumn(options=_OPTIONS[name]) for name in TITLES}
        st.data_editor(
            table,
            column_config=columns | {_CHARGED: st.column_config.TextColumn(width=380)},
            disabled=["_index", _CHARGED],
            key=key,
            on_change=_take_edits,
            args=(key, scenarios, list(table.index)),
            placeholder="",
            alt="Table of issuers",
        )
        _files(table.drop(columns=_CHARGED))


def _table(scenarios: Scenarios) -> pd.DataFrame:
    rows = {}
    for ticker, found in zip(scenarios.tickers, classify(scenarios), strict=True):
        if ticker != CASH:
            stated = scenarios.issuers[ticker].stated if ticker in scenarios.issuers else {}
            charged = f"{found.bucket}. {BUCKET_NAMES[found.bucket]}; {found.rating}"
            rows[ticker] = {TITLES[name]: str(value) for name, value in stated.items()} | {_CHARGED: charged}
    index = pd.Index(list(rows), name="Ticker")
    return pd.DataFrame(list(rows.values()), index, [*TITLES.values(), _CHARGED]).astype("str")


def _take_edits(key: str, scenarios: Scenarios, tickers: list[str]) -> None:
    """Apply every cell edited so far. The issuers of stocks that are not in the table are kept."""
    issuers: dict[str, dict[str, Any]] = {ticker: each.stated for ticker, each in scenarios.issuers.items()}
    fields = {title: name for name, title in TITLES.items()}
    for row, cells in st.session_state.get(key, {}).get("edited_rows", {}).items():
        edits = {fields[title]: value for title, value in cells.items()}
        issuers[tickers[int(row)]] = issuers.get(tickers[int(row)], {}) | edits
    # The browser also reports a change when it drops edits that the data has caught up with.
    if as_issuers(issuers) != scenarios.issuers:
        state.update(issuers=issuers)
        st.session_state[_SHOWN] = scenarios.tickers, state.study().issuers


def _files(table: pd.DataFrame) -> None:
    # A new key empties the uploader, which would otherwise name a file that has since been edited over.
    key, issuers = f"issuers.file.{st.session_state.get(_UPLOADS, 0)}", state.study().issuers
    st.file_uploader(
        f"Or upload a table with Ticker and any of {', '.join(TITLES.values())}",
        list(SUFFIXES),
        key=key,
        on_change=_take_file,
        args=(key,),
        max_upload_size=5,
    )
    if (file := st.session_state.get(_SUMMARY)) and file.issuers == issuers:
        st.info(escape(file.summary))
    with st.container(horizontal=True):
        view.download_button("Download issuers (CSV)", lambda: to_csv(table), "issuers.csv", "text/csv")
        if issuers:
            st.button("Clear the issuers", "issuers.clear", on_click=state.update, kwargs={"issuers": {}})


def _take_file(key: str) -> None:
    if (upload := st.session_state[key]) is None:
        return
    st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
    try:
        file = parse_issuers(upload.name, upload.getvalue())
        changed = state.study().replace(issuers=file.issuers)
        state.scenarios(changed)  # This refuses two spellings of one ticker, before they are adopted.
    except InputError as error:
        state.notify(InputError(f"{error} The issuers are unchanged."))
    else:
        st.session_state[_SUMMARY] = file
        state.adopt(changed)
