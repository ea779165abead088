"""The base class of every group of settings, and the reader of their declarations."""

from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from baselcore.errors import InputError
from baselcore.units import Unit


class Settings(BaseModel):
    """An immutable group of settings that reports a bad value as one `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(type(self), error) from None


@dataclass(frozen=True)
class Declaration:
    """What a pydantic field declares about a setting. Flags and dashboard controls are both built from it."""

    title: str
    help: str | None
    kind: Any  # The type of the value. For a union, it is the first member other than None.
    optional: bool
    unit: Unit | None
    choices: dict[Any, str]  # The label of each allowed value, if the type is a Literal.
    words: tuple[str, ...]  # Literals that the setting accepts besides values of `kind`, such as "worst".
    bounds: tuple[float | None, ...]  # The lower and the upper bound, in the stored unit.

    @classmethod
    def read(cls, field: FieldInfo) -> Self:
        """Read the declaration of one field."""
        is_union = get_origin(field.annotation) in (Union, UnionType)
        members = get_args(field.annotation) if is_union else (field.annotation,)
        kind, *others = (member for member in members if member is not NoneType)

        def bound(*names: str) -> float | None:
            return next(
                (getattr(item, n) for item in field.metadata for n in names if hasattr(item, n)), None
            )

        return cls(
            field.title or "",
            field.description,
            kind,
            NoneType in members,
            next((item for item in field.metadata if isinstance(item, Unit)), None),
            {choice: str(choice) for choice in _literals(kind)},
            tuple(word for member in others for word in _literals(member)),
            (bound("ge", "gt"), bound("le", "lt")),
        )


def _literals(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) is Literal else ()


def _explain(owner: type[Settings], error: ValidationError) -> InputError:
    first = error.errors()[0]
    name = str(first["loc"][0]) if first["loc"] else None
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(str(cause), cause.setting or name, cause.remedy)
    field = owner.model_fields.get(name or "")
    if field is None:
        return InputError(f"There is no setting called {name!r:.60}. Check its spelling, or leave it out.")
    title = field.title or name
    if first["type"] == "missing":
        return InputError(f"{title} is incomplete: give its {first['loc'][-1]}.", name)
    reason = str(cause) if cause else first["msg"].replace("Input should", "it should")
    return InputError(f"{title} cannot be {first['input']!r:.60}: {reason}.", name)
