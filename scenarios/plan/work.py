"""A plan's dated work: tests that are due, gaps to close, and open defects with a deadline."""

import hashlib
import json
from datetime import date
from typing import Literal, NamedTuple

from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import OpenDefect


class WorkItem(NamedTuple):
    work_id: str  # stays the same while the date drifts, until the work is done
    kind: Literal["test", "gap", "defect"]
    due_date: date
    title: str
    detail: str


def dated_work(plan: Plan) -> list[WorkItem]:
    """What has no date because it was never tested, or cannot wait, is due on the plan's day."""
    items = []

    def add(kind: Literal["test", "gap", "defect"], key: list[object], due: date, title: str, detail: str) -> None:
        digest = hashlib.sha256(json.dumps([kind, *key], default=str).casefold().encode()).hexdigest()
        items.append(WorkItem(f"{kind}-{digest[:20]}", kind, due, title, detail))

    for entry in plan.segments:
        if due := entry.due_date if entry.tests else plan.as_of:
            lawful = f" Last lawful day: {entry.rule_due_date}." if entry.rule_due_date else ""
            detail = f"Status {entry.status}; rule status {entry.rule_status}.{lawful}"
            add("test", [entry.segment_id, entry.last_test_start], due, f"Test {entry.segment_id}", detail)
        for gap in entry.gaps if entry.tests else ():
            if due := gap.rule_due_date if gap.last_covered else plan.as_of:
                title = f"Untested: {entry.segment_id}, MP {gap.from_mp:g} to {gap.to_mp:g}"
                add(
                    "gap",
                    [entry.segment_id, gap.from_mp, gap.last_covered],
                    due,
                    title,
                    f"{gap.remedy} ({gap.paragraph})",
                )
    alike: dict[tuple[object, ...], int] = {}
    for defect in plan.open_defects:
        key = (
            defect.line or defect.segment_id,
            defect.track,
            defect.found_on,
            defect.defect_id or (defect.milepost, defect.type),
        )
        alike[key] = alike.get(key, 0) + 1
        if due := plan.as_of if defect.supervised or defect.problem else defect.deadline:
            add("defect", [*key, alike[key]], due, f"Defect: {place_of(defect)}", needs_of(defect))
    return sorted(items, key=lambda item: (item.due_date, item.title))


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
