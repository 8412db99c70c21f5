"""The segments among which `test-budget` shares its miles, and the fewest tests that each may have."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.records.tables.segments import HAZMAT_ROUTE
from models.rules.search import TrackUse
from scenarios.core.alternatives import one_of
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE_AS_INTEGER
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.quantities import AnnualMgt, RailAgeMgt, TestsPerYear, TrackMiles
from scenarios.inputs.rules import FEDERAL_RULES, FederalClassInput

_MeanTests = Annotated[float, Field(ge=0.001, le=365), WHOLE_AS_INTEGER]


class BudgetSegment(Inputs):
    """A stretch of track that is tested as a whole."""

    segment_id: str = Field(min_length=1, max_length=200, description="Its name, which no other segment has")
    track_miles: TrackMiles
    annual_mgt: AnnualMgt
    rail_age_mgt: RailAgeMgt | None = optional(
        Description("Tonnage that the rail has carried, from which {field:formation} gives defects")
    )
    defects_per_mile_year: Annotated[float, Field(ge=0, le=10_000)] | None = optional(
        Description("Detected and service defects together, in place of {field:rail_age_mgt}")
    )
    consequence_weight: float = Field(
        1.0, ge=0, le=1e6, description="How much a break here counts; in dollars, it scales the derailments' cost"
    )
    min_tests_per_year: TestsPerYear | None = optional("Fewest tests allowed; else the rule's for its class, else 1")
    track_class: FederalClassInput | None = optional("Class of track, for the federal rule's fewest tests")
    passenger: bool | None = optional(
        Description("Whether it has regular passenger trains; goes with {field:track_class}")
    )
    hazmat: bool | None = optional(
        Description("Whether it is a hazardous materials route; goes with {field:track_class}. {}", HAZMAT_ROUTE)
    )
    tests_per_year: _MeanTests | None = optional("Today's tests a year, to compare with. It need not be whole")
    life_factor: Annotated[float, Field(ge=0.01, le=100)] | None = optional(
        "Multiplies the growth life here, as a curve does. The linear model takes the interval as divided by it"
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        one_of(self, "rail_age_mgt", "defects_per_mile_year")
        if self.track_class is None and (self.passenger or self.hazmat):
            raise InputError(
                "/track_class",
                Message(
                    "{field:passenger} and {field:hazmat} act only through the rule for a class of track. Give "
                    "{field:track_class} too."
                ),
            )
        return self

    def rule_tests(self) -> int:
        """What 49 CFR 213 asks for in a year; 0 if the class is not given."""
        if self.track_class is None:
            return 0
        track = TrackUse(str(self.track_class), bool(self.passenger), bool(self.hazmat))
        return FEDERAL_RULES.search_requirement(track).least_tests_per_year(self.annual_mgt)

    def fewest_tests(self) -> int:
        return self.min_tests_per_year or max(1, self.rule_tests())
