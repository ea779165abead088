"""The far end of a job: a process that reads one task on standard input and answers on standard output.

It is started as a module of its own, since `multiprocessing` would import whichever page ran last. Only
the standard library is imported until the task asks for more.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, BinaryIO

_LEAST_INTERVAL = 0.1


class Report:
    """How work tells the dashboard where it has got to."""

    def __init__(self, channel: BinaryIO) -> None:
        self._channel = channel
        self._lock = threading.Lock()
        self._last = 0.0

    def __call__(self, share: float | None = None, text: str = "", partial: Any = None) -> None:
        """`share` is how much is done, from 0 to 1. A `partial` result is added to the job's `partials`."""
        if partial is not None or time.monotonic() - self._last >= _LEAST_INTERVAL:
            self._last = time.monotonic()
            self.send("progress", (share, text, partial))

    def send(self, kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content))
        with self._lock:
            self._channel.write(message)
            self._channel.flush()


def end_tree(pid: int) -> None:
    """End a worker and every process that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def _work() -> None:
    report = Report(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # what a solver prints must not land among the messages
    task = pickle.load(sys.stdin.buffer)
    # A thread could not keep watch, as SCIP holds the interpreter's lock while it runs.
    subprocess.Popen([sys.executable, "-I", "-S", __file__, str(os.getpid())])

    from baselcore.errors import InputError

    try:
        work, arguments = pickle.loads(task)
        report.send("result", work(report, *arguments))
    except InputError as error:
        report.send("error", error)


def _keep_watch(worker: int) -> None:
    """Standard input closes when the server ends, however it ends."""
    sys.stdin.buffer.read()
    end_tree(worker)


if __name__ == "__main__":
    if sys.argv[1:]:
        _keep_watch(int(sys.argv[1]))
    else:
        with suppress(BrokenPipeError):  # the server has ended
            _work()
