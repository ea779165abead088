"""The cases that measure how quickly problems with VaR are proved."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from baselcore.analysis.compare import timed
from baselcore.benchmark.plan import Bench
from baselcore.market import Market
from baselcore.model import Solution, Status
from baselcore.study import Study

YEARS_LATER = (0, 2, 4, 6, 9)
"""Each model is solved as of the study's date and these many years later, where the data reaches."""
THOROUGH_STOCKS = 100
CVXPY_SECONDS = 2.0
"""cvxpy's time limit on a small problem: twice what the default solver is allowed to take."""

_BUDGET = 1.15  # a risk budget is this many times the least risk
_RISKS, _RULES = ("variance", "var", "cvar"), ("basel2.5", "basel3")
_SMALL_STOCKS, _SMALL_DAYS = (12, 20), 120
_PROVED = (Status.OPTIMAL, Status.INFEASIBLE)
_WITHIN = "within 5%"
_CASES = {
    "Least VaR": (("min-risk", "var", "none"), "proved, median 1 s, at most 5 s"),
    "Least VaR under a binding Basel III cap": (
        ("min-risk", "var", "basel3"),
        "proved, median 1 s, at most 5 s",
    ),
    "Variance under a binding Basel 2.5 cap": (("min-risk", "variance", "basel2.5"), "proved in 2 s"),
    "CVaR under a binding Basel 2.5 cap": (("min-risk", "cvar", "basel2.5"), _WITHIN),
    "VaR under a binding Basel 2.5 cap": (("min-risk", "var", "basel2.5"), _WITHIN),
    "Least Basel 2.5": (("min-risk", "basel2.5", "none"), _WITHIN),
    "Greatest return within a VaR budget": (("max-return", "var", "none"), _WITHIN),
}

Row = tuple[str, float, str, str]
"""What was measured, the median seconds, the result in words, and the aim."""


@dataclass
class _Models:
    """The paper's models on one market and date. Each is solved once, from cold."""

    study: Study
    market: Market
    _solved: dict[tuple[str, str, str], Solution] = field(default_factory=dict)

    def solve(self, model: str, risk: str, rule: str) -> Solution:
        if (model, risk, rule) not in self._solved:
            study = self.with_limit(model, risk, rule)
            self._solved[model, risk, rule] = timed(study, study.problem(self.market), "adm")
        return self._solved[model, risk, rule]

    def with_limit(self, model: str, risk: str, rule: str) -> Study:
        """Return a model's study. A cap is halfway from the least capital to that used with no cap."""
        study = self.study.replace(model=model, risk=risk, rule=rule)
        if model == "min-risk" and rule == "none":
            return study
        free = self.solve("min-risk", risk, "none")
        assert free.figures is not None
        if model == "max-return":
            return study.replace(b0=free.figures.objective + (_BUDGET - 1) * abs(free.figures.objective))
        problem, least = study.problem(self.market), self.solve("min-risk", rule, "none").figures
        assert least is not None
        used = problem.usage(problem.limits[0], free.figures.weights.to_numpy())
        return study.replace(c0=(least.objective + used) / 2)


def large_proofs(bench: Bench) -> Iterator[Row]:
    """Solve each model by default at full size, and the harder ones with `thorough` at 100 stocks."""
    dates, stocks = _dates(bench), len(bench.order)
    draws = [_Models(bench.study.replace(as_of=day), bench.market) for day in dates]
    for name, (case, aim) in _CASES.items():
        yield _row(f"{name}, {stocks} stocks", [draw.solve(*case) for draw in draws], aim)
    fewer = bench.first(min(stocks, THOROUGH_STOCKS))
    draws = [_Models(bench.study.replace(as_of=day, thorough=True), fewer) for day in dates]
    for name, (case, aim) in _CASES.items():
        if aim == _WITHIN:
            what = f"{name}, {len(fewer.tickers)} stocks, --thorough"
            yield _row(what, [draw.solve(*case) for draw in draws], "proved in 60 s at 100 stocks")


def small_proofs(bench: Bench) -> Row:
    """Solve all 16 models on two small problems, beside cvxpy."""
    stressed = bench.study.scenarios(bench.market).stressed.dates[-_SMALL_DAYS - 1 :]
    stress = stressed[0].date(), stressed[-1].date()
    small = bench.study.replace(window=_SMALL_DAYS, windows=3, stress=stress, alpha=0.97)
    cases = [(model, risk, "none") for model in ("min-risk", "max-return") for risk in (*_RISKS, *_RULES)]
    cases += [("min-risk", risk, rule) for risk in _RISKS for rule in _RULES]
    ours, ratios, unfinished = [], [], 0
    for stocks in _SMALL_STOCKS:
        models = _Models(small, bench.market.select(bench.order[-stocks:]))
        for case in cases:
            ours.append(models.solve(*case))
            study = models.with_limit(*case).replace(time_limit=CVXPY_SECONDS)
            theirs = timed(study, study.problem(models.market), "cvxpy")
            ratios.append(theirs.seconds / ours[-1].seconds)
            unfinished += theirs.status not in _PROVED
    what = f"All 16 models, at most {max(_SMALL_STOCKS)} stocks and 3 windows of {_SMALL_DAYS} days"
    what, seconds, result, aim = _row(what, ours, "proved in 1 s, and faster than cvxpy")
    result += (
        f"; faster than cvxpy in {sum(ratio > 1 for ratio in ratios)}, by {min(ratios):.1f} times at the "
        f"least and {statistics.median(ratios):.1f} in the median; cvxpy had no proof of {unfinished} "
        f"after {CVXPY_SECONDS:g} s"
    )
    return what, seconds, result, aim


def _dates(bench: Bench) -> list[date]:
    first, last = pd.Timestamp(bench.study.scenarios(bench.market).as_of), bench.market.returns.index[-1]
    return [day.date() for years in YEARS_LATER if (day := first + pd.DateOffset(years=years)) <= last]


def _row(what: str, solutions: Sequence[Solution], aim: str) -> Row:
    seconds = [each.seconds for each in solutions]
    unproved = [each for each in solutions if each.status not in _PROVED]
    result = f"{len(solutions) - len(unproved)} of {len(solutions)} proved; slowest {max(seconds):.2f} s"
    if unproved:
        result += "; gaps " + ", ".join(
            "unknown" if each.gap is None else f"{each.gap:.1%}" for each in unproved
        )
    return what, statistics.median(seconds), result, aim
