"""The solved study as a `Decision`. While a new one is being solved, the last one stays, dimmed."""

from collections.abc import Callable

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.jobs import solving
from baselcore.dashboard.widgets import view
from baselcore.decision import Decision, evaluate

_LAST = "result.last"
_DIMMED = "<style>.st-key-result {opacity: 0.35; pointer-events: none; filter: grayscale(0.6)}</style>"


def draw(panel: Callable[[Decision], None]) -> None:
    """Solve the study, and draw `panel` for the result. During a slow solve, draw it for the last result."""
    # Streamlit dims what a running script has not yet replaced, provided that it stays in its place. So the
    # spinner or the progress bar gets a container of its own.
    with st.container():
        try:
            decision = st.session_state[_LAST] = solved()
        except view.Halt:
            decision = st.session_state.get(_LAST)
            if decision is None or decision.market is not state.market():
                raise
            st.caption("The dimmed result is for the earlier settings.")
            st.html(_DIMMED)
    with st.container(key="result"):
        panel(decision)


def solved() -> Decision:
    """Return the solution beside today's holdings. Until a slow one is ready, this raises `Halt`."""
    solution = solving.solution()
    return Decision(state.study(), state.market(), state.problem(), solution.weights, solution)


def unsolved() -> Decision:
    """Return today's holdings, measured against the limits with no solve."""
    return evaluate(state.study(), market=state.market(), problem=state.problem())


def is_current(decision: Decision) -> bool:
    """Say whether a decision is for the present settings, and not the dimmed one."""
    return decision.study is state.study()
