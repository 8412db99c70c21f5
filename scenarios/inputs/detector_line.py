"""A line that is tested by one detector car and repaired by two gangs. Orringer et al. 1999, sections 2 and 3."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.inspection.delayed.line import NO_WAIVER, Line, Policy, Stretch, Waiver, evenly_spaced_days
from models.inspection.delayed.work import expected_defects, replicate_seconds
from models.inspection.sizing import SizingError
from scenarios.core.alternatives import one_of
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.detection import Detection, detection_curve
from scenarios.inputs.formation import Formation1999, FormationOr1999, formation_warnings
from scenarios.inputs.growth import Growth, growth_curve_in_pct, growth_warnings
from scenarios.inputs.quantities import AnnualMgt, RailAgeMgt, SizePct, TestsPerYear, TrackMiles
from scenarios.inputs.sizing_error import ErrorMeanIn, ErrorSdIn, HeadAreaIn2, sizing_error_warnings

PolicyName = Literal["immediate", "delayed"]

DayOfYear = Annotated[int, Field(ge=0, le=364), WHOLE]
GraceDays = Annotated[int, Field(ge=0, le=365), WHOLE]
ChaseRepairs = Annotated[int, Field(ge=1, le=10_000), WHOLE]
FollowupRepairs = Annotated[int, Field(ge=0, le=10_000), WHOLE]
StartDays = Annotated[list[DayOfYear], Field(min_length=1, max_length=365)]

_MOST_REPLICATE_SECONDS = 0.3  # a replicate cannot be interrupted, so this bounds how long cancelling takes
_FEW_REPLICATES = 20


class SizingErrorInputs(Inputs):
    """The operator's error in sizing a found defect. The defaults are the report's, for 132RE rail."""

    error_mean_in: ErrorMeanIn = SizingError.mean_in
    error_sd_in: ErrorSdIn = SizingError.sd_in
    head_area_in2: HeadAreaIn2 = SizingError.head_area_in2


class StretchInputs(Inputs):
    miles: TrackMiles = Field(description="Length of the stretch")
    weight: float = Field(
        ge=0, le=1e6, description="Rate at which defects form in each of its miles, relative to the other stretches"
    )


def check_each_day_once(days: Sequence[int], pointer: str) -> None:
    for index, day in enumerate(days):
        if day in days[:index]:
            raise InputError(f"{pointer}/{index}", f"Day {day} is given twice. Give each day once.")


class DetectorLine(Inputs):
    track_miles: TrackMiles = 1000.0
    years: Annotated[int, Field(ge=1, le=50, description="Years to simulate, from a line with no defects"), WHOLE] = 5
    annual_mgt: AnnualMgt = 60.0
    rail_age_mgt: RailAgeMgt = 100.0
    formation: FormationOr1999 = Formation1999()
    growth: Growth = "rfd-1999"
    detection: Detection = "ultrasonic-1999"
    seasonal: bool = Field(True, description="Whether defects grow faster in the cold (1.6 times as fast in January)")
    tests_per_year: TestsPerYear | None = optional("Evenly spaced passes of the car a year; 2 by default")
    test_start_days: StartDays | None = optional(
        Description("Days of the year on which passes are due, with 1 January as 0; in place of {field:tests_per_year}")
    )
    miles_per_day: float = Field(30.0, ge=0.01, le=200_000, description="The most miles that the car can test in a day")
    chase_repairs_per_day: ChaseRepairs = Field(
        6,
        description=(
            "Repairs that the chase gang can make in a day. The car stops for the day when it has found that many"
        ),
    )
    followup_repairs_per_day: FollowupRepairs = Field(
        6, description="Repairs that the follow-up gang can make in a day, from the backlog"
    )
    size_limit_pct: SizePct = Field(25.0, description="Largest defect whose repair may wait")
    grace_days: GraceDays = Field(
        5, description="How long a repair may wait. The backlog holds this many days of repairs"
    )
    cold_size_limit_pct: SizePct = Field(20.0, description="The size limit from 15 November to 15 March")
    cold_grace_days: GraceDays = Field(4, description="The grace period from 15 November to 15 March")
    sizing_error: SizingErrorInputs | None = optional(
        Description(
            "Decide whether a defect may wait by its measured size, not its true "
            "size.{api: An empty object gives the report's error.} If left out, sizing is exact"
        )
    )
    backlog_can_break: bool | None = optional(
        Description(
            "Whether waiting defects keep growing, and may break before their repair. By default, they do only if "
            "{field:sizing_error} is given"
        )
    )
    stretches: Annotated[list[StretchInputs], Field(min_length=1, max_length=2000)] | None = optional(
        "Spreads the same defects unevenly, by a weight for each stretch. List the stretches in the order that the "
        "car tests them"
    )
    growth_log_sd: Annotated[float, Field(ge=0, le=2)] | None = optional(
        Description(
            "Scatter in growth: the standard deviation of the natural log of a defect's growth rate. The median "
            "follows {field:growth}"
        )
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not one_of(self, "tests_per_year", "test_start_days", required=False):
            self.tests_per_year = 2
        check_each_day_once(self.test_start_days or (), "/test_start_days")
        if self.sizing_error and self.backlog_can_break is None:
            self.backlog_can_break = True
        if self.stretches:
            miles = math.fsum(stretch.miles for stretch in self.stretches)
            if not math.isclose(miles, self.track_miles, rel_tol=1e-6):
                raise InputError(
                    "/stretches",
                    Message(
                        "The stretches' miles add up to {:,.10g}, but {field:track_miles} is {:,.10g}.",
                        miles,
                        self.track_miles,
                    ),
                )
            if not any(stretch.weight for stretch in self.stretches):
                raise InputError("/stretches", "Every weight is 0. Give some stretch a weight above 0.")
        self.line()
        return self

    def line(self) -> Line:
        growth = growth_curve_in_pct(self.growth, annual_mgt=self.annual_mgt)
        error = self.sizing_error
        return Line(
            track_miles=self.track_miles,
            years=self.years,
            annual_mgt=self.annual_mgt,
            rail_age_mgt=self.rail_age_mgt,
            formation=self.formation.as_model(),
            growth=growth,
            detection=detection_curve(self.detection, growth, pointer="/detection"),
            seasonal=self.seasonal,
            sizing_error=SizingError(error.error_mean_in, error.error_sd_in, error.head_area_in2) if error else None,
            backlog_can_break=bool(self.backlog_can_break),
            stretches=tuple(Stretch(stretch.miles, stretch.weight) for stretch in self.stretches or ()),
            growth_log_sd=self.growth_log_sd or 0.0,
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

    def check_replicate_size(self, policies: Sequence[Policy]) -> None:
        """Raise InputError if one replicate of these policies, run together, would take too long."""
        if replicate_seconds(self.line(), policies) > _MOST_REPLICATE_SECONDS:
            passes = self.years * max(len(policy.test_start_days) for policy in policies)
            raise InputError(
                "/track_miles",
                Message(
                    "Too large to run: one replicate would follow {:,.0f} defects through {:,} passes. Lower "
                    "{field:track_miles}, {field:years} or the tests a year.",
                    expected_defects(self.line()),
                    passes,
                ),
            )

    def input_warnings(self, replicates: int) -> list[Notice]:
        line = self.line()
        warnings = growth_warnings(line.growth, "/growth")
        warnings += formation_warnings(self.formation, self.rail_age_mgt + self.years * self.annual_mgt)
        if replicates < _FEW_REPLICATES:
            message = f"With fewer than {_FEW_REPLICATES} replicates, the confidence intervals are rough."
            warnings.append(Notice(code="few_replicates", message=message, pointer="/replicates"))
        if line.sizing_error:
            warnings += sizing_error_warnings(line.sizing_error, "/sizing_error")
        if self.sizing_error and not self.backlog_can_break:
            message = "Defects are sized with error, but none can break while it waits, so the error carries no risk."
            warnings.append(Notice(code="backlog_cannot_break", message=message, pointer="/backlog_can_break"))
        return warnings
