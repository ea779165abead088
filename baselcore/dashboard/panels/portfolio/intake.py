"""The way in for a manager: "Use my portfolio" takes holdings and prices, or an example book stands in."""

import streamlit as st

from baselcore.dashboard import starting, state
from baselcore.dashboard.panels.data import draft, uploads
from baselcore.dashboard.panels.data.loaded import if_ready
from baselcore.dashboard.panels.mandate import holdings_file
from baselcore.dashboard.panels.portfolio import missing_prices
from baselcore.dashboard.widgets import view
from baselcore.market import Files, Yahoo
from baselcore.market.holdings import Holdings
from baselcore.study import Study

_OPENED_WITH = "intake.opened_with"  # The holdings and the source when the panel was opened.
_THOUSANDS_HELD = {
    "AAPL": 1100, "MSFT": 1000, "JPM": 950, "BAC": 800, "UNH": 750, "XOM": 700, "HD": 650, "JNJ": 600,
    "AMD": 550, "CVX": 550, "GE": 500, "PG": 450, "PFE": 400, "KO": 350, "WMT": 350, "BBY": 300,
}  # fmt: skip

EXAMPLE_BOOK = Holdings(
    name="Example book",
    column="Market value",
    unit="amounts",
    currency="USD",
    positions={ticker: 1000.0 * thousands for ticker, thousands in _THOUSANDS_HELD.items()},
)
"""Invented holdings of 10 million dollars in the sample's stocks."""


def buttons() -> None:
    """Draw the buttons that bring in holdings."""
    if state.study().holdings:
        st.button("Change holdings", "intake.open", on_click=_open, type="tertiary")
        return
    st.button("Try an example book", "intake.example", on_click=_use_example, type="tertiary")
    st.button("Use my portfolio", "intake.open", on_click=_open, type="primary", icon=":material/upload:")


def panel() -> None:
    """Draw the uploaders while the panel is open. End the page there until the holdings can be measured."""
    if _OPENED_WITH not in st.session_state:
        return
    if _is_complete():
        _close()
        return
    is_short = bool(missing_prices.unpriced())
    with st.container(border=True):
        left, right = st.columns(2, gap="medium")
        with left:
            holdings_file.uploader("Holdings: a broker's or a fund's export, or a list", "intake.holdings")
        with right:
            uploads.draw("Prices, if you have them: daily prices or returns")
            missing_prices.offer()
        with st.container(horizontal=True, vertical_alignment="center"):
            label = "Go on without them" if is_short and not missing_prices.has_none() else "Close"
            st.button(label, "intake.close", on_click=_close)
            if state.study().holdings:
                st.button("Clear the holdings", "intake.clear", on_click=_clear, type="tertiary")
            view.page_link("mandate", "Or type holdings on the Mandate page")
    if not state.study().holdings or is_short:
        raise view.Halt


def close_if_on_sample() -> None:
    """Close the panel once the user goes on with the sample's prices, as by giving a limit."""
    if not missing_prices.unpriced() and not holdings_file.is_in_doubt():
        _close()


def _is_complete() -> bool:
    """Say whether the user has brought something new, and every stock held has the user's own prices."""
    study = state.study()
    files = draft.current().files
    return (
        bool(study.holdings)
        and isinstance(study.source, Files | Yahoo)
        and (study.holdings, study.source) != st.session_state[_OPENED_WITH]
        and files in (None, study.source)
        and not holdings_file.is_in_doubt()
        and not missing_prices.unpriced()
        and if_ready(state.problem) is not None
    )


def _open() -> None:
    st.session_state[_OPENED_WITH] = state.study().holdings, state.study().source


def _close() -> None:
    st.session_state.pop(_OPENED_WITH, None)


def _clear() -> None:
    starting.update(holdings={})


def _use_example() -> None:
    _close()
    starting.adopt(Study().replace(holdings=EXAMPLE_BOOK))
