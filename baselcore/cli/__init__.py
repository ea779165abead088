"""The `baselcore` command. A subcommand is `command` in the module of its name, imported on use."""

import os
import sys
from importlib import import_module
from typing import Any

import click

from baselcore import __version__
from baselcore.cli.encoding import transliterate_output

COMMANDS = {
    "app": "Start the dashboard.",
    "data": "Read price files, and show what was understood.",
    "solve": "Choose one portfolio.",
    "evaluate": "Measure the holdings, or a trade of your own.",
    "frontier": "Trace return against risk under each rule.",
    "sweep": "Vary one setting, and solve at each value.",
    "backtest": "Walk models forward through history.",
    "bench": "Time the solvers on the paper's experiment.",
}

NO_PORTFOLIO, BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        transliterate_output()  # Help and usage errors are written during parsing.
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        from baselcore.errors import InputError

        try:
            return super().invoke(ctx)
        except InputError as error:
            from baselcore.cli.console import note
            from baselcore.cli.flags import explain

            note(f"Error: {explain(error, self.get_command(ctx, ctx.invoked_subcommand or ''))}")
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            # Python flushes standard output as it exits, and would complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(BROKEN_PIPE)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, message="baselcore %(version)s")
def main() -> None:
    """Basel Allocator: choose a stock portfolio under a Basel capital limit.

    Exit status: 0 with a portfolio that meets every limit, 1 without one, and 2 for bad input.
    """
