"""A summary of a plan, stored to compare it with the next plan and to allocate a budget, and that comparison."""

from datetime import date

from pydantic import Field

from models.planning.due import RuleStatus, Status
from scenarios.core.schemas import Outputs
from scenarios.plan.schema import Plan
from scenarios.plan.work import WorkItem


class SegmentSnapshot(Outputs):
    segment_id: str
    status: Status
    rule_status: RuleStatus
    track_miles: float
    annual_mgt: float | None
    formed_per_mile: float | None
    least_tests_per_year: int | None
    current_tests_per_year: float | None


class PlanSnapshot(Outputs):
    life_mgt: float
    segments: list[SegmentSnapshot]
    work: list[WorkItem]


class MovedDate(Outputs):
    work_id: str
    title: str
    segment_id: str | None
    was: date | None
    now: date | None


class Changes(Outputs):
    became_overdue: list[WorkItem] = Field(description="Tests, gaps and defects")
    no_longer_overdue: list[WorkItem] = Field(description="Still to be done, but no longer late")
    became_breach: list[str] = Field(description="The segments that are newly in breach")
    breach_cleared: list[str] = Field(description="Segments that are no longer in breach, or no longer in force")
    cleared: list[WorkItem] = Field(description="Work that has left the list: it was done, or is no longer needed")
    new_gaps: list[WorkItem]
    new_defects: list[WorkItem]
    moved: list[MovedDate] = Field(description="Work whose due date has changed")


def snapshot_of(plan: Plan, work: list[WorkItem]) -> PlanSnapshot:
    segments = [SegmentSnapshot.model_validate(entry, from_attributes=True) for entry in plan.segments]
    return PlanSnapshot(life_mgt=plan.calibration.life_mgt, segments=segments, work=work)


def changes_between(before: PlanSnapshot | None, after: PlanSnapshot) -> Changes:
    """What differs between two plans. If there is no earlier plan, everything is new."""
    was = {item.work_id: item for item in before.work} if before else {}
    now = {item.work_id: item for item in after.work}
    late_before = {work_id for work_id, item in was.items() if item.overdue}
    in_breach_before, in_breach = (
        {entry.segment_id: None for entry in plan.segments if entry.rule_status == "breach"} if plan else {}
        for plan in (before, after)
    )
    return Changes(
        became_overdue=[item for item in after.work if item.overdue and item.work_id not in late_before],
        no_longer_overdue=[item for item in after.work if not item.overdue and item.work_id in late_before],
        became_breach=[name for name in in_breach if name not in in_breach_before],
        breach_cleared=[name for name in in_breach_before if name not in in_breach],
        cleared=[item for work_id, item in was.items() if work_id not in now],
        new_gaps=[item for item in after.work if item.kind == "gap" and item.work_id not in was],
        new_defects=[item for item in after.work if item.kind == "defect" and item.work_id not in was],
        moved=[
            MovedDate(
                work_id=work_id,
                title=item.title,
                segment_id=item.segment_id,
                was=was[work_id].due_date,
                now=item.due_date,
            )
            for work_id, item in now.items()
            if work_id in was and was[work_id].due_date != item.due_date
        ],
    )
