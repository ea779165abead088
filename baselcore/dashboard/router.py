"""The frame around every page: navigation, the link, the sidebar and errors.

A page is a file in `pages/` with a line in `PAGES`. The least is:

    from baselcore.dashboard import router
    from baselcore.dashboard.jobs import solving
    from baselcore.dashboard.widgets import view

    router.guard(__file__)
    view.title("Weights", "What should I hold?")
    solution, figures = solving.portfolio()
    view.table(figures.weights.to_frame(), "weights")

`state` has the study and what follows from it, `controls` edits settings, `running` does long work and
`view` has the pieces to show. A page need not catch an `InputError`.
"""

import threading
from pathlib import Path

import streamlit as st

from baselcore.dashboard.frame import sidebar
from baselcore.dashboard.frame.logo import ICON
from baselcore.dashboard.jobs import running
from baselcore.dashboard.state import links, session
from baselcore.dashboard.widgets import receipts, view
from baselcore.dashboard.widgets.markup import escape

PAGES = {
    "portfolio": ("Portfolio", "donut_small"),
    "data": ("Data", "database"),
    "mandate": ("Mandate", "rule"),
    "frontier": ("Frontier", "show_chart"),
    "capital": ("Capital", "account_balance"),
    "what_if": ("What-if", "compare_arrows"),
    "solvers": ("Solvers", "speed"),
    "backtest": ("Backtest", "history"),
    "learn": ("Learn", "school"),
}
"""Each page's title and Material icon, by its file name, which is also its address."""

HOME = "portfolio"

_thread = threading.local()


def guard(page_file: str) -> None:
    """Call this first on every page. A deep link to a fresh server runs the page without `app.py`."""
    if not getattr(_thread, "routing", False):
        route(Path(page_file).parent, cold=True)
        st.stop()


def route(folder: Path, cold: bool = False) -> None:
    """Draw the page that the address names."""
    st.set_page_config(page_icon=ICON, layout="wide", initial_sidebar_state=320)
    user = session.current()
    session.release_on_disconnect(user.token, user)
    if not user.pages:
        user.study, user.notices = links.from_query(st.query_params.to_dict())
        st.session_state["home_by_name"] = (st.context.url or "").rstrip("/").endswith(f"/{HOME}")
    page = _navigate(folder, user)
    user.page = page.url_path or HOME
    user.visit = page.url_path, cold
    user.cut_short, user.drawing = user.drawing, True
    user.watched.clear()
    st.set_page_config(page_title=f"{page.title} · Basel Allocator")
    if (query := links.to_query(user.study)) != st.query_params.to_dict():
        st.query_params.from_dict(query)

    # Always one container, so that a notice does not shift the page's elements and redraw them all.
    with st.container():
        for notice in user.notices:
            st.error(escape(notice), icon=":material/error:")
        finish_sidebar = sidebar.draw()
    user.notices = []
    receipts.draw("sidebar")
    _thread.routing = True
    try:
        with view.guarded("page.remedy"):
            page.run()
    finally:
        _thread.routing = False
    receipts.draw("page")
    with st.sidebar:
        running.elsewhere()
    user.cut_short = user.drawing = False
    finish_sidebar()


def _navigate(folder: Path, user: session.Session) -> st.Page:
    def entry(name: str, path: str, shown: bool = True) -> st.Page:
        title, icon = PAGES[name]
        return st.Page(
            folder / f"{name}.py",
            title=title,
            icon=f":material/{icon}:",
            url_path=path,
            default=path != name,
            visibility="visible" if shown else "hidden",
        )

    # Streamlit serves its default page at the root alone, so that page is listed twice and shown once.
    by_name = st.session_state["home_by_name"]
    root = entry(HOME, "app", shown=not by_name)
    named = {n: entry(n, n, shown=n != HOME or by_name) for n in PAGES if (folder / f"{n}.py").exists()}
    user.pages = named if by_name else named | {HOME: root}
    return st.navigation([root, *named.values()], position="top")
