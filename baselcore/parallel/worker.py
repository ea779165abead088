"""A process that runs functions, sends messages while it works, and can be killed at any moment.

`multiprocessing` and pebble run the caller's script again in each new process. loky does not, but it has no
messages from a running task, and its workers outlive a parent that is killed.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, suppress
from typing import Any

from baselcore.parallel import child, watchdog

_POLL_SECONDS = 0.05


class WorkerLostError(BrokenExecutor):
    """The worker died, or was stopped, before it had an answer."""


def pack(function: Callable[..., Any], *arguments: Any) -> bytes:
    """A request for `function(send, *arguments)`. The function must be at the top of an importable module."""
    return pickle.dumps((function, arguments))


class Worker(AbstractContextManager["Worker"]):
    """A new Python process. Leaving the `with` block kills it and its children, as does our own death.

    What it prints goes to standard error, or nowhere if it is `quiet`.
    """

    def __init__(self, quiet: bool = False) -> None:
        self._process: Any = _python(
            ["-P", "-m", child.__name__],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        self.pid: int = self._process.pid
        self._watchdog = _python(["-I", "-S", watchdog.__file__, str(self.pid)], stdout=subprocess.DEVNULL)
        self._exchange: threading.Thread | None = None

    def run(
        self,
        request: bytes,
        receive: Callable[[Any], object] = lambda _: None,
        stop: Callable[[], object] = lambda: False,
    ) -> Any:
        """Return the result of a request from `pack`, or raise its exception.

        `receive` gets whatever the function passes to `send`. It and `stop` are called in this thread.
        Raises `WorkerLostError` if the process dies or `stop()` becomes true. The worker is then unusable.
        """
        replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._exchange = threading.Thread(target=self._relay, args=(request, replies), daemon=True)
        self._exchange.start()
        while not stop():
            try:
                reply = replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if not reply:
                break
            kind, content = pickle.loads(reply)
            if kind == "result":
                return content
            if kind == "error":
                raise content
            receive(content)
        raise WorkerLostError

    def _relay(self, request: bytes, replies: queue.SimpleQueue[bytes]) -> None:
        """Do the blocking reads and writes of one request. An empty reply means that the pipe broke."""
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            last = False
            while not last:
                last, reply = pickle.load(self._process.stdout)
                replies.put(reply)
        replies.put(b"")

    def __exit__(self, *_: object) -> None:
        self._watchdog.communicate(b"\n")
        self._process.kill()  # in case the watchdog itself was killed
        if self._exchange is not None:
            self._exchange.join()
        with suppress(OSError), self._process:  # closes the pipes, perhaps with part of a request unsent
            pass
        self._process.wait()


def _python(arguments: list[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start Python in a process group of its own, which Ctrl-C in the terminal does not reach."""
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **options,
    )
