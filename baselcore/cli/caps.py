"""The flags `--c0`, `--cap`, `--r0` and `--risk-parameters`, whose values are more than plain numbers."""

import re
from collections.abc import Iterable

from baselcore.cli import values
from baselcore.cli.console import note
from baselcore.errors import InputError
from baselcore.risk import MEASURES
from baselcore.study.limits import TODAY, parse_limit
from baselcore.study.naming import parse_measure, write_measure
from baselcore.units import Unit

_SEPARATOR = re.compile(r"[,;](?![^(]*\))(?=[^,;]*=)")  # a comma outside brackets that starts another cap
_IMPLAUSIBLE = {Unit.PORTFOLIO: 4.0, Unit.DAILY_LOSS: 1.0, Unit.ANNUAL_RISK: 1.0}


def read_limit(text: str, unit: Unit = Unit.PORTFOLIO) -> float | str:
    """Read a number, a percentage, an amount of money, or a limit relative to today."""
    limit = parse_limit(text)
    if isinstance(limit, str):
        return limit
    if unit in _IMPLAUSIBLE and limit >= _IMPLAUSIBLE[unit] and "%" not in text:
        meant = f"{text} percent, write {text}%" if limit <= 100 else f"money, write '{text} USD'"
        note(f"Warning: {text} is {limit:.0%} of the portfolio. For {meant}.")
    return values.number(text, percent=unit is not Unit.VARIANCE)


def read_target(text: str) -> float | str | None:
    """Read a daily return, or the word `today` or `none`."""
    words = {TODAY: TODAY, "none": None}
    return words[text.lower()] if text.lower() in words else values.number(text, percent=False)


def read_caps(texts: Iterable[str]) -> dict[str, float | str]:
    """Read entries such as `basel3=25%` and `cvar(alpha=0.95)=3%`. The word `none` gives no cap."""
    caps: dict[str, float | str] = {}
    for entry in (entry for text in texts if text.lower() != "none" for entry in _SEPARATOR.split(text)):
        measure, _, figure = entry.rpartition("=")
        if not measure or not figure or ")" in figure:
            raise InputError(f"{entry!r:.60} needs a rule or measure, and a limit. Write it as basel3=25%.")
        kind, own = parse_measure(measure)
        name, unit = write_measure(kind, own), MEASURES[kind].unit
        if name in caps:
            raise InputError(f"{name} is capped twice. Keep one of its limits.")
        caps[name] = read_limit(figure, unit)
    return caps


def read_parameters(texts: Iterable[str]) -> dict[str, float]:
    """Read entries such as `ell=4`. The word `none` gives no parameter."""
    entries = values.pairs((text for text in texts if text.lower() != "none"), "ell=4")
    return {name: values.number(figure) for name, figure in entries.items()}
