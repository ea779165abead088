"""The rows that stand for one formula, or one of its terms, in the restricted master problem."""

from typing import NamedTuple

from baselcore.risk import Array
from baselcore.solvers.backends.matrix import Entries


class Rows(NamedTuple):
    """Linear inequalities in the weights u and in some auxiliary variables v:

        (slopes @ u + gross_slopes @ abs(u) + constants) / unit + B @ v <= 0,    lower <= v <= upper

    The first variable stands for the formula's value divided by `unit`. B has `height` rows, and its nonzero
    values are `entries`. Only the first `len(slopes)` rows involve the weights.
    """

    height: int
    entries: list[Entries]
    lower: Array
    upper: Array
    unit: float
    slopes: Array
    constants: Array | float = 0.0
    gross_slopes: Array | None = None
