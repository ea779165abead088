"""A description of the hardware, libraries and code that a timing was taken on."""

import hashlib
import os
import platform
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = ""
    with suppress(AttributeError, ValueError, OSError):
        memory = f", {os.sysconf('SC_PAGE_SIZE') * os.sysconf('SC_PHYS_PAGES') / 2**30:.0f} GB"
    return f"{processor}, {cores} cores{memory}, {platform.system()}"


def software() -> str:
    packages = ("baselcore", "numpy", "cvxpy", "highspy", "clarabel", "pyscipopt", "daqp")
    return ", ".join(
        [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in packages)]
    )


def solver_code() -> str:
    """Return a digest of the code being timed. In a checkout, the version number does not identify it."""
    package = Path(__file__).parents[1]
    paths = sorted(path for part in ("risk", "model", "solvers") for path in (package / part).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
