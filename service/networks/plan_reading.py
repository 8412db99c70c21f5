"""Reading only the needed parts of a stored plan. With 10,000 segments it is 25 MB, and parsing it all takes
seconds.
"""

from datetime import date, timedelta
from functools import cached_property, lru_cache

import msgspec

from scenarios.core.faults import quoted
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.plan.snapshot import Changes, changes_between
from service.networks.errors import NotStoredError
from service.networks.status import stored_snapshot
from store import plans
from store.database import Connection, Database

PLANS_KEPT = 3  # in memory; a stored plan never changes


class ForecastMean(msgspec.Struct, gc=False):
    mean: float


class FailuresInPeriod(msgspec.Struct, gc=False):
    service_failures: int
    allowed_failures: int | None


class PenaltyInterval(msgspec.Struct, gc=False):
    interval_mgt: float


class SegmentRow(msgspec.Struct, gc=False):
    """The fields of `SegmentPlan` that lists show."""

    segment_id: str
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    track_miles: float
    track_class: str | None
    status: str
    rule_status: str
    due_date: date | None
    limited_by: str | None
    rule_due_date: date | None
    next_interval_mgt: float | None
    last_test_date: date | None
    annual_mgt: float | None
    meets_target: bool | None
    report_by: date | None
    last_period: FailuresInPeriod
    year_so_far: FailuresInPeriod
    chance_of_missing_target: float | None
    penalty: PenaltyInterval | None
    forecast_defects: ForecastMean | None
    forecast_breaks: ForecastMean | None
    formed_per_mile: float | None
    least_tests_per_year: int | None
    current_tests_per_year: float | None


class PlanReading:
    def __init__(self, result_json: str) -> None:
        parts = msgspec.json.decode(result_json, type=dict[str, msgspec.Raw])
        self._segments = parts.pop("segments")
        self.whole = Plan.model_validate_json(msgspec.json.encode(parts | {"segments": []}))  # without its segments
        self.rows = msgspec.json.decode(self._segments, type=list[SegmentRow])
        self._positions = {row.segment_id.casefold(): position for position, row in enumerate(self.rows)}

    def position_of(self, segment_id: str) -> int:
        if (position := self._positions.get(segment_id.casefold())) is None:
            raise NotStoredError(f"The plan for {self.whole.as_of} has no segment {quoted(segment_id)}.")
        return position

    def entry(self, segment_id: str) -> SegmentPlan:
        return SegmentPlan.model_validate_json(bytes(self._entries[self.position_of(segment_id)]))

    def warns(self, code: str) -> bool:
        return any(warning.code == code for warning in self.whole.warnings)

    @cached_property
    def _entries(self) -> list[msgspec.Raw]:
        return msgspec.json.decode(self._segments, type=list[msgspec.Raw])


@lru_cache(PLANS_KEPT)
def read_plan(database: Database, plan: plans.PlanHeader) -> PlanReading:
    with database.read() as connection:
        return PlanReading(plans.text(connection, plan.id, "result") or "")


def plan_the_night_before(connection: Connection, plan: plans.PlanHeader) -> plans.PlanHeader | None:
    """The last plan for an earlier date or, if there is none, the previous plan for the same date."""
    earlier_day = plans.latest(connection, plan.network, plan.as_of - timedelta(1))
    return earlier_day or next(iter(plans.page(connection, plan.network, before=plan, limit=1)), None)


@lru_cache(PLANS_KEPT)
def read_changes(database: Database, before: plans.PlanHeader, after: plans.PlanHeader) -> Changes:
    with database.read() as connection:
        return changes_between(stored_snapshot(connection, before), stored_snapshot(connection, after))
