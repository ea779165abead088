"""The study that the user is editing: reading it, changing it and undoing a change."""

from typing import Any

from baselcore.dashboard.state import session
from baselcore.errors import InputError
from baselcore.study import Study


def study() -> Study:
    """Return the current settings."""
    return session.current().study


def adopt(new: Study) -> None:
    """Replace every setting. Call it from a widget's callback, or follow it with `st.rerun()`."""
    user = session.current()
    if new is not user.study:
        user.study, user.previous = new, user.study
        user.overwrites += 1


def undo() -> None:
    """Go back to the settings before the last change. A second call redoes it."""
    adopt(session.current().previous or study())


def changed(old: Study, **changes: Any) -> Study:
    """Return a validated copy. A new risk measure clears the risk budget, as it may have another unit."""
    if changes.get("risk", old.risk) != old.risk:
        changes.setdefault("b0", None)
    return old.replace(**changes)


def update(**changes: Any) -> None:
    """Change some settings, as in `st.button(..., on_click=update, kwargs={"c0": 0.3})`.

    If a value is rejected, nothing changes, and the next rerun shows the error.
    """
    try:
        adopt(changed(study(), **changes))
    except InputError as error:
        notify(error)


def notify(error: InputError) -> None:
    """Show an error from a callback at the top of the next rerun."""
    session.current().notices.append(error)
