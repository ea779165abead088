"""`baselcore frontier`."""

from typing import Any

import click

from baselcore.analysis.curve import Curve
from baselcore.analysis.frontier import (
    POINTS,
    Frontier,
    describe_curve,
    describe_failures,
    frontier,
    frontier_warnings,
    under_rule,
)
from baselcore.cli import NO_PORTFOLIO, console, values
from baselcore.cli.flags import Command
from baselcore.cli.options import study_options
from baselcore.reports.tables import to_csv
from baselcore.study import Study
from baselcore.study.naming import write_in_full
from baselcore.units import Unit

_POINT = ("expected_return", "risk", "capital", "status", "weights")


@click.command("frontier", cls=Command)
@click.option(
    "--points", type=int, default=POINTS, show_default=True, metavar="N", help="Points on each curve."
)
@click.option(
    "--rules",
    multiple=True,
    metavar="A,B",
    help="The curves: rules, or none for no cap. By default none, basel3, basel2.5 and that of --rule.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, in daily decimals.")
@click.option("--csv", metavar="FILE", help="Write every point with its weights, in daily decimals.")
@study_options()
def command(study: Study, points: int, rules: tuple[str, ...], as_json: bool, csv: str | None) -> None:
    """Trace return against risk with no cap, and under each rule at the capital limit.

    Each curve runs from the least risk to the greatest return that its cap and the mandate allow, so the
    model, the target and the risk budget are not used. Other caps hold on every curve.

    The exit status is 1 if no curve has a point.
    """
    console.check_writable(csv, "csv")
    for warning in frontier_warnings(study):
        console.note(f"Warning: {warning}")
    market = console.load_market(study)
    scenarios = under_rule(study).scenarios(market)
    console.note_left_out(scenarios)
    console.note_holdings(study, market, scenarios)
    with console.progress_bar("Tracing") as update:
        result = frontier(
            study,
            points,
            [name.lower() for name in values.names(rules)] if rules else None,
            market=market,
            scenarios=scenarios,
            progress=lambda so_far: update(so_far.done, 1, so_far.doing),
        )
    for text in (*result.notes, *describe_failures(result)):
        console.note(f"Note: {text}")
    if as_json:
        curves = [_document(curve) for curve in result.curves]
        best = {
            mark.rule.name: {name: getattr(mark, name) for name in ("return_on_capital", *_POINT)}
            for mark in result.best_on_capital
        }
        console.print_json(
            {
                "as_of": scenarios.as_of,
                "risk_measure": result.risk.name,
                "curves": curves,
                "best_on_capital": best,
            }
        )
    else:
        _print(result)
    if csv:
        console.write_file(csv, to_csv(result.table()), "csv")
    if not any(curve.points for curve in result.curves):
        raise click.exceptions.Exit(NO_PORTFOLIO)


def _document(curve: Curve) -> dict[str, Any]:
    return {
        "rule": curve.name,
        "capital_limit": curve.cap and curve.cap.limit,
        "other_caps": {write_in_full(cap.measure): cap.limit for cap in curve.others},
        "ended_by_cap": curve.cut_short,
        "points": [
            {"cap_binds": point.binds, **{name: getattr(point, name) for name in _POINT}}
            for point in curve.points
        ],
        "failures": [{"target_return": each.target, "message": each.message} for each in curve.failures],
    }


def _print(result: Frontier) -> None:
    risk = result.risk
    for curve in (curve for curve in result.curves if curve.points):
        console.say(describe_curve(curve))
        rows = [
            [
                point.status,
                ", ".join(
                    f"{name} {weight:.0%}"
                    for name, weight in point.weights.nlargest(3).items()
                    if weight >= 0.005
                ),
                Unit.ANNUAL_RETURN.show(point.expected_return),
                risk.unit.show(point.risk, 3),
                *([] if point.capital is None else [Unit.PORTFOLIO.show(point.capital), "yes" * point.binds]),
            ]
            for point in curve.points
        ]
        headings = [
            "Status",
            "Largest holdings",
            "Return",
            risk.label,
            *["Capital", "Cap binds"] * bool(curve.cap),
        ]
        console.print_table(headings, rows, left=2)
        console.say()
    for mark in result.best_on_capital:
        console.say(mark.describe())
