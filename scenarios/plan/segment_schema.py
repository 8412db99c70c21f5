"""One segment's entry in a plan. Each answer comes with the figures that it was worked out from."""

from datetime import date
from typing import Literal

from pydantic import Field

from models.days import day_of
from models.inspection.chart import Limit as ChartLimit
from models.planning.due import Limit, RiskInterval, RuleStatus, Status
from models.planning.verdict import Verdict
from models.planning.year_ahead import Frequency
from scenarios.core.schemas import Estimate, Notice, Outputs
from scenarios.plan.field_schema import LowerSpeed, LowerSpeedFrom, LowerSpeedUnless, OpenSuspect, Plug
from scenarios.plan.posts import PostedPoint, PostedStretch
from scenarios.plan.risk_schema import SegmentRisk
from scenarios.plan.verdict_schema import OUTDATED, VERDICT, VerdictReason, Violation


class WindowCounts(Outputs):
    """The counts from which the scheduling chart was read. `next-interval` turns them into `chart_interval_mgt`."""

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


class UntestedGap(PostedStretch):
    segment_id: str
    from_mp: float
    to_mp: float
    last_covered: date | None = Field(description="Null if some of it was never covered")
    invalid_run: bool = Field(description="Its last run was marked as no valid search")
    rule_due_date: date | None = Field(description="Last lawful day, counted from `last_covered`")
    overdue: bool = Field(description="It is past that day, or was never covered, and no slow order protects it")
    paragraph: str
    remedy: str
    protected: bool = Field(False, description="A slow order over all of it keeps it lawful")
    protected_until: date | None = Field(None, description="The last day of that slow order, if it has one")


class UncoveredStretch(PostedStretch):
    from_mp: float
    to_mp: float


class PartialTest(Outputs):
    """The latest runs since the last whole test. They cover too little of the segment to count as a test."""

    from_date: date
    to_date: date
    covered_fraction: float = Field(description="Share of the segment that they cover")
    remaining: list[UncoveredStretch]
    complete_by: date = Field(description="Last day on which a run can join all of these to make one test")


class LowMonth(Outputs):
    year: int
    month: int
    mgt: float


class FailureCount(Outputs):
    from_date: date
    to_date: date
    service_failures: int = Field(description="Those that count: not in rail relaid before the period was settled")
    allowed_failures: int | None = Field(description="The most service failures that still meet the target")
    all_service_failures: int | None = Field(None, description="All of them, including those in relaid rail")


class Penalty(PostedStretch):
    """The service failure target was missed in consecutive periods, so the rules require this shorter interval."""

    interval_mgt: float
    from_mp: float = Field(description="The shortest stretch that holds most of those failures")
    to_mp: float
    paragraph: str


class PastBreach(Outputs):
    """An interval between tests that was too long or, if it has no `rule_due_date`, a year with too few tests."""

    from_date: date = Field(description="The day on which one test began")
    to_date: date = Field(description="The day on which the next test was complete")
    days: int
    tonnage_mgt: float | None = Field(
        description="The segment's mean tonnage. The limit applies to its heaviest stretch"
    )
    rule_due_date: date | None
    paragraph: str


class DefectCluster(PostedStretch):
    from_mp: float
    to_mp: float
    defects: int = Field(description="In the last five years")
    expected_defects: float = Field(description="At the segment's mean rate")
    p_value: float
    years: int = Field(description="How many of those five years had an excess here")


class OpenDefect(PostedPoint):
    segment_id: str | None = Field(description="Null if it is on no segment")
    line: str
    track: str
    milepost: float | None
    defect_id: str
    type: str
    found_on: date
    size_pct: float | None = Field(description="The largest size recorded")
    length_in: float | None
    options: list[list[str]] = Field(
        description="The lawful alternatives, as from `remedial-action`. Empty if the table has no entry"
    )
    in_effect: list[str] = Field(description="The alternative that applies, given the recorded actions")
    barred_on: date | None
    supervised: bool = Field(description="Every movement must be watched")
    speed_limit_mph: float | None = Field(description="For freight trains, on the plan's day")
    passenger_speed_limit_mph: float | None
    slow_order_mph: float | None = Field(description="The speed of its latest recorded slow order")
    deadline: date | None
    deadline_for: Literal["joint_bars", "inspection"] | None
    overdue: bool
    problem: str | None = Field(description="Why its remedy could not be worked out")
    paragraph: str
    rail: str = Field("", description="The rail that it is in; empty if that is not recorded")
    found_by: Literal["test", "service"] | None = Field(None, description="As recorded, or as the plan inferred it")
    broken: bool | None = Field(None, description="Whether the rail has parted; null if that is not recorded")
    depth_in: float | None = None
    breakout: bool = False
    required: str = Field("", description="What must be done about it now, in sentences")
    urgent: bool = Field(False, description="Trains may pass only while it is watched or inspected daily")
    restricts_speed: bool = Field(False, description="Its speed limit is below that of the track")
    advice_only: bool = Field(False, description="The rules do not bind this class of track, so it is never overdue")
    strictest_class: bool = Field(False, description="Its class is unknown or not covered, so the strictest is used")
    type_code: str = Field("", description="The railroad's own code for its type, if that differs from ours")
    size_word: str = Field(
        "", description="Its size in words, if it has no measurement. It is then taken as the largest"
    )
    rank_among_alike: int = Field(
        1, description="Its place, largest first, among the defects with its place, date and type, repaired or not"
    )
    lower_speed_from: LowerSpeedFrom = None
    lower_speed_mph: LowerSpeed = None
    lower_passenger_speed_mph: float | None = None
    lower_speed_unless: LowerSpeedUnless = None
    size_in_doubt_pct: float | None = Field(
        None, description="A recorded size that may have been meant as a fraction, and would then be the largest"
    )

    def size_doubt(self) -> str:
        """The doubt about its size as a sentence, or nothing."""
        if not (size_pct := self.size_in_doubt_pct):
            return ""
        where = "recorded for it" if size_pct == self.size_pct else "in one of its inspections or other actions"
        return f"The size of {size_pct:g}% {where} may have been meant as {100 * size_pct:g}%."

    def lapsed_inspection(self) -> str:
        """A sentence if trains could pass on the strength of an inspection that has now run out, or else nothing."""
        has_lapsed = self.urgent and self.overdue and self.deadline_for == "inspection"
        return "Its inspection has run out, so watch every movement until it is inspected again." * has_lapsed

    def slows_before_its_deadline(self) -> bool:
        """Whether a lower speed is to come that meeting its deadline on the last day would not avert."""
        return self.lower_speed_from is not None and self.lower_speed_from <= (self.deadline or date.max)

    def slow_order_is_too_fast(self) -> bool:
        """Whether its recorded slow order allows more than its remedy does."""
        limit_mph = self.speed_limit_mph if self.restricts_speed and not self.advice_only else None
        return slow_order_covers(self.slow_order_mph, limit_mph) is False


def slow_order_covers(ordered_mph: float | None, required_mph: float | None) -> bool | None:
    """Whether a slow order holds trains to the required speed, or None if either speed is missing."""
    return None if ordered_mph is None or required_mph is None else ordered_mph <= required_mph


class AnnualReportLine(PostedStretch):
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
    owner_name: str = ""
    division: str = ""
    subdivision: str = Field("", description="The segment's `subdivision`, or else its line")


class SegmentPlan(PostedStretch):
    segment_id: str
    verdict: Verdict = Field(OUTDATED.verdict, description=VERDICT)
    reasons: list[VerdictReason] = Field([OUTDATED], description="Why it is not clear, worst first")
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    track_miles: float
    track_class: str | None
    passenger: bool
    hazmat: bool

    status: Status
    rule_status: RuleStatus = Field(description="Whether the rule on testing is met. It is a detail of `verdict`")
    due_date: date | None = Field(description="Last day for the next test; null if it never comes or is unknown")
    limited_by: Limit | None
    rule_due_date: date | None = Field(description="Last lawful day, based on the stretch with most tonnage")
    rule_paragraph: str | None
    next_interval_mgt: float | None = Field(
        description="The schedule's interval, raised to `least_interval_mgt` and capped by the rule"
    )
    chart_interval_mgt: float | None
    meets_chart: bool | None = Field(description="The recent mean interval was within the scheduling chart's")
    window: WindowCounts | None = Field(description="Null with fewer than two tests")
    tests: int = Field(description="Whole tests in the records")
    last_test_date: date | None = Field(description="The day on which the last test ended")
    last_test_start: date | None = Field(description="The day on which it began, from which due dates count")
    mgt_since_last_test: float | None = Field(description="Tonnage since the last test began")
    service_defects_since_last_test: int
    annual_mgt: float | None
    rail_age_mgt: float | None = Field(description="Mean age of its rail on the plan's day")
    low_months: list[LowMonth] = Field(description="Months since the last test with under 60% of the usual tonnage")
    gaps: list[UntestedGap]
    partial_test: PartialTest | None = None

    service_failure_rate: float | None = Field(description="Service failures per mile in the last whole period")
    service_failure_target: float | None
    meets_target: bool | None
    target_paragraph: str | None
    report_by: date | None = Field(description="Last day to report a missed target")
    last_period: FailureCount
    year_so_far: FailureCount
    chance_of_missing_target: float | None = Field(None, description="In the period under way")
    penalty: Penalty | None
    audit: list[PastBreach]
    violations: list[Violation] = Field([], description="Every time that the rules were broken here, oldest first")

    forecast_defects: Estimate | None = Field(None, description="Defects detected or broken in the next 12 months")
    forecast_breaks: Estimate | None = None
    forecast_tests: int | None = Field(None, description="Tests that the forecast expects in those months")
    forecast_interval_mgt: float | None = Field(
        None, description="The mean interval that the forecast assumes: the current one, or that of a schedule by risk"
    )
    rate_over_network: float | None = Field(
        None, description="Its defect rate divided by the network's rate for rail of its age"
    )
    formed_per_mile: float | None = Field(None, description="Defects expected to form in those months")

    risk: SegmentRisk | None = Field(None, description="Null with no forecast")

    optimal_tests_per_year: int | None = Field(
        None, description="The cheapest number of evenly spaced tests, as from `annual-cost`. It sets no date"
    )
    optimal_cost_usd: float | None = None
    least_tests_per_year: int | None = Field(None, description="The rule's minimum")
    current_tests_per_year: float | None = Field(description="The rate of testing in the window")
    current_cost_usd: float | None = None
    frequency: Frequency | None = None

    clusters: list[DefectCluster] = Field([], description="Clusters of defects that recur year after year")
    open_defects: list[OpenDefect] = Field([], description="Most urgent first")
    open_suspects: list[OpenSuspect] = Field([], description="Most urgent first")
    plugs: list[Plug] = Field([], description="Used plug rails that wait for a test, soonest due first")
    annual_report: AnnualReportLine
    warnings: list[Notice] = Field(description="They also say why any figure here is null")

    def risk_interval(self) -> RiskInterval | None:
        """What its schedule asked for, so that its date can be worked out again without the whole network."""
        if self.risk is None or self.risk.interval_mgt is None or self.risk.shortest_interval_mgt is None:
            return None
        day = day_of(self.last_test_start or date.min)
        return RiskInterval(day, self.risk.interval_mgt, self.risk.shortest_interval_mgt)
