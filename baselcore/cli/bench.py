"""`baselcore bench`."""

import shlex
import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from baselcore.benchmark import machine, targets
from baselcore.benchmark.convex_spread import convex_spread
from baselcore.benchmark.plan import QUICK, Bench, BenchSettings
from baselcore.benchmark.run import run_benchmark
from baselcore.benchmark.tables import markdown, runs_table
from baselcore.cli import app, console
from baselcore.cli.flags import Command, flag_for, flags_for, with_flags
from baselcore.cli.options import study_options
from baselcore.errors import InputError
from baselcore.market import ReadOptions, Sample, Simulator
from baselcore.parallel.tasks import Workers
from baselcore.reports.tables import to_csv
from baselcore.study import Study

_DATA_FLAGS = ("prices", "tickers", "exclude", "as_of", "stress", "window", "windows", "risk_sample", "seed")
_WORKERS = flag_for("workers", Workers.model_fields["workers"], "Options")
_WORKERS.help = (
    "How many local processes to use. By default one, as solves that run together slow each other."
)


@click.command("bench", cls=Command)
@click.option("--quick", is_flag=True, help="About a minute: 100 stocks, and a short time limit.")
@click.option(
    "--out", default="benchmark-results", show_default=True, metavar="FOLDER", help="Where to write."
)
@click.option("--resume", is_flag=True, help="Carry on with the benchmark in --out. Repeat its other flags.")
@with_flags(flags_for(BenchSettings, "What to time"), "chosen", dict)
@with_flags(
    [_WORKERS, *flags_for(Workers, "Options", omit=["workers"])],
    "where",
    lambda given: Workers(workers=given.get("workers", 1), scheduler=given.get("scheduler")),
)
@study_options(only=(*_DATA_FLAGS, *ReadOptions.model_fields))
def command(
    study: Study, where: Workers, chosen: dict[str, Any], quick: bool, out: str, resume: bool
) -> None:
    """Time the solvers on the paper's experiment, and measure the other things that must be quick.

    The stocks are simulated, or drawn at random from --prices. The table is printed, and written to --out as
    benchmark.md and benchmark.csv. With every default it takes over an hour, as most mixed-integer programs
    run to the time limit.
    """
    settings = BenchSettings(**(QUICK if quick else {}) | chosen)
    stocks, folder = max(settings.sizes), Path(out)
    if isinstance(study.source, Sample):
        # A smaller run then has the same market as a full one.
        study = study.replace(source=Simulator(stocks=max(stocks, *BenchSettings().sizes), seed=study.seed))
    bench = Bench.of(study, console.load_market(study), stocks)
    results = run_benchmark(
        bench,
        settings,
        folder,
        resume=resume,
        where=where,
        measurers={
            **targets.MEASURERS,
            "convex": convex_spread,
            "redraw": partial(targets.redraw, _redraw_seconds),
        },
        progress=lambda done, total, text: console.note(f"[{done}/{total}] {text}"),
    )
    text = markdown(results, _preamble(bench, settings, where))
    console.write_file(folder / "benchmark.md", text.encode(), "out")
    console.write_file(folder / "benchmark.csv", to_csv(runs_table(results.runs)), "out")
    console.say(text.rstrip())


def _redraw_seconds() -> list[float]:
    from baselcore.dashboard.redraw import redraw_seconds

    try:
        return redraw_seconds(app.script())
    except RuntimeError as error:  # the table says so, and keeps the rest
        raise InputError(str(error)) from None


def _preamble(bench: Bench, settings: BenchSettings, where: Workers) -> list[str]:
    scenarios = bench.study.scenarios(bench.market)
    at_once = "one at a time" if where.workers == 1 else f"{where.workers} at a time, which slows each"
    return [
        f"Command: `{shlex.join(['baselcore', *sys.argv[1:]])}`",
        f"Hardware: {machine.hardware()}",
        f"Software: {machine.software()}",
        f"Data: `{bench.market.name.replace('`', '')}` as of {scenarios.as_of}, with "
        f"{scenarios.normal.count} + {scenarios.stressed.count} windows and "
        f"{scenarios.sample.days:,} days in Ỹ",
        f"Solves: at most {settings.time_limit:g} s each, "
        + ("on a Dask cluster, whose hardware may differ" if where.scheduler else at_once),
    ]
