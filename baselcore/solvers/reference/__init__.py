"""The full program in cvxpy: an independent check on the ADM, with which it shares no maths."""

from baselcore.solvers.reference.routes import Route, routes_for
from baselcore.solvers.reference.run import solve_reference

__all__ = ["Route", "routes_for", "solve_reference"]
