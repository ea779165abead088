"""A job on a page: its button, its progress, its Cancel, and its result for these settings alone."""

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from baselcore.dashboard.jobs.job import SERVER_PLACES, Job, Stage, Work
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape

_POLL_SECONDS = 0.5
_KEPT_RUNS = 3


def run(
    name: str,
    key: Hashable,
    work: Work,
    *arguments: Any,
    label: str,
    button: str | None = None,
    live: Callable[[Job], object] | None = None,
) -> Job | None:
    """Show the job that computes `work(report, *arguments)`, and return it; None until it is started.

    `key` is all that the result depends on, usually `state.key(...)`: a job for another key is never
    returned. With a `button` the job waits for a click, and without one it starts at once. `live` draws
    `job.partials` while it runs. When it ends the page is redrawn, and `job.done` says if it has a `result`.

    Keep `work` in a module that does not import Streamlit, and its worker starts in half the time.
    """

    def begin() -> None:
        start(name, key, work, *arguments, label=label)

    if button is None and find(name, key) is None:
        begin()
    job = find(name, key)
    if job is None:
        st.button(escape(button), key=f"{name}.start", icon=":material/play_arrow:", on_click=begin)
    elif job.active:
        session.current().watched.add(job)
        st.fragment(_watch, run_every=_POLL_SECONDS)(job, f"{name}.cancel", live)
    elif not job.done:
        if job.error is None:
            st.info(escape(f"{label}: cancelled after {job.seconds:.0f} s."), icon=":material/cancel:")
        elif job.error.setting:
            view.error(job.error, f"{name}.remedy")
        else:
            st.error(escape(job.error), icon=":material/error:")
        st.button("Run again", key=f"{name}.start", icon=":material/replay:", on_click=begin)
    return job


def start(name: str, key: Hashable, work: Work, *arguments: Any, label: str) -> Job:
    """Start a job, and end any other of the same name. `run` calls this; so may a page's own button."""
    user = session.current()
    runs = user.jobs.setdefault(name, {})
    for old, job in list(runs.items()):
        job.cancel()
        if old == key or not job.done or len(runs) >= _KEPT_RUNS:
            runs.pop(old, None)
    runs[key] = Job(label, work, arguments, (user.places, SERVER_PLACES))
    return runs[key]


def find(name: str, key: Hashable) -> Job | None:
    """The job of this name for exactly this key."""
    return session.current().jobs.get(name, {}).get(key)


def drop(name: str) -> None:
    """End and forget the jobs of this name."""
    for job in session.current().jobs.pop(name, {}).values():
        job.cancel()


def elsewhere() -> None:
    """The jobs that this page does not show: those of other pages, and those for earlier settings."""
    user = session.current()
    for number, job in enumerate(job for job in user.active_jobs if job not in user.watched):
        st.caption("Still running, for another page or for earlier settings")
        st.fragment(_watch, run_every=2 * _POLL_SECONDS)(job, f"elsewhere.{number}.cancel", None)


def _watch(job: Job, key: str, live: Callable[[Job], object] | None) -> None:
    if not job.active:
        st.rerun()
    if job.stage is Stage.QUEUED:
        text = f"{job.label}: waiting for a free worker"
    else:
        text = f"{job.label}: {job.text or 'working'} ({job.seconds:.0f} s)"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # On the right, the toolbar of a table or chart below would cover the button.
        st.button("Cancel", key=key, icon=":material/stop:", on_click=job.cancel)
        st.progress(min(max(float(job.share or 0), 0.0), 1.0), escape(text))
    if live is not None:
        with view.guarded(f"{key}.remedy"):
            live(job)
