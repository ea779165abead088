"""The default solver, which sends a problem to the convex solver or to the one for VaR."""

from dataclasses import dataclass

from baselcore.risk import Array
from baselcore.solvers.control import Control, SolverResult
from baselcore.solvers.convex import ConvexSolver
from baselcore.solvers.nonconvex.solver import NonconvexSolver
from baselcore.solvers.options import SolverOptions
from baselcore.solvers.standard_form import StandardForm


@dataclass(frozen=True)
class DefaultSolver:
    """With VaR, `effort` scales all the work of a search, and `proof_effort` the work of its proof.

    `entering` is a warm start's `likely_to_enter`.
    """

    options: SolverOptions
    control: Control
    effort: float = 1.0
    proof_effort: float = 1.0
    entering: tuple[str, ...] = ()

    def solve(self, form: StandardForm, warm: Array | None = None) -> SolverResult:
        if form.region.empty:
            return SolverResult(proved_infeasible=True)
        convex = ConvexSolver(self.options, self.control, self.entering)
        if form.convex:
            return convex.solve(form, warm)
        return NonconvexSolver(convex, form, self.effort, self.proof_effort).solve(warm)
