"""How numba compiles the kernels, and where it keeps the result."""

from collections.abc import Callable
from typing import Any

from numba import njit

from baselcore.solvers.nonconvex.compilation import kernels_digest

# Kernels allocate nothing, so they do without numba's reference counting, which would slow every call.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}  # which shortens compiling


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call. Its sums may be reordered, to use vector units."""
    return njit(function, fastmath=True, **_INNER_OPTIONS)


def exact_kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call, with strict floating-point arithmetic."""
    return njit(function, fastmath=False, **_INNER_OPTIONS)


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba keeps it beside the source or, in a read-only install, in the user's cache folder. If neither can
    be written, each process compiles for itself. numba notices a change only in the function's own file, so
    the name under which it is kept includes a digest of all the kernels.
    """
    function.__qualname__ += f"_{kernels_digest()}"
    try:
        return njit(function, cache=True, **_OPTIONS)
    except RuntimeError:
        return njit(function, **_OPTIONS)
