"""The solvers side by side on one problem: how long each takes, and how good its answer is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import get_args

import pandas as pd

from baselcore.analysis.arguments import require_study
from baselcore.analysis.attempt import attempt
from baselcore.analysis.solver_labels import LABELS, NO_FINISH, as_sentence, in_sentence, label, label_of
from baselcore.display import Summarised
from baselcore.errors import InputError
from baselcore.market import Simulator
from baselcore.model import Figures, Problem, Solution, Status, Stop
from baselcore.model.limits import TOLERANCE
from baselcore.solvers.nonconvex.compilation import load_kernels
from baselcore.solvers.options import SolverName, SolverOptions
from baselcore.solvers.support import unsupported
from baselcore.study import Study
from baselcore.units import Unit

SOLVERS: tuple[SolverName, ...] = get_args(SolverName)
ADM_ALONE = "adm, before its finish"
_AGREEMENT = 2e-6  # each of two optimal answers may be 1e-6 from the optimum


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Summarised):
    """The solution of each solver that has finished. `waiting` lists the rest; its first is running."""

    problem: Problem
    solutions: dict[str, Solution]
    waiting: tuple[str, ...] = ()

    @property
    def done(self) -> float:
        return len(self.solutions) / (len(self.solutions) + len(self.waiting))

    @property
    def doing(self) -> str:
        return f"running {in_sentence(label(self.waiting[0]))}" if self.waiting else "finished"

    @property
    def best(self) -> float | None:
        """The best objective among the answers that meet every limit."""
        values = [
            found.figures.objective
            for found in self.solutions.values()
            if found.figures and found.meets_limits
        ]
        return min(values, key=lambda value: self.problem.sense * value, default=None)

    def label(self, solver: str) -> str:
        """Return the name to show for a key of `solutions`, or for a row of `table()`."""
        if solver == ADM_ALONE:
            return "Short ADM run before the exact phase"
        return label_of(solver, self.solutions[solver])

    def gap(self, objective: float) -> float | None:
        """Return how much worse an objective is than `best`, as a fraction of `best`.

        It is negative only for an iterate that breaks a limit.
        """
        if self.best is None:
            return None
        size = max(abs(self.best), self.problem.least_size(self.problem.minimize))
        return self.problem.sense * (objective - self.best) / size

    def summary(self) -> pd.DataFrame:
        """Return each solver's status, time in seconds, objective, and gap to the best answer."""
        return self.table()[["status", "seconds", "objective", "gap"]]

    def _headline(self) -> str:
        return ", ".join(f"{name} {found.status}" for name, found in self.solutions.items()) or self.doing

    def table(self) -> pd.DataFrame:
        """Return a row for each solver, and a separate one for the ADM's own iterate.

        `cap_violation` is the greatest excess over a cap, and `violation` over any limit, as a fraction of
        that limit.
        """
        rows = {}
        for name, found in self.solutions.items():
            if name == "adm" and found.adm and "finish" in found.phases:
                fits = found.adm.violation <= TOLERANCE
                rows[ADM_ALONE] = {
                    "status": str(Status.FEASIBLE if fits else Status.VIOLATES_LIMITS),
                    "seconds": found.phases.get("adm"),
                    "timed_out": False,
                    **self._quality(found.adm),
                }
            rows[name] = {
                "status": str(found.status),
                "seconds": found.seconds,
                "timed_out": found.stop is Stop.TIME,
                **self._quality(found.figures),
                "bound": found.bound,
                "stop": str(found.stop),
            }
        numbers = ["seconds", "objective", "gap", "cap_violation", "violation", "bound"]
        table = pd.DataFrame(list(rows.values()), list(rows), ["status", *numbers, "stop", "timed_out"])
        return table.astype(dict.fromkeys(numbers, float)).rename_axis("solver")

    def weights(self) -> pd.DataFrame:
        """Return a row for each asset, and a column for each solver that gave a portfolio."""
        return pd.DataFrame({name: found.weights for name, found in self.solutions.items() if found.figures})

    def _quality(self, figures: Figures | None) -> dict[str, float | None]:
        if figures is None:
            return {}
        return {
            "objective": figures.objective,
            "gap": self.gap(figures.objective),
            "cap_violation": figures.cap_violation,
            "violation": figures.violation,
        }


def compare(
    study: Study | Problem,
    solvers: Sequence[str] = SOLVERS,
    *,
    problem: Problem | None = None,
    progress: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """Run several solvers on one problem, one at a time and each from a cold start.

    Parameters
    ----------
    study : Study or Problem
        A study, whose solver options apply to every run, or a problem to solve with the default options.
    solvers : sequence of str, optional
        By default "adm" (the ADM with an exact phase), "adm-paper" (the paper's ADM) and "cvxpy". There is
        also "adm-no-finish", the tuned ADM alone.
    problem : Problem, optional
        The result of `study.problem()`, to avoid building it again.
    progress : callable, optional
        Called with the comparison so far before each run.

    Returns
    -------
    Comparison
        The `solutions` by solver, with `table()`, `weights()` and `summary()`. Times are in seconds.

    Examples
    --------
    >>> import baselcore as bc
    >>> bc.compare(bc.Study(), ["adm"])
    <Comparison: adm optimal>
    """
    settings, problem = (Study(), study) if isinstance(study, Problem) else (study, problem)
    require_study(settings, "compare({})")
    result = Comparison(problem or settings.problem(), {}, checked_solvers(solvers))
    for solver in result.waiting:
        if progress:
            progress(result)
        solutions = {**result.solutions, solver: timed(settings, result.problem, solver)}
        result = replace(result, solutions=solutions, waiting=result.waiting[1:])
    return result


def describe_comparison(result: Comparison) -> str:
    """Return a sentence that compares the time and the answer of `adm` with those of `cvxpy`."""
    ours, theirs = result.solutions.get("adm"), result.solutions.get("cvxpy")
    if ours is None or theirs is None:
        total = len(result.solutions) + len(result.waiting)
        return f"{len(result.solutions)} of {total} solvers have finished."
    if reason := unsupported(result.problem, SolverOptions(solver="cvxpy")):
        return reason
    ratio = theirs.seconds / max(ours.seconds, 1e-6)
    times = max(ratio, 1 / max(ratio, 1e-6))
    names = {name: in_sentence(result.label(name)) for name in ("adm", "cvxpy")}
    factor = f"{times:,.{0 if times >= 10 else 1}f} times"
    speed = f"cvxpy took {factor} as long" if ratio >= 1 else f"cvxpy was {factor} as fast"
    if late := [name for key, name in names.items() if result.solutions[key].stop is Stop.TIME]:
        speed = f"{' and '.join(late)} ran out of time"
    return as_sentence(f"{verdict(result, 'adm', 'cvxpy')}; {speed}")


def verdict(result: Comparison, one: str, other: str) -> str:
    """Return a clause that says which of two runs has the better answer."""
    runs = {in_sentence(result.label(key)): result.solutions[key] for key in (one, other)}
    one, other = runs
    gaps = {
        name: result.gap(run.figures.objective) or 0.0
        for name, run in runs.items()
        if run.figures and run.meets_limits
    }
    if not gaps:
        proved = [name for name, run in runs.items() if run.status is Status.INFEASIBLE]
        proof = f", and {' and '.join(proved)} proved that there is none" if proved else ""
        return f"Neither {one} nor {other} found a portfolio{proof}"
    if len(gaps) == 1:
        return f"Only {next(iter(gaps))} found a portfolio that meets every limit"
    better, worse = sorted(gaps, key=gaps.__getitem__)
    if gaps[worse] - gaps[better] <= _AGREEMENT:
        return f"{one} and {other} reach the same objective"
    return f"{worse} ends {Unit.PERCENT.show(gaps[worse] - gaps[better])} worse than {better}"


def timed(study: Study, problem: Problem, solver: str) -> Solution:
    """Run one solver, leaving out of its time the costs that a process pays once, such as imports."""
    study = study.replace(solver="adm", finish=False) if solver == NO_FINISH else study.replace(solver=solver)
    if reason := unsupported(problem, study.part(SolverOptions)):
        return Solution(solver, Status.NOT_FOUND, Stop.CONVERGED, reason)
    _warm_up(study.solver)
    if solver == "adm" and study.finish and not problem.convex:
        load_kernels()
    return attempt(study, problem, proof_effort=1.0)


def checked_solvers(solvers: Sequence[str]) -> tuple[str, ...]:
    if not solvers or not set(solvers) <= set(LABELS):
        raise InputError(f"Cannot compare {list(solvers)!r:.60}. Choose from {', '.join(LABELS)}.", "solver")
    return tuple(dict.fromkeys(solvers))


@cache
def _warm_up(solver: str) -> None:
    """Solve a tiny linear and a tiny quadratic problem, which loads all that the solver imports on demand."""
    tiny = Study(source=Simulator(stocks=3, days=700), window=20, windows=1, c0=1, max_iterations=2)
    for risk in ("cvar", "variance"):
        study = tiny.replace(risk=risk, solver=solver)
        attempt(study, study.problem())
