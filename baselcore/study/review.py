"""Settings for reviewing a result. They are saved with a study, and do not change what is solved."""

from pydantic import Field, field_validator

from baselcore.errors import InputError
from baselcore.settings import Settings

MAX_ALTERNATIVES = 5
TODAY_COLUMN = "Today"
LONGEST_NAME = 40


class ReviewSettings(Settings):
    """The scenarios that a result is tested in, and the named portfolios that it is compared with."""

    scenario: tuple[str, ...] = Field(
        default=(),
        max_length=50,
        title="Scenarios",
        description="Shows the profit or loss of today's and the proposed portfolio in an episode (2008, "
        "2011, 2020 or 2022), from the close of FROM to the close of TO (FROM:TO), or under shocks to "
        "sectors and stocks (Energy=-20%,KO=5%).",
    )
    alternatives: dict[str, dict[str, float]] = Field(
        default={},
        title="Alternatives",
        description="The weights by ticker of each portfolio that is kept for comparison, by name.",
    )

    @field_validator("scenario", mode="before")
    @classmethod
    def _one_or_several(cls, scenario: object) -> object:
        return (scenario,) if isinstance(scenario, str) else scenario

    @field_validator("alternatives")
    @classmethod
    def _named_portfolios(cls, kept: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        if len(kept) > MAX_ALTERNATIVES:
            raise InputError(f"A study keeps at most {MAX_ALTERNATIVES} alternatives. Remove one.")
        for name, weights in kept.items():
            if not name.strip() or len(name) > LONGEST_NAME or name.strip().title() == TODAY_COLUMN:
                raise InputError(
                    f"An alternative cannot be called {name!r:.60}. Give a name of 1 to {LONGEST_NAME} "
                    f"characters, other than {TODAY_COLUMN}."
                )
            if abs((total := sum(weights.values())) - 1) > 1e-6:
                raise InputError(f"The weights of {name} add up to {total:.2%}. They must add up to 100%.")
        return kept
