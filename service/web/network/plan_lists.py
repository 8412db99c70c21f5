"""A plan's lists: its segments, open defects, untested stretches, targets at risk, and what changed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from models.planning.verdict import Verdict, decide
from scenarios.plan.posts import Ends, as_ends, ends_of, post_of, true_span
from scenarios.plan.segment_reasons import defect_reasons
from scenarios.plan.segment_schema import OpenDefect, UntestedGap
from scenarios.plan.snapshot import Changes, VerdictChange
from scenarios.plan.verdict_schema import OUTDATED, VerdictReason
from scenarios.plan.work import identified_defects, remedy_of
from scenarios.plan.work_items import WorkItem
from scenarios.plan.work_verdicts import is_urgent
from service.networks.plan_reading import SegmentRow, read_changes
from service.networks.status import plan_the_night_before
from service.web.network.field_lists import plug_list, suspect_list
from service.web.network.listing import Column, Listing, Subset, gravity_of, milepost_column
from service.web.network.reason_links import life_search_url
from service.web.network.verdict_lists import (
    FROM_MP,
    LINE,
    TO_MP,
    TRACK,
    reason_column,
    reason_list,
    segment_column,
    verdict_column,
    verdict_subsets,
    violation_list,
)
from service.web.network.visit import Visit
from service.web.wording import words

AT_RISK_CHANCE = 0.5  # of missing the target in the period under way

_BROKEN = {True: "broken", False: "no", None: "not_recorded"}


def _lacks_data(row: SegmentRow) -> bool:
    return row.verdict != "clear" and (row.rule_status == "unknown" or row.status == "no_tonnage")


def segment_list(visit: Visit) -> Listing:
    def mean_of(name: str) -> Callable[[SegmentRow], float | None]:
        return lambda row: (forecast := getattr(row, name)) and forecast.mean

    columns = [
        Column("verdict", "Verdict", "state"),
        segment_column(visit),
        replace(reason_column(visit, SegmentRow.worst_reason), kind="prose"),
        Column("status", "Next test", "status"),
        Column("rule_status", "Rule", "status"),
        Column("due_date", "Due", "date"),
        Column("limited_by", "Set by", "code"),
        Column("rule_due_date", "Lawful until", "date"),
        Column("last_test_date", "Last test", "date"),
        *(LINE, TRACK, FROM_MP, TO_MP),
        Column("annual_mgt", "MGT a year", "number", ",.1f"),
        Column("next_interval_mgt", "Interval, MGT", "number", ",.1f"),
        Column("defects", "Defects forecast", "number", ",.1f", mean_of("forecast_defects")),
        Column("breaks", "Breaks forecast", "number", ",.1f", mean_of("forecast_breaks")),
    ]
    subsets = verdict_subsets() | {
        "breach": Subset("In breach", lambda row: row.rule_status == "breach"),
        "overdue": Subset("Overdue for a test", SegmentRow.is_test_overdue),
        "never_tested": Subset("Never tested", lambda row: row.status == "never_tested"),
        "test_due_soon": Subset("Test due soon", lambda row: row.status == "due_soon"),
        "ok": Subset("Test not yet due", lambda row: row.status == "ok"),
        "unknown": Subset("Data missing", _lacks_data),
    }
    rows = sorted(
        visit.reading.rows,
        key=lambda row: (
            gravity_of(row.verdict),
            row.rule_status != "breach",
            gravity_of(row.status),
            row.due_date or date.max,
        ),
    )
    note = "Forecasts are for the next 12 months."
    return Listing("segments", "Segments", "No segment is in force.", columns, rows, subsets, note, ends_of)


def state_of(defect: OpenDefect, day: date) -> str:
    if defect.supervised or defect.overdue or defect.urgent:
        return "watch" if defect.supervised else "overdue" if defect.overdue else "urgent"
    if defect.problem or defect.size_in_doubt_pct or not defect.required:  # an outdated plan has no `required`
        return "unclear"
    return "advice" if defect.advice_only else "due_today" if defect.deadline == day else "in_time"


def _judged(visit: Visit, defect: OpenDefect) -> tuple[Verdict, list[VerdictReason]]:
    plan = visit.reading.whole
    soon, doubts = plan.as_of + timedelta(plan.settings.due_soon_days), [OUTDATED] * visit.reading.outdated
    return decide([*defect_reasons(defect, soon), *doubts])


def defect_list(visit: Visit) -> Listing:
    plan, state, judged = visit.reading.whole, partial(state_of, day=visit.plan.as_of), partial(_judged, visit)

    def record_url(defect: OpenDefect) -> str:
        return life_search_url(visit, "defects", defect.found_on, defect, defect_id=defect.defect_id)

    columns = [
        Column("verdict", "Verdict", "state", value=lambda defect: judged(defect)[0]),
        segment_column(visit),
        Column("state", "State", "state", value=state),
        milepost_column("milepost", "MP", post_of),
        Column("rail", "Rail", "code"),
        Column("broken", "Broken", "code", value=lambda defect: _BROKEN[defect.broken]),
        Column("deadline", "Deadline", "date", value=lambda defect: None if defect.advice_only else defect.deadline),
        Column("action", "Required", "prose", value=lambda defect: defect.required or OUTDATED.message),
        Column("speed_limit_mph", "Freight mph", "number", "g"),
        Column("passenger_speed_limit_mph", "Passenger mph", "number", "g"),
        *(LINE, TRACK),
        Column("defect_id", "Defect", "name", link=record_url),
        Column("type", "Type", "code"),
        *[Column("type_code", "Code", "name")] * any(each.type_code for each in plan.open_defects),
        Column("size_pct", "Size, %HA", "number", "g"),
        *[Column("length_in", "Length, in", "number", "g")] * any(each.length_in for each in plan.open_defects),
        *[Column("size_word", "Size in words")] * any(each.size_word for each in plan.open_defects),
        Column("found_on", "Found", "date", link=record_url),
        reason_column(visit, lambda defect: next(iter(judged(defect)[1]), None)),
    ]
    subsets = verdict_subsets(columns[0].getter) | {
        "urgent": Subset("Cannot wait", lambda defect: state(defect) not in ("in_time", "advice")),
        "broken": Subset("Broken rails", lambda defect: defect.broken),
        "unbarred": Subset("Not barred", lambda defect: not defect.barred_on),
    }
    empty = "No defect is open."
    if visit.reading.open_defects_unknown:
        empty = "The records have no way to show a repair, so open defects cannot be listed. Import repair dates."
    note = "Rail that must be watched comes first, then the rest by deadline."
    return Listing(
        "defects", "Open defects", empty, columns, plan.open_defects, subsets, note, lambda each: as_ends(post_of(each))
    )


def _gap_state(visit: Visit, gap: UntestedGap) -> str:
    if gap.overdue or gap.protected:
        return "overdue" if gap.overdue else "protected"
    on = visit.reading.row(gap.segment_id)
    return {"not_applicable": "no_test_required", "unknown": "unknown"}.get(on.rule_status if on else "", "in_time")


def gap_list(visit: Visit) -> Listing:
    columns = [
        verdict_column(visit),
        segment_column(visit),
        Column("state", "State", "state", value=partial(_gap_state, visit)),
        *(FROM_MP, TO_MP),
        Column("miles", "Miles", "number", ",.2f", lambda gap: round(true_span(gap)[1] - true_span(gap)[0], 6)),
        Column("last_covered", "Last covered", "date"),
        Column("rule_due_date", "Lawful until", "date"),
        Column("cause", "Cause", value=lambda gap: "No valid search" if gap.invalid_run else "Not covered"),
        Column("paragraph", "Paragraph", "name"),
        Column("remedy", "Remedy", "prose", value=remedy_of),
        reason_column(visit),
    ]
    subsets = {
        "overdue": Subset("Overdue", lambda gap: gap.overdue),
        "protected": Subset("Protected by a slow order", lambda gap: gap.protected),
    }
    gaps = visit.reading.whole.gaps
    return Listing("gaps", "Untested stretches", "No stretch is untested.", columns, gaps, subsets, stretch=ends_of)


def _target_state(row: SegmentRow) -> str:
    allowed = row.year_so_far.allowed_failures
    is_over = allowed is not None and row.year_so_far.service_failures > allowed
    return "missed" if row.meets_target is False else "exceeded" if is_over else "at_risk"


def target_list(visit: Visit) -> Listing:
    columns = [
        verdict_column(visit),
        segment_column(visit),
        Column("state", "Target", "state", value=_target_state),
        Column("chance_of_missing_target", "Chance of missing", "number", ".0%"),
        Column("so_far", "Failures so far", "number", value=lambda row: row.year_so_far.service_failures),
        Column("all_so_far", "With relaid rail", "number", value=lambda row: row.year_so_far.all_service_failures),
        Column("allowed", "Allowed", "number", value=lambda row: row.year_so_far.allowed_failures),
        Column("last", "Failures last period", "number", value=lambda row: row.last_period.service_failures),
        Column(
            "all_last",
            "Last period, with relaid rail",
            "number",
            value=lambda row: row.last_period.all_service_failures,
        ),
        Column("report_by", "Report by", "date"),
        Column("penalty", "Must test every, MGT", "number", "g", lambda row: row.penalty and row.penalty.interval_mgt),
        reason_column(visit),
    ]
    rows = [
        row
        for row in visit.reading.rows
        if row.meets_target is False or (row.chance_of_missing_target or 0) >= AT_RISK_CHANCE
    ]
    rows.sort(key=lambda row: (row.meets_target is not False, -(row.chance_of_missing_target or 0)))
    subsets = {"missed": Subset("Missed last period", lambda row: row.meets_target is False)}
    note = f"Segments that missed their target last period, or are at least {AT_RISK_CHANCE:.0%} likely to this period."
    note += " Failures in rail that has been relaid do not count."
    return Listing(
        "targets", "Targets at risk", "No service failure target is at risk.", columns, rows, subsets, note, ends_of
    )


class Change(NamedTuple):
    change: str
    segment_id: str | None
    work: str
    was: date | None = None
    now: date | None = None
    stretch: Ends | None = None
    work_id: str = ""


def change_list(visit: Visit) -> Listing:
    with visit.context.database.read() as connection:
        before = plan_the_night_before(connection, visit.plan)
    defects = {work_id: defect for work_id, _, defect in identified_defects(visit.reading.whole)}
    # A row takes the verdict of its segment, but a defect that lies on no segment has only its own.
    strays = {work_id: _judged(visit, defect) for work_id, defect in defects.items() if defect.segment_id is None}

    def verdict_of(row: Change) -> Verdict | None:
        on = visit.reading.row(row.segment_id)
        return strays[row.work_id][0] if row.work_id in strays else on.verdict if on else None

    def reason_of(row: Change) -> VerdictReason | None:
        on = visit.reading.row(row.segment_id)
        return strays[row.work_id][1][0] if row.work_id in strays else on.worst_reason() if on else None

    columns = [
        Column("verdict", "Verdict", "state", value=verdict_of),
        segment_column(visit),
        Column("change", "Change", "state"),
        Column("work", "Work"),
        Column("was", "Was due", "date"),
        Column("now", "Now due", "date"),
        reason_column(visit, reason_of),
    ]
    if before is None:
        empty = "This is the first plan. Changes will show once there is a second."
        if visit.past:
            empty = "No earlier plan is stored, so there is nothing to compare this one with."
        return Listing("changes", "What changed", empty, columns, [])
    changes = _changes(read_changes(visit.context.database, before, visit.plan))
    rows = [_as_the_defect_is_listed(row, defects.get(row.work_id)) for row in changes]
    subsets = {"worse": Subset("For the worse", lambda row: gravity_of(row.change) < gravity_of("date_moved"))}
    note = f"Since the plan for {before.as_of}, made at {visit.local_time(before.created_at)}."
    if any(row.change == "withdrawn" for row in rows):
        note += " Withdrawn work is not known to be done: a record was voided, corrected or given another date."
    return Listing(
        "changes", "What changed", "Nothing has changed.", columns, rows, subsets, note, attrgetter("stretch")
    )


def _as_the_defect_is_listed(row: Change, defect: OpenDefect | None) -> Change:
    """The work list calls a defect that cannot wait overdue, and due today. The pages give its own state and date."""
    if defect is None or defect.overdue or not is_urgent(defect) or row.change not in ("now_overdue", "new_defect"):
        return row
    return row._replace(change="urgent" if row.change == "now_overdue" else row.change, now=defect.deadline or row.now)


def _changes(changes: Changes) -> Iterator[Change]:
    # A segment that had no verdict before is news only if it is not clear.
    verdicts = [each for each in changes.verdict_changes if each.was or each.now != "clear"]
    worse = [each for each in verdicts if gravity_of(each.now) < gravity_of(each.was or "clear")]
    yield from (_verdict_change("verdict_worse", each) for each in worse)
    yield from (Change("now_in_breach", name, "") for name in changes.became_breach)
    for change, items in (
        ("now_overdue", changes.became_overdue),
        ("new_defect", changes.new_defects),
        ("new_suspect", changes.new_suspects),
        ("new_plug", changes.new_plugs),
        ("new_gap", changes.new_gaps),
    ):
        yield from (_open_work(change, item) for item in items)
    for change, items in (("withdrawn", changes.withdrawn), ("done", changes.done)):
        yield from (
            Change(change, item.segment_id, item.title, was=item.due_date, stretch=ends_of(item)) for item in items
        )
    better = (each for each in verdicts if gravity_of(each.now) > gravity_of(each.was or "clear"))
    yield from (_verdict_change("verdict_better", each) for each in better)
    for item in changes.no_longer_overdue:
        yield _open_work("no_longer_overdue", item)
    yield from (Change("breach_cleared", name, "") for name in changes.breach_cleared)
    yield from (
        Change(
            "date_moved" if each.now else "deadline_lifted",
            each.segment_id,
            each.title,
            each.was,
            each.now,
            work_id=each.work_id,
        )
        for each in changes.moved
    )


def _open_work(change: str, item: WorkItem) -> Change:
    return Change(change, item.segment_id, item.title, now=item.due_date, stretch=ends_of(item), work_id=item.work_id)


def _verdict_change(change: str, each: VerdictChange) -> Change:
    was = f"From {words(each.was).lower()} to" if each.was else "Its first verdict is"
    return Change(change, each.segment_id, f"{was} {words(each.now).lower()}")


LISTS: dict[str, Callable[[Visit], Listing]] = {
    "segments": segment_list,
    "defects": defect_list,
    "suspects": suspect_list,
    "plugs": plug_list,
    "gaps": gap_list,
    "targets": target_list,
    "changes": change_list,
    "reasons": reason_list,
    "violations": violation_list,
}
