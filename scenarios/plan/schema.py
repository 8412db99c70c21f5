"""A plan for a whole network."""

from datetime import date

from pydantic import Field

from scenarios.core.schemas import Estimate, Outputs, Result
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan, UntestedGap
from scenarios.plan.settings import PlanSettings


class NetworkCalibration(Outputs):
    life_mgt: float = Field(description="Growth life that fits the network's service and detected defects")
    life_interval_mgt: Estimate = Field(description="How closely the records fix it")
    prior_life_mgt: float
    service_defects: int = Field(description="In the test intervals that were fitted")
    detected_defects: int
    curve_scale: float = Field(description="The network's defects over those of the formation curve")
    defects_per_mile_mgt: float | None = Field(description="Its mean rate, used for rail of unknown age")
    prior_strength: float | None = Field(description="Defects' worth of weight that the network has on a segment")


class Quarter(Outputs):
    from_date: date
    to_date: date
    test_miles: float
    test_usd: float


class Programme(Outputs):
    """The next twelve months under one way of scheduling."""

    test_miles: float
    test_usd: float = Field(description="Running the test cars")
    total_usd: float = Field(description="A steady year at this frequency, with repairs and derailments")
    quarters: list[Quarter]


class Totals(Outputs):
    segments: int
    track_miles: float
    by_status: dict[str, int]
    by_rule_status: dict[str, int]
    forecast_defects: float
    forecast_breaks: float
    legal_minimum: Programme
    due_dates: Programme
    optimum: Programme


class ForecastScore(Outputs):
    actual: int
    forecast: float
    error: float = Field(description="Mean absolute error on a segment")
    same_as_last_year_error: float
    coverage: float = Field(description="Share of segments within their 90% interval")


class BacktestYear(Outputs):
    year: int
    segments: int = Field(description="Those that had two tests before the year began")
    defects: ForecastScore
    breaks: ForecastScore


class UnplacedRecord(Outputs):
    segment_id: str
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    date: date


class Unplaced(Outputs):
    count: int
    records: list[UnplacedRecord] = Field(description="The latest 100")


class Plan(Result):
    as_of: date
    rules_edition: str
    segments: list[SegmentPlan]
    calibration: NetworkCalibration
    totals: Totals
    gaps: list[UntestedGap] = Field(description="The work list of every segment's gaps, most urgent first")
    open_defects: list[OpenDefect] = Field(description="Of every segment and of none, most urgent first")
    backtest: list[BacktestYear]
    unplaced: dict[str, Unplaced] = Field(description="By table: records on no segment, and actions on no defect")
    settings: PlanSettings
