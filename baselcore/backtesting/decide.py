"""One rebalancing decision: the weights chosen, the fallback if none fit, and the risk forecast."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from baselcore.analysis.attempt import attempt
from baselcore.backtesting.coverage import VAR_LEVEL
from baselcore.backtesting.known import equal_weights
from baselcore.backtesting.strategies import Strategy
from baselcore.model import NegativeReturn, Problem, Solution
from baselcore.risk import CVaR, VaR, Variance
from baselcore.study import Study


@dataclass(frozen=True, eq=False)
class Choice:
    """The weights chosen. If no portfolio met the limits, `fallback` says what was done, and `reason` why."""

    weights: pd.Series
    status: str
    fallback: str = ""
    reason: str = ""


class Chooser:
    """Makes one strategy's decisions in turn, and warm-starts each solve from the previous one."""

    def __init__(self, strategy: Strategy, fallback: str) -> None:
        self._strategy, self._fallback = strategy, fallback
        self._last: dict[str, Solution] = {}

    def choose(self, problem: Problem) -> Choice:
        if self._strategy.kind == "equal":
            return Choice(equal_weights(problem.scenarios), "")
        if self._strategy.kind == "uncapped":
            problem = replace(problem, caps=())
        solution = self._solve("", problem)
        status = solution.status.value
        if solution.weights is not None:
            return Choice(solution.weights, status, reason="" if solution.meets_limits else solution.message)
        for action, relaxed in _nearest(problem) if self._fallback == "nearest" else ():
            if (weights := self._solve(action, relaxed).weights) is not None:
                return Choice(weights, status, action, solution.message)
        if problem.holdings is None:
            return Choice(equal_weights(problem.scenarios), status, "bought equal weights", solution.message)
        return Choice(pd.Series(problem.holdings), status, "kept the holdings", solution.message)

    def _solve(self, kind: str, problem: Problem) -> Solution:
        solution = attempt(self._strategy.study, problem, warm_start=self._last.get(kind))
        if solution.weights is not None:
            self._last[kind] = solution
        return solution


def _nearest(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """Yield relaxed problems to try: first without the target, then without caps. The mandate is kept."""
    if problem.min_return is not None:
        yield "took the highest return allowed", replace(problem, minimize=NegativeReturn(), min_return=None)
    # First try to keep all the caps but one, the last one first. Then keep only the mandate.
    caps = problem.caps
    attempts = [(cap, tuple(other for other in caps if other is not cap)) for cap in reversed(caps)]
    for cap, kept in [*attempts, *((cap, ()) for cap in caps[:1] if len(caps) > 1)]:
        what = cap.measure.label if len(caps) > 1 else "capital" if cap.measure.is_rule else "risk"
        yield f"took the least {what}", replace(problem, minimize=cap.measure, min_return=None, caps=kept)


def promised_measures(study: Study) -> tuple[VaR, CVaR, Variance]:
    """Return the measures whose forecasts are compared with outcomes, at the study's confidence level."""
    alpha = study.alpha or VAR_LEVEL
    return VaR(alpha), CVaR(alpha), Variance()


def capital_figures(problem: Problem, weights: pd.Series) -> dict[str, float]:
    """Return capital before and after the trade, and its limit, with NaN where there is none."""
    if (rule := problem.rule) is None:
        return dict.fromkeys(("capital_before", "capital", "capital_limit"), np.nan)
    formula = problem.formulas[rule]
    return {
        "capital_before": np.nan if problem.held is None else formula.value(problem.held),
        "capital": formula.value(problem.scenarios.align(weights)),
        "capital_limit": next((cap.limit for cap in problem.caps if cap.measure == rule), np.nan),
    }


def cap_figures(study: Study, problem: Problem, weights: pd.Series) -> dict[str, float]:
    """Return the value and the limit of each key of the study's `cap`, after the trade."""
    # The traffic light may have changed a rule's multiplier, so the problem's caps are matched by position.
    in_force = dict(zip(dict.fromkeys(study.capped.values()), problem.caps, strict=True))
    figures: dict[str, float] = {}
    for name in study.cap:
        cap = in_force[study.capped[name]]
        figures |= {
            f"cap_{name}": cap.measure.value(problem.scenarios, weights),
            f"cap_{name}_limit": cap.limit,
        }
    return figures
