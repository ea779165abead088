"""The program that a `Worker` runs: it reads requests on standard input, and replies on standard output.

It imports only the standard library until a request needs more. No read of standard input is pending while
a request runs, because on Windows such a read can block the loading of NumPy (numpy#24290).
"""

import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib.util import module_from_spec, spec_from_file_location
from typing import Any

Send = Callable[[Any], None]


def call_in_file(send: Send, path: str, name: str, *arguments: Any) -> Any:
    """Call a function of a module without importing the packages around it, which can take seconds."""
    spec: Any = spec_from_file_location("standalone", path)
    spec.loader.exec_module(module := module_from_spec(spec))
    return getattr(module, name)(send, *arguments)


def _serve() -> None:
    replies, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # what a solver prints must not land among the replies
    sys.stdout = sys.stderr

    def reply(kind: str, content: Any) -> None:
        packed = pickle.dumps((kind, content))
        with lock:
            pickle.dump((kind != "message", packed), replies)
            replies.flush()

    while True:
        request = pickle.load(sys.stdin.buffer)
        try:
            function, arguments = pickle.loads(request)
            reply("result", function(lambda content: reply("message", content), *arguments))
        except Exception as error:
            reply("error", _portable(error))


def _portable(error: Exception) -> Exception:
    """The exception with its traceback as a note, or a `RuntimeError` if it cannot be pickled."""
    note = f"In a worker process:\n{traceback.format_exc()}"
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(repr(error))
    error.add_note(note)
    return error


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # the parent has ended
        _serve()
