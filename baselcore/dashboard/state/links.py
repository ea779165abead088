"""Convert a study to and from the query of a link, which lists the settings that are not at default."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from baselcore.errors import InputError
from baselcore.market import Files
from baselcore.market.benchmark_file import IndexPrices
from baselcore.study import Study

# Proxies commonly refuse a request line above 8,000 characters.
_LONGEST = 7_000
UNLINKED = "unlinked"


def to_query(study: Study) -> dict[str, str]:
    """Return the query that restores a study. If no link can carry the study, the query only says so."""
    if isinstance(study.source, Files) or isinstance(study.benchmark, IndexPrices):
        return {UNLINKED: "files"}
    names = study.without_defaults().model_fields_set
    settings = study.model_dump(mode="json", include=names)
    if "source" in settings:
        source = study.source.model_dump(mode="json", exclude_defaults=True)
        settings["source"] = {"kind": study.source.kind, **source}
    query = {name: _as_text(value) for name, value in settings.items()}
    return query if len(urlencode(query)) <= _LONGEST else {UNLINKED: "long"}


def is_linkable(study: Study) -> bool:
    """Say whether a link can carry the whole study."""
    return UNLINKED not in to_query(study)


def from_query(query: Mapping[str, str]) -> tuple[Study, list[InputError]]:
    """Return the study in a link, and an error for each damaged setting, which keeps its default."""
    if UNLINKED in query:
        message = (
            "This link was made from uploaded files or very long settings, which a link cannot carry. These "
            "are the opening settings. Open the saved study, or upload the files again."
        )
        return Study(), [InputError(message)]
    settings: dict[str, Any] = {}
    faults = []
    for name, text in query.items():
        try:
            settings[name] = _from_text(name, text)
        except InputError as error:
            faults.append(str(error))
    while True:
        try:
            study = Study(**settings)
            break
        except InputError as error:
            faults.append(str(error))
            settings = _without_fault(settings, error)
    return study, [InputError(f"Part of this link is damaged, and was left out. {f}") for f in faults[:5]]


def _without_fault(settings: dict[str, Any], error: InputError) -> dict[str, Any]:
    """Drop the setting that caused an error. The error may not name it, so each is also tried alone."""
    sound = {name: value for name, value in settings.items() if _is_valid(name, value)}
    if len(sound) == len(settings):
        return {n: v for n, v in settings.items() if n != error.setting} if error.setting in settings else {}
    faulty = [name for name in settings if name not in sound]
    dropped = error.setting if error.setting in faulty else faulty[0]
    return {name: value for name, value in settings.items() if name != dropped}


def _is_valid(name: str, value: Any) -> bool:
    try:
        Study(**{name: value})
    except InputError:
        return False
    return True


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _from_text(name: str, text: str) -> Any:
    if name not in Study.model_fields:
        raise InputError(f"There is no setting called {name!r:.40}.")
    if text != "null" and not text.startswith(("[", "{")):
        return text
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        title = Study.model_fields[name].title
        raise InputError(f"{title} is cut short or garbled. Ask for the link again.") from None
    if name == "benchmark" and isinstance(value, dict) and isinstance(value.get("source"), dict):
        raise InputError("A link cannot carry files. Upload the index on the Mandate page.")
    if name == "source" and isinstance(value, dict) and value.get("kind") == "files":
        raise InputError("A link cannot carry files. Upload them on the Data page.")
    return value
