"""The one problem that needs no solver: the least tracking error, when the benchmark itself is allowed.

Tracking error has a kink at zero, which iterative methods reach slowly and only to their tolerance.
"""

from baselcore.model import Problem
from baselcore.model.limits import TOLERANCE
from baselcore.risk import TrackingError
from baselcore.solvers.control import SolverResult


def perfect_match(problem: Problem) -> SolverResult | None:
    """Return the benchmark's weights if they solve the problem. No standard deviation is below their zero."""
    benchmark = problem.scenarios.benchmark
    if problem.minimize != TrackingError() or benchmark is None or benchmark.weights is None:
        return None
    if problem.violation(benchmark.weights) > TOLERANCE:
        return None
    return SolverResult(benchmark.weights.copy(), 0.0, shadow_prices=dict.fromkeys(problem.limits, 0.0))
