"""Limit BLAS to one thread while any solve runs.

The matrices are small, so more threads only wait for each other, and they make sums depend on the machine.
The limit applies to the whole process. Solves in different threads therefore share it: the first to start
sets it, and the last to end restores the earlier setting.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_running = 0
_limit: Any = None


@cache
def _blas_pools() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    global _running, _limit
    with _lock:
        if not _running and any(pool.num_threads > 1 for pool in _blas_pools().lib_controllers):
            _limit = _in_new_thread(lambda: _blas_pools().limit(limits=1))
        _running += 1
    try:
        yield
    finally:
        with _lock:
            _running -= 1
            if not _running and _limit is not None:
                _in_new_thread(_limit.restore_original_limits)
                _limit = None


def _in_new_thread(change: Callable[[], Any]) -> Any:
    """Make a change in a thread that then ends.

    threadpoolctl 3.8 ignores other threads' changes for as long as the thread that made the last one lives.
    """
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(change).result()
