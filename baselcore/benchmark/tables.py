"""A benchmark's results as a table of numbers, and as Markdown."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from baselcore.benchmark.experiment import REPEAT_UNDER_SECONDS, REPEATS, TimedRun
from baselcore.benchmark.run import Results
from baselcore.model import Status

_CASE = ["stocks", "model", "cap"]
_LEGEND = (
    "Gap is the objective's excess over the best that any solver found within the limits; it is negative "
    "only where a limit is broken. Over cap is the excess of capital, as a share of C₀. Speed-up is the time "
    "of the fastest cvxpy run that ended with a proof, divided by adm's; after `>` no cvxpy run had one "
    "in the time allowed. `adm, ADM phase` is the ADM's part of the `adm` run, before the finish, and "
    f"`adm-no-finish` is a run of the ADM alone. A run under {REPEAT_UNDER_SECONDS:g} s is the median of "
    f"{REPEATS}. Where nothing fits, a time includes the search for what would."
)


def runs_table(runs: Sequence[TimedRun]) -> pd.DataFrame:
    """Return a row for each run. `gap`, `adm_gap` and `speed_up` compare the runs of one case.

    `gap` is measured from the best portfolio found, and `gap_at_most` from the best proved bound, so the
    distance from the optimum lies between them. `proved` marks a case whose optimum is known.
    `speed_up_is_least` marks a case that cvxpy did not finish, so that the speed-up is a lower bound.
    """
    table = pd.DataFrame(map(asdict, runs), columns=[field.name for field in fields(TimedRun)])
    table = table.astype({field.name: float for field in fields(TimedRun) if field.type == float | None})

    def least(values: pd.Series) -> pd.Series:
        return values.groupby([table[key] for key in _CASE]).transform("min")

    fits = table["status"].isin([Status.OPTIMAL, Status.FEASIBLE])
    best = least(table["objective"].where(fits))
    bound = -least(-table["bound"])
    cvxpy = table["solver"].str.startswith("cvxpy")
    # What would work is found by the ADM whichever solver ran, so that time is not cvxpy's.
    own = table["seconds"] - table["diagnosis_seconds"].fillna(0.0)
    proved = least(own.where(cvxpy & table["status"].isin([Status.OPTIMAL, Status.INFEASIBLE])))
    reference = proved.fillna(least(own.where(cvxpy & table["timed_out"])))
    answered = (table["solver"] == "adm") & (table["status"] != Status.NOT_FOUND) & ~table["timed_out"]
    return table.assign(
        gap=(table["objective"] - best) / best.abs(),
        gap_at_most=(table["objective"] - bound) / bound.where(bound > 0),
        proved=least(table["status"] != Status.OPTIMAL).eq(False),
        adm_gap=(table["adm_objective"] - best) / best.abs(),
        speed_up=(reference / table["seconds"]).where(answered),
        speed_up_is_least=answered & proved.isna() & reference.notna(),
    )


def markdown(results: Results, preamble: Iterable[str]) -> str:
    parts = ["# Benchmark", "\n".join(f"- {line}" for line in preamble)]
    if results.runs:
        parts += ["## The paper's experiment", _LEGEND]
        headings = ["Model", "C₀", "Solver", "Seconds", "Objective", "Gap", "Over cap", "Status", "Speed-up"]
        for stocks, table in runs_table(results.runs).groupby("stocks"):
            rows = [row for run in table.itertuples() for row in _rows(run)]
            parts += [f"### {stocks} stocks", _table(headings, _without_repeats(rows))]
    if results.measurements or results.skipped:
        rows = [[each.what, _digits(each.seconds), each.result, each.aim] for each in results.measurements]
        parts += ["## Other measurements", _table(["What", "Seconds", "Result", "Aim at 350 stocks"], rows)]
        parts += [f"`{name}` was not completed. {reason}" for name, reason in results.skipped.items()]
    return "\n\n".join(parts) + "\n"


def _rows(run: Any) -> list[list[str]]:
    case = [run.model, f"{run.c0:.2%} ({run.cap})"]
    status = run.status + ", **time limit**" * run.timed_out
    speed_up = "> " * run.speed_up_is_least + _shown(run.speed_up, _digits)
    quality = _quality(run.objective, run.gap, run.cap_violation)
    rows = [[*case, run.solver, _digits(run.seconds), *quality, status, speed_up]]
    if run.solver == "adm" and pd.notna(run.adm_seconds):
        quality = _quality(run.adm_objective, run.adm_gap, run.adm_cap_violation)
        rows.append([*case, "adm, ADM phase", _digits(run.adm_seconds), *quality, "", ""])
    if run.solver == "adm" and pd.notna(run.finish_seconds):
        rows.append([*case, "adm, finish phase", _digits(run.finish_seconds), *[""] * 5])
    return rows


def _quality(objective: float, gap: float, violation: float) -> list[str]:
    return [_shown(objective, "{:.6g}".format), _shown(gap, _share), _shown(violation, _share)]


def _shown(value: float, form: Callable[[float], str]) -> str:
    return "" if pd.isna(value) else form(value)


def _digits(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _share(value: float) -> str:
    return "0" if abs(value) < 1e-7 else f"{value:.0e}" if abs(value) < 1e-5 else f"{value:.3%}"


def _without_repeats(rows: list[list[str]]) -> list[list[str]]:
    """Name each case on its first row only."""
    above = [[], *rows]
    return [
        ["", "", *row[2:]] if row[:2] == last[:2] else row for row, last in zip(rows, above, strict=False)
    ]


def _table(headings: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    lines = [headings, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
