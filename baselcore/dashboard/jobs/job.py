"""Long work in a process of its own, which can be watched and ended. `running.py` puts it on a page."""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from enum import StrEnum
from typing import IO, Any

from baselcore.dashboard.jobs import worker
from baselcore.errors import InputError

Work = Callable[..., Any]
"""A module-level function, called as `work(report, *arguments)`. See `worker.Report`."""

JOBS_A_USER = 2

_DIED = (
    "The worker process ended before it had an answer. It may have run out of memory. Run it again, or try "
    "fewer stocks; the server's log has the details."
)


def most_jobs() -> int:
    """How many jobs may run at once on this server. By default one user cannot take every place."""
    chosen = os.environ.get("BASELCORE_JOBS", "")
    return max(int(chosen), 1) if chosen.isdecimal() else max(JOBS_A_USER + 1, os.cpu_count() or 1)


SERVER_PLACES = threading.Semaphore(most_jobs())


class Stage(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"


class Job:
    """One piece of work, which starts once it has one of each of `places`.

    `partials` grows while it runs and outlives a cancel. `result` is set when it is `done`, and `error`
    when it has failed.
    """

    def __init__(
        self,
        label: str,
        work: Work,
        arguments: Sequence[Any] = (),
        places: Sequence[threading.Semaphore] = (SERVER_PLACES,),
    ) -> None:
        self.label = label
        self.stage = Stage.QUEUED
        self.share: float | None = None
        self.text = ""
        self.partials: list[Any] = []
        self.result: Any = None
        self.error: InputError | None = None
        self.pid: int | None = None
        self._task = pickle.dumps((work, tuple(arguments)))
        self._started: float | None = None
        self._ended: float | None = None
        self._lock = threading.Lock()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(places,), daemon=True)
        self._thread.start()

    @property
    def active(self) -> bool:
        return self.stage in (Stage.QUEUED, Stage.RUNNING)

    @property
    def done(self) -> bool:
        return self.stage is Stage.DONE

    @property
    def seconds(self) -> float:
        """How long it has run, without its wait in the queue."""
        return 0.0 if self._started is None else (self._ended or time.monotonic()) - self._started

    def cancel(self) -> None:
        """End the worker and all its children, without asking them."""
        self._finish(Stage.CANCELLED)

    def wait(self, seconds: float | None = None) -> bool:
        """Wait until the job is over and its process is gone, and say whether it is."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _finish(self, stage: Stage, result: Any = None, error: InputError | None = None) -> None:
        with self._lock:
            if self.active:
                self.result, self.error, self._ended = result, error, time.monotonic()
                self.stage = stage
        self._over.set()

    def _run(self, places: Sequence[threading.Semaphore]) -> None:
        try:
            with ExitStack() as held:
                for place in places:
                    while not place.acquire(timeout=0.05):
                        if not self.active:
                            return
                    held.callback(place.release)
                with self._lock:
                    if not self.active:
                        return
                    self.stage, self._started = Stage.RUNNING, time.monotonic()
                self._supervise()
        except OSError:
            logging.getLogger(__name__).exception("A worker could not be run")
        finally:
            self._task = b""
            self._finish(Stage.FAILED, error=InputError(_DIED))

    def _supervise(self) -> None:
        with subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        ) as process:
            self.pid = process.pid
            talk = threading.Thread(target=self._talk, args=(process.stdin, process.stdout), daemon=True)
            talk.start()
            while process.poll() is None and not self._over.wait(0.1):
                pass
            worker.end_tree(process.pid)
            talk.join()

    def _talk(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        # A pipe that breaks off means a dead worker, which `_run` reports.
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            requests.write(pickle.dumps(self._task))
            requests.flush()
            self._task = b""
            while self.active:
                kind, content = pickle.load(answers)
                if kind == "result":
                    self._finish(Stage.DONE, result=content)
                elif kind == "error":
                    self._finish(Stage.FAILED, error=content)
                else:
                    self.share, self.text, partial = content
                    if partial is not None:
                        self.partials.append(partial)
