"""Return against risk, with no cap and under each capital rule."""

from functools import partial

import streamlit as st

from baselcore.dashboard import router
from baselcore.dashboard.panels.frontier import curves
from baselcore.dashboard.widgets import view

router.guard(__file__)
view.title("Frontier", "What does the capital limit cost at each level of return?")
answer = st.container()
options = curves.options()
current = curves.current_portfolio()
explorer = partial(curves.explorer, current=current, zoom=options.zoom)
if result := curves.trace(options.points, live=explorer):
    with answer:
        curves.headline(result)
    explorer(result)
    curves.details(result, current, options.zoom)
