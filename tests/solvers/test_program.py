"""The three libraries behind a small program must agree, duals and their signs included."""

from dataclasses import replace

import numpy as np
import pytest

from baselcore.solvers.backends.libraries import by_active_set, by_clarabel, by_simplex, solve_program
from baselcore.solvers.backends.program import QuadraticProgram

# Least -x - 2y with x + y = 1 and y - x <= 0.5: (0.25, 0.75), where (1, 2) = 1.5 (1, 1) + 0.5 (-1, 1).
LINEAR = QuadraticProgram(
    np.array([-1.0, -2.0]),
    np.zeros(2),
    np.array([1.0, np.inf]),
    np.array([[1.0, 1.0], [-1.0, 1.0]]),
    np.array([1.0, -np.inf]),
    np.array([1.0, 0.5]),
)


@pytest.mark.parametrize("solver", [by_active_set, by_simplex, by_clarabel])
def test_a_linear_program(solver):
    x, duals = solver(LINEAR)
    assert x == pytest.approx([0.25, 0.75]) and duals == pytest.approx([1.5, 0.5])


@pytest.mark.parametrize("solver", [by_active_set, by_clarabel])
def test_a_hessian_on_the_leading_variable(solver):
    # Adding -2x + 2x² gives x = 0.25 + 0.25, where only the budget binds.
    x, duals = solver(replace(LINEAR, cost=np.array([-4.0, -2.0]), hessian=np.array([[4.0]])))
    assert x == pytest.approx([0.5, 0.5]) and duals == pytest.approx([2, 0], abs=1e-8)


def test_an_infeasible_program_has_no_answer():
    assert solve_program(replace(LINEAR, upper=np.array([0.1, 0.1]))) is None
