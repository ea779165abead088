"""A tiny process that kills a worker and its children when their parent says so, or ends in any way.

A thread in the worker could not do this, as a solver can hold the interpreter's lock for minutes.
"""

import os
import signal
import sys

if __name__ == "__main__":
    os.read(0, 1)  # only the parent holds the other end of this pipe
    if sys.platform == "win32":
        import subprocess

        subprocess.run(["taskkill", "/F", "/T", "/PID", sys.argv[1]], capture_output=True, check=False)
    else:
        from contextlib import suppress

        with suppress(ProcessLookupError, PermissionError):
            os.killpg(int(sys.argv[1]), signal.SIGKILL)
