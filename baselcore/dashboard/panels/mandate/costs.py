"""The controls for trading costs."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.widgets import controls
from baselcore.errors import InputError
from baselcore.market import read_figures
from baselcore.market.files import SUFFIXES

_UPLOADER = "costs.file"


def entry() -> None:
    """Draw the cost for all stocks, the holding period, and the costs of single stocks."""
    cost, period = st.columns(2, vertical_alignment="bottom")
    with cost:
        controls.setting("cost", label="Cost, % of the value traded", step=0.05)
    with period:
        controls.setting("holding_days")
    controls.setting("stock_costs", label="Costs by stock", placeholder="KO, 0.05%\nRRC, 0.3%")
    label = "Or upload tickers and costs"
    st.file_uploader(label, list(SUFFIXES), key=_UPLOADER, on_change=_take_upload, max_upload_size=5)


def _take_upload() -> None:
    if upload := st.session_state[_UPLOADER]:
        try:
            state.update(stock_costs=read_figures(upload.getvalue(), upload.name))
        except InputError as error:
            state.notify(error)
