"""A safeguarded Newton's method, which finds the step size of every projection."""

from collections.abc import Callable

import numpy as np

from baselcore.risk.windows import Array

_TOLERANCE = 1e-13  # the relative rounding error of a sum over a few hundred days
_MAX_STEPS = 80  # more than bisection alone needs to reach that tolerance


def decreasing_root(
    function: Callable[[Array], tuple[Array, Array]], size: int, scale: float, upper: float = np.inf
) -> Array:
    """Return the first root of each of `size` decreasing, piecewise linear functions on [0, upper].

    `function` gives their values, of the order of `scale`, and their slopes. Newton's step lands on the root
    once it is on the right piece; a step that leaves the bracket is replaced by bisection.
    """
    point, low, high = np.zeros(size), np.zeros(size), np.full(size, upper)
    for _ in range(_MAX_STEPS):
        value, slope = function(point)
        low, high = np.where(value > 0, point, low), np.where(value > 0, high, point)
        searching = (np.abs(value) > _TOLERANCE * scale) & (low < high * (1 - _TOLERANCE))
        if not searching.any():
            break
        newton = point - value / np.minimum(slope, -1e-30)
        inside = (low < newton) & (newton < high)
        point = np.where(searching, np.where(inside, newton, (low + high) / 2), point)
    return point
