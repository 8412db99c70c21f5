"""A summary of a plan, stored to compare it with the next plan, and that comparison."""

from datetime import date

from pydantic import Field

from models.planning.due import RiskInterval, RuleStatus, Status
from models.planning.verdict import VERDICTS, Verdict
from models.records import Records
from scenarios.core.schemas import Outputs
from scenarios.plan.schema import Plan
from scenarios.plan.work_done import WorkEvidence, as_repaired, done_between, evidence_of
from scenarios.plan.work_items import WorkItem


class SegmentSnapshot(Outputs):
    segment_id: str
    verdict: Verdict | None = None  # None if it was stored before there were verdicts
    reason: str | None = None
    status: Status
    rule_status: RuleStatus
    by_risk: RiskInterval | None = None


class PlanSnapshot(Outputs):
    segments: list[SegmentSnapshot]
    work: list[WorkItem]
    evidence: WorkEvidence | None = None  # None if it was stored before there were verdicts


class VerdictChange(Outputs):
    segment_id: str
    was: Verdict | None = Field(description="Null if the segment is new, or the earlier plan had no verdicts")
    now: Verdict
    reason: str | None = Field(description="The worst reason for its new verdict. Null if it is clear")


class MovedDate(Outputs):
    work_id: str
    title: str
    segment_id: str | None
    was: date | None
    now: date | None


class Changes(Outputs):
    verdict_changes: list[VerdictChange] = Field([], description="Segments whose verdict has changed, worst first")
    became_overdue: list[WorkItem] = Field(description="Work of any kind")
    no_longer_overdue: list[WorkItem] = Field(description="Still to be done, but no longer late")
    became_breach: list[str] = Field(description="The segments that are newly in breach")
    breach_cleared: list[str] = Field(description="Segments that are no longer in breach, or no longer in force")
    cleared: list[WorkItem] = Field(description="Work that has left the list: it was done, or is no longer needed")
    done: list[WorkItem] = Field([], description="The part of `cleared` that a new record shows to be done")
    withdrawn: list[WorkItem] = Field(
        [], description="The rest of `cleared`, which is not known to be done. A record may have been voided or changed"
    )
    new_gaps: list[WorkItem]
    new_defects: list[WorkItem]
    new_suspects: list[WorkItem] = Field([], description="Suspects that are newly open")
    new_plugs: list[WorkItem] = Field([], description="Used plugs that newly need a test before their segment does")
    moved: list[MovedDate] = Field(description="Work whose due date has changed")


def snapshot_of(plan: Plan, work: list[WorkItem], records: Records) -> PlanSnapshot:
    """`records` are those from which the plan was made."""
    segments = [SegmentSnapshot.model_validate(entry, from_attributes=True) for entry in plan.segments]
    for segment, entry in zip(segments, plan.segments, strict=True):
        segment.reason = entry.reasons[0].message if entry.reasons else None
        segment.by_risk = entry.risk_interval()
    evidence = evidence_of(plan, records)
    return PlanSnapshot(segments=segments, work=work, evidence=evidence)


def changes_between(before: PlanSnapshot | None, after: PlanSnapshot) -> Changes:
    """What differs between two plans. If there is no earlier plan, everything is new."""
    was = {item.work_id: item for item in before.work} if before else {}
    now = {item.work_id: item for item in after.work}
    late_before = {work_id for work_id, item in was.items() if item.overdue}
    in_breach_before, in_breach = (
        {entry.segment_id: None for entry in plan.segments if entry.rule_status == "breach"} if plan else {}
        for plan in (before, after)
    )
    cleared, done = [item for work_id, item in was.items() if work_id not in now], set()
    if before and before.evidence and after.evidence:
        done = done_between(before.evidence, after.evidence, cleared)
        cleared = [
            as_repaired(before.evidence, after.evidence, item) if item.work_id in done else item for item in cleared
        ]
    return Changes(
        verdict_changes=_verdict_changes(before, after),
        became_overdue=[item for item in after.work if item.overdue and item.work_id not in late_before],
        no_longer_overdue=[item for item in after.work if not item.overdue and item.work_id in late_before],
        became_breach=[name for name in in_breach if name not in in_breach_before],
        breach_cleared=[name for name in in_breach_before if name not in in_breach],
        cleared=cleared,
        done=[item for item in cleared if item.work_id in done],
        withdrawn=[item for item in cleared if item.work_id not in done],
        **{
            f"new_{kind}s": [item for item in after.work if item.kind == kind and item.work_id not in was]
            for kind in ("gap", "defect", "suspect", "plug")
        },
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


def _verdict_changes(before: PlanSnapshot | None, after: PlanSnapshot) -> list[VerdictChange]:
    """A segment that had no verdict before is listed unless it is clear."""
    was = {entry.segment_id: entry.verdict for entry in before.segments} if before else {}
    changes = [
        VerdictChange(
            segment_id=entry.segment_id, was=was.get(entry.segment_id), now=entry.verdict, reason=entry.reason
        )
        for entry in after.segments
        if entry.verdict and entry.verdict != (was.get(entry.segment_id) or "clear")
    ]
    return sorted(changes, key=lambda change: VERDICTS.index(change.now))
