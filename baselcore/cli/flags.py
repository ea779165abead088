"""Flags made from the declarations of settings, so that no default, range or description is copied."""

import functools
import shlex
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, get_args

import click
from click.core import ParameterSource
from pydantic.fields import FieldInfo

from baselcore.cli import values
from baselcore.cli.console import note
from baselcore.errors import InputError
from baselcore.settings import Declaration, Settings
from baselcore.units import Unit

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_UNITS = {
    Unit.PORTFOLIO: "Write 0.25 or 25%.",
    Unit.PERCENT: "A decimal, or a percentage with %.",
    Unit.ANNUAL_RETURN: "A daily decimal: 0.0004 is about 10% a year.",
}
# Settings of a source that no flag of the same name sets.
_SET_BY = {"source": "prices", "files": "prices", "symbols": "tickers"}
_IMPLAUSIBLE_SHARE = 4.0


class SettingFlag(click.Option):
    """An option that sets the setting of its name. `read` turns its text into the value."""

    def __init__(
        self, name: str, section: str, read: Callable[[Any], Any] | None = None, **attributes: Any
    ) -> None:
        dashed = name.replace("_", "-")
        spelling = attributes.pop("spelling", "--{}").format(dashed, dashed)
        super().__init__([spelling, name], **attributes)
        self.section, self.read = section, read

    def value(self, given: Any) -> Any:
        try:
            return self.read(given) if self.read else given
        except InputError as error:
            raise InputError(str(error), self.name) from None


class Command(click.Command):
    """A command whose help lists its own options first, and then its flags by section."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for param in self.get_params(ctx):
            if isinstance(param, click.Option) and (record := param.get_help_record(ctx)):
                sections.setdefault(getattr(param, "section", "Options"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def flag_for(name: str, field: FieldInfo, section: str, choices: Sequence[str] = ()) -> SettingFlag:
    """The flag of one setting. The word `none` clears a number or a date that may be left out."""
    declared = Declaration.read(field)
    kind, unit = declared.kind, declared.unit
    text = " ".join(filter(None, [f"{field.title}.", field.description, unit and _UNITS.get(unit)]))
    if kind is bool:
        spelling = "--no-{}" if field.default else "--{}"
        text = f"Leave out the {str(field.title).lower()}. {field.description}" if field.default else text
        return SettingFlag(
            name, section, lambda _: not field.default, spelling=spelling, is_flag=True, help=text
        )
    if field.default not in (None, (), {}) and not field.is_required():
        text += f"  [default: {values.as_text(field.default)}]"
    if choices := choices or tuple(declared.choices):
        return SettingFlag(name, section, type=click.Choice(choices, case_sensitive=False), help=text)
    if collection := _COLLECTIONS.get(get_args(kind)[-1] if get_args(kind) else None):
        return SettingFlag(name, section, collection[1], metavar=collection[0], multiple=True, help=text)
    metavar, read = _single(kind, unit)
    if declared.optional and kind is not str:
        read = functools.partial(_unless_none, read)
    return SettingFlag(name, section, read, metavar=metavar, help=text)


# By the last argument of the setting's type.
_COLLECTIONS: dict[Any, tuple[str, Callable[[Any], Any]]] = {
    ...: ("A,B,C", values.names),
    float: ("FILE|A=X,B=Y", values.figures),
    tuple[float | None, float | None]: ("NAME=LO:HI,...", values.ranges),
}


def _single(kind: Any, unit: Unit | None) -> tuple[str, Callable[[str], Any]]:
    if kind is float:
        percent = unit in (Unit.PORTFOLIO, Unit.PERCENT)
        return "X", _share if unit is Unit.PORTFOLIO else functools.partial(values.number, percent=percent)
    if kind is int:
        return "N", values.whole
    return {date: "DATE", tuple[date, date]: "FROM:TO"}.get(kind, "TEXT"), str


def _unless_none(read: Callable[[str], Any], text: str) -> Any:
    return None if text.lower() == "none" else read(text)


def _share(text: str) -> float:
    share = values.number(text)
    if abs(share) > _IMPLAUSIBLE_SHARE and "%" not in text:
        note(f"Warning: {text} is {share:.0%} of the portfolio. For {text} percent, write {text}%.")
    return share


def flags_for(group: type[Settings], section: str, omit: Iterable[str] = ()) -> list[SettingFlag]:
    return [flag_for(name, field, section) for name, field in group.model_fields.items() if name not in omit]


def with_flags(
    flags: Sequence[SettingFlag], argument: str, build: Callable[[dict[str, Any]], Any]
) -> Decorator:
    """Give a command `flags`, and pass it `argument`: what `build` makes of those that were given."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def run(**arguments: Any) -> Any:
            source = click.get_current_context().get_parameter_source
            typed = {flag: arguments.pop(flag.name) for flag in flags}
            given = {
                flag.name: flag.value(text)
                for flag, text in typed.items()
                if source(flag.name) is ParameterSource.COMMANDLINE
            }
            return function(**arguments, **{argument: build(given)})

        vars(run)["__click_params__"] = [*getattr(function, "__click_params__", []), *reversed(flags)]
        return run

    return decorate


def settings_options(
    group: type[Settings], argument: str, section: str = "Options", omit: Iterable[str] = ()
) -> Decorator:
    """Give a command a flag for each setting of `group`, and pass it the checked group as `argument`."""
    return with_flags(flags_for(group, section, omit), argument, lambda given: group(**given))


def dashed(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _as_typed(flag: str, value: object) -> str:
    """Return a flag with its value. A switch has no value: it is either given or left out."""
    if not isinstance(value, bool):
        return f"{flag} {shlex.quote(values.as_text(value))}"
    return flag if value != flag.startswith("--no-") else f"without {flag}"


def explain(error: InputError, command: click.Command | None) -> str:
    """An error's message, with the command's flag to change and any values that would work."""
    flags = {param.name: param.opts[0] for param in getattr(command, "params", []) if param.opts[0][0] == "-"}
    flag = flags.get(error.setting) or flags.get(_SET_BY.get(error.setting or ""))
    remedy = [_as_typed(flags[name], value) for name, value in error.remedy.items() if name in flags]
    if remedy:
        return f"{error} (Try {' '.join(remedy)})"
    return f"{error} (See {flag})" if flag else str(error)
