"""A portfolio that a solver has evaluated."""

from dataclasses import dataclass

from baselcore.model.limits import TOLERANCE
from baselcore.risk import Array
from baselcore.solvers.working_set.master import Duals


@dataclass(frozen=True, eq=False)
class Candidate:
    """A portfolio evaluated on the full data: its objective, caps' excesses and each term's daily losses.

    A solution of the master problem also has its `duals`.
    """

    weights: Array
    objective: float
    excess: Array
    losses: list[Array]
    reduced_costs: Array | None = None
    duals: Duals | None = None

    @property
    def day_duals(self) -> list[Array]:
        """The duals of each term's loss rows, by day."""
        return [] if self.duals is None else self.duals.days

    @property
    def violation(self) -> float:
        return float(self.excess.max(initial=0.0))

    @property
    def feasible(self) -> bool:
        return self.violation <= TOLERANCE / 2

    def beats(self, other: "Candidate | None") -> bool:
        """Rank feasible candidates first, by their objective, and the others by their violation."""
        if other is None or self.feasible != other.feasible:
            return other is None or self.feasible
        return self.objective < other.objective if self.feasible else self.violation < other.violation

    def needs_rows(self, cap: int | None) -> bool:
        """Return True for the objective, which is None, and for the position of a cap that is broken."""
        return cap is None or bool(self.excess[cap] > 1e-12)
