"""A plan for a whole network."""

from datetime import date

from pydantic import AwareDatetime, Field

from models.planning.verdict import Verdict
from scenarios.core.schemas import Estimate, Outputs, Result
from scenarios.plan.field_schema import OpenSuspect, Plug
from scenarios.plan.posts import PostedStretch
from scenarios.plan.risk_schema import RiskModelFigures, SchedulesCompared, ScheduleTotals
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan, UntestedGap
from scenarios.plan.settings import PlanSettings
from scenarios.plan.verdict_schema import OUTDATED, VERDICT, VerdictReason, Violation


class NetworkCalibration(Outputs):
    life_mgt: float = Field(
        description="The one growth life, with no scatter or season, that fits the service and detected defects"
    )
    life_interval_mgt: Estimate = Field(description="The uncertainty of that growth life")
    prior_life_mgt: float
    service_defects: int = Field(description="Service defects in the test intervals used for the fit")
    detected_defects: int
    curve_scale: float = Field(description="The network's defects divided by those that the formation curve predicts")
    defects_per_mile_mgt: float | None = Field(description="The network's mean rate, used for rail of unknown age")
    prior_strength: float | None = Field(
        description="The weight of the network's rate in a segment's rate, as a number of defects"
    )


class Quarter(Outputs):
    from_date: date
    to_date: date
    test_miles: float
    test_usd: float


class Programme(Outputs):
    """The next twelve months under one way of scheduling."""

    test_miles: float
    test_usd: float = Field(description="The cost of running the test cars")
    total_usd: float = Field(description="The cost of a steady year at this frequency, with repairs and derailments")
    quarters: list[Quarter]


class Totals(Outputs):
    segments: int
    track_miles: float
    by_verdict: dict[str, int] = Field({}, description="The number of segments with each verdict")
    by_status: dict[str, int]
    by_rule_status: dict[str, int]
    segments_with_forecast: int | None = Field(None, description="The forecast and all costs cover only these")
    forecast_defects: float
    forecast_breaks: float
    legal_minimum: Programme
    due_dates: Programme
    optimum: Programme
    schedules: SchedulesCompared | None = Field(None, description="Null in a plan that an earlier release made")
    practice: ScheduleTotals | None = Field(
        None,
        description="Today's practice: a steady year at the intervals in MGT that have been run, with any forecast",
    )
    legal_test_miles_per_year: float | None = Field(
        None, description="What the rule takes in a steady year. `legal_minimum` counts only the next 12 months' tests"
    )


class ForecastScore(Outputs):
    actual: int
    forecast: float
    error: float = Field(description="Mean absolute error in a segment's count")
    same_as_last_year_error: float
    coverage: float = Field(description="Share of segments within their 90% interval")


class BacktestYear(Outputs):
    year: int
    segments: int = Field(description="The segments scored: those that had two tests before the year began")
    defects: ForecastScore
    breaks: ForecastScore


class UnplacedRecord(PostedStretch):
    segment_id: str
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    date: date


class Unplaced(Outputs):
    count: int
    records: list[UnplacedRecord] = Field(description="The latest 100 of them")


class Plan(Result):
    as_of: date
    verdict: Verdict = Field(OUTDATED.verdict, description=VERDICT)
    reasons: list[VerdictReason] = Field([OUTDATED], description="Those of every segment and of none, worst first")
    rules_edition: str
    segments: list[SegmentPlan]
    calibration: NetworkCalibration
    risk_model: RiskModelFigures | None = Field(None, description="Null in a plan that an earlier release made")
    totals: Totals
    gaps: list[UntestedGap] = Field(description="The untested stretches of all segments, most urgent first")
    open_defects: list[OpenDefect] = Field(
        description="All open defects, including those on no segment, most urgent first"
    )
    open_suspects: list[OpenSuspect] = Field(
        [], description="Indications that have yet to be verified, including those on no segment, most urgent first"
    )
    plugs: list[Plug] = Field(
        [], description="Used plug rails that no valid run has covered since they went in, soonest due first"
    )
    violations: list[Violation] = Field([], description="Of every segment, past or present, and of none; oldest first")
    holds_until: AwareDatetime | None = Field(
        None, description="When the next open suspect becomes late. The plan is stale from then. Null if none will"
    )
    backtest: list[BacktestYear]
    unplaced: dict[str, Unplaced] = Field(
        description="For each table, the records that lie on no segment or match no defect"
    )
    settings: PlanSettings
