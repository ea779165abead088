"""The root search behind every projection."""

from collections.abc import Callable

import numpy as np

from baselcore.risk.windows import Array

_TOLERANCE = 1e-13
_MOST_STEPS = 80


def falling_root(
    function: Callable[[Array], tuple[Array, Array]], size: int, scale: float, upper: float = np.inf
) -> Array:
    """Where each of `size` falling, piecewise linear functions on [0, upper] first reaches zero.

    `function` gives their values, of the order of `scale`, and their slopes. Newton's step lands on the root
    once it is on the right piece; a step that leaves the bracket is replaced by bisection.
    """
    point, low, high = np.zeros(size), np.zeros(size), np.full(size, upper)
    for _ in range(_MOST_STEPS):
        value, slope = function(point)
        low, high = np.where(value > 0, point, low), np.where(value > 0, high, point)
        searching = (np.abs(value) > _TOLERANCE * scale) & (low < high * (1 - _TOLERANCE))
        if not searching.any():
            break
        newton = point - value / np.minimum(slope, -1e-30)
        inside = (low < newton) & (newton < high)
        point = np.where(searching, np.where(inside, newton, (low + high) / 2), point)
    return point
