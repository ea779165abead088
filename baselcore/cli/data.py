"""`baselcore data`: read files or Yahoo, and show what was understood or print the returns."""

import click
import pandas as pd

from baselcore.cli import flags
from baselcore.cli.console import note, print_table, progress_bar, say
from baselcore.cli.sources import yahoo_source
from baselcore.errors import InputError
from baselcore.market import Files, Market, ReadOptions, Sample
from baselcore.market.quality import quality_flags, summarise_flags
from baselcore.market.sample import SAMPLE_NOTICE
from baselcore.market.tickers import split_tickers
from baselcore.reports.tables import to_csv


@click.command("data", cls=flags.Command)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--returns", is_flag=True, help="Print daily returns as CSV: Date, then a column a ticker.")
@click.option("--tickers", default="", metavar="A,B,C", help="Only these stocks.")
@click.option("--yahoo", is_flag=True, help="Fetch --tickers from Yahoo Finance, through a cache.")
@click.option("--refresh", is_flag=True, help="With --yahoo, replace what was cached before today.")
@flags.settings_options(ReadOptions, "reading")
def command(
    files: tuple[str, ...], returns: bool, tickers: str, yahoo: bool, refresh: bool, reading: ReadOptions
) -> None:
    """Read files or folders of prices or returns, and show what was understood.

    With no FILE, show the bundled sample. Whatever was filled, dropped or looks wrong goes to standard error.
    """
    if yahoo and files:
        raise InputError("Give either files or --yahoo, not both.")
    if refresh and not yahoo:
        raise InputError("--refresh applies only with --yahoo. Add that, or drop it.")
    chosen = split_tickers(tickers)
    if yahoo:
        market = _from_yahoo(chosen, refresh)
    else:
        with progress_bar("Reading") as update:
            source = Files.from_paths(files, reading) if files else Sample()
            market = source.load(update).select(chosen)
    notices = [] if files or yahoo else [SAMPLE_NOTICE]
    for text in (*notices, *market.notes, *summarise_flags(quality_flags(market.returns))):
        note(f"Note: {text}")
    if returns:
        click.echo(to_csv(market.returns).decode("utf-8-sig"), nl=False)
    else:
        _describe(market)


def _from_yahoo(symbols: tuple[str, ...], refresh: bool) -> Market:
    source = yahoo_source(symbols)
    with progress_bar("Fetching") as update:
        return source.download(update, refresh).market()


def _describe(market: Market) -> None:
    dates = market.returns.index
    say(f"{market.name}: {len(dates):,} daily returns from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}.")
    if market.report is not None:
        _print(market.report, left=market.report.shape[1])
    _print(market.coverage().reset_index(), left=4)


def _print(table: pd.DataFrame, left: int) -> None:
    print_table(list(table.columns), table.itertuples(index=False), left)
