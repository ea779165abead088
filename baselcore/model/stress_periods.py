"""Which stress period a portfolio is charged for, and whether the data holds a much worse one."""

from dataclasses import replace

import numpy as np

from baselcore.model.problem import Problem
from baselcore.risk import Array, Measure, Scenarios
from baselcore.risk.charge import Charge, terms_of
from baselcore.risk.stress import Period, every_period, span
from baselcore.risk.terms import Term
from baselcore.units import TRADING_DAYS

# A charge under this share of the worst is reported. A higher share would report the usual difference between
# the paper's two-year period and the twelve months at its centre.
_WELL_BELOW = 0.75


def stress_period(problem: Problem, measure: Measure, weights: Array) -> Period | None:
    """Return the stress period that a measure charges a portfolio for, or None if it uses none."""
    scenarios = problem.scenarios
    if (term := _stressed_term(problem, measure)) is None:
        return None
    return span(term.in_worst_period(weights).windows) if scenarios.seeks_worst_stress else scenarios.stress


def describe_stress(scenarios: Scenarios) -> str:
    """Return the stress setting in words, such as `2007-06-01 to 2009-06-01`."""
    fixed = "{} to {}".format(*scenarios.stress)
    if not scenarios.seeks_worst_stress:
        return fixed
    return (
        f"each portfolio's worst twelve months since {span(scenarios.stressed)[0]} (the risk sample and the "
        f"paper's expected returns use {fixed})"
    )


def describe_worst_periods(problem: Problem, weights: Array) -> str:
    """Name each rule's worst period for a portfolio and for the holdings. Empty if the period is fixed."""
    text = ""
    for rule in problem.formulas if problem.scenarios.seeks_worst_stress else ():
        if period := stress_period(problem, rule, weights):
            held = None if problem.held is None else stress_period(problem, rule, problem.held)
            text += " Its worst twelve months under {} are {} to {}".format(rule.label, *period)
            text += "." if held is None else "; those of the current holdings are {} to {}.".format(*held)
    return text


def understated_charges(problem: Problem, weights: Array | None) -> list[str]:
    """Warn if a fixed stress period charges the portfolio or the holdings well below their worst."""
    portfolios = {"this portfolio": weights, "the current holdings": problem.held}
    found = []
    for rule in () if problem.scenarios.seeks_worst_stress else problem.formulas:
        charges = [
            f"{name} {rule.unit.show(worst[0])} in {worst[1][0]} to {worst[1][1]}"
            for name, each in portfolios.items()
            if each is not None and (worst := _much_worse_period(problem, rule, each))
        ]
        if charges:
            found.append(
                f"The chosen stress period is well short of the worst in the data: {rule.label} would charge "
                f"{', and '.join(charges)}. To charge for the worst, set the stress period to worst."
            )
    return found


def _much_worse_period(problem: Problem, rule: Measure, weights: Array) -> tuple[float, Period] | None:
    """Return the greatest charge in any 252 days, and those days, if the fixed period's is well below it."""
    term = _stressed_term(problem, rule)
    if term is None or (searched := _over_history(problem.scenarios, term, weights)) is None:
        return None
    charge = problem.formulas[rule].value(weights)
    other_terms = charge - Charge((term,)).value(weights)
    # No period's tail is worse than the worst days of all time, which often saves the search.
    tail = np.sort(-searched.windows.returns[:, 0])[: -len(searched.rank_weights) - 1 : -1]
    if charge >= _WELL_BELOW * (other_terms + searched.sides.multiplier.max() * tail @ searched.rank_weights):
        return None
    worst = searched.in_worst_period(np.ones(1))
    greatest = other_terms + Charge((worst,)).value(np.ones(1))
    return (greatest, span(worst.windows)) if charge < _WELL_BELOW * greatest and greatest > 0 else None


def _over_history(scenarios: Scenarios, term: Term, weights: Array) -> Term | None:
    """Return the term over every period of a portfolio's own returns, since it last lacked one."""
    held = np.flatnonzero(weights)
    daily = scenarios.history.to_numpy()[:, held] @ weights[held]
    first = int(np.flatnonzero(np.isnan(daily)).max(initial=-1)) + 1
    if not term.windows.count < TRADING_DAYS <= len(daily) - first:
        return None
    dates = scenarios.history.index[first:]
    return replace(term, windows=every_period("portfolio", daily[first:, None], dates, term.windows.count))


def _stressed_term(problem: Problem, measure: Measure) -> Term | None:
    terms = terms_of(problem.formulas[measure])
    return next((term for term in terms if term.windows is problem.scenarios.stressed), None)
