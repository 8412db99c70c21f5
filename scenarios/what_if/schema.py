"""The request and the result of a what-if."""

import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from models.days import day_of
from models.planning.due import Limit
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.schemas import Estimate, Inputs, Outputs, optional
from scenarios.inputs.quantities import Day
from scenarios.inputs.rules import TrackClassInput
from scenarios.plan.decisions import YearDecision, YearFigures

TONNAGE_FIELDS = ("tonnage_factor", "added_mgt", "annual_mgt")

_Names = Annotated[list[Annotated[str, Field(min_length=1, max_length=200)]], Field(min_length=1, max_length=20_000)]
_AxleTons = Annotated[float, Field(ge=10, le=39)]


class TrafficChange(Inputs):
    """Tonnage is that of each track, and changes what the plan now expects, with any stored forecast."""

    lines: _Names | None = optional("Every segment of these lines changes. An alias will do")
    segments: _Names | None = optional("These segments change, by their ids")
    date: Day | None = optional("The first day of the new traffic. By default it is the day after the plan's")
    tonnage_factor: Annotated[float, Field(ge=0, le=100)] | None = optional("Multiplies the tonnage: 2 doubles it")
    added_mgt: Annotated[float, Field(ge=-1000, le=1000)] | None = optional("MGT a year to add, or to take away")
    annual_mgt: Annotated[float, Field(ge=0, le=1000)] | None = optional("The new MGT a year")
    axle_tons: _AxleTons | None = optional("The new mean axle load of all loaded and empty cars, in short tons")
    from_axle_tons: _AxleTons | None = optional(
        Description("The mean that {field:axle_tons} replaces. By default, that of the growth setting, or else 16.5")
    )
    track_class: TrackClassInput | None = optional("The new class of track")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.lines or self.segments):
            raise InputError("/lines", Message("Give {field:lines} or {field:segments}."))
        if len(given := [name for name in TONNAGE_FIELDS if getattr(self, name) is not None]) > 1:
            message = Message("Give only one of {field:tonnage_factor}, {field:added_mgt} and {field:annual_mgt}.")
            raise InputError(f"/{given[1]}", message)
        if self.from_axle_tons is not None and self.axle_tons is None:
            raise InputError("/axle_tons", Message("Give it with {field:from_axle_tons}."))
        if not given and self.axle_tons is None and self.track_class is None:
            raise InputError("", "Give a new tonnage, axle load or class.")
        return self

    @property
    def day(self) -> int:
        """Its date as a day number, once it has one."""
        assert self.date
        return day_of(self.date)

    @property
    def changes_tonnage(self) -> bool:
        return any(getattr(self, name) is not None for name in TONNAGE_FIELDS)


class WhatIfRequest(Inputs):
    changes: list[TrafficChange] = Field(
        min_length=1, max_length=20, description="They apply in the order of their dates"
    )

    def dated(self, as_of: datetime.date) -> Self:
        """The same, with a date for every change."""
        dates = ({"date": each.date or as_of + datetime.timedelta(1)} for each in self.changes)
        changes = [each.model_copy(update=date) for each, date in zip(self.changes, dates, strict=True)]
        return self.model_copy(update={"changes": changes})


class SegmentDates(Outputs):
    due_date: datetime.date | None
    rule_due_date: datetime.date | None = Field(description="The last lawful day")
    limited_by: Limit | None
    next_interval_mgt: float | None
    annual_mgt: float | None = Field(description="This and the next two are for a full year of that traffic")
    tests_per_year: float
    breaks_per_year: Estimate | None = Field(description="Null with no forecast")


class SegmentOutcome(Outputs):
    segment_id: str
    line: str
    track: str
    track_miles: float
    is_named: bool = Field(description="A change names it. Under a budget, the others' dates can move too")
    before: SegmentDates
    after: SegmentDates


class AxleEffect(Outputs):
    """The ratios compare two cases of our models. They are not measured."""

    from_axle_tons: float
    axle_tons: float
    rate_ratio: float = Field(description="Defects formed in one MGT, over today's, by `fatigue-initiation`")
    life_ratio: float = Field(description="A defect's growth life in MGT, over today's, by `detail-fracture`")


class WhatIf(YearDecision):
    """`before`, `after` and `full_year` have every test made on its due date."""

    before: YearFigures = Field(description="A steady year, as the plan gives it for the network's schedule")
    after: YearFigures = Field(
        description="The same at the traffic of the next 12 months, part of which is still the old"
    )
    full_year: YearFigures = Field(description="The same for the heaviest year that begins on the date of a change")
    added_breaks: Estimate = Field(description="In that full year, over `before`")
    practice: YearFigures = Field(
        description="Today's practice: the intervals in MGT that have been run, with any forecast tonnage"
    )
    practice_miles_at_todays_traffic: float | None = Field(
        None, description="The test miles that those intervals take today. Null unless a forecast makes them differ"
    )
    full_year_at_todays_tests: YearFigures = Field(
        description="If each segment were tested no more often than in `practice`. That may be unlawful"
    )
    legal_test_miles_before: float = Field(description="What the rule takes in a steady year")
    legal_test_miles_full_year: float
    segments: list[SegmentOutcome] = Field(description="Those that are named, and any others whose due date moves")
    axle_effects: list[AxleEffect]
    forecast_rows: int = Field(description="The rows of forecast tonnage that keeping it would store")
    inputs: WhatIfRequest
