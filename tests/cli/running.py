"""Run the command line inside the test's own process."""

import json

from click.testing import CliRunner

from baselcore.cli import main


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def solved(*arguments):
    """The JSON object of `baselcore solve`."""
    result = run("solve", "--json", *arguments)
    assert result.exit_code in (0, 1), result.stderr
    return json.loads(result.stdout)
