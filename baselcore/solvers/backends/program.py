"""A linear or quadratic program, in the form that every library is given."""

from dataclasses import dataclass
from typing import NamedTuple

from baselcore.risk import Array


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """Minimise x'Hx/2 + cost'x, with `lower` <= x <= `upper` and `row_lower` <= rows x <= `row_upper`.

    The Hessian H covers the leading variables only, and is None for a linear program.
    """

    cost: Array
    lower: Array
    upper: Array
    rows: Array
    row_lower: Array
    row_upper: Array
    hessian: Array | None = None


class PrimalDual(NamedTuple):
    """A solution. `duals` are the rows' multipliers: positive at an upper end, and negative at a lower."""

    x: Array
    duals: Array
