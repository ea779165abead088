"""A setting as a control shows it: its label, its choices, and its figures in the display unit."""

from dataclasses import replace
from typing import Self

from baselcore.analysis.solver_labels import label as solver_label
from baselcore.risk import MEASURES
from baselcore.settings import Declaration, Settings
from baselcore.study import Study
from baselcore.study.goal import MODELS, NO_RULE, measure_names
from baselcore.units import Unit

# The range of a confidence level. A level below 1% is a decimal typed into a box that takes percentages.
_LEVELS = (0.01, 0.99999)


class Field(Declaration):
    """A setting's declaration, with the conversions between stored values and displayed ones."""

    @classmethod
    def of(cls, settings: Settings, name: str) -> Self:
        """Describe the setting `name`. In a study, its unit and choices can depend on other settings."""
        field = cls.read(type(settings).model_fields[name])
        choices = {choice: MODELS.get(choice, label) for choice, label in field.choices.items()}
        if isinstance(settings, Study) and name in ("risk", "rule"):
            choices = {n: "No rule" if n == NO_RULE else MEASURES[n].label for n in measure_names(name)}
            choices |= {"variance": "Volatility (variance)"} if "variance" in choices else {}
        if isinstance(settings, Study) and name == "solver":
            choices = {solver: solver_label(solver, settings.finish) for solver in choices}
        unit = settings.unit(name) if isinstance(settings, Study) else field.unit
        bounds = _LEVELS if name.endswith("alpha") and unit is Unit.PERCENT else field.bounds
        return replace(field, title=field.title or name, choices=choices, unit=unit, bounds=bounds)

    @property
    def label(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title

    @property
    def least(self) -> float | None:
        """The lower bound, in the display unit."""
        return self._scaled(self.bounds[0])

    @property
    def greatest(self) -> float | None:
        """The upper bound, in the display unit."""
        return self._scaled(self.bounds[1])

    def shown(self, value: float) -> float:
        """Convert a stored value to the display unit, rounded to six significant digits."""
        return float(f"{self.unit.shown(value):.6g}") if self.unit else float(value)

    def stored(self, shown: float) -> float:
        """Convert a typed value to the stored unit, so that 26.41 becomes exactly 0.2641."""
        return float(f"{self.unit.stored(shown):.15g}") if self.unit else shown

    def _scaled(self, bound: float | None) -> float | None:
        return self.shown(bound) if bound is not None and self.unit else bound
