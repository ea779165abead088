"""`baselcore backtest`."""

from typing import Any

import click
import pandas as pd

from baselcore.backtesting import Backtest, BacktestSettings, backtest, tables, wording
from baselcore.cli import console
from baselcore.cli.flags import Command, settings_options
from baselcore.cli.options import study_options
from baselcore.parallel.tasks import Workers
from baselcore.reports.tables import to_csv
from baselcore.risk.rules import DISCLAIMER
from baselcore.study import Study


@click.command("backtest", cls=Command)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with every decision.")
@click.option("--csv", metavar="FILE", help="Write each strategy's value, loss, VaR and light for each day.")
@click.option(
    "--decisions-csv", metavar="FILE", help="Write each decision's status, trade, risk and capital."
)
@click.option("--weights-csv", metavar="FILE", help="Write each decision's weights.")
@settings_options(Workers, "where")
@settings_options(BacktestSettings, "settings", "Backtest")
@study_options(omit=("scenario", "cost"))
def command(
    study: Study, settings: BacktestSettings, where: Workers, as_json: bool, **paths: str | None
) -> None:
    """Walk a model forward through history, beside no cap, equal weight and any other models.

    Each decision uses only what was known at that day's close. A date on which no portfolio fits is
    reported, follows the fallback, and leaves the exit status at 0.
    """
    for setting, path in paths.items():
        console.check_writable(path, setting)
    given = {name: getattr(settings, name) for name in settings.model_fields_set}
    for warning in wording.unused(study, settings):
        console.note(f"Warning: {warning}")
    market = console.load_market(study)
    console.note_holdings(study, market)
    with console.progress_bar("Backtesting") as update:
        result = backtest(
            study,
            market,
            progress=lambda so_far: update(so_far.share_done, 1),
            **dict(where),
            **given,
        )
    if as_json:
        console.print_json(_document(result))
    else:
        _print(result)
    for event in wording.events(result):
        console.note(f"Warning: {event}")
    for note in wording.notes(result):
        console.note(f"Note: {note}")
    for setting, table in (("csv", "daily"), ("decisions_csv", "decisions"), ("weights_csv", "weights")):
        if path := paths[setting]:
            console.write_file(path, to_csv(getattr(result, table)), setting)


def _print(result: Backtest) -> None:
    console.say(wording.headline(result))
    _print_table("Performance", tables.performance_table(result))
    _print_table("Promised and realised", tables.promise_table(result))
    console.say(f"\n{wording.overfitting(result)}")
    _print_table("Daily 99% VaR", tables.coverage_table(result))
    console.say(f"\n{DISCLAIMER}")


def _print_table(title: str, table: pd.DataFrame) -> None:
    console.print_table([title, *table.columns], table.itertuples())


def _document(result: Backtest) -> dict[str, Any]:
    return {
        "start": result.dates[0],
        "end": result.dates[-1],
        "settings": dict(result.settings),
        "strategies": [
            {
                "name": name,
                "label": track.label,
                **track.performance(),
                "coverage": track.coverage(),
                "promises": result.promises.xs(name, level="strategy").to_dict("index"),
                "decisions": [{"date": s.date, **s.figures, "weights": s.weights} for s in track.steps],
            }
            for name, track in result.tracks.items()
        ],
        "warnings": wording.events(result),
        "notes": wording.notes(result),
    }
