"""The base class of every group of settings."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from baselcore.errors import InputError


class Settings(BaseModel):
    """An immutable group of settings that reports a bad value as one `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(type(self), error) from None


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
