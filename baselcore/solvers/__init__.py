"""Three ways to solve a problem, behind one function."""

from baselcore.solvers.options import SolverOptions
from baselcore.solvers.solve import solve

__all__ = ["SolverOptions", "solve"]
