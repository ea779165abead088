"""What a control needs to know about a setting, read from the setting's own declaration."""

from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin

from baselcore.risk import MEASURES
from baselcore.settings import Settings
from baselcore.study import Study
from baselcore.study.goal import MODELS, NO_RULE, measure_names
from baselcore.units import Unit

# In percent. Below one is surely a decimal typed into a box that takes percentages.
_LEVELS = (1.0, 99.999)


@dataclass(frozen=True)
class Field:
    """`kind` is the type without its None, and `words` may stand in for a value of it.

    `least` and `greatest` are in the unit that is shown.
    """

    label: str
    help: str | None
    kind: Any
    optional: bool
    unit: Unit | None
    choices: dict[Any, str]
    words: tuple[str, ...]
    least: float | None
    greatest: float | None

    @classmethod
    def of(cls, settings: Settings, name: str) -> Self:
        declared = type(settings).model_fields[name]
        annotation = declared.annotation
        kinds = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
        kind = next(each for each in kinds if each is not NoneType)
        if isinstance(settings, Study):
            unit = settings.unit(name)
        else:
            unit = next((item for item in declared.metadata if isinstance(item, Unit)), None)
        least, greatest = (_bound(declared.metadata, ends, unit) for ends in (("ge", "gt"), ("le", "lt")))
        if name.endswith("alpha") and unit is Unit.PERCENT:
            least, greatest = _LEVELS
        title = declared.title or name
        return cls(
            f"{title}, {unit}" if unit else title,
            declared.description,
            kind,
            NoneType in kinds,
            unit,
            _choices(settings, name, kind),
            tuple(word for each in kinds[1:] if get_origin(each) is Literal for word in get_args(each)),
            least,
            greatest,
        )

    def shown(self, value: float) -> float:
        """A library figure in this field's unit, to the digits that a person would type."""
        return float(f"{value * self.unit.scale:.6g}") if self.unit else float(value)

    def stored(self, shown: float) -> float:
        """The library figure for a typed one, such that 26.41 is exactly 0.2641."""
        return float(f"{shown / self.unit.scale:.15g}") if self.unit else shown


def _bound(metadata: list[Any], names: tuple[str, str], unit: Unit | None) -> float | None:
    found = [getattr(item, name) for item in metadata for name in names if hasattr(item, name)]
    return found[0] * (unit.scale if unit else 1) if found else None


def _choices(settings: Settings, name: str, kind: Any) -> dict[Any, str]:
    if isinstance(settings, Study) and name in ("risk", "rule"):
        return {key: "No rule" if key == NO_RULE else MEASURES[key].label for key in measure_names(name)}
    if get_origin(kind) is Literal:
        return {choice: MODELS.get(choice, str(choice)) for choice in get_args(kind)}
    return {}
