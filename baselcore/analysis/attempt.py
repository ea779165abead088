"""One solve among many, whose failure must not end the rest."""

from typing import Any

from numpy.linalg import LinAlgError

from baselcore.model import Problem, Solution, Status, Stop
from baselcore.study import Study

PROOF_EFFORT = 0.15
"""The share of a single solve's work on a VaR proof that each of many solves gets."""


def attempt(study: Study, problem: Problem, **hooks: Any) -> Solution:
    """`study.solve`, but a numerical breakdown or a lack of memory becomes a result that says so.

    Any other exception is bad input or a bug, and is raised.
    """
    try:
        return study.solve(problem, **{"proof_effort": PROOF_EFFORT, **hooks})
    except (LinAlgError, FloatingPointError, MemoryError) as error:
        message = f"The solver broke down ({type(error).__name__}: {error})."
        return Solution(study.solver, Status.NOT_FOUND, Stop.ITERATIONS, message)
