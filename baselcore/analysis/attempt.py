"""One solve among many, whose failure must not end the rest."""

from typing import Any

from baselcore.errors import InputError
from baselcore.model import Problem, Solution, Status, Stop
from baselcore.study import Study


def attempt(study: Study, problem: Problem, **hooks: Any) -> Solution:
    """`study.solve`, but a solver's breakdown becomes a result that says so. Bad input still raises."""
    try:
        return study.solve(problem, **hooks)
    except InputError:
        raise
    except Exception as error:  # the numerical libraries share no narrower class
        message = f"The solver broke down ({type(error).__name__}: {error})."
        return Solution(study.solver, Status.NOT_FOUND, Stop.ITERATIONS, message)
