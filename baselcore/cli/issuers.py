"""The flag `--issuers`."""

from baselcore.cli.console import note
from baselcore.market.holdings.read import load_file
from baselcore.market.issuers import Issuer, parse_issuers


def read_issuers_flag(path: str) -> dict[str, Issuer]:
    """Return the issuers in a file, and say what was read. The word `none` gives no issuers."""
    if path.lower() == "none":
        return {}
    issuers, summary = parse_issuers(*load_file(path))
    note(summary)
    return issuers
