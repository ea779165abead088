"""A small table of formatted text. It is plain HTML, which a browser draws far sooner than a data grid."""

from html import escape

import pandas as pd
import streamlit as st

from baselcore.dashboard.widgets import markup
from baselcore.reports.blocks import DisplayTable

_STYLE = """<style>
.static-table {overflow-x: auto}
.static-table table {width: 100%; border-collapse: collapse; font-size: 14px; line-height: 1.35}
.static-table :is(th, td) {padding: 4px 6px; border-bottom: 1px solid rgba(138, 144, 153, 0.3)}
.static-table .words {text-align: left}
.static-table .figure {text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums}
.static-table .grouped {font-size: 13px; text-align: right; white-space: nowrap}
.static-table .grouped :is(th, td) {padding: 3px 5px; vertical-align: top}
.static-table .grouped th[colspan] {text-align: center; border-left: 1px solid rgba(138, 144, 153, 0.3)}
</style>"""


def draw(table: DisplayTable) -> None:
    """Draw a table with its figures aligned on the right, and its footnote below."""

    def row(texts: list[str], tag: str) -> str:
        kinds = ["words" if column < table.words else "figure" for column in range(len(texts))]
        cells = (f'<{tag} class="{k}">{escape(text)}</{tag}>' for k, text in zip(kinds, texts, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    head = row(list(table.headings), "th")
    body = "".join(row([cell.text for cell in cells], "td") for cells in table.rows)
    st.html(
        f'<div class="static-table">{_STYLE}<table aria-label="{escape(table.title)}">'
        f"<thead>{head}</thead><tbody>{body}</tbody></table></div>"
    )
    if table.footnote:
        st.caption(markup.escape(table.footnote))


def draw_grouped(frame: pd.DataFrame, title: str) -> None:
    """Draw a frame of text whose columns have two levels of headings."""
    table = frame.reset_index(col_level=1).to_html(
        index=False, border=0, classes="grouped", escape=True, justify="right"
    )
    st.html(f'<div class="static-table" role="group" aria-label="{escape(title)}">{_STYLE}{table}</div>')
