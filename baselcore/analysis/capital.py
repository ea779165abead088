"""Where a portfolio's capital comes from: the terms of a rule, and their windows, days and stocks.

A rule over returns is read from its terms, so a new one needs nothing here. The standardised approach has
buckets and correlation scenarios in their place. Figures are decimal fractions of the portfolio's value.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from baselcore.analysis.arguments import require_scenarios
from baselcore.analysis.portfolio import Weights, holdings
from baselcore.analysis.standardised import breakdown
from baselcore.errors import InputError
from baselcore.model import Problem
from baselcore.risk import MEASURES, Array, CVaR, Measure, Scenarios, VaR
from baselcore.risk.charge import terms_of
from baselcore.risk.standardised.charge import StandardisedCharge
from baselcore.risk.terms import Term
from baselcore.units import Unit

RWA_PER_CAPITAL = 12.5
"""Risk-weighted assets are this many times capital."""


@dataclass(frozen=True, eq=False)
class Part:
    """One term of a rule, whose charge is the greatest of the candidates in `sides`.

    Each candidate is a multiple of the mean VaR or CVaR of some windows. `windows` has a row for each window,
    indexed by its last day, with its `first_day`, its `value`, and whether it `counts` in the greatest
    candidate. `losses` covers every day of the windows. `days` holds only the days that contribute to the
    charge, with `loss` × `factor` = `charge`.
    """

    name: str
    statistic: Measure
    sides: pd.Series
    windows: pd.DataFrame
    days: pd.DataFrame
    losses: pd.Series

    @property
    def span(self) -> str:
        return _span(self.losses.index)

    @property
    def charge(self) -> float:
        return float(self.sides.max())

    @property
    def deciding(self) -> str:
        return str(self.sides.idxmax())

    @property
    def label(self) -> str:
        """The term's name, such as `stressed 98% CVaR`."""
        return f"{self.name} {100 * vars(self.statistic)['alpha']:g}% {self.statistic.label}"


@dataclass(frozen=True, eq=False)
class Capital:
    """A portfolio's capital charge. The charges of `parts`, `days`, `stocks` and `sectors` each sum to it.

    A stock's charge is its Euler contribution: its weight times the charge's slope in that weight. A hedge's
    is negative. A rule that is not built from VaR or CVaR has no `parts`, `days` or `windows`.

    Only the standardised approach has `buckets` and correlation `scenarios`. They and its `stocks` split each
    `charge` into `sensitivities` and `default_risk`. A bucket also has its `risk_weight`, its net
    `weighted_sensitivity` S_b, and its charge K_b if it were held `alone`, in the scenario that `decides`.
    """

    rule: Measure
    parts: tuple[Part, ...]
    stocks: pd.DataFrame
    buckets: pd.DataFrame = field(default_factory=pd.DataFrame)
    scenarios: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def total(self) -> float:
        return float(sum(part.charge for part in self.parts) if self.parts else self.stocks["charge"].sum())

    @property
    def deciding(self) -> pd.Series:
        """The row of `scenarios` that decides a standardised charge, with its name as `correlations`."""
        return self.scenarios[self.scenarios["decides"]].reset_index().iloc[0]

    @property
    def sectors(self) -> pd.DataFrame:
        return _greatest_first(self.stocks.groupby("sector")[["weight", "charge"]].sum())

    @property
    def days(self) -> pd.DataFrame:
        return _greatest_first(pd.concat(part.days for part in self.parts)) if self.parts else pd.DataFrame()

    @property
    def sides(self) -> pd.DataFrame:
        """The greatest candidate of each term and, where a term has only two, the other one."""
        rows = [
            (part.label, side, value, side == part.deciding)
            for part in self.parts
            for side, value in part.sides.items()
            if len(part.sides) <= 2 or side == part.deciding
        ]
        return pd.DataFrame(rows, columns=["part", "side", "charge", "decides"])

    @property
    def windows(self) -> pd.DataFrame:
        return pd.concat(part.windows for part in self.parts) if self.parts else pd.DataFrame()


def explain(scenarios: Scenarios, weights: Weights, rule: Measure) -> Capital:
    """Break a portfolio's capital down by the rule's terms, and by window, day, stock and sector.

    Only the stocks that are held need the history that the rule asks for.

    Parameters
    ----------
    scenarios : Scenarios
        The assets and their returns, such as `problem.scenarios`.
    weights : mapping or pandas.Series
        Weights by ticker, as fractions of the portfolio's value. An asset that is not named has none.
    rule : Measure
        A capital rule, such as `Basel3()`.

    Returns
    -------
    Capital
        The `total`, and the tables `stocks`, `sectors` and `days`, whose `charge` columns each add up to it.
        Under `FRTBSA`, `buckets` and `scenarios` replace `days`. All are fractions of the portfolio's value.

    Examples
    --------
    >>> import baselcore as bc
    >>> capital = bc.explain(bc.Study().scenarios(), {"KO": 0.5, "XOM": 0.5}, bc.Basel3())
    >>> print(abs(capital.stocks["charge"].sum() - capital.total) < 1e-12)
    True
    """
    require_scenarios(scenarios, "explain")
    stocks = holdings(scenarios, weights)[["sector", "weight"]]
    subset = scenarios.subset(list(stocks.index))
    formula = rule.on(subset)
    if not (rule.is_rule or terms_of(formula)):
        raise InputError(f"{rule.label} is not a capital rule. Give one such as Basel3().", "rule")
    held = stocks["weight"].to_numpy()
    if isinstance(formula, StandardisedCharge):
        by_stock, buckets, correlations = breakdown(subset, formula, held)
        return Capital(rule, (), _greatest_first(stocks[["sector"]].join(by_stock)), buckets, correlations)
    parts = tuple(_part(term.in_worst_period(held), held) for term in terms_of(formula))
    return Capital(rule, parts, _greatest_first(stocks.assign(charge=formula.contributions(held))))


def rules_beside(problem: Problem) -> dict[str, Measure]:
    """Return every rule by name, with the problem's parameters or else its defaults at the same horizon."""
    own = {measure.name: measure for measure in (*problem.formulas, problem.rule) if measure}
    horizon = {"horizon": getattr(problem.rule, "horizon", None)}
    return {
        name: own.get(name) or kind.from_settings(horizon) for name, kind in MEASURES.items() if kind.is_rule
    }


def limit_on(problem: Problem, rule: Measure) -> float | None:
    """Return the problem's limit on a rule, or None if the rule is not capped."""
    return min((cap.limit for cap in problem.caps if cap.measure == rule), default=None)


def under_rules(
    scenarios: Scenarios, weights: Weights, rules: Iterable[Measure], value: float | None = None
) -> pd.DataFrame:
    """Return a row for each rule, by name: its `rule` label, `capital`, `settings`, `period` and `note`.

    The note says what the rule leaves out and assumes, or why it cannot be computed. With the portfolio's
    `value` there are also `capital_amount` and `risk_weighted_assets`.
    """
    held = holdings(scenarios, weights)["weight"]
    subset, rows = scenarios.subset(list(held.index)), {}
    for rule in rules:
        try:
            formula = rule.on(subset)
        except InputError as error:
            capital, span, note = np.nan, "", f"Not computed. {error}"
        else:
            spans = (_span(run.dates) for run in formula.in_worst_period(held.to_numpy()).windows)
            capital, span = formula.value(held.to_numpy()), " and ".join(spans)
            note = " ".join([rule.leaves_out, *rule.assumptions(subset, {"this portfolio": held.to_numpy()})])
        row = {"rule": rule.label, "capital": capital, **(in_money(capital, value) if value else {})}
        rows[rule.name] = row | {"settings": settings_of(rule), "period": span, "note": note}
    return pd.DataFrame.from_dict(rows, orient="index")


def in_money(capital: float, value: float) -> dict[str, float]:
    return {"capital_amount": capital * value, "risk_weighted_assets": RWA_PER_CAPITAL * capital * value}


def settings_of(measure: Measure) -> str:
    """Return a measure's parameters as text, such as `α 98%, ℓ 6, 1-day horizon`."""
    forms = {"alpha": "α {percent:g}%", "ell": "ℓ {value:g}", "horizon": "{value:g}-day horizon"}
    forms["maturity"] = "{value:g}-year maturity"
    return ", ".join(
        forms.get(name, "{name} {value:g}").format(name=name, value=value, percent=100 * value)
        for name, value in ((name, getattr(measure, name)) for name in measure.parameters())
    )


def describe(capital: Capital, limit: float | None, subject: str = "the portfolio") -> str:
    """Return a sentence that compares the charge with its limit."""
    show = Unit.PORTFOLIO.show
    text = f"{capital.rule.label} charges {subject} {show(capital.total)} capital"
    if limit is None:
        return f"{text}. No limit is set on it."
    room = limit - capital.total
    if abs(room) <= 1e-6 * abs(limit):
        return f"{text}, exactly the limit."
    return f"{text}, {show(abs(room))[:-1]} points {'under' if room > 0 else 'over'} the limit."


def _part(term: Term, weights: Array) -> Part:
    run, values = term.windows, term.window_values(weights)
    first_days, last_days = run.dates[run.starts], run.dates[run.starts + run.length - 1]
    labels = [_side_label(term, side, last_days) for side in range(len(term.sides.first))]
    sides = pd.Series(term.side_values(values), labels)
    counts = term.window_weights(int(sides.argmax())) > 0
    windows = pd.DataFrame(
        {"part": run.name, "first_day": first_days, "value": values, "counts": counts},
        last_days.rename("last_day"),
    )
    losses, factors = run.losses(weights), term.day_weights(weights)
    days = pd.DataFrame(
        {"part": run.name, "loss": losses, "factor": factors, "charge": losses * factors},
        run.dates.rename("date"),
    )
    statistic = (CVaR if term.tail.averaged else VaR)(term.tail.alpha)
    distinct = sides[~sides.index.duplicated()]  # with one window and no multiplier, both sides are the same
    return Part(run.name, statistic, distinct, windows.iloc[::-1], days[factors > 1e-12], days["loss"])


def _side_label(term: Term, side: int, last_days: pd.Index) -> str:
    first, stop, multiplier = (each[side] for each in term.sides)
    if stop - first > 1:
        windows = f"the mean of {stop - first} windows"
    else:
        windows = f"the window to {last_days[first]:%Y-%m-%d}" if first else "the newest window"
    factors = [(term.scale, f"√{term.scale**2:g}"), (multiplier / term.scale, f"{multiplier / term.scale:g}")]
    return " × ".join([*(text for factor, text in factors if factor != 1), windows])


def _span(dates: pd.Index) -> str:
    return f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"


def _greatest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("charge", ascending=False, kind="stable")
