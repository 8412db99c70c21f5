"""Reading only the needed parts of a stored plan. With 10,000 segments it is 25 MB, and parsing it all takes
seconds.
"""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import TypeVar, overload

import msgspec

from models.planning.verdict import Verdict
from scenarios.core.faults import quoted
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.plan.snapshot import Changes
from scenarios.plan.verdict_schema import OUTDATED, VerdictReason, Violation
from scenarios.plan.work_verdicts import is_overdue
from service.networks.errors import NotStoredError
from service.networks.snapshot_reading import stored_changes
from service.networks.stored_json import NO_ENTRIES, entries_of, members_of
from store import plans
from store.database import Database

PLANS_KEPT = 3  # in memory; a stored plan never changes
NO_FORECAST = "No segment of the latest plan has a forecast. Its warnings say what is missing."

_Entry = TypeVar("_Entry")
_ONLY_OUTDATED = msgspec.Raw(f"[{OUTDATED.model_dump_json()}]".encode())  # the reasons of a plan that has no verdict


class LazyList(Sequence[_Entry]):
    """A JSON array whose entries are parsed only when they are read, so that its length and its start cost little."""

    def __init__(self, entries: list[msgspec.Raw], parse: Callable[[bytes], _Entry]) -> None:
        self._entries, self._parse = entries, parse

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, at: int) -> _Entry: ...
    @overload
    def __getitem__(self, at: slice) -> list[_Entry]: ...
    def __getitem__(self, at: int | slice) -> _Entry | list[_Entry]:
        if isinstance(at, slice):
            return [self._parse(bytes(each)) for each in self._entries[at]]
        return self._parse(bytes(self._entries[at]))


class _OnSegment(msgspec.Struct, gc=False):
    segment_id: str | None = None


class _Dated(msgspec.Struct, gc=False):
    from_date: date
    to_date: date | None


def latest_first(violation: Violation | _Dated) -> tuple[bool, int]:
    """A key that puts the violations that still last first, and then the latest."""
    return violation.to_date is not None, -violation.from_date.toordinal()


class ForecastMean(msgspec.Struct, gc=False):
    mean: float


class FailuresInPeriod(msgspec.Struct, gc=False):
    service_failures: int
    allowed_failures: int | None
    all_service_failures: int | None = None


class PenaltyInterval(msgspec.Struct, gc=False):
    interval_mgt: float


class SteadyRow(msgspec.Struct, gc=False):
    """As `SteadyTerms`."""

    practice_tests_per_year: float
    practice_breaks_per_year: float
    annual_mgt: float
    legal_tests_per_year: float
    chart_tests_per_year: float
    keeps_to_chart: bool
    break_variance: float
    detected_usd: float
    break_usd: float


class RiskRow(msgspec.Struct, gc=False):
    """The fields of `SegmentRisk` that a budget needs."""

    life_mgt: ForecastMean
    breaking_defects_per_mgt: float
    test_usd: float
    derailment_usd: float
    steady: SteadyRow | None = None


class SegmentRow(msgspec.Struct, gc=False):
    """The fields of `SegmentPlan` that lists and budgets need."""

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
    verdict: Verdict = OUTDATED.verdict
    reasons: msgspec.Raw = _ONLY_OUTDATED
    risk: RiskRow | None = None
    from_prefix: str = ""
    from_suffix: str = ""
    from_true_miles: float | None = None
    to_prefix: str = ""
    to_suffix: str = ""
    to_true_miles: float | None = None

    def is_test_overdue(self) -> bool:
        reasons = LazyList(entries_of(self.reasons), VerdictReason.model_validate_json)
        return is_overdue(self.verdict, self.status, self.rule_status, reasons)

    def worst_reason(self) -> VerdictReason | None:
        reasons = entries_of(self.reasons)
        return VerdictReason.model_validate_json(bytes(reasons[0])) if reasons else None


class PlanReading:
    """`whole` is the plan without its segments, reasons and violations, which are read from here instead."""

    def __init__(self, result_json: str) -> None:
        parts = members_of(result_json)
        self.outdated = "verdict" not in parts  # a release that gave no verdicts made it
        self._segments, self._reasons = parts["segments"], parts.get("reasons", _ONLY_OUTDATED)
        self._violations = parts.get("violations", NO_ENTRIES)
        emptied = dict.fromkeys(("segments", "reasons", "violations"), NO_ENTRIES)
        self.whole = Plan.model_validate_json(msgspec.json.encode(parts | emptied))
        self.rows = msgspec.json.decode(self._segments, type=list[SegmentRow])
        self._positions = {row.segment_id.casefold(): position for position, row in enumerate(self.rows)}

    @cached_property
    def reasons(self) -> Sequence[VerdictReason]:
        return LazyList(entries_of(self._reasons), VerdictReason.model_validate_json)

    @cached_property
    def reasons_on_no_segment(self) -> Sequence[VerdictReason]:
        """The reasons that are about the whole network, or about records that lie on no segment."""
        places = msgspec.json.decode(self._reasons, type=list[_OnSegment])
        found = [each for each, on in zip(entries_of(self._reasons), places, strict=True) if on.segment_id is None]
        return LazyList(found, VerdictReason.model_validate_json)

    @cached_property
    def violations(self) -> Sequence[Violation]:
        """In the order of `latest_first`."""
        entries, dates = entries_of(self._violations), msgspec.json.decode(self._violations, type=list[_Dated])
        order = sorted(range(len(entries)), key=lambda at: latest_first(dates[at]))
        return LazyList([entries[at] for at in order], Violation.model_validate_json)

    @cached_property
    def segments_with_forecast(self) -> int:
        """Counted from the rows, because the totals of an outdated plan do not say."""
        return sum(row.forecast_defects is not None for row in self.rows)

    @cached_property
    def open_defects_unknown(self) -> bool:
        """Whether the list of open defects is empty only because the records cannot show which are open."""
        doubts = (reason.code == "no_defect_records" for reason in self.reasons_on_no_segment)
        return self.warns("no_repairs_recorded") or any(doubts)

    def row(self, segment_id: str | None) -> SegmentRow | None:
        position = self._positions.get((segment_id or "").casefold())
        return None if position is None else self.rows[position]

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
        return entries_of(self._segments)


@lru_cache(PLANS_KEPT)
def read_plan(database: Database, plan: plans.PlanHeader) -> PlanReading:
    with database.read() as connection:
        return PlanReading(plans.text(connection, plan.id, "result") or "")


@lru_cache(PLANS_KEPT)
def read_changes(database: Database, before: plans.PlanHeader, after: plans.PlanHeader) -> Changes:
    with database.read() as connection:
        return stored_changes(connection, before, after)
