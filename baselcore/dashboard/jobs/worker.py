"""The part of a job that runs in the worker process. It does not import Streamlit."""

import time
from collections.abc import Callable
from typing import Any

from baselcore.parallel.child import Send

_LEAST_INTERVAL = 0.1


class Report:
    """How work tells the dashboard its progress."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._last = 0.0

    def __call__(self, share: float | None = None, text: str = "", partial: Any = None) -> None:
        """`share` is how much is done, from 0 to 1. A `partial` result is added to the job's `partials`."""
        if partial is not None or time.monotonic() - self._last >= _LEAST_INTERVAL:
            self._last = time.monotonic()
            self._send((share, text, partial))


def do_work(send: Send, work: Callable[..., Any], *arguments: Any) -> Any:
    return work(Report(send), *arguments)
