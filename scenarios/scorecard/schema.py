"""The request and the result of a scorecard."""

from datetime import date
from typing import Annotated, Literal, get_args

from pydantic import Field

from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Estimate, Inputs, Outputs
from scenarios.plan.decisions import YearDecision

TesterKind = Literal["vendor", "operator", "car", "method"]
TESTER_KINDS: tuple[TesterKind, ...] = get_args(TesterKind)


class ScorecardRequest(Inputs):
    by: TesterKind = Field("vendor", description="The column of the tests whose names are compared")
    years: Annotated[int, Field(ge=1, le=30), WHOLE] = Field(5, description="Years of runs, up to the plan's date")


class ScorecardRow(Outputs):
    """Only `detection_ratio` allows for where and when it tested. A figure is null if the records cannot give it."""

    name: str | None = Field(description="Null for the runs that name none")
    detection_ratio: Estimate | None = Field(description="Its chance of finding a defect, over the network's")
    detection_over_best: Estimate | None = Field(description="The same, over that of the first row")
    finds_more_than: list[str]
    finds_fewer_than: list[str]
    cannot_be_told_from: list[str]
    tested_miles: float
    miles_per_day: Estimate | None = Field(description="Valid miles for each car on each day that it tested")
    no_test_fraction: float = Field(description="Share of its miles that were marked as no valid search")
    detected_defects: int
    median_size_pct: Estimate | None = Field(description="Of the defects that it found")
    suspects_verified: int
    false_alarms: int
    false_alarm_fraction: Estimate | None = Field(description="Share of its verified suspects that were no defect")
    median_hours_to_verify: Estimate | None = Field(description="Of its suspects that have both times of day")
    breaks_soon_after: int = Field(description="Service defects within 30 days after one of its runs over the place")
    breaks_soon_per_1000_miles: Estimate | None


class Scorecard(YearDecision):
    rows: list[ScorecardRow] = Field(description="The highest `detection_ratio` first")
    from_date: date
    names_by: dict[TesterKind, int] = Field(description="How many names the runs have in each column")
    inputs: ScorecardRequest
