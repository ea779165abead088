"""`--benchmark`, the flags that guide the reading of its file, `--tracking-error` and `--views`."""

from collections.abc import Iterable
from typing import Any

from baselcore.cli import values
from baselcore.cli.caps import read_limit
from baselcore.cli.flags import SettingFlag, flag_for
from baselcore.errors import InputError
from baselcore.market.benchmark_file import read_benchmark
from baselcore.study.benchmark import BENCHMARK_NAMES, BenchmarkSettings
from baselcore.units import Unit

_SECTION = "Benchmark and views"
_READING = ("benchmark_column", "benchmark_sheet")


def benchmark_flags() -> list[SettingFlag]:
    """Return the flags of the benchmark and the views."""
    fields = BenchmarkSettings.model_fields
    texts = {name: f"{field.title}. {field.description}" for name, field in fields.items()}
    column = "The column of the benchmark's file to read, if that is in doubt."
    limit = "The greatest tracking error a year, such as 3%. It is the same as --cap tracking-error=X."
    return [
        SettingFlag("benchmark", _SECTION, metavar="FILE|equal|holdings|A=X,B=Y", help=texts["benchmark"]),
        SettingFlag("benchmark_column", _SECTION, metavar="TEXT", help=column),
        SettingFlag("benchmark_sheet", _SECTION, metavar="TEXT", help="The sheet of its workbook to read."),
        SettingFlag("tracking_error", _SECTION, _read_tracking_error, metavar="X", help=limit),
        SettingFlag("views", _SECTION, _read_views, metavar="TEXT", multiple=True, help=texts["views"]),
        flag_for("risk_aversion", fields["risk_aversion"], _SECTION),
    ]


def take_benchmark(given: dict[str, Any]) -> None:
    """Replace the text of `--benchmark` in `given` by the benchmark, and remove the flags for reading it."""
    reading = {name: given.pop(name) for name in _READING if name in given}
    text = given.get("benchmark", "")
    is_word = text.lower() in (*BENCHMARK_NAMES, "none", "")
    if reading and (is_word or not values.is_file(text)):
        raise InputError(
            "This flag applies only with --benchmark FILE. Give the file, or drop the flag.",
            next(iter(reading)),
        )
    try:
        if "benchmark" in given and is_word:
            given["benchmark"] = text if text.lower() in BENCHMARK_NAMES else None
        elif values.is_file(text):
            column, sheet = map(reading.get, _READING)
            given["benchmark"] = read_benchmark(text, column=column, sheet=sheet)
        elif "=" in text:
            given["benchmark"] = values.figures([text])
        elif text:
            raise InputError(
                f"There is no file {text!r:.80}. Give a file, equal, holdings, or a list: KO=0.6,XOM=0.4."
            )
    except InputError as error:
        raise InputError(str(error), error.setting if error.setting in _READING else "benchmark") from None


def _read_tracking_error(text: str) -> float | str | None:
    return None if text.lower() == "none" else read_limit(text, Unit.ANNUAL_RISK)


def _read_views(texts: Iterable[str]) -> str:
    return "; ".join(text for text in texts if text.lower() != "none")
