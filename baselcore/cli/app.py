"""`baselcore app`."""

import os
import subprocess
import sys
from pathlib import Path

import click

_PACKAGE = Path(__file__).parents[1]


def script() -> Path:
    """The dashboard's app.py: inside an installed package, or beside the package in a checkout."""
    bundled = _PACKAGE / "_app" / "app.py"
    return bundled if bundled.is_file() else _PACKAGE.parent / "app.py"


@click.command("app")
@click.option("--port", type=click.IntRange(1, 65535), help="The port. By default, the first free from 8501.")
@click.option(
    "--address",
    default="localhost",
    show_default=True,
    help="The address to listen on. The dashboard has no login: whoever can reach it can use it.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def command(port: int | None, address: str, no_browser: bool) -> None:
    """Start the dashboard. Ctrl-C stops it."""
    if not address.strip():
        raise click.BadParameter("an empty address would listen on every interface.", param_hint="--address")
    # Streamlit reads the theme from beside the script. Flags outrank any configuration of the user's own.
    options = {
        "server.address": address,
        "server.showEmailPrompt": "false",
        "browser.gatherUsageStats": "false",
    }
    options |= {"server.port": str(port)} if port else {}
    options |= {"server.headless": "true"} if no_browser else {}
    flags = [f"--{name}={value}" for name, value in options.items()]
    # -P keeps files in the working folder from being imported in place of libraries.
    arguments = [sys.executable, "-P", "-m", "streamlit", "run", str(script()), *flags]
    if os.name == "nt":  # Windows cannot replace a process; its console passes Ctrl-C to both
        sys.exit(subprocess.call(arguments))
    os.execv(sys.executable, arguments)  # this process becomes the server, so there is no child to leave
