"""Long work in a process of its own, which can be watched and ended. `running.py` puts it on a page."""

import logging
import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from enum import StrEnum
from typing import Any

from baselcore.dashboard.jobs.worker import do_work
from baselcore.errors import InputError
from baselcore.parallel.worker import Worker, WorkerLostError, pack

Work = Callable[..., Any]
"""A module-level function, called as `work(report, *arguments)`. See `worker.Report`."""

JOBS_A_USER = 2

_DIED = (
    "The worker process ended before it had an answer. It may have run out of memory. Run it again, or try "
    "fewer stocks."
)
_FAULT = "This failed because of a fault in the program or on the server. The server's log has the details."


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
        self._request = pack(do_work, work, *arguments)
        self._started: float | None = None
        self._ended: float | None = None
        self._lock = threading.Lock()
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
                worker = held.enter_context(Worker())
                self.pid = worker.pid
                self._finish(Stage.DONE, worker.run(self._request, self._receive, lambda: not self.active))
        except InputError as error:
            self._finish(Stage.FAILED, error=error)
        except (WorkerLostError, MemoryError):
            self._finish(Stage.FAILED, error=InputError(_DIED))
        except Exception:
            logging.getLogger(__name__).exception("The job %r failed", self.label)
            self._finish(Stage.FAILED, error=InputError(_FAULT))
        finally:
            self._request = b""

    def _receive(self, progress: tuple[float | None, str, Any]) -> None:
        self.share, self.text, partial = progress
        if partial is not None:
            self.partials.append(partial)
