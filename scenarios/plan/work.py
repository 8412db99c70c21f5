"""A plan's work list: each segment's next test, its gaps, suspects, defects and plugs, and the reports that are due."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from models.planning.verdict import VERDICTS
from models.track.numbering import Post
from scenarios.plan.field_work import plug_work, suspect_work
from scenarios.plan.naming import TOO_SMALL, brief_ends, lower_speed, notes_named, sentence
from scenarios.plan.posts import STRETCH_FIELDS, as_ends, ends_of, plainest, post_of, stretch_fields
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan, UntestedGap
from scenarios.plan.work_items import WorkItem, defect_title, work_id_of, work_item
from scenarios.plan.work_verdicts import (
    is_test_overdue,
    is_urgent,
    verdict_of_defect,
    verdict_of_test,
    verdicts_of_gaps,
)


def work_list(plan: Plan) -> list[WorkItem]:
    """The tests, gaps, suspects, defects and plugs of a plan, soonest first."""
    items = [item for entry in plan.segments for item in _on_segment(entry, plan.as_of)]
    return _soonest_first([*items, *_defects(plan), *suspect_work(plan), *plug_work(plan)])


def reports_due(plan: Plan) -> list[WorkItem]:
    """The missed targets that have yet to be reported. They are not in `work_list`, which is work on the track."""
    return _soonest_first(
        [
            work_item(
                reason.verdict,
                reason.message,
                **_where(entry),
                work_id=work_id_of("report", entry.segment_id, entry.last_period.to_date),
                kind="report",
                due_date=entry.report_by,
                overdue=False,
                title=f"Report the missed target of {entry.segment_id}",
            )
            for entry in plan.segments
            for reason in entry.reasons
            if reason.code == "target_missed"
        ]
    )


def defect_key(place: str | None, track: str, found_on: date, defect_id: str, post: Post | None, kind: str) -> str:
    """What identifies a defect from plan to plan. Defects with no number may share it. `place` is a line or segment."""
    return work_id_of("defect", place, track, found_on, defect_id or (plainest(post), kind))


def identified_defects(plan: Plan) -> Iterator[tuple[str, str, OpenDefect]]:
    """Each open defect, after its `work_id` and its `defect_key`."""
    taken: set[tuple[str, int]] = set()
    for each in plan.open_defects:
        place = each.line or each.segment_id
        key = defect_key(place, each.track, each.found_on, each.defect_id, post_of(each), each.type)
        rank = each.rank_among_alike
        while (key, rank) in taken:  # in a plan from before that field, every rank is 1
            rank += 1
        taken.add((key, rank))
        yield work_id_of("defect", key, rank), key, each


def needs_of(defect: OpenDefect) -> str:
    """A defect's remedy in a few words, for a table."""
    if defect.problem or not defect.in_effect:
        return defect.problem or defect.size_doubt() or TOO_SMALL
    parts = [
        sentence(notes_named(defect.in_effect)),
        "watch every movement" * defect.supervised,
        "" if defect.speed_limit_mph is None else f"{defect.speed_limit_mph:g} mph",
        lower_speed(defect) * defect.slows_before_its_deadline(),
        _deadline_of(defect),
        "size in doubt" * bool(defect.size_in_doubt_pct),
    ]
    return f"{', '.join(filter(None, parts))}{' (advice only)' * defect.advice_only}"


def _deadline_of(defect: OpenDefect) -> str:
    if not defect.deadline_for:
        return ""
    return f"{defect.deadline_for.replace('_', ' ')} {'OVERDUE, due' if defect.overdue else 'by'} {defect.deadline}"


def _soonest_first(items: list[WorkItem]) -> list[WorkItem]:
    return sorted(items, key=lambda item: (item.due_date or date.max, VERDICTS.index(item.verdict), item.title))


def _where(entry: SegmentPlan) -> dict[str, Any]:
    names = ("segment_id", "line", "track", *STRETCH_FIELDS)
    return {name: getattr(entry, name) for name in names} | {"segment_verdict": entry.verdict}


def _on_segment(entry: SegmentPlan, as_of: date) -> Iterator[WorkItem]:
    overdue = is_test_overdue(entry)
    due = min(entry.due_date or as_of, as_of) if overdue else entry.due_date
    if due or not entry.tests:
        yield work_item(
            verdict_of_test(entry),
            _test_advice(entry, overdue=overdue),
            **_where(entry),
            work_id=work_id_of("test", entry.segment_id, entry.last_test_start),
            kind="test",
            due_date=due,
            overdue=overdue,
            title=f"Test {entry.segment_id}",
        )
    if not entry.tests:  # a first test closes every gap
        return
    for gap, verdict in zip(entry.gaps, verdicts_of_gaps(entry), strict=True):
        waits = gap.protected or (entry.rule_status == "not_applicable" and not gap.overdue)
        yield work_item(
            verdict,
            f"{remedy_of(gap)} ({gap.paragraph})",
            **_where(entry) | {name: getattr(gap, name) for name in STRETCH_FIELDS},
            work_id=work_id_of("gap", entry.segment_id, plainest((ends := ends_of(gap)) and ends[0]), gap.last_covered),
            kind="gap",
            due_date=None if waits else gap.rule_due_date if gap.last_covered else as_of,
            overdue=gap.overdue,
            title=f"Untested: {entry.segment_id}, MP {' to '.join(brief_ends(gap))}{' (protected)' * gap.protected}",
            protected=gap.protected,
        )


def _test_advice(entry: SegmentPlan, *, overdue: bool) -> str:
    unbound = "The rules do not require this track to be tested." * (entry.rule_status == "not_applicable")
    if not entry.tests:
        state = "It has no whole test on record." + " Test it, or record the tests that were made." * overdue
    elif entry.status == "overdue":
        state = f"The test was due on {entry.due_date}."
    else:
        state = "The test is late." if overdue else f"The test is due by {entry.due_date}."
    sentences = [state, unbound, f"Last lawful day: {entry.rule_due_date}." if entry.rule_due_date else ""]
    if partial := entry.partial_test:
        left = ", ".join(f"MP {' to '.join(brief_ends(each))}" for each in partial.remaining)
        sentences.append(f"The latest runs do not count as a test, because they left out {left}.")
    return " ".join(filter(None, sentences))


def remedy_of(gap: UntestedGap) -> str:
    if gap.protected:
        return "A slow order protects it. Keep that in force until the stretch is tested or relaid."
    return gap.remedy


def _defects(plan: Plan) -> Iterator[WorkItem]:
    verdicts = {entry.segment_id: entry.verdict for entry in plan.segments}
    for work_id, _, defect in identified_defects(plan):
        due = None if defect.advice_only else defect.deadline
        if is_urgent(defect) or defect.problem or defect.size_in_doubt_pct:
            due = min(due or plan.as_of, plan.as_of)
        yield work_item(
            verdict_of_defect(plan, defect),
            _defect_advice(defect),
            **defect.model_dump(include={"segment_id", "line", "track", "defect_id", "speed_limit_mph", "rail"}),
            segment_verdict=verdicts.get(defect.segment_id or ""),
            work_id=work_id,
            kind="defect",
            due_date=due,
            overdue=(defect.overdue or is_urgent(defect)) and not defect.advice_only,
            title=defect_title(defect.segment_id, defect.line, defect.track, post_of(defect), defect.rail),
            **stretch_fields(as_ends(post_of(defect))),
        )


def _defect_advice(defect: OpenDefect) -> str:
    if not defect.required:  # the plan is from before that field
        return needs_of(defect)
    notes = sentence(notes_named(defect.in_effect)) if defect.in_effect else ""
    heading = ", ".join(
        filter(None, [notes, lower_speed(defect) * defect.slows_before_its_deadline(), _deadline_of(defect)])
    )
    problem = defect.problem if defect.in_effect else None  # with no remedy, `required` states it
    return " ".join(filter(None, [heading and f"{heading}.", defect.required, problem]))
