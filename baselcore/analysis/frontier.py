"""Return against risk with no cap and under each capital rule, for one study's stocks and mandate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from baselcore.analysis.arguments import require_study
from baselcore.analysis.attempt import attempt
from baselcore.analysis.best_on_capital import BestOnCapital, best_on_capital
from baselcore.analysis.curve import Curve, FrontierPoint, improved, trace
from baselcore.analysis.sweep import show_setting
from baselcore.display import Summarised
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.model import Problem, Solution, Status
from baselcore.risk import Basel3, Basel25, Measure, Scenarios
from baselcore.solvers.control import Cancel
from baselcore.study import Study
from baselcore.study.goal import NO_RULE, measure_names, shared_parameters
from baselcore.study.unused import flag_named, looser_caps, setting_warnings
from baselcore.units import Unit

POINTS = 20
MOST_POINTS = 200
FIGURES = ("rule", "point", "expected_return", "risk", "capital", "cap_binds", "status")
_NOT_RAW = "A raw ADM iterate may break the cap, so the frontier uses adm with its finish."


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Summarised):
    """The curves, with each single asset's `expected_return` and `risk` in `stocks`.

    `uncapped_capital` is what each point of the curve with no cap would be charged, a column a rule.
    `done` is the share of the work that is finished. `data_warnings` name the stocks that were left out, and
    say what was dropped from the data. `best_on_capital` has the greatest return on capital
    within the limits of each curve whose rule is convex, and that of a study whose model it is.
    """

    risk: Measure
    curves: tuple[Curve, ...]
    stocks: pd.DataFrame
    uncapped_capital: pd.DataFrame
    notes: tuple[str, ...] = ()
    done: float = 1.0
    data_warnings: tuple[str, ...] = ()
    best_on_capital: tuple[BestOnCapital, ...] = ()

    @property
    def doing(self) -> str:
        return f"{self.curves[-1].label}, {len(self.curves[-1].points)} points so far"

    def summary(self) -> pd.DataFrame:
        """Return a row for each curve: its limit, its points, and its two ends in daily decimals."""
        rows = {
            curve.label: {
                "limit": curve.cap.limit if curve.cap else np.nan,
                "points": len(curve.points),
                "binding": sum(point.binds for point in curve.points),
                "least_risk": curve.points[0].risk if curve.points else np.nan,
                "greatest_return": curve.points[-1].expected_return if curve.points else np.nan,
                "ended_by_cap": curve.cut_short,
            }
            for curve in self.curves
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("curve")

    def _headline(self) -> str:
        points = sum(len(curve.points) for curve in self.curves)
        rules = ", ".join(curve.name for curve in self.curves)
        return f"return against {self.risk.label}, {points} points under {rules}"

    def _notes(self) -> tuple[str, ...]:
        return (
            *self.notes,
            *describe_failures(self),
            *(each.describe() for each in self.best_on_capital),
            *self.data_warnings,
        )

    def curve(self, rule: str) -> Curve:
        return {curve.name: curve for curve in self.curves}[rule]

    def table(self, weights: bool = True) -> pd.DataFrame:
        """Return a row for each point, in daily decimals: `FIGURES`, then each asset's weight."""
        points = [(curve, n, point) for curve in self.curves for n, point in enumerate(curve.points, 1)]
        rows = [
            (c.name, n, p.expected_return, p.risk, p.capital, p.binds, str(p.status)) for c, n, p in points
        ]
        table = pd.DataFrame(rows, columns=list(FIGURES)).astype({"capital": float})
        if not weights:
            return table
        held = pd.DataFrame([point.weights.to_numpy() for *_, point in points], columns=self.stocks.index)
        return pd.concat([table, held], axis=1)


def frontier(
    study: Study,
    points: int = POINTS,
    rules: Sequence[str] | None = None,
    *,
    market: Market | None = None,
    scenarios: Scenarios | None = None,
    progress: Callable[[Frontier], None] | None = None,
    cancel: Cancel | None = None,
) -> Frontier:
    """Trace the efficient frontier with no capital limit, and under each of several rules.

    Each curve runs from the least risk to the greatest return that its cap and the mandate allow. It has
    fewer points where one is dominated or a solve fails. Every rule is held to the study's capital limit:
    `c0` or, if the model does not use that, its first cap on a rule. Other caps hold on every curve.

    Parameters
    ----------
    study : Study
        The data, the risk measure, the mandate and the limits. Its model and target play no part.
    points : int, default 20
        The number of target returns on each curve, from 2 to 200.
    rules : sequence of str, optional
        A curve for each of these rules, or "none" for no capital limit. By default none, Basel III, Basel 2.5
        and the study's own rule.
    market : Market, optional
        The result of `study.market()`, to avoid loading the data again.
    scenarios : Scenarios, optional
        The result of `study.scenarios()`, to avoid building them again.
    progress : callable, optional
        Called with the frontier so far after each point.
    cancel : callable, optional
        Called between solves. If it returns true, the frontier so far is returned.

    Returns
    -------
    Frontier
        The `curves`, with `table()` and `summary()`. Returns and risks are daily decimals.

    Examples
    --------
    >>> import baselcore as bc
    >>> result = bc.frontier(bc.Study(), points=3, rules=["none", "basel3"])
    >>> result.summary()["ended_by_cap"].tolist()
    [False, True]
    """
    require_study(study, "frontier({})")
    if not 2 <= points <= MOST_POINTS:
        raise InputError(f"A frontier cannot have {points} points. Ask for 2 to {MOST_POINTS}.", "points")
    market = market or study.market()
    by_rule = curve_problems(study, rules, market, scenarios)
    problems = list(by_rule.values())
    exact = study.replace(solver="adm", finish=True) if _is_raw(study) else study
    notes = (*[_NOT_RAW] * _is_raw(study), *_other_caps(under_rule(study)))

    def solve(problem: Problem, start: pd.Series | None) -> Solution:
        return attempt(exact, problem, warm_start=start, cancel=cancel)

    @cache
    def charges(point: FrontierPoint) -> dict[str, float]:
        weights = point.weights.to_numpy()
        rules = {name: each for name, each in by_rule.items() if name != NO_RULE}
        return {name: each.usage(each.limits[0], weights) for name, each in rules.items()}

    result = replace(outline(problems[0]), notes=notes, data_warnings=problems[0].scenarios.warnings)
    for number, (rule, problem) in enumerate(by_rule.items()):
        finished = result.curves
        for step, curve in enumerate(trace(problem, points, solve, rule != NO_RULE), 1):
            if cancel and cancel():
                return result
            curves = _pooled((*finished, curve), problems)
            capital = [charges(point) for each in curves if each.cap is None for point in each.points]
            done = (number + step / (points + 1)) / len(problems)
            result = replace(result, curves=curves, uncapped_capital=pd.DataFrame(capital), done=done)
            if progress:
                progress(result)
    own = [exact] * (study.model == "max-roc" and study.rule in by_rule)
    others = [
        under_rule(exact, curve.name)
        for curve in result.curves
        if curve.cap and curve.cap.measure.convex and not (own and curve.name == study.rule)
    ]
    marks = (
        best_on_capital(each, result.risk, market, problems[0].scenarios, cancel) for each in own + others
    )
    return replace(result, done=1.0, best_on_capital=tuple(filter(None, marks)))


def outline(problem: Problem) -> Frontier:
    """Return a frontier that has the single assets and no curves yet."""
    scenarios, (measure, formula) = problem.scenarios, next(iter(problem.formulas.items()))
    count = len(scenarios.tickers)
    risks = [formula.value(np.eye(1, count, stock)[0]) for stock in range(count)]
    stocks = pd.DataFrame({"expected_return": scenarios.mean, "risk": risks}, list(scenarios.tickers))
    return Frontier(measure, (), stocks, pd.DataFrame(), done=0.0)


def describe_curve(curve: Curve) -> str:
    """Return a sentence that says what the cap of a finished curve costs."""
    if not curve.points:
        return f"{curve.label}: {curve.failures[0].message}"
    top = Unit.ANNUAL_RETURN.show(curve.points[-1].expected_return)
    if curve.cap is None:
        return f"With {'only the other caps' if curve.others else 'no cap'} the frontier reaches {top}."
    where = f"On {Unit.PORTFOLIO.show(curve.cap.limit)} capital, {curve.label}"
    if curve.cut_short:
        proved = curve.points[-1].status is Status.OPTIMAL
        return f"{where} ends the frontier at {top}{'' if proved else ', the most that a search found'}."
    binding = sum(point.binds for point in curve.points)
    effect = f"binds at {binding} of {len(curve.points)} points" if binding else "binds at no point"
    return f"{where} {effect}, and the frontier reaches {top}."


def describe_failures(result: Frontier) -> list[str]:
    """Return a sentence for each solve that gave no point."""
    return [
        curve.label
        + ("" if each.target is None else f" at {Unit.ANNUAL_RETURN.show(each.target)}")
        + f": {each.message}"
        for curve in result.curves
        for each in curve.failures
    ]


def default_rules(study: Study) -> list[str]:
    """Return the rules traced by default: none, the paper's two, and the study's own."""
    return list(dict.fromkeys([NO_RULE, Basel3.name, Basel25.name, under_rule(study).rule]))


def under_rule(study: Study, rule: str | None = None) -> Study:
    """The least-risk study behind one curve, by default that of the study's own rule.

    A level or multiplier that was set for the study's own rule does not carry over to another: Basel III's
    ℓ of 6 would double Basel 2.5's stressed charge. The horizon stays, as does a parameter that the risk
    measure or another cap reads. Where the model has no `c0`, its first cap on a rule is its capital limit.
    """
    study = study.with_cap_as_rule()
    own = study.rule
    rule = own if rule is None else rule
    kept = {"alpha", "horizon", *study.replace(rule=NO_RULE).parameters_in_force()}
    cleared = [name for name in shared_parameters() if name not in kept and rule not in (own, NO_RULE)]
    return study.replace(rule=rule, **dict.fromkeys(cleared))


def frontier_warnings(study: Study) -> tuple[str, ...]:
    """Return a warning for each setting that was given and plays no part in a frontier."""
    given, traced = study.model_fields_set, under_rule(study)
    ignored = [
        name
        for name in ("r0", "r0_quantile", "b0")
        if name in given and isinstance(getattr(study, name), float)
    ]
    texts = [
        f"{flag_named(name)} was not applied: a frontier spans every return and risk." for name in ignored
    ]
    if "c0" in given and not study.uses("c0") and traced.uses("c0"):
        texts.append(f"{flag_named('c0')} was not applied: the curves take their limit from --cap.")
    parameters = given & set(shared_parameters()) - {"horizon"}
    looser = looser_caps(study, given) if study.uses("c0") else ()
    return tuple(dict.fromkeys([*texts, *setting_warnings(traced, parameters), *looser]))


def adopting(study: Study, curve: Curve, point: FrontierPoint) -> Study:
    """Return a study whose target return and rule are those of a point on the frontier."""
    return under_rule(study, curve.name).replace(r0=point.expected_return)


def curve_problems(
    study: Study, rules: Sequence[str] | None, market: Market | None, scenarios: Scenarios | None
) -> dict[str, Problem]:
    """Return a minimum-risk problem with no target for each rule, the quick convex ones first."""
    names = default_rules(study) if rules is None else list(dict.fromkeys(rules))
    if not names:
        raise InputError(f"A frontier needs a curve. Name a rule, or {NO_RULE}.", "rules")
    if unknown := [name for name in names if name not in measure_names("rule")]:
        choices = ", ".join(measure_names("rule"))
        raise InputError(f"There is no rule {unknown[0]!r:.40}. Choose from {choices}.", "rules")
    market = market or study.market()
    base = under_rule(study).problem(market, scenarios)
    studies = {name: under_rule(study, name).resolved(market, base.scenarios) for name in names}
    problems = {
        name: replace(base, min_return=None, caps=studies[name].caps(base.scenarios)) for name in names
    }
    return dict(sorted(problems.items(), key=lambda item: not item[1].convex))


def _other_caps(study: Study) -> list[str]:
    limits = [(study.title(name), show_setting(study, name, limit)) for name, limit in study.cap.items()]
    return [f"{title}: every curve keeps within {limit}." for title, limit in limits]


def _is_raw(study: Study) -> bool:
    return study.solver == "adm-paper" or (study.solver == "adm" and not study.finish)


def _pooled(curves: Sequence[Curve], problems: Sequence[Problem]) -> tuple[Curve, ...]:
    found = [point for curve in curves for point in curve.points]
    return tuple(improved(curve, problem, found) for curve, problem in zip(curves, problems, strict=False))
