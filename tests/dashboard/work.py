"""Work for the tests of jobs. A worker imports this by name."""

import os
import subprocess
import sys
import time

from baselcore.errors import InputError
from baselcore.parallel.worker import Worker, pack


def squares(report, count):
    print("a solver's chatter must not reach the messages")
    for number in range(count):
        report(number / count, "squaring", number**2)
    return "streamlit" in sys.modules, os.getpid()


def endless(report):
    """Start a child, and then hold the interpreter's lock for good, as SCIP can."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    report(partial=child.pid)
    sum(range(10**18))


def refuse(report):
    raise InputError("No such day.", "as_of", {"as_of": None})


def fail(report):
    return len(None)


def hold(send, seconds):
    send(os.getpid())
    time.sleep(seconds)


def nested(report):
    """Start a worker from this worker, as a sweep does."""
    with Worker() as inner:
        inner.run(pack(hold, 600), lambda pid: report(partial=pid))


def die(report):
    os._exit(9)
