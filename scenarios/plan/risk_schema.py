"""The parts of a plan that come from its risk model: the fitted figures, the four schedules, and each segment's."""

from pydantic import Field

from models.planning.schedules import ScheduleKind
from scenarios.core.schemas import Estimate, Outputs


class FittedFigure(Estimate):
    """A figure of the risk model, with the interval that the records leave it."""

    prior: float = Field(description="What is assumed before any record")
    fitted: bool = Field(description="False if the records say too little, so that it is the prior")
    in_words: str


class RiskModelFigures(Outputs):
    life_mgt: FittedFigure = Field(description="Median growth life on tangent track, averaged over the year")
    life_scatter: FittedFigure = Field(description="Standard deviation of the logarithm of one defect's life")
    segment_life_spread: FittedFigure = Field(description="The same between segments, apart from their curves")
    miss_fraction: FittedFigure = Field(
        description="Chance that a test misses a defect that the detection curve says it would find"
    )
    winter_depth: FittedFigure = Field(description="Share of its warm-weather life that the deepest cold takes off")
    winter_peak_day: FittedFigure = Field(
        description="When breaks are most frequent, in days after 1 January. Its interval may reach below 0 or past 365"
    )
    curve_rate_factor: FittedFigure | None = Field(
        description="Rate of defects in a 4 degree curve over that on tangent track. Null if no curves are given"
    )
    curve_life_factor: FittedFigure | None = Field(description="The same for their growth life")
    service_defects: int = Field(description="In the test intervals used for the fit")
    detected_defects: int
    failure_fraction: float = Field(description="Share of service defects that count against the target")
    covariance: list[float] = Field(description="The fit's uncertainty, as `schedule-comparison` takes it")


class ScheduleTotals(Outputs):
    """A steady year under one schedule, at the coming year's traffic and rates of defects."""

    test_miles: float
    test_usd: float = Field(description="The cost of running the test cars")
    total_usd: float = Field(description="With repairs, delay and derailments, priced by class of track")
    breaks: float
    segments_missing_target: float = Field(description="The expected number that miss their service failure target")


class BudgetTotals(ScheduleTotals):
    test_miles_per_year: float = Field(description="The budget. Under another schedule it is that schedule's miles")
    fewest_test_miles: float = Field(description="What the longest intervals take")
    most_test_miles: float = Field(description="What the shortest intervals take")
    next_mile_breaks: float | None = Field(description="Breaks saved by one more mile a year. Null if it has no use")
    next_mile_usd: float | None = Field(description="What those breaks would have cost")


class TargetTotals(ScheduleTotals):
    chance: float
    segments_out_of_reach: int = Field(description="Those whose chance is higher even at the shortest interval")


class SchedulesCompared(Outputs):
    chart: ScheduleTotals
    cheapest: ScheduleTotals
    budget: BudgetTotals
    target: TargetTotals


class SteadyTerms(Outputs):
    """Today's practice on a segment, and what else is needed to work out its steady year under any budget."""

    practice_tests_per_year: float = Field(description="The intervals really run, at the coming year's traffic")
    practice_breaks_per_year: float
    annual_mgt: float = Field(description="In the next 12 months, with any forecast tonnage")
    legal_tests_per_year: float = Field(description="What the rule takes, on average over the years")
    chart_tests_per_year: float
    keeps_to_chart: bool = Field(description="No schedule by risk can set its dates")
    break_variance: float = Field(description="The variance of its expected breaks, over their square")
    detected_usd: float = Field(description="The cost of one detected defect")
    break_usd: float = Field(description="The cost of one break, with its share of a derailment")


class SegmentRisk(Outputs):
    """A segment under the network's schedule."""

    schedule: ScheduleKind = Field(description="The one that it follows. It is `chart` where no other can be used")
    interval_mgt: float | None = Field(description="What that schedule asks for next. Null under `chart`")
    shortest_interval_mgt: float | None = Field(description="The least that it would ask for after a test on any day")
    tests_per_year: float = Field(description="In a steady year")
    breaks_per_year: float
    chance_of_missing_target: float | None = Field(description="In a steady year. Null with no target")
    month_later_breaks: float | None = Field(
        description="Expected breaks added in the 30 days after the due date, if the test waits that long"
    )
    month_sooner_breaks: float | None = Field(
        description="Those saved in the 30 days before it, by testing then. Null if that day has passed"
    )
    month_sooner_usd: float | None = Field(description="The share of a test's cost that those 30 days are worth")
    life_mgt: Estimate = Field(description="Its own median growth life, allowing for its curves")
    defects_per_mile_mgt: float = Field(description="The rate at which defects form now")
    breaking_defects_per_mgt: float = Field(description="On all of it, when those that break in the coming year formed")
    spacing_mgt: float = Field(description="The even interval that would have left as many defects as its tests did")
    rate_spread: float = Field(description="The standard deviation of that rate, over the rate")
    curve_fraction: float = Field(description="Share of its miles that are in recorded curves of 1 degree or more")
    test_usd: float = Field(description="The cost of one test")
    derailment_usd: float = Field(description="The whole cost of one derailment")
    steady: SteadyTerms | None = Field(None, description="Null in a plan that an earlier release made")
