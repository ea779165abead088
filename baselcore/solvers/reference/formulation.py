"""Decide which formulation cvxpy gets for a measure: one written here, or the measure's own."""

import cvxpy as cp
import numpy as np

from baselcore.errors import InputError
from baselcore.risk import Measure, Scenarios, Variance
from baselcore.risk.objective import Objective


def built_in_class(measure: Measure) -> type[Measure] | None:
    """Return the class that defines a measure's formula, or None if it has a cvxpy expression for it.

    A subclass that redefines the formula is its own class here, so it never gets its parent's formulation.
    """
    for kind in type(measure).__mro__:
        if "cvxpy_expression" in vars(kind):
            return None
        if "on" in vars(kind) or "evaluate" in vars(kind):
            return kind
    return None


def is_variance(term: Objective | None) -> bool:
    return isinstance(term, Measure) and built_in_class(term) is Variance


def no_formulation(measure: Measure) -> InputError:
    return InputError(
        f"cvxpy has no formulation of {measure.label}. Choose the solver adm, or give the measure a "
        "cvxpy_expression method.",
        "solver",
        {"solver": "adm"},
    )


def own_expression(measure: Measure, scenarios: Scenarios, weights: cp.Variable) -> cp.Expression:
    """Return a measure's own expression, after checking that it is convex and agrees with its value."""
    expression = measure.cvxpy_expression(scenarios, weights)
    if not isinstance(expression, cp.Expression):
        raise no_formulation(measure)
    if not (expression.is_scalar() and expression.is_convex()):
        raise InputError(
            f"The cvxpy expression of {measure.label} must be a scalar that is convex by cvxpy's DCP rules."
        )
    ramp = np.arange(1.0, weights.size + 1)
    weights.value = trial = ramp / ramp.sum()
    found, weights.value = expression.value, None  # None if the expression has variables of its own
    if found is not None and not np.isclose(found, value := measure.value(scenarios, trial), 1e-6, 0):
        raise InputError(
            f"The cvxpy expression of {measure.label} gives {np.sum(found):.6g} for a portfolio whose value "
            f"is {value:.6g}. Make the two agree."
        )
    return expression
