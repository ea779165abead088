"""A problem as the ADM and the finish see it: a linear cost and a risk, over a region, under some caps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from baselcore.model import Kind, Limit, NegativeReturn, Problem, Turnover
from baselcore.risk import Array, Measure
from baselcore.risk.charge import Charge, Gauge
from baselcore.risk.terms import Term
from baselcore.solvers.region import Region


class Capped(NamedTuple):
    limit: Limit
    gauge: Gauge


def terms_of(gauge: Gauge | None) -> tuple[Term, ...]:
    return gauge.terms if isinstance(gauge, Charge) else ()


def is_convex(gauge: Gauge | None) -> bool:
    return not any(term.excused for term in terms_of(gauge))


def _goal_of(problem: Problem) -> Limit:
    """The objective, as a limit to ease."""
    if isinstance(problem.minimize, Measure):
        return Limit(Kind.CAP, 0.0, measure=problem.minimize)
    return Limit(Kind.TURNOVER if isinstance(problem.minimize, Turnover) else Kind.RETURN, 0.0)


@dataclass(frozen=True, eq=False)
class Task:
    """Minimise `risk`, or else ease the quantity that the limit `linear` bounds: lower it, or for a floor
    raise it. With neither, any portfolio that meets the caps will do. `least_size` is as good as zero.
    """

    region: Region
    caps: tuple[Capped, ...]
    risk: Gauge | None = None
    linear: Limit | None = None
    least_size: float = 1.0

    @classmethod
    def of(cls, problem: Problem, eased: Limit | None = None) -> Self:
        """The problem's task or, given a limit, that of easing it under the problem's own limits."""
        caps = tuple(Capped(each, problem.gauges[each.measure]) for each in problem.limits if each.measure)
        goal = eased or _goal_of(problem)
        trading = any(limit.kind is Kind.TURNOVER for limit in (goal, *problem.limits))
        return cls(Region(problem, problem.held if trading else None), caps).easing(goal)

    def easing(self, limit: Limit | None) -> Self:
        """The same region and caps, with the objective of easing `limit`, or with none."""
        problem = self.region.problem
        if limit is None:
            return type(self)(self.region, self.caps)
        if limit.measure is not None:
            risk, least = limit.measure.on(problem.scenarios), problem.least_size(limit.measure)
            return replace(self, risk=risk, linear=None, least_size=least)
        least = problem.least_size(NegativeReturn() if limit.kind is Kind.RETURN else Turnover())
        return replace(self, risk=None, linear=limit, least_size=least)

    def in_worst_period(self, weights: Array) -> Self:
        """Return the relaxation in which each measure covers only its worst stress period for `weights`."""
        caps = tuple(Capped(cap.limit, cap.gauge.in_worst_period(weights)) for cap in self.caps)
        return replace(self, caps=caps, risk=self.risk and self.risk.in_worst_period(weights))

    @cached_property
    def cost(self) -> Array:
        """The linear objective's coefficient for each lot."""
        if self.linear is None:
            return np.zeros(len(self.region.stock))
        return self.linear.sign * self.region.form(self.linear)[0]

    @cached_property
    def offset(self) -> float:
        """The linear objective at the anchor."""
        return 0.0 if self.linear is None else self.linear.sign * self.region.form(self.linear)[1]

    @cached_property
    def gauges(self) -> tuple[Gauge, ...]:
        """The risk, if there is one, and then the caps."""
        return (*([] if self.risk is None else [self.risk]), *(cap.gauge for cap in self.caps))

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return tuple(term for gauge in self.gauges for term in terms_of(gauge))

    @cached_property
    def owners(self) -> tuple[int | None, ...]:
        """For each term, the position of its cap, or None for the risk."""
        capped = [at for at, cap in enumerate(self.caps) for _ in terms_of(cap.gauge)]
        return (*[None] * len(terms_of(self.risk)), *capped)

    @cached_property
    def convex(self) -> bool:
        return all(map(is_convex, self.gauges))

    def judge(self, weights: Array, losses: list[list[Array]] | None = None) -> tuple[float, Array]:
        """The objective, and each cap's excess. `losses` are the daily ones for each gauge, if at hand."""
        losses = losses or [[run.losses(weights) for run in gauge.runs] for gauge in self.gauges]
        values = [gauge.value_by_day(daily) for gauge, daily in zip(self.gauges, losses, strict=True)]
        risk = 0.0 if self.risk is None else values.pop(0)
        excess = [cap.limit.excess(value) for cap, value in zip(self.caps, values, strict=True)]
        return float(self.cost @ self.region.lots_of(weights)) + self.offset + risk, np.array(excess)
