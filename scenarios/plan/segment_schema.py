"""One segment's entry in a plan. Beside each answer stand the figures that it came from."""

from datetime import date
from typing import Literal

from pydantic import Field

from models.inspection.chart import Limit as ChartLimit
from models.planning.due import Limit, RuleStatus, Status
from models.planning.year_ahead import Frequency
from scenarios.core.schemas import Estimate, Notice, Outputs


class WindowCounts(Outputs):
    """What the chart was read from. Given to `next-interval`, these give `chart_interval_mgt`."""

    after: date = Field(description="End of the test that opens the window; that day is left out")
    through: date = Field(description="End of the last test")
    track_miles: float
    tests: int
    tonnage_mgt: float | None
    detected_defects: int
    service_defects: int
    master_interval_mgt: float | None
    adjusted_interval_mgt: float | None
    limited_by: ChartLimit | None


class UntestedGap(Outputs):
    segment_id: str
    from_mp: float
    to_mp: float
    last_covered: date | None = Field(description="Null if some of it was never covered")
    invalid_run: bool = Field(description="Its last run was marked as no valid search")
    rule_due_date: date | None = Field(description="Last lawful day, counted from `last_covered`")
    overdue: bool
    paragraph: str
    remedy: str


class LowMonth(Outputs):
    year: int
    month: int
    mgt: float


class FailureCount(Outputs):
    from_date: date
    to_date: date
    service_failures: int = Field(description="Breaks of the types that count, in rail not since relaid")
    allowed_failures: int | None = Field(description="The most that meet the target")


class Penalty(Outputs):
    """The target was missed in periods running: test at this interval, or drop this stretch to class 2."""

    interval_mgt: float
    from_mp: float = Field(description="The shortest stretch that holds most of those failures")
    to_mp: float
    paragraph: str


class PastBreach(Outputs):
    """An interval that was too long; with no `rule_due_date`, a year that had too few tests."""

    from_date: date = Field(description="Start of one test")
    to_date: date = Field(description="Day that the next was complete")
    days: int
    tonnage_mgt: float | None = Field(description="The segment's mean; the limit holds on its heaviest stretch")
    rule_due_date: date | None
    paragraph: str


class DefectCluster(Outputs):
    from_mp: float
    to_mp: float
    defects: int = Field(description="In the last five years")
    expected_defects: float = Field(description="At the segment's mean rate")
    p_value: float
    years: int = Field(description="Of those five, how many had an excess here")


class OpenDefect(Outputs):
    segment_id: str | None = Field(description="Null if it is on no segment")
    line: str
    track: str
    milepost: float | None
    defect_id: str
    type: str
    found_on: date
    size_pct: float | None = Field(description="The largest recorded")
    length_in: float | None
    options: list[list[str]] = Field(description="As from `remedial-action`; empty where the table has no entry")
    in_effect: list[str] = Field(description="The option that the recorded actions put it under")
    barred_on: date | None
    supervised: bool = Field(description="Every movement must be watched")
    speed_limit_mph: float | None = Field(description="For freight trains, on the plan's day")
    passenger_speed_limit_mph: float | None
    slow_order_mph: float | None = Field(description="The last speed recorded for it")
    deadline: date | None
    deadline_for: Literal["joint_bars", "inspection"] | None
    overdue: bool
    problem: str | None = Field(description="Why the table could not be read for it")
    paragraph: str


class AnnualReportLine(Outputs):
    """The last whole calendar year, for the report of 49 CFR 213.240(g), with the limits and class at its end."""

    year: int
    from_mp: float | None
    to_mp: float | None
    track_miles: float
    track_class: str | None
    tonnage_mgt: float | None
    stop_and_verify_tests: int
    continuous_tests: int
    tests_of_unrecorded_method: int
    detected_defects: int
    service_defects: int
    service_failures: int


class SegmentPlan(Outputs):
    segment_id: str
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    track_miles: float
    track_class: str | None
    passenger: bool
    hazmat: bool

    status: Status
    rule_status: RuleStatus = Field(description="Stands apart from `status`: never show `ok` without it")
    due_date: date | None = Field(description="Last day for the next test; null if it never comes or is unknown")
    limited_by: Limit | None
    rule_due_date: date | None = Field(description="Last lawful day, by the heaviest stretch")
    rule_paragraph: str | None
    next_interval_mgt: float | None = Field(description="The chart's, raised to the floor and cut to the rule's cap")
    chart_interval_mgt: float | None
    meets_chart: bool | None = Field(description="The window's mean interval was within the chart's")
    window: WindowCounts | None = Field(description="Null with fewer than two tests")
    tests: int = Field(description="Whole tests in the records")
    last_test_date: date | None = Field(description="The last test's end")
    last_test_start: date | None = Field(description="Due dates count from here")
    mgt_since_last_test: float | None = Field(description="Since that start")
    service_defects_since_last_test: int
    annual_mgt: float | None
    rail_age_mgt: float | None = Field(description="Mean over its rail, on the plan's day")
    low_months: list[LowMonth] = Field(description="Months since the last test under 60% of the recent mean")
    gaps: list[UntestedGap]

    service_failure_rate: float | None = Field(description="A mile, in the last whole period")
    service_failure_target: float | None
    meets_target: bool | None
    target_paragraph: str | None
    report_by: date | None = Field(description="Last day to report a missed target")
    last_period: FailureCount
    year_so_far: FailureCount
    chance_of_missing_target: float | None = Field(None, description="In the period under way")
    penalty: Penalty | None
    audit: list[PastBreach]

    forecast_defects: Estimate | None = Field(None, description="Found or broken in the next 12 months")
    forecast_breaks: Estimate | None = None
    forecast_tests: int | None = Field(None, description="Tests that the forecast expects in those months")
    forecast_interval_mgt: float | None = Field(None, description="The present interval, which it assumes")
    rate_over_network: float | None = Field(None, description="Its defect rate over the network's, for its age")
    formed_per_mile: float | None = Field(None, description="Defects expected to form in those months")

    optimal_tests_per_year: int | None = None
    optimal_cost_usd: float | None = None
    least_tests_per_year: int | None = Field(None, description="The rule's minimum")
    current_tests_per_year: float | None = Field(description="Over the window")
    current_cost_usd: float | None = None
    frequency: Frequency | None = None

    clusters: list[DefectCluster] = Field([], description="Those that come back year after year")
    open_defects: list[OpenDefect] = Field([], description="Most urgent first")
    annual_report: AnnualReportLine
    warnings: list[Notice] = Field(description="Also says why any figure here is null")
