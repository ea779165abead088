"""`--holdings`, the flags that guide the reading of its file, and what the JSON says of that file."""

from typing import Any

from baselcore.cli import values
from baselcore.cli.flags import SettingFlag, flags_for
from baselcore.errors import InputError
from baselcore.market import Market
from baselcore.market.holdings import HoldingsOptions, parse_holdings
from baselcore.market.holdings.read import load_file
from baselcore.risk import Scenarios
from baselcore.study import Study


def reading_flags(section: str) -> list[SettingFlag]:
    """Return the flags that say which column and sheet to read."""
    return flags_for(HoldingsOptions, section, omit=["holdings_unit"])


def take_holdings(given: dict[str, Any]) -> None:
    """Replace the text of `--holdings` in `given` by the holdings, and remove the flags for reading it."""
    options = {flag.name: given.pop(flag.name) for flag in reading_flags("") if flag.name in given}
    texts = [text for text in given.get("holdings", ()) if text]
    are_files = bool(texts) and all(map(values.is_file, texts))
    try:
        if are_files:
            stated = HoldingsOptions(**options, holdings_unit=given.get("holdings_unit"))
            given["holdings"] = parse_holdings(list(map(load_file, texts)), stated)
        elif "holdings" in given:
            given["holdings"] = values.figures(texts)
    except InputError as error:
        raise InputError(str(error), error.setting if are_files and error.setting else "holdings") from None
    if options and not are_files:
        name = next(iter(options))
        raise InputError(
            "This flag applies only with --holdings FILE. Give the file, or drop the flag.", name
        )


def holdings_document(study: Study, market: Market, scenarios: Scenarios) -> dict[str, Any]:
    """Return the JSON keys that say what was read of the holdings, and what was left out of them."""
    file, book = study.holdings_file, study.book(market, scenarios)
    read = file and {**file.model_dump(mode="json"), "unit": study.holdings_unit, "total": file.total}
    left_out = book and [
        {"name": each.name, "reason": each.kind, "share": book.share(each)} for each in book.left_out
    ]
    return {"holdings_file": read, "holdings_left_out": left_out or []}
