"""Whether the kernels have been compiled, and compiling them ahead of a solve.

Importing this module does not import numba. `python -m baselcore.solvers.nonconvex` compiles.
"""

import hashlib
import logging
import os
import platform
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from baselcore.solvers.nonconvex.var_program import VarProgram, VarTerm

COMPILING = "Compiling the search that proves a VaR optimum. This takes about 15 s, the first time only."

_KERNELS = Path(__file__).parent / "kernels"


@cache
def kernels_digest() -> str:
    """Return a digest of the kernels' source and of what compiles it."""
    paths = [*sorted(_KERNELS.glob("*.py")), _KERNELS.parent / "arrays.py"]
    tools = f"{version('numba')} {sys.version} {platform.machine()} {_KERNELS}"
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths) + tools.encode()).hexdigest()[:16]


def is_compiled() -> bool:
    """Return whether the kernels are in this process, or in one of the folders where numba keeps them."""
    if load_kernels.cache_info().currsize:
        return True
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(chosen)] if chosen else [_KERNELS, user_cache_path("numba", appauthor=False)]
    files = (file for folder in folders for file in folder.glob(f"*/*{kernels_digest()}*.nbc"))
    # numba does not read from a folder that it cannot write in, such as one that an administrator compiled.
    return any(os.access(file.parent, os.W_OK) for file in files)


@cache
def load_kernels() -> None:
    """Load the kernels by solving a problem with one stock and two days. Warns if it must compile them."""
    if not is_compiled():
        logging.getLogger("baselcore").warning(COMPILING)
    from baselcore.solvers.nonconvex.branch_and_bound import BranchAndBound

    one = np.ones(1)
    var = VarTerm(np.array([[1.0], [2.0]]), np.zeros(2), np.zeros(1, np.int64), 2, 1, np.ones((1, 1)), 2.0)
    BranchAndBound(VarProgram(one, -one[None], -one, np.zeros(1), 0.0, (var,), (), 1.0), one).step()
