import pickle

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager

from baselcore.dashboard.jobs import running
from baselcore.dashboard.jobs.job import Job, Stage
from baselcore.errors import InputError


@pytest.fixture(autouse=True)
def _quick_solves(short_search, one_core):
    """These tests are about the pages. The search and the pool of workers have their own."""


@pytest.fixture(autouse=True)
def _no_search_for_components(monkeypatch):
    """Each `AppTest` would read every installed package's metadata, which takes longer than drawing a page.

    It looks for third-party Streamlit components, and the dashboard uses none.
    """
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)


@pytest.fixture
def quick_jobs(monkeypatch):
    """Run each job in this process, to its end, as soon as it is made. Gives the list of jobs made.

    A worker takes a second to start, so only tests of waiting, cancelling and crashing use a real one.
    The arguments and the result are still pickled.
    """
    made = []

    class QuickJob(Job):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            made.append(self)
            self.wait()

        def _run(self, places):
            function, arguments = pickle.loads(self._request)
            try:
                self._finish(Stage.DONE, pickle.loads(pickle.dumps(function(self._receive, *arguments))))
            except InputError as error:
                self._finish(Stage.FAILED, error=error)

    monkeypatch.setattr(running, "Job", QuickJob)
    return made


@pytest.fixture
def jobs_without_a_click(quick_jobs, monkeypatch):
    """Also start the jobs that would wait for their button."""
    start = running.run
    monkeypatch.setattr(running, "run", lambda *given, **options: start(*given, **options | {"button": None}))
