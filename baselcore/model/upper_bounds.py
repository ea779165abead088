"""A problem in which a convex upper bound stands in for each formula that is not convex and holds no VaR."""

from dataclasses import fields
from functools import cached_property

from baselcore.model.problem import Problem
from baselcore.risk import Formula, Measure
from baselcore.risk.formula import UpperBound


class _BoundedProblem(Problem):
    """Copies made by `replace` and `with_limit` keep this class, and so use the bounds too."""

    @cached_property
    def formulas(self) -> dict[Measure, Formula]:
        return {measure: self._bounded(formula) for measure, formula in super().formulas.items()}

    def formula(self, measure: Measure) -> Formula:
        return self._bounded(super().formula(measure))

    def _bounded(self, formula: Formula) -> Formula:
        bound = formula.convex_upper_bound(self.bounds[0])
        return formula if bound is None else bound.formula


def upper_bounds(problem: Problem) -> dict[Measure, UpperBound]:
    """Return the upper bound of each measure that needs one under the problem's limits on weights."""
    found = {measure: f.convex_upper_bound(problem.bounds[0]) for measure, f in problem.formulas.items()}
    return {measure: bound for measure, bound in found.items() if bound is not None}


def with_upper_bounds(problem: Problem) -> Problem:
    """Return the problem with its `upper_bounds` in place of their formulas, or itself if it has none."""
    if not upper_bounds(problem):
        return problem
    return _BoundedProblem(**{field.name: getattr(problem, field.name) for field in fields(problem)})


def describe_upper_bounds(problem: Problem) -> list[str]:
    """Return a sentence for each measure that the solver replaces by an upper bound."""
    return [
        f"{measure.label} may not be convex with {bound.cause}, so the solver used a convex upper bound on "
        "it. The capital shown is exact, but nothing is proved, and shadow prices are approximate."
        for measure, bound in upper_bounds(problem).items()
    ]
