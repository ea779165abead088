"""The ways to put a convex problem to cvxpy, and how each solver is asked."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import cvxpy as cp

from baselcore.model import Problem
from baselcore.risk import FRTBSA, TrackingError
from baselcore.solvers.reference.formulation import built_in_class, is_variance

_HIGHS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
# Tight tolerances keep Clarabel's zero weights near zero. A result that it calls inaccurate still meets 1e-8.
_CLARABEL = {
    f"{stage}tol_{name}": tolerance
    for stage, tolerance in (("", 1e-10), ("reduced_", 1e-8))
    for name in ("feas", "gap_abs", "gap_rel")
}


@dataclass(frozen=True)
class Route:
    """A solver and a formulation. With `gram` variance is u'Σu, and otherwise |Fu|² where F'F = Σ."""

    solver: Literal["HiGHS simplex", "HiGHS IPM", "HiGHS QP", "Clarabel QDLDL", "Clarabel faer"]
    gram: bool = True

    @property
    def label(self) -> str:
        return self.solver + ", factor form" * (not self.gram)

    def solve(self, program: cp.Problem, seconds: float) -> bool | None:
        """True for an optimum, False for a proof that nothing fits, and None for neither."""
        options: dict[str, Any] = {"time_limit": seconds} if math.isfinite(seconds) else {}
        library, method = self.solver.lower().split()
        if library == "clarabel":
            options |= {"solver": cp.CLARABEL, "direct_solve_method": method, **_CLARABEL}
        else:
            method = "choose" if method == "qp" else method
            options |= {"solver": cp.HIGHS, "highs_options": {"solver": method, **_HIGHS}}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # they repeat the status, which is read below
                program.solve(**options)
        except (cp.SolverError, ValueError):  # cvxpy raises the second for a status that it does not know
            return None
        if program.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return True
        # The weights are bounded, so "infeasible or unbounded" can only be the first.
        return False if program.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED) else None


def routes_for(problem: Problem) -> tuple[Route, ...]:
    """The routes that can solve a convex problem, with the fastest at the paper's scale first."""
    cones = Route("Clarabel QDLDL"), Route("Clarabel faer")
    has_own_cones = any(
        built_in_class(measure) in (None, FRTBSA, TrackingError) for measure in problem.formulas
    )
    if has_own_cones or any(is_variance(cap.measure) for cap in problem.caps):
        return cones
    if any(is_variance(term) for _, term in problem.minimize.summands):
        return *cones, Route("Clarabel QDLDL", gram=False), Route("HiGHS QP")
    return Route("HiGHS simplex"), Route("HiGHS IPM"), *cones
