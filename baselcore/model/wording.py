"""A result in plain words."""

import math
import re
from collections.abc import Sequence

from baselcore.model.limits import Conflict, Kind, LimitUse
from baselcore.model.problem import Problem
from baselcore.model.solution import Figures, Status, Stop
from baselcore.units import Unit

_CUT_SHORT = {Stop.TIME: " The time limit ended the search.", Stop.CANCELLED: " The search was cancelled."}


def describe_portfolio(
    problem: Problem, status: Status, stop: Stop, figures: Figures, bound: float | None
) -> str:
    if status is Status.OPTIMAL:
        return "This portfolio meets every limit, and is proved to be the best."
    if status is Status.VIOLATES_LIMITS:
        return f"The ADM's last iterate is no answer: {_misses(figures)}.{_CUT_SHORT.get(stop, '')}"
    text = "This portfolio meets every limit, but is not proved to be the best."
    if bound is not None:
        goal, side = problem.minimize, "below" if problem.sense > 0 else "above"
        if gap := describe_gap(figures.objective, bound):
            text += f" It is {gap}."
        text += f" {goal.label} cannot be {side} {goal.unit.show(bound)}."
    return text + _CUT_SHORT.get(stop, "")


def describe_gap(objective: float, bound: float | None) -> str | None:
    """Return words such as "within 1.2% of the best possible", or None if the gap is 100% or more."""
    if bound is None or not abs(objective - bound) < abs(objective):
        return None
    percent = 100 * abs(objective - bound) / abs(objective)
    decimals = 0 if percent >= 10 else 1 if percent >= 0.1 else 2
    rounded_up = max(math.ceil(percent * 10**decimals), 1) / 10**decimals
    return f"within {rounded_up:.{decimals}f}% of the best possible"


def describe_failure(
    problem: Problem, status: Status, stop: Stop, conflicts: Sequence[Conflict], nearest: Figures | None
) -> str:
    asked = _request(problem, conflicts)
    if status is Status.INFEASIBLE:
        text = f"No portfolio {asked}.{_arithmetic(problem)}"
    else:
        text = f"No portfolio was found that {asked}, though one may exist.{_CUT_SHORT.get(stop, '')}"
    changes = [
        f"a {c.limit.label} of {c.limit.unit.show(c.workable)}"
        + ("" if _in_request(c) else f" (now {c.limit.unit.show(c.limit.bound)})")
        + _describe_bound(c)
        for c in conflicts
    ]
    if changes:
        return (
            f"{text} It would work with {(' and ' if conflicts[0].together else ', or with ').join(changes)}."
        )
    return f"{text} The nearest miss: {_misses(nearest)}." if nearest else text


def describe_price(problem: Problem, use: LimitUse, objective: float | None) -> str | None:
    """How fast the objective moves as a binding limit is loosened, in the displayed units."""
    if not use.shadow_price or objective is None:
        return None
    limit, goal = use.limit, problem.minimize
    change = limit.sign * use.shadow_price * goal.unit.slope(objective) / limit.unit.slope(limit.bound)
    if not 0 < abs(change) < math.inf:
        return None
    step = limit.unit.show(limit.unit.stored(1.0), 0).replace("1%", "percentage point")
    step = "unit" if limit.unit is Unit.RATIO else step
    return (
        f"At the margin, {'raising' if limit.sign > 0 else 'lowering'} the {limit.label} "
        f"{'raises' if change > 0 else 'lowers'} {goal.label} at a rate of {_points(goal.unit, change)} "
        f"per {step}."
    )


def _describe_bound(conflict: Conflict) -> str:
    """Say how far an unproved change could be from the least, if more is known than that the limit fails."""
    limit, bound = conflict.limit, conflict.bound
    if conflict.proved or bound is None or limit.excess(bound) <= 0:
        return ""
    return f" (nothing {'below' if limit.sign > 0 else 'above'} {limit.unit.show(bound)} can)"


def _points(unit: Unit, difference: float) -> str:
    """The size of a difference between shown figures, which in percent could be taken for a relative one."""
    return re.sub("%( a year)?$", r" points\1", unit.show(unit.stored(abs(difference))))


def _a(label: str) -> str:
    """Put a measure's label after "a", in lower case unless it is an abbreviation such as CVaR."""
    return f"a {label.lower() if label[1:].islower() else label}"


def _in_request(conflict: Conflict) -> bool:
    return conflict.limit.kind in (Kind.RETURN, Kind.CAP)


def _request(problem: Problem, conflicts: Sequence[Conflict]) -> str:
    if conflicts and not any(map(_in_request, conflicts)):
        asks_more = problem.caps or problem.min_return is not None
        return "meets the mandate along with the other limits" if asks_more else "meets the mandate"
    parts = []
    for limit in sorted(problem.limits, key=lambda limit: limit.kind is Kind.CAP):
        amount = limit.unit.show(limit.bound)
        if limit.kind is Kind.RETURN:
            parts.append(f"earns {amount}")
        elif limit.measure and (not conflicts or any(c.limit == limit for c in conflicts)):
            held = (
                f"on {amount} capital" if limit.is_capital else f"with {_a(limit.measure.label)} of {amount}"
            )
            parts.append(held if parts else f"gets by {held}")
    if any(limit.kind not in (Kind.RETURN, Kind.CAP) for limit in problem.limits):
        parts.append("within the mandate" if parts else "meets the mandate")
    return " ".join(parts) or "meets the limits"


def _arithmetic(problem: Problem) -> str:
    lower, upper = problem.bounds
    if lower.sum() > 1 + 1e-9:
        return f" The min weights of the {len(lower)} assets add up to {lower.sum():.1%}, more than 100%."
    if upper.sum() < 1 - 1e-9:
        return f" The max weights of the {len(upper)} assets add up to {upper.sum():.1%}, less than 100%."
    best = problem.scenarios.mean.argmax()
    if (
        lower.min() >= 0
        and problem.min_return is not None
        and problem.min_return > problem.scenarios.mean[best]
    ):
        highest = Unit.ANNUAL_RETURN.show(problem.scenarios.mean[best])
        return f" The best single asset, {problem.scenarios.tickers[best]}, earns {highest}."
    return ""


def _misses(figures: Figures) -> str:
    misses = [
        f"it misses the {use.limit.label} of {use.limit.unit.show(use.limit.bound)} "
        f"by {_points(unit := use.limit.unit, unit.shown(use.value) - unit.shown(use.limit.bound))}"
        for use in figures.limits
        if not use.met
    ]
    return ", and ".join(misses) or "its weights break their bounds"
