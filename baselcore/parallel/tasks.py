"""Independent tasks on local worker processes, or on an existing Dask cluster."""

import os
import pickle
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

from pydantic import Field
from threadpoolctl import threadpool_limits

from baselcore.errors import InputError
from baselcore.parallel.child import Send
from baselcore.parallel.cluster import dask_cluster
from baselcore.parallel.worker import Worker, pack
from baselcore.settings import Settings

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_ATTEMPTS = 3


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
    if where.scheduler is None and count <= 1:
        yield from ((task, function(shared, task)) for task in waiting.values())
        return
    data, scheduler = pickle.dumps(shared), where.scheduler
    for _ in range(_ATTEMPTS):
        with dask_cluster(scheduler, data) if scheduler else _local_pool(count, data) as submit:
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
def _local_pool(count: int, data: bytes) -> Iterator[Callable[..., Future]]:
    """Give `submit(function, task)`. Each of `count` threads waits on a worker of its own.

    Unlike `ProcessPoolExecutor`, this has no limit of 61 workers on Windows.
    """
    closing, thread = threading.Event(), threading.local()

    def run(function: Callable[[Any, Task], Result], task: Task) -> Result:
        if not hasattr(thread, "worker"):
            thread.worker = workers.enter_context(Worker())
            thread.worker.run(pack(_keep, data), stop=closing.is_set)
        return thread.worker.run(pack(_run_locally, function, task), stop=closing.is_set)

    with ExitStack() as workers:
        threads = ThreadPoolExecutor(count)
        try:
            yield lambda function, task: threads.submit(run, function, task)
        finally:
            closing.set()
            threads.shutdown(cancel_futures=True)


_kept = b""  # in a worker, the pickled data that its tasks share
_unpickle_once = cache(pickle.loads)


def _keep(_: Send, data: bytes) -> None:
    global _kept
    _kept = data


def _run_locally(_: Send, function: Callable[[Any, Task], Result], task: Task) -> Result:
    shared = _unpickle_once(_kept)
    with threadpool_limits(1):  # the workers already fill the cores
        return function(shared, task)
