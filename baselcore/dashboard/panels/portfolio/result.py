"""The solved study as a `Decision`. While a new one is being solved, the last one stays, dimmed."""

from collections.abc import Callable

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.jobs import solving
from baselcore.dashboard.widgets import view
from baselcore.decision import Decision, evaluate
from baselcore.model import Figures, Solution

_LAST = "result.last"
_DIMMED = "<style>[class*='st-key-result'] {opacity: 0.35; pointer-events: none}</style>"


def draw(panel: Callable[[Decision], None]) -> None:
    """Solve the study, and draw `panel` for the result. During a slow solve, draw it for the last result."""
    decision = latest()
    with st.container(key="result"):
        panel(decision)


def latest() -> Decision:
    """Return the solved study or, during a slow solve, the last one. Without either, this raises `Halt`.

    Draw the result in containers whose keys start with `result`. They are dimmed if it is the last one.
    """
    # Streamlit dims what a running script has not yet replaced, provided that it stays in its place. So the
    # spinner or the progress bar gets a container of its own.
    with st.container():
        try:
            decision = st.session_state[_LAST] = solved()
        except view.Halt:
            last: Decision | None = st.session_state.get(_LAST)
            if last is None or last.proposed is None or last.market is not state.market():
                raise
            decision = last
            st.caption("The dimmed result is for the earlier settings.")
            st.html(_DIMMED)
    return decision


def solved() -> Decision:
    """Return the solution beside today's holdings. Until a slow one is ready, this raises `Halt`."""
    solution = solving.solution()
    return Decision(state.study(), state.market(), state.problem(), solution.weights, solution)


def figures_or_remedy(decision: Decision) -> tuple[Solution, Figures]:
    """Return the solution and its figures. If there is no portfolio, say what would work and raise `Halt`."""
    assert decision.solution is not None
    if decision.solution.figures is None:
        view.impossible(decision.solution)
        raise view.Halt
    return decision.solution, decision.solution.figures


def unsolved() -> Decision:
    """Return today's holdings, measured against the limits with no solve."""
    return evaluate(state.study(), market=state.market(), problem=state.problem())


def is_current(decision: Decision) -> bool:
    """Say whether a decision is for the present settings, and not the dimmed one."""
    return decision.study is state.study()
