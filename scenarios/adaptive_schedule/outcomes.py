"""The figures of `adaptive-schedule`. None counts anything before the first test."""

from pydantic import Field

from scenarios.core.precision import Replicated
from scenarios.core.schemas import Estimate, Outputs


class LifeFigures(Outputs):
    """Figures for one test are over the intervals that close within the years."""

    service_per_mile_test: Estimate = Field(description="Service defects a mile between two tests: the chart's aim")
    service_sd_per_mile_test: Estimate = Field(
        description="Standard deviation of those expected in each of a life's intervals, as in the report's Fig. 36"
    )
    peak_service_per_mile_test: Estimate = Field(description="Those expected in a life's worst interval")
    mean_interval_mgt: Estimate
    interval_change_mgt: Estimate = Field(description="Mean step, up or down, from one interval to the next")
    tests: Estimate = Field(description="The first included")
    tests_per_year: Estimate = Field(description="The traffic over the mean interval")
    service_per_mile: Estimate = Field(description="Of the defects that form up to the end of the last year")
    detected_per_mile: Estimate = Field(description="The rest of those defects")


class YearFigures(Outputs):
    year: int = Field(description="Counted from 1, when the rail is new")
    interval_mgt: Estimate = Field(description="The interval under way as the year ends")
    tests: Estimate
    service_per_mile: Estimate = Field(description="Of the defects that form in the year")
    detected_per_mile: Estimate = Field(description="The rest of those defects")


class Outcome(Outputs):
    total: LifeFigures
    by_year: list[YearFigures] = Field(description="From the year of the first test")


class IntervalSpread(Outputs):
    """Percentiles, among the lives, of the interval under way as a year ends; to 1/160 of the longest allowed."""

    year: int
    p5_mgt: float
    median_mgt: float
    p95_mgt: float


class Outcomes(Replicated):
    adaptive: Outcome = Field(description="With each interval read from the chart")
    constant: Outcome = Field(description="At `constant_interval_mgt`, which chance does not move")
    difference: Outcome = Field(description="Adaptive less constant")
    interval_spread: list[IntervalSpread] = Field(description="How far chance moves the adaptive interval")


class ExpectedTest(Outputs):
    """A test after the first, and the interval that it closes."""

    rail_age_mgt: float
    interval_mgt: float
    service_per_mile: float
    detected_per_mile: float
