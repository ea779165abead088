"""A problem in the form that the ADM and the working-set solver take:

    minimise    cost'x + offset + sum of risk_i(u)
    subject to  cap_j(u) <= limit_j                  for each cap
                x in the region

where x holds the amounts of the region's segments, and u is the portfolio that they give.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from baselcore.model import Kind, Limit, NegativeReturn, Problem, Turnover
from baselcore.risk import Array, Formula, Measure
from baselcore.risk.charge import terms_of
from baselcore.risk.formula import LossFormula
from baselcore.risk.objective import Objective
from baselcore.risk.terms import Term
from baselcore.solvers.region import Region


class CappedFormula(NamedTuple):
    limit: Limit
    formula: Formula


def is_convex(formula: Formula) -> bool:
    """Return False if the formula holds a VaR that some loss may exceed."""
    return not any(term.exceedances for term in terms_of(formula))


def _as_limit(objective: Objective) -> Limit:
    """Return a limit on the quantity that an objective measures. Its bound is not used."""
    if isinstance(objective, Measure):
        return Limit(Kind.CAP, 0.0, measure=objective)
    return Limit(Kind.TURNOVER if isinstance(objective, Turnover) else Kind.RETURN, 0.0)


@dataclass(frozen=True, eq=False)
class StandardForm:
    """The objective is the sum of `risks` and of the weighted `linear` terms. With neither, it is zero.

    A linear term is named by a limit: it is the quantity that the limit bounds, negated if that is a floor.
    An objective smaller than `least_size` counts as zero when errors are measured.
    """

    region: Region
    caps: tuple[CappedFormula, ...]
    risks: tuple[Formula, ...] = ()
    linear: tuple[tuple[float, Limit], ...] = ()
    least_size: float = 1.0

    @classmethod
    def of(cls, problem: Problem, optimised: Limit | None = None) -> Self:
        """Return a problem's form. With `optimised`, the objective is what that limit bounds."""
        goals = [(weight, _as_limit(term)) for weight, term in problem.minimize.summands if weight]
        goals = goals if optimised is None else [(1.0, optimised)]
        trades = any(each.kind is Kind.TURNOVER for each in (*(goal for _, goal in goals), *problem.limits))
        trades |= problem.costs.has_costs
        caps = (
            CappedFormula(each, problem.formulas[each.measure]) for each in problem.limits if each.measure
        )
        return cls(Region(problem, problem.held if trades else None), tuple(caps)).optimising(*goals)

    def optimising(self, *goals: tuple[float, Limit]) -> Self:
        """Return this region and these caps under another objective: a weighted sum of limited quantities."""
        problem, risks, least_size = self.region.problem, [], 0.0
        for weight, limit in goals:
            if limit.measure is not None:
                formula = problem.formula(limit.measure)
                risks.append(formula if weight == 1 else formula.scaled(weight))
            quantity = limit.measure or (NegativeReturn() if limit.kind is Kind.RETURN else Turnover())
            least_size += weight * problem.least_size(quantity)
        linear = tuple(goal for goal in goals if goal[1].measure is None)
        return type(self)(self.region, self.caps, tuple(risks), linear, least_size or 1.0)

    def in_worst_period(self, weights: Array) -> Self:
        """Return the relaxation in which each formula covers only its worst stress period for `weights`."""
        caps = tuple(CappedFormula(cap.limit, cap.formula.in_worst_period(weights)) for cap in self.caps)
        return replace(self, caps=caps, risks=tuple(risk.in_worst_period(weights) for risk in self.risks))

    @cached_property
    def cost(self) -> Array:
        """The linear objective's coefficient for each segment."""
        parts = (weight * limit.sign * self.region.linear_form(limit)[0] for weight, limit in self.linear)
        return sum(parts, np.zeros(len(self.region.stock)))

    @cached_property
    def offset(self) -> float:
        """The linear objective at the region's origin."""
        return sum(weight * limit.sign * self.region.linear_form(limit)[1] for weight, limit in self.linear)

    @cached_property
    def formulas(self) -> tuple[Formula, ...]:
        """The risks, and then the caps' formulas."""
        return (*self.risks, *(cap.formula for cap in self.caps))

    @cached_property
    def cap_numbers(self) -> tuple[int | None, ...]:
        """For each of `formulas`, its position in `caps`, or None if it is in the objective."""
        return (*[None] * len(self.risks), *range(len(self.caps)))

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """The VaR and CVaR terms of all the formulas."""
        return tuple(term for formula in self.formulas for term in terms_of(formula))

    @cached_property
    def term_caps(self) -> tuple[int | None, ...]:
        """For each of `terms`, the position of its cap, or None if it is in the objective."""
        pairs = zip(self.formulas, self.cap_numbers, strict=True)
        return tuple(cap for formula, cap in pairs for _ in terms_of(formula))

    @cached_property
    def convex(self) -> bool:
        return all(map(is_convex, self.formulas))

    @property
    def suits_adm(self) -> bool:
        """Whether there are formulas, and each has the proximal step that the ADM needs."""
        return bool(self.formulas) and all(isinstance(formula, LossFormula) for formula in self.formulas)

    def evaluate(self, weights: Array, losses: list[list[Array]]) -> tuple[float, Array]:
        """Return the objective and each cap's relative excess, given the daily losses in each formula."""
        values = [
            formula.value_by_day(daily) if isinstance(formula, LossFormula) else formula.value(weights)
            for formula, daily in zip(self.formulas, losses, strict=True)
        ]
        risks, capped = values[: len(self.risks)], values[len(self.risks) :]
        excess = [cap.limit.excess(value) for cap, value in zip(self.caps, capped, strict=True)]
        return float(self.cost @ self.region.amounts_of(weights)) + self.offset + sum(risks), np.array(excess)
