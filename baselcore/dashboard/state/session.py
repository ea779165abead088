"""The state of one browser tab on the server. Tabs share none of it."""

import threading
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from baselcore.dashboard.jobs.job import JOBS_A_USER, Job
from baselcore.errors import InputError
from baselcore.market import Files, Source
from baselcore.study import Study

Value = TypeVar("Value")


@dataclass
class Draft:
    """The source that the user is putting together on the Data page, which the study may not use yet."""

    basis: Source  # The study's source when the Data page last changed or saw it.
    kind: str
    files: Files | None = None
    symbols: tuple[str, ...] = ()
    earlier: dict[str, dict[str, Any]] = field(default_factory=dict)  # The last settings of each kind.


@dataclass(eq=False)
class Session:
    """One tab's study, caches and jobs, and what the router and the widgets must know between reruns."""

    study: Study = field(default_factory=Study)
    previous: Study | None = None  # The study that Undo returns to.
    starting_values: dict[str, Any] = field(default_factory=dict)  # What `starting.py` last chose.
    draft: Draft | None = None
    notices: list[InputError] = field(default_factory=list)  # Errors for the top of the next rerun.
    warnings: list[str] = field(default_factory=list)  # These stay until dismissed, or a page switch.
    caches: dict[str, dict[Hashable, Any]] = field(default_factory=dict)

    jobs: dict[str, dict[Hashable, Job]] = field(default_factory=dict)
    watched: set[Job] = field(default_factory=set)  # The jobs that the current page shows.
    places: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(JOBS_A_USER))

    pages: dict[str, Any] = field(default_factory=dict)  # Streamlit's pages, by file name.
    page: str = ""
    lesson: str = ""  # The open lesson, by its name in the Learn page's address.
    run_in_progress: bool = False
    last_run_interrupted: bool = False

    # `widgets/binding.py` uses these to keep widgets in step with their settings.
    widget_scope: Hashable = None  # This changes whenever Streamlit gives all widgets new identities.
    loaded_widgets: set[Callable[..., Any]] = field(default_factory=set)  # Kinds the browser has code for.
    sequence_number: int = 0  # How many widget values the server has replaced.
    overwrites: int = 0  # How often the study was changed other than by editing a bound widget.

    # `recovery.py` uses these to restore the tab's work after a reload.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    browser_secret: str = field(default="", repr=False)
    in_store: bool = False
    disconnected: bool = False

    @property
    def active_jobs(self) -> list[Job]:
        return [job for runs in list(self.jobs.values()) for job in list(runs.values()) if job.active]

    def release(self) -> None:
        """End the jobs and free the caches. The study stays, in case the browser reconnects."""
        for job in self.active_jobs:
            job.cancel()
        self.caches.clear()


def current() -> Session:
    """Return the session of the tab that is being drawn."""
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


def remember(cache: str, key: Hashable, compute: Callable[[], Value], keep: int = 8) -> Value:
    """Return the value cached under `key`, or compute it. The named cache holds the `keep` last used.

    An `InputError` is cached too, so that a file is not read again only to fail again.
    """
    kept = current().caches.setdefault(cache, {})
    try:
        value = kept.pop(key)
    except KeyError:
        try:
            value = compute()
        except InputError as error:
            value = _without_traceback(error)
    kept[key] = value
    for old in list(kept)[:-keep]:
        kept.pop(old, None)
    if isinstance(value, InputError):
        raise _without_traceback(value)
    return value


def recall(cache: str, key: Hashable) -> Any:
    """Return the value that `remember` cached under `key`, or None."""
    return current().caches.get(cache, {}).get(key)


def _without_traceback(error: InputError) -> InputError:
    """Copy an error without its traceback, whose frames would keep whole tables alive."""
    return InputError(str(error), error.setting, error.remedy)
