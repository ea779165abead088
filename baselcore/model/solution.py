"""What a solver returns, whichever one ran."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

import pandas as pd

from baselcore.display import Summarised
from baselcore.model.limits import Conflict, Kind, Limit, LimitUse
from baselcore.model.problem import Problem
from baselcore.model.stress_periods import stress_period
from baselcore.risk import Array
from baselcore.risk.stress import Period

_ZERO_OBJECTIVE_GAP = 1e-3


class Status(StrEnum):
    """What a result may claim.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.Study(rule="basel3", c0=0.01).solve().status is bc.Status.INFEASIBLE
    True
    """

    OPTIMAL = "optimal"
    """Meets every limit, and is proved best to a relative 1e-6."""
    FEASIBLE = "feasible"
    """Meets every limit; not proved best."""
    INFEASIBLE = "infeasible"
    """Proved that nothing fits."""
    NOT_FOUND = "not_found"
    """Nothing that fits was found, with no proof that there is none."""
    VIOLATES_LIMITS = "violates_limits"
    """A raw ADM's last iterate, which breaks a limit."""


class Stop(StrEnum):
    """Why a run ended.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.solve(bc.Study().problem(), cancel=lambda: True).stop is bc.Stop.CANCELLED
    True
    """

    CONVERGED = "converged"
    ITERATIONS = "iterations"
    TIME = "time"
    CANCELLED = "cancelled"


@dataclass(frozen=True, eq=False)
class Iteration:
    """One step of a solve. The residuals are the ADM's, and None in other phases.

    `weights` are kept for problems of at most ten assets, so that a path can be drawn. In the phase
    `proof`, `bound` is the bound proved so far, and `progress` always gets the best weights.
    """

    phase: str
    seconds: float
    objective: float
    violation: float
    primal_residual: float | None = None
    dual_residual: float | None = None
    weights: Array | None = None
    bound: float | None = None


@dataclass(frozen=True, eq=False)
class Figures:
    """A portfolio and how it stands in a problem, all computed from its weights."""

    weights: pd.Series
    objective: float
    risk: float | None
    capital: float | None
    expected_return: float
    turnover: float | None
    violation: float
    limits: tuple[LimitUse, ...]
    stress_period: Period | None = None
    cash_left: float | None = None  # in money, if the problem is in whole shares

    @classmethod
    def of(
        cls,
        problem: Problem,
        weights: Mapping[str, float] | pd.Series | Array,
        shadow_prices: Mapping[Limit, float] | None = None,
    ) -> Self:
        vector = problem.scenarios.align(weights)
        values = {measure: formula.value(vector) for measure, formula in problem.formulas.items()}
        prices = shadow_prices or {}
        return cls(
            pd.Series(vector, problem.scenarios.history.columns.rename("ticker"), name="weight"),
            problem.objective(vector),
            None if problem.risk_measure is None else values[problem.risk_measure],
            None if problem.rule is None else values[problem.rule],
            problem.expected_return(vector),
            None if problem.held is None else problem.turnover(vector),
            problem.violation(vector),
            tuple(LimitUse(each, problem.usage(each, vector), prices.get(each)) for each in problem.limits),
            None if problem.rule is None else stress_period(problem, problem.rule, vector),
            problem.lots.value * float(vector[~problem.scenarios.is_stock].sum()) if problem.lots else None,
        )

    @property
    def cap_violation(self) -> float:
        """The worst excess over a cap, as a share of it; zero if there is none."""
        return max([0.0, *(use.limit.excess(use.value) for use in self.limits if use.limit.measure)])


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Summarised):
    """The answer to a problem. Its figures are daily decimals, and None where there is no portfolio.

    Attributes
    ----------
    weights : Series or None
        The portfolio, by ticker. Every other figure is computed from it.
    status : Status
        What the result may claim. `message` says it in a sentence, and `stop` says why the run ended.
    objective, risk, capital, expected_return : float or None
        The quantity optimised, the first measure, the first rule's charge, and the mean daily return.
    limits : tuple
        Each limit, with the amount used and its shadow price. If `local` is True the problem is not convex,
        and the shadow prices hold only while the same days are the worst.
    bound, gap : float or None
        A proved bound on the objective of any portfolio, and the objective's relative distance from it.
    conflicts : tuple
        If nothing fits: the limits that stand in the way, and what would work. `nearest` is the closest miss.
    warnings : tuple of str
        What was assumed or left out.
    adm : Figures or None
        The ADM's own iterate, from before the exact phase.
    seconds : float
        The time of the whole solve. `phases` divides it up, and `history` lists the steps.

    Examples
    --------
    >>> import baselcore as bc
    >>> solution = bc.Study(rule="basel3", c0=0.3).solve()
    >>> print(solution.summary()["status"], f"{solution.capital:.0%}")
    optimal 30%
    """

    solver: str
    status: Status
    stop: Stop
    message: str
    figures: Figures | None = None
    bound: float | None = None
    conflicts: tuple[Conflict, ...] = ()
    nearest: Figures | None = None
    adm: Figures | None = None
    local: bool = False
    iterations: int = 0
    seconds: float = 0.0
    phases: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Iteration, ...] = ()
    warnings: tuple[str, ...] = ()
    _entering: tuple[str, ...] = ()  # the stocks that a warm start adds to its working set first

    def summary(self) -> pd.Series:
        """Return the status, the main figures and the use of each limit. Figures are daily decimals."""
        names = ("solver", "objective", "bound", "gap", "expected_return", "risk", "capital")
        rows = {"status": str(self.status), **{name: getattr(self, name) for name in names}}
        if self.figures:
            rows |= {"turnover": self.figures.turnover, "positions": int((self.figures.weights != 0).sum())}
        for use in self.limits:
            rows[f"{use.limit.label} of {use.limit.unit.show(use.limit.bound)}"] = use.standing
        rows["seconds"] = self.seconds
        return pd.Series({name: value for name, value in rows.items() if value is not None}, name="solution")

    def _headline(self) -> str:
        if self.figures is None:
            return str(self.status)
        return f"{self.status}, objective {self.objective:.6g}, {(self.figures.weights != 0).sum()} positions"

    def _notes(self) -> tuple[str, ...]:
        return (self.message, *self.warnings)

    @property
    def meets_limits(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def weights(self) -> pd.Series | None:
        """Weights by ticker."""
        return self.figures.weights if self.figures else None

    @property
    def objective(self) -> float | None:
        return self.figures.objective if self.figures else None

    @property
    def risk(self) -> float | None:
        return self.figures.risk if self.figures else None

    @property
    def capital(self) -> float | None:
        return self.figures.capital if self.figures else None

    @property
    def stress_period(self) -> Period | None:
        """The first and last day of the stress period behind `capital`, if its rule has one."""
        return self.figures.stress_period if self.figures else None

    @property
    def expected_return(self) -> float | None:
        return self.figures.expected_return if self.figures else None

    @property
    def limits(self) -> tuple[LimitUse, ...]:
        """How the portfolio stands against each limit, with shadow prices."""
        return self.figures.limits if self.figures else ()

    @property
    def gap(self) -> float | None:
        """The distance from the objective to its bound, as a share of the objective."""
        if self.bound is None or not self.objective or not self.meets_limits:
            return None
        gap = abs(self.objective - self.bound) / abs(self.objective)
        # An optimum of zero, such as a perfect match of a benchmark, is proved to an absolute tolerance.
        return None if self.status is Status.OPTIMAL and gap > _ZERO_OBJECTIVE_GAP else gap

    @property
    def least_capital(self) -> float | None:
        """Where the cap is too low: the least capital found that meets the other limits."""
        return next((c.needed for c in self.conflicts if c.limit.is_capital), None)

    @property
    def highest_return(self) -> float | None:
        """Where the target is too high: the highest return found that the other limits allow."""
        return next((c.needed for c in self.conflicts if c.limit.kind is Kind.RETURN), None)
