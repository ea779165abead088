"""All that the server keeps for one browser tab. Nothing in it is shared with another."""

import threading
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from baselcore.dashboard.jobs.job import JOBS_A_USER, Job
from baselcore.errors import InputError
from baselcore.study import Study

Value = TypeVar("Value")


@dataclass(eq=False)
class Session:
    """`notices` are errors from callbacks, for the top of the next redraw. `pages` are by file name.

    `visit` changes whenever Streamlit gives widgets new identities. `watched` holds the jobs that the
    current page shows. `loaded_widgets` are the kinds that the user has edited, whose code the browser
    therefore has. `cut_short` says that the redraw before this one did not reach its end.
    """

    study: Study = field(default_factory=Study)
    previous: Study | None = None
    notices: list[InputError] = field(default_factory=list)
    shelves: dict[str, dict[Hashable, Any]] = field(default_factory=dict)
    jobs: dict[str, dict[Hashable, Job]] = field(default_factory=dict)
    watched: set[Job] = field(default_factory=set)
    places: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(JOBS_A_USER))
    pages: dict[str, Any] = field(default_factory=dict)
    page: str = ""
    visit: Hashable = None
    loaded_widgets: set[Callable[..., Any]] = field(default_factory=set)
    drawing: bool = False
    cut_short: bool = False
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def active_jobs(self) -> list[Job]:
        return [job for runs in list(self.jobs.values()) for job in list(runs.values()) if job.active]

    def release(self) -> None:
        """End the jobs and free the caches. The study stays, in case the browser reconnects."""
        for job in self.active_jobs:
            job.cancel()
        self.shelves.clear()


def current() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


@st.cache_resource(scope="session", on_release=Session.release, show_spinner=False)
def release_on_disconnect(token: str, _session: Session) -> Session:
    """Streamlit has no hook for a closed tab but the release of a cached resource."""
    return _session


def remember(shelf: str, key: Hashable, compute: Callable[[], Value], keep: int = 8) -> Value:
    """`compute()`, or what it gave for this key before. A shelf holds the `keep` last used.

    An `InputError` is remembered too, so that a file is not read again only to fail again.
    """
    kept = current().shelves.setdefault(shelf, {})
    try:
        value = kept.pop(key)
    except KeyError:
        try:
            value = compute()
        except InputError as error:
            value = _bare(error)
    kept[key] = value
    for old in list(kept)[:-keep]:
        kept.pop(old, None)
    if isinstance(value, InputError):
        raise _bare(value)
    return value


def recall(shelf: str, key: Hashable) -> Any:
    """What `remember` holds for a key, or None."""
    return current().shelves.get(shelf, {}).get(key)


def _bare(error: InputError) -> InputError:
    """A copy without the traceback, whose frames would keep whole tables alive."""
    return InputError(str(error), error.setting, error.remedy)
