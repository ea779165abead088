"""The figures by which portfolios are compared, and how each is written."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from baselcore.analysis.active import benchmark_figures
from baselcore.errors import InputError
from baselcore.market.holdings.record import show_money
from baselcore.model import Problem
from baselcore.risk import Array, CVaR, Measure, Scenarios, VaR, Variance
from baselcore.study import Study
from baselcore.study.goal import NO_RULE
from baselcore.study.naming import distinct_labels, write_in_full
from baselcore.units import TRADING_DAYS, annual_volatility

SMALLEST_POSITION = 1e-6
"""A smaller weight is within a solver's tolerance of zero, and is not counted as a position."""

NOT_AVAILABLE = "n/a"


def whole_money(amount: float, currency: str | None, signed: bool = False) -> str:
    """Write an amount to the nearest unit of its currency. `signed` puts a plus before a positive amount."""
    rounded = round(amount) + 0.0
    return "+" * (signed and rounded > 0) + show_money(rounded, currency).replace(".00", "")


def percent(share: float, signed: bool = False) -> str:
    """Write a fraction as a percentage with two decimals."""
    if math.isnan(share):
        return NOT_AVAILABLE
    return f"{share:+.2%}" if signed and round(share, 4) else f"{share:z.2%}"


@dataclass(frozen=True)
class Metric:
    """One row of a comparison. A `percent` is stored as a decimal fraction."""

    label: str
    kind: Literal["percent", "money", "count", "ratio"] = "percent"
    currency: str | None = None

    def show(self, figure: float, is_change: bool = False) -> str:
        """Write a figure, or a difference between two. That of two percentages is in percentage points."""
        if math.isnan(figure):
            return NOT_AVAILABLE
        if self.kind == "money":
            return whole_money(figure, self.currency, is_change)
        if self.kind == "ratio":
            return f"{figure:+.2f}" if is_change and round(figure, 2) else f"{figure:z.2f}"
        if self.kind == "count":
            return f"{figure:+,.0f}" if is_change and figure else f"{figure:,.0f}"
        return percent(figure, True).replace("%", " pts") if is_change else percent(figure)


@dataclass(frozen=True, eq=False)
class MetricSet:
    """What portfolios are measured with. The first of `rules` is the one behind `capital`."""

    rules: tuple[Measure, ...]
    alpha: float
    value: float | None
    currency: str | None
    has_benchmark: bool = False
    has_costs: bool = False

    @classmethod
    def of(cls, study: Study, problem: Problem, value: float | None, currency: str | None) -> "MetricSet":
        """Use the rules in the problem or, if it has none, the study's rule or else Basel III."""
        rules = [each for each in (problem.rule, *study.measures) if each and each.is_rule]
        unlimited = study.cap_measure("basel3" if study.rule == NO_RULE else study.rule)
        alpha = study.risk_measure.alpha if isinstance(study.risk_measure, VaR | CVaR) else VaR.alpha
        return cls(
            tuple(dict.fromkeys(rules or [unlimited])),
            alpha,
            value,
            currency,
            problem.scenarios.benchmark is not None,
            problem.costs.has_costs,
        )

    @property
    def metrics(self) -> dict[str, Metric]:
        """Each row's label and kind, by its key."""
        labels, rows = distinct_labels(self.rules), {}
        for key, rule in self._rule_keys.items():
            rows[key] = Metric(f"Capital, {labels[rule]}")
            if self.value and key == "capital":
                rows["capital_amount"] = Metric("Capital in money", "money", self.currency)
        active = {"tracking_error": Metric("Tracking error, a year"), "beta": Metric("Beta", "ratio")}
        return rows | {
            "annual_return": Metric(f"Expected return{' after costs' * self.has_costs}, a year"),
            "return_on_capital": Metric("Return on capital, a year"),
            "annual_volatility": Metric("Volatility, a year"),
            "var": Metric(f"VaR {100 * self.alpha:g}%, one day"),
            "cvar": Metric(f"CVaR {100 * self.alpha:g}%, one day"),
            **(active if self.has_benchmark else {}),
            "turnover": Metric("Turnover, buys plus sells"),
            **({"trading_cost": Metric("Cost of the trades")} if self.has_costs else {}),
            "names": Metric("Number of names", "count"),
        }

    def measure(self, problem: Problem, weights: Array) -> pd.Series:
        """Return every figure of one portfolio, with NaN for one that the data does not allow."""
        scenarios = problem.scenarios
        figures = {key: _capital(rule, scenarios, weights) for key, rule in self._rule_keys.items()}
        capital, annual_return = figures["capital"], TRADING_DAYS * problem.expected_return(weights)
        excess = annual_return - TRADING_DAYS * scenarios.cash_return
        figures |= {
            "capital_amount": capital * (self.value or math.nan),
            "annual_return": annual_return,
            "return_on_capital": excess / capital if capital > SMALLEST_POSITION else math.nan,
            "annual_volatility": annual_volatility(Variance().value(scenarios, weights)),
            "var": VaR(self.alpha).value(scenarios, weights),
            "cvar": CVaR(self.alpha).value(scenarios, weights),
            "turnover": math.nan if problem.held is None else problem.turnover(weights),
            "trading_cost": problem.trading_cost(weights),
            **benchmark_figures(scenarios, weights),
            "names": float(np.sum(scenarios.is_stock & (np.abs(weights) > SMALLEST_POSITION))),
        }
        return pd.Series(figures).reindex(list(self.metrics)).rename_axis("figure")

    def as_text(self, table: pd.DataFrame, change: str | None = None) -> pd.DataFrame:
        """Write a table of figures under their labels. The column `change` holds differences."""
        metrics = self.metrics
        rows = {
            metrics[str(key)].label: [metrics[str(key)].show(row[name], name == change) for name in table]
            for key, row in table.iterrows()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=list(table)).rename_axis("Figure")

    @property
    def _rule_keys(self) -> dict[str, Measure]:
        return {"capital": self.rules[0], **{f"capital_{write_in_full(r)}": r for r in self.rules[1:]}}


def _capital(rule: Measure, scenarios: Scenarios, weights: Array) -> float:
    try:
        return rule.value(scenarios, weights)
    except InputError:  # A rule that the problem does not hold may need more history than the data has.
        return math.nan
