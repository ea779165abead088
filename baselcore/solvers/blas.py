"""Limit BLAS to one thread while any solve runs.

The matrices are small, so more threads only wait for each other, and they make sums depend on the machine.
The limit applies to the whole process. Solves in different threads therefore share it: the first to start
sets it, and the last to end restores the earlier setting.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_running = 0
_thread_pools = cache(ThreadpoolController)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    global _running
    with _lock:
        if not _running:
            _limit.enter_context(_thread_pools().limit(limits=1, user_api="blas"))
        _running += 1
    try:
        yield
    finally:
        with _lock:
            _running -= 1
            if not _running:
                _limit.close()
