"""`baselcore solve`."""

import click

from baselcore.cli import NO_PORTFOLIO, console
from baselcore.cli.document import solution_document
from baselcore.cli.flags import Command
from baselcore.cli.options import study_options
from baselcore.cli.summary import print_solution
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.model import Problem, Solution
from baselcore.study import Study
from baselcore.study.storage import save_study


@click.command("solve", cls=Command)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, in daily decimals.")
@click.option(
    "--save-study", "saved", metavar="FILE", help="Save the settings and any data files as a study."
)
@click.option("--no-bundle", is_flag=True, help="In the saved study, name data files by their digests only.")
@click.option("--excel", metavar="FILE", help="Write an Excel workbook.")
@click.option("--html", metavar="FILE", help="Write a self-contained HTML report.")
@study_options()
def command(
    study: Study, as_json: bool, saved: str | None, no_bundle: bool, excel: str | None, html: str | None
) -> None:
    """Choose one portfolio. With no flags, solve the dashboard's opening problem.

    A flag that the chosen model does not use gets a warning. --cap holds in every model.
    """
    if no_bundle and not saved:
        raise InputError("--no-bundle applies only with --save-study. Add that, or drop it.")
    for setting, path in (("saved", saved), ("excel", excel), ("html", html)):
        console.check_writable(path, setting)
    market = console.load_market(study)
    scenarios = study.scenarios(market)
    console.note_left_out(scenarios)
    problem = study.problem(market, scenarios)
    if saved:
        save_study(study, saved, bundle=not no_bundle)
        console.note(f"Wrote {saved}")
    with console.progress_bar("Solving") as update:
        solution = study.solve(problem, progress=lambda step: update(0, None, f"({step.phase})"))
    book = study.book(market, scenarios)
    for warning in (*(book.warnings() if book else ()), *solution.warnings):
        if warning not in scenarios.warnings:  # Those were printed before the solve.
            console.note(f"Warning: {warning}")
    if as_json:
        console.print_json(solution_document(study, market, problem, solution))
    elif solution.figures:
        print_solution(study, market, problem, solution, solution.figures)
    if not solution.meets_limits:
        console.note(solution.message)
    _write_reports(study, market, problem, solution, excel, html)
    if not solution.meets_limits:
        raise click.exceptions.Exit(NO_PORTFOLIO)


def _write_reports(
    study: Study, market: Market, problem: Problem, solution: Solution, excel: str | None, html: str | None
) -> None:
    # Imported here, as Plotly and XlsxWriter would slow the start of every solve.
    if excel:
        from baselcore.reports.workbook import workbook

        console.write_file(excel, workbook(study, market, problem, solution), "excel")
    if html:
        from baselcore.reports.page import html_report

        console.write_file(html, html_report(study, market, problem, solution), "html")
