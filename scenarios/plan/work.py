"""A plan's work list: each segment's next test, the gaps to close and the open defects."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Literal

from pydantic import Field

from scenarios.core.schemas import Outputs
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan

WorkKind = Literal["test", "gap", "defect"]


class WorkItem(Outputs):
    work_id: str = Field(description="Stays the same from plan to plan, even if the date moves, until the work is done")
    kind: WorkKind
    due_date: date | None = Field(description="The plan's date for work that cannot wait. Null if no date applies")
    overdue: bool
    title: str
    detail: str
    segment_id: str | None
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    defect_id: str | None = None
    speed_limit_mph: float | None = None


def work_list(plan: Plan) -> list[WorkItem]:
    """All the work in a plan, soonest first."""
    items = [item for entry in plan.segments for item in _on_segment(entry, plan.as_of)]
    alike: Counter[str] = Counter()
    for defect in plan.open_defects:
        key = _work_id(
            "defect",
            defect.line or defect.segment_id,
            defect.track,
            defect.found_on,
            defect.defect_id or (defect.milepost, defect.type),
        )
        alike[key] += 1
        items.append(
            WorkItem(
                work_id=_work_id("defect", key, alike[key]),
                kind="defect",
                due_date=plan.as_of if defect.supervised or defect.problem else defect.deadline,
                title=f"Defect: {place_of(defect)}",
                detail=needs_of(defect),
                from_mp=defect.milepost,
                to_mp=defect.milepost,
                **defect.model_dump(include={"overdue", "segment_id", "line", "track", "defect_id", "speed_limit_mph"}),
            )
        )
    return sorted(items, key=lambda item: (item.due_date or date.max, item.title))


def _on_segment(entry: SegmentPlan, as_of: date) -> Iterator[WorkItem]:
    place = {"segment_id": entry.segment_id, "line": entry.line, "track": entry.track}
    if due := entry.due_date if entry.tests else as_of:
        lawful = f" Last lawful day: {entry.rule_due_date}." if entry.rule_due_date else ""
        yield WorkItem(
            work_id=_work_id("test", entry.segment_id, entry.last_test_start),
            kind="test",
            due_date=due,
            overdue=entry.status in ("overdue", "never_tested"),
            title=f"Test {entry.segment_id}",
            detail=f"Status {entry.status}; rule status {entry.rule_status}.{lawful}",
            from_mp=entry.from_mp,
            to_mp=entry.to_mp,
            **place,
        )
    for gap in entry.gaps if entry.tests else ():  # a first test closes every gap
        yield WorkItem(
            work_id=_work_id("gap", entry.segment_id, gap.from_mp, gap.last_covered),
            kind="gap",
            due_date=gap.rule_due_date if gap.last_covered else as_of,
            overdue=gap.overdue,
            title=f"Untested: {entry.segment_id}, MP {gap.from_mp:g} to {gap.to_mp:g}",
            detail=f"{gap.remedy} ({gap.paragraph})",
            from_mp=gap.from_mp,
            to_mp=gap.to_mp,
            **place,
        )


def _work_id(kind: WorkKind, *key: object) -> str:
    return f"{kind}-{hashlib.sha256(json.dumps(key, default=str).casefold().encode()).hexdigest()[:20]}"


def place_of(defect: OpenDefect) -> str:
    return (defect.segment_id or defect.line) + ("" if defect.milepost is None else f", MP {defect.milepost:g}")


def needs_of(defect: OpenDefect) -> str:
    if defect.problem or not defect.in_effect:
        return defect.problem or "The remedial table has no entry for this size."
    parts = [
        " and ".join(defect.in_effect),
        "watch every movement" if defect.supervised else f"{defect.speed_limit_mph:g} mph",
    ]
    if defect.deadline_for:
        parts.append(
            f"{defect.deadline_for.replace('_', ' ')} {'OVERDUE, due' if defect.overdue else 'by'} {defect.deadline}"
        )
    return f"Note {', '.join(parts)}"
