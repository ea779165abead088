"""Repeat the paper's experiment: its two methods and the default solver, on each model and size."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from baselcore.analysis.arguments import require_study
from baselcore.analysis.attempt import attempt
from baselcore.benchmark import machine, published
from baselcore.benchmark.experiment import PlannedRun, run_job
from baselcore.benchmark.plan import PAPER_CAP, Bench, BenchSettings, Case
from baselcore.benchmark.repetition import MODELS, SOLVERS, Repetition
from baselcore.errors import InputError
from baselcore.market import Market, Simulator
from baselcore.risk.stress import PAPER_STRESS
from baselcore.solvers.options import MIP_SECONDS
from baselcore.study import Study

SETTINGS_USED = ("as_of", "stress", "window", "windows", "seed")
"""The settings that are taken from a study. All others are the paper's."""

QUICK_WINDOWS = 5  # with the paper's 60, a mixed-integer program finds no portfolio in a few seconds
QUICK_SOLVE_SECONDS = 3.0
QUICK_TOTAL_SECONDS = 50.0
"""A quick run starts no solve after this, so that it ends within a minute on a slow machine too."""

_ROOM = 1.02  # a limit at the least capital would allow one portfolio only
_ADM_SECONDS = 8.0  # enough for all 2,000 iterations of the paper's ADM, on a recent machine


def repeat_paper(
    study: Study | None = None,
    *,
    quick: bool = True,
    sizes: Sequence[int] | None = None,
    models: Sequence[str] = MODELS,
    time_limit: float | None = None,
    market: Market | None = None,
    progress: Callable[[Repetition], None] | None = None,
) -> Repetition:
    """Repeat the experiment of Wen, Peng, Liu, Bai and Sun (2013), beside its published figures.

    Each model is solved under the paper's capital limit of 20% by the paper's ADM, by the full program in
    cvxpy, and by the ADM with an exact phase, whose proof shows how far the other two are from the optimum.
    If the stocks cannot meet that limit, it is raised to just above their least capital, as the tables say.

    Parameters
    ----------
    study : Study, optional
        The source of real prices, from which stocks are drawn at random with the study's seed. The paper's
        dates are used if the data covers them, and otherwise the study's. Its `window` and `windows` apply
        too. By default stocks are simulated.
    quick : bool, default True
        Run only 100 stocks and 5 + 5 windows, for 3 seconds a solve, and end within a minute. Otherwise run
        100 to 350 stocks, for 60 seconds a solve, which can take an hour.
    sizes : sequence of int, optional
        Other numbers of stocks. By default, data with fewer than 100 stocks is used whole.
    models : sequence of str, optional
        Each is RISK:RULE, with "variance", "var" or "cvar", and "basel2.5" or "basel3". By default all six.
    time_limit : float, optional
        Another limit for each solve, in seconds. The paper's ADM always has at least 8.
    market : Market, optional
        The result of `study.market()`, to avoid loading the data again.
    progress : callable, optional
        Called with the results so far before each solve.

    Returns
    -------
    Repetition
        `summary()` has each solver's distance from the optimum, and `table()` every figure, with the paper's.
        `paper_table(model)` and `to_latex()` lay them out as the paper does.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.repeat_paper(bc.Study(windows=2), sizes=[5], models=["variance:basel3"])
    <Repetition: 3 of 3 runs on real stocks>
    """
    deadline = time.monotonic() + (QUICK_TOTAL_SECONDS if quick and not (sizes or time_limit) else math.inf)
    bench, result = plan(study, market, quick=quick, sizes=sizes, models=models, time_limit=time_limit)
    capital_limit = cache(partial(_capital_limit, bench))
    while result.waiting and (remaining := deadline - time.monotonic()) > 0:
        if progress:
            progress(result)
        job = result.waiting[0]
        c0 = capital_limit(job.case.stocks, job.case.model.partition(":")[2])
        seconds = min(job.time_limit, remaining + QUICK_SOLVE_SECONDS)
        runs = run_job(bench, job._replace(c0=c0, time_limit=seconds))
        result = replace(result, runs=(*result.runs, *runs), waiting=result.waiting[1:])
    return result


def plan(
    study: Study | None,
    market: Market | None,
    *,
    quick: bool,
    sizes: Sequence[int] | None = None,
    models: Sequence[str] = MODELS,
    time_limit: float | None = None,
) -> tuple[Bench, Repetition]:
    """Return the stocks to use, and a repetition with every run still waiting. See `repeat_paper`."""
    settings = BenchSettings(
        sizes=published.SIZES[: 1 if quick else None] if sizes is None else tuple(sizes),
        models=tuple(models),
        time_limit=(QUICK_SOLVE_SECONDS if quick else MIP_SECONDS) if time_limit is None else time_limit,
    )
    if not settings.models:
        raise InputError(f"There is no model to run. Choose from {', '.join(MODELS)}.", "models")
    if study is None:
        study = Study(source=Simulator(stocks=max(*settings.sizes, *published.SIZES)))
    require_study(study, "repeat_paper({})")
    simulated, market = isinstance(study.source, Simulator), market or study.market()
    own = Study(**{name: getattr(study, name) for name in SETTINGS_USED})
    own = own.replace(windows=min(own.windows, QUICK_WINDOWS)) if quick else own
    dated = own if simulated else _at_the_papers_dates(own, market)
    scenarios = dated.scenarios(market)
    stocks = len(scenarios.tickers)
    chosen = settings.sizes if sizes else [size for size in settings.sizes if size <= stocks] or [stocks]
    limits = dict.fromkeys(SOLVERS, settings.time_limit) | {
        "adm-paper": max(settings.time_limit, _ADM_SECONDS)
    }
    jobs = tuple(
        PlannedRun(Case(size, model, "paper"), PAPER_CAP, solver, limits[solver])
        for size in chosen
        for model in MODELS
        if model in settings.models
        for solver in SOLVERS
    )
    stress = " to ".join(str(day.date()) for day in scenarios.stressed.dates[[0, -1]])
    return Bench.of(dated, market, max(chosen)), Repetition(
        data="simulated" if simulated else "real",
        source=f"{market.name}, with {stocks} stocks: {dated.windows} normal windows as of "
        f"{scenarios.as_of}, and {dated.windows} stressed ones from {stress}",
        risk_sample_days=scenarios.sample.days,
        hardware=machine.hardware(),
        time_limit=settings.time_limit,
        waiting=jobs,
    )


def _capital_limit(bench: Bench, stocks: int, rule: str) -> float:
    """Return the paper's limit or, if these stocks cannot meet it, a round figure just above the least."""
    study = bench.model(f"variance:{rule}")
    found = attempt(study, study.problem(bench.first(stocks)))
    if found.meets_limits or found.least_capital is None:
        return PAPER_CAP
    return math.ceil(200 * _ROOM * found.least_capital) / 200


def _at_the_papers_dates(study: Study, market: Market) -> Study:
    """Return the study with the paper's dates, or unchanged if the data does not cover them."""
    papers = study.replace(as_of=published.AS_OF, stress=PAPER_STRESS)
    with suppress(InputError):
        papers.scenarios(market)
        return papers
    return study
