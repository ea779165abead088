"""Independent tasks on a `concurrent.futures.Executor`: local processes, or an existing Dask cluster."""

import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any, TypeVar

from pydantic import Field
from threadpoolctl import threadpool_limits

from baselcore.errors import InputError
from baselcore.settings import Settings

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
Submit = Callable[[Callable[[Any, Any], Any], Any], Future]

_ATTEMPTS = 3
_CONNECT_SECONDS = 5


class Workers(Settings):
    """Where tasks run."""

    workers: int | None = Field(
        default=None,
        ge=1,
        le=256,
        title="Workers",
        description="How many local processes to use. By default, one for each core.",
    )
    scheduler: str | None = Field(
        default=None,
        min_length=1,
        title="Dask scheduler",
        description="The address of a running Dask cluster to use instead, such as tcp://127.0.0.1:8786.",
    )


def run_tasks(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Iterable[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[Task, Result], None, None]:
    """Yield `(task, function(shared, task))` for each task, in the order that they finish.

    `function` must be defined at the top of a module that can be imported. `shared` is sent once to each
    worker, so the data belongs there. With one worker, or one task, everything runs in this process.
    Tasks that are lost with a worker run again. Closing the generator cancels those that remain.
    """
    where = Workers(workers=workers, scheduler=scheduler)
    waiting = dict(enumerate(tasks))
    count = min(where.workers or _cores(), len(waiting))
    # A daemonic process may not have children.
    if where.scheduler is None and (count <= 1 or multiprocessing.current_process().daemon):
        yield from ((task, function(shared, task)) for task in waiting.values())
        return
    for _ in range(_ATTEMPTS):
        with _cluster(where.scheduler, shared) if where.scheduler else _processes(count, shared) as submit:
            try:
                futures = {submit(function, task): number for number, task in waiting.items()}
                for future in as_completed(futures):
                    result = future.result()
                    yield waiting.pop(futures.pop(future)), result
            except (BrokenExecutor, CancelledError):
                continue
        return
    raise InputError(
        f"Workers died {_ATTEMPTS} times, with {len(waiting)} tasks left. They may be short of memory: use "
        "fewer, or a smaller problem.",
        "workers",
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _processes(count: int, shared: object) -> Iterator[Submit]:
    # Passed as an argument, large data would block this process for ever if a worker died while starting.
    with TemporaryDirectory(prefix="baselcore-") as folder:
        path = Path(folder, "shared")
        path.write_bytes(pickle.dumps(shared))
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker, (path,))
        try:
            yield partial(_submit, pool)
        finally:
            # Before Python 3.14 there is no public way to end a task that is running.
            for process in list(pool._processes.values()):
                process.kill()
            pool.shutdown(cancel_futures=True)


def _submit(pool: ProcessPoolExecutor, function: Callable[[Any, Task], Result], task: Task) -> Future:
    """Submitting may spawn a worker, which would run the caller's script again if it could see it."""
    with _spawning:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            return pool.submit(_run_locally, function, task)
        finally:
            sys.modules["__main__"] = script


_spawning = threading.Lock()
_worker_data: Any = None


def _start_worker(path: Path) -> None:
    global _worker_data
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=_end_with_parent, args=(path.parent,), daemon=True).start()
    _worker_data = pickle.loads(path.read_bytes())


def _end_with_parent(folder: Path) -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)


def _run_locally(function: Callable[[Any, Task], Result], task: Task) -> Result:
    with threadpool_limits(1):  # the workers already fill the cores
        return function(_worker_data, task)


@dataclass(frozen=True, eq=False)
class _Parcel:
    """Pickled data. Dask would take a bare list or dictionary apart, and read strings as its own keys."""

    content: bytes


@contextmanager
def _cluster(address: str, shared: object) -> Iterator[Submit]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "A cluster needs Dask, which is not installed. Run: pip install distributed.", "scheduler"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address!r:.80}. Check that one is running, and give its address "
            "in the form tcp://HOST:8786.",
            "scheduler",
        ) from None
    with client:
        try:
            data = client.scatter(_Parcel(pickle.dumps(shared)), broadcast=True, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"The cluster at {address} has no workers. Start some.", "scheduler") from None
        executor = client.get_executor(pure=False)
        try:
            yield lambda function, task: executor.submit(partial(_run_remotely, function, task), data)
        except KilledWorker:
            raise InputError(
                "One task ended every worker that ran it. They may be short of memory.", "scheduler"
            ) from None
        finally:
            executor.shutdown(wait=False)


def _run_remotely(function: Callable[[Any, Task], Result], task: Task, data: _Parcel) -> Result:
    return function(pickle.loads(data.content), task)
