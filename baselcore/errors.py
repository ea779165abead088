"""The one kind of error that a user is meant to see."""

from collections.abc import Mapping
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message is plain text that names the cause and the remedy.

    `setting` names the setting to change, if there is one, so that the command line can give its flag and
    the dashboard can offer its control. `remedy` holds settings that would work, by name.
    """

    def __init__(
        self, message: str, setting: str | None = None, remedy: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        self.setting = setting
        self.remedy = dict(remedy or {})
