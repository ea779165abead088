"""How each solver's time grows with the number of stocks, from live runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from baselcore.analysis.arguments import require_study
from baselcore.analysis.compare import SOLVERS, checked_solvers, timed
from baselcore.analysis.limit_range import exact_range
from baselcore.analysis.solver_labels import in_sentence, label
from baselcore.display import Summarised
from baselcore.errors import InputError
from baselcore.market import Market, Simulator
from baselcore.model import Problem, Status, Stop
from baselcore.risk import Scenarios
from baselcore.study import Study
from baselcore.study.goal import GoalSettings
from baselcore.units import show_seconds

SIZES = (10, 20, 50, 100, 200, 350)
SECONDS = 10.0


@dataclass(frozen=True)
class Timing:
    """One timed solve. `adm_seconds` is the ADM's part of it. After a time-out, the time is a lower bound."""

    stocks: int
    solver: str
    seconds: float
    adm_seconds: float | None
    status: Status
    timed_out: bool


@dataclass(frozen=True, repr=False)
class Scaling(Summarised):
    """The runs so far, out of `total`. `finish` says whether `adm` ran with its exact phase."""

    timings: tuple[Timing, ...]
    total: int
    finish: bool = True

    def label(self, solver: str) -> str:
        """Return the name to show for a solver."""
        return label(solver, self.finish)

    @property
    def done(self) -> float:
        return len(self.timings) / self.total

    @property
    def doing(self) -> str:
        return f"{len(self.timings)} of {self.total} runs finished"

    def summary(self) -> pd.DataFrame:
        """Return the time in seconds, with a row for each number of stocks and a column for each solver."""
        return self.table().pivot(index="stocks", columns="solver", values="seconds")

    def _headline(self) -> str:
        return self.doing

    def _notes(self) -> tuple[str, ...]:
        return tuple(
            f"{run.solver} timed out at {run.stocks} stocks." for run in self.timings if run.timed_out
        )

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(map(vars, self.timings), columns=list(Timing.__annotations__))
        return table.astype({"status": str, "adm_seconds": float, "timed_out": bool})


def why_no_scaling(study: Study) -> str | None:
    """Return the reason why the study's model cannot be timed at other sizes, or None if it can."""
    if study.model == "min-trade":
        return "The smallest trade starts from your holdings, which have one size only. Choose another model."
    return None


def scaling(
    study: Study,
    sizes: Iterable[int] | None = None,
    solvers: Sequence[str] = SOLVERS,
    *,
    simulated: bool = False,
    market: Market | None = None,
    progress: Callable[[Scaling], None] | None = None,
) -> Scaling:
    """Time each solver on a study's model at several numbers of stocks.

    The study's own limits may not fit another set of stocks. So each size is long-only with no mandate, the
    target is its quantile of the expected returns, and a budget is the risk of equal weights. Every other cap
    lies halfway between the least possible and what is used without it. Runs go one at a time, because they
    would slow each other.

    Parameters
    ----------
    study : Study
        A least-risk or greatest-return study. Each run ends at its time limit, or else after 10 seconds.
    sizes : iterable of int, optional
        The numbers of stocks, taken from the start of the study's list. By default at least four sizes.
    solvers : sequence of str, optional
        As for `compare`.
    simulated : bool, default False
        Whether to use a simulated market in place of the study's data.
    market : Market, optional
        The result of `study.market()`, to avoid loading the data again.
    progress : callable, optional
        Called with the timings so far after each run.

    Returns
    -------
    Scaling
        The `timings`, with `table()` and `summary()`. Times are in seconds.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.scaling(bc.Study(), sizes=[5, 10], solvers=["adm"]).summary().shape
    (2, 1)
    """
    require_study(study, "scaling({})")
    if reason := why_no_scaling(study):
        raise InputError(reason, "model")
    study, solvers = study.replace(time_limit=study.time_limit or SECONDS), checked_solvers(solvers)
    counts = None if sizes is None else sorted(set(sizes))
    if simulated:
        source = Simulator(stocks=max(counts or SIZES))
        goal = dict(study.part(GoalSettings))
        scenarios = Study(source=source, window=study.window, windows=study.windows, **goal).scenarios()
    else:
        scenarios = study.scenarios(market)
    stocks = [name for name, is_stock in zip(scenarios.tickers, scenarios.is_stock, strict=True) if is_stock]
    counts = default_sizes(len(stocks)) if counts is None else counts
    if not counts or counts[0] < 1 or counts[-1] > len(stocks):
        raise InputError(f"Cannot time {counts!r:.60} stocks. Give sizes from 1 to {len(stocks)}.", "sizes")
    result = Scaling((), len(counts) * len(solvers), study.finish)
    for count in counts:
        problem = comparable_problem(study, scenarios.subset(stocks[:count]))
        for solver in solvers:
            found = timed(study, problem, solver)
            alone = found.phases.get("adm") if solver == "adm" else None
            timing = Timing(count, solver, found.seconds, alone, found.status, found.stop is Stop.TIME)
            result = replace(result, timings=(*result.timings, timing))
            if progress:
                progress(result)
    return result


def describe_scaling(result: Scaling) -> str:
    """Return a sentence with each solver's time at the largest size so far."""
    stocks = result.timings[-1].stocks
    times = [
        f"{in_sentence(result.label(run.solver))} "
        f"{'timed out after' if run.timed_out else 'took'} {show_seconds(run.seconds)}"
        for run in result.timings
        if run.stocks == stocks
    ]
    return f"At {stocks} stocks {'; '.join(times)}."


def default_sizes(stocks: int) -> list[int]:
    """Return the sizes in `SIZES` that the data allows, then all the stocks; or else four even steps."""
    sizes = [*(size for size in SIZES if size < 0.9 * stocks), stocks]
    return sizes if len(sizes) >= 4 else sorted({int(size) for size in np.ceil(stocks * np.arange(1, 5) / 4)})


def comparable_problem(study: Study, scenarios: Scenarios) -> Problem:
    """Return the study's model on these stocks, with feasible limits and, if possible, a binding cap."""
    study = study.replace(r0=None, b0=None, c0=1.0, cap=dict.fromkeys(study.cap, 1.0))  # Set below.
    target = study.target(scenarios) if study.uses("r0") else None
    caps = study.caps(scenarios)
    budget = caps[: study.uses("b0")]
    problem = Problem(scenarios, study.goal, target, budget)
    for cap in caps[len(budget) :]:
        problem = replace(problem, caps=[*problem.caps, cap])
        limit = problem.limits[len(problem.caps) - 1]
        problem = problem.with_limit(limit, sum(exact_range(problem, limit)) / 2)
    return problem
