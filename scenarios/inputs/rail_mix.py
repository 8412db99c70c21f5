"""The rails in a mile of track: one `formation`, or several `populations` that each start to age at their own time."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection import forecast
from scenarios.core.alternatives import one_of
from scenarios.core.descriptions import Description, in_place_of
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.formation import Formation1990, FormationOr1990, formation_warnings
from scenarios.inputs.quantities import RailAgeMgt


class RailPopulation(Inputs):
    """A group of a mile's rails that forms defects in its own way."""

    formation: FormationOr1990 = Field(
        description="How these rails form defects, and how many of them there are in a mile"
    )
    start_age_mgt: RailAgeMgt = Field(0.0, description="The track's age when these rails start to age")


class RailMix(Inputs):
    formation: FormationOr1990 | None = optional(
        Description("How defects form with age; {choice:mixed-freight} by default")
    )
    populations: Annotated[list[RailPopulation], Field(min_length=1, max_length=50)] | None = optional(
        in_place_of("formation", "A mix of several kinds of rail")
    )

    @model_validator(mode="after")
    def _has_rails(self) -> Self:
        if not one_of(self, "formation", "populations", required=False):
            self.formation = Formation1990()
        return self

    def members(self) -> list[RailPopulation]:
        return [RailPopulation(formation=self.formation)] if self.formation else self.populations or []

    def mix(self) -> forecast.Mix:
        return [forecast.RailCohort(rails.formation.as_model(), rails.start_age_mgt) for rails in self.members()]

    def old_rail_warnings(self, final_age_mgt: float, pointer: str) -> list[Notice]:
        """Warn of each population that is past its peak rate of formation. With one formation, point at `pointer`."""
        return [
            warning.model_copy(update={"pointer": f"/populations/{index}" if self.populations else pointer})
            for index, rails in enumerate(self.members())
            for warning in formation_warnings(rails.formation, final_age_mgt - rails.start_age_mgt)
        ]
