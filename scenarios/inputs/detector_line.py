"""A line worked by one detector car and two repair gangs. Orringer et al. 1999, sections 2 and 3."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.inspection.delayed.line import NO_WAIVER, Line, Policy, Waiver, evenly_spaced_days
from scenarios.core.alternatives import one_of
from scenarios.core.faults import InputError
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.detection import Detection, detection_curve
from scenarios.inputs.formation import Formation1999, FormationOr1999
from scenarios.inputs.growth import Growth, growth_curve_in_pct
from scenarios.inputs.quantities import AnnualMgt, RailAgeMgt, SizePct, TestsPerYear, TrackMiles

PolicyName = Literal["immediate", "delayed"]

DayOfYear = Annotated[int, Field(ge=0, le=364), WHOLE]
GraceDays = Annotated[int, Field(ge=0, le=365), WHOLE]


class DetectorLine(Inputs):
    track_miles: TrackMiles = 1000.0
    years: Annotated[int, Field(ge=1, le=50, description="Years to simulate, from a line with no defects"), WHOLE] = 5
    annual_mgt: AnnualMgt = 60.0
    rail_age_mgt: RailAgeMgt = 100.0
    formation: FormationOr1999 = Formation1999()
    growth: Growth = "rfd-1999"
    detection: Detection = "ultrasonic-1999"
    seasonal: bool = Field(True, description="Defects grow faster in the cold, by 1.6 times in January")
    tests_per_year: TestsPerYear | None = optional("Evenly spaced passes of the car a year; 2 by default")
    test_start_days: Annotated[list[DayOfYear], Field(min_length=1, max_length=365)] | None = optional(
        "Days of the year on which passes are due, with 1 January as 0; in place of `tests_per_year`"
    )
    miles_per_day: float = Field(30.0, ge=0.01, le=200_000, description="The most that the car can test in a day")
    chase_repairs_per_day: Annotated[int, Field(ge=1, le=10_000), WHOLE] = Field(
        6, description="Repairs that fill the chase gang's day, and so stop the car"
    )
    followup_repairs_per_day: Annotated[int, Field(ge=0, le=10_000), WHOLE] = Field(
        6, description="Repairs a day by the gang that works the backlog"
    )
    size_limit_pct: SizePct = Field(25.0, description="Largest defect whose repair may wait")
    grace_days: GraceDays = Field(5, description="How long it may wait: the backlog holds this many days' repairs")
    cold_size_limit_pct: SizePct = Field(20.0, description="The size limit from 15 November to 15 March")
    cold_grace_days: GraceDays = Field(4, description="The grace period from 15 November to 15 March")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not one_of(self, "tests_per_year", "test_start_days", required=False):
            self.tests_per_year = 2
        for index, day in enumerate(self.test_start_days or ()):
            if day in (self.test_start_days or ())[:index]:
                raise InputError(f"/test_start_days/{index}", f"Day {day} is given twice. Give each day once.")
        self.line()
        return self

    def line(self) -> Line:
        growth = growth_curve_in_pct(self.growth, annual_mgt=self.annual_mgt)
        return Line(
            track_miles=self.track_miles,
            years=self.years,
            annual_mgt=self.annual_mgt,
            rail_age_mgt=self.rail_age_mgt,
            formation=self.formation.as_model(),
            growth=growth,
            detection=detection_curve(self.detection, growth, pointer="/detection"),
            seasonal=self.seasonal,
        )

    def start_days(self) -> tuple[int, ...]:
        return tuple(sorted(self.test_start_days or evenly_spaced_days(self.tests_per_year or 0)))

    def policy(self, name: PolicyName) -> Policy:
        delayed = name == "delayed"
        return Policy(
            test_start_days=self.start_days(),
            miles_per_day=self.miles_per_day,
            chase_repairs_per_day=self.chase_repairs_per_day,
            followup_repairs_per_day=self.followup_repairs_per_day,
            warm=Waiver(self.size_limit_pct, self.grace_days) if delayed else NO_WAIVER,
            cold=Waiver(self.cold_size_limit_pct, self.cold_grace_days) if delayed else NO_WAIVER,
        )
