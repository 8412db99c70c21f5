"""A plan's lists: its segments, open defects, untested stretches, targets at risk, and what changed."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from scenarios.plan.segment_schema import OpenDefect
from scenarios.plan.snapshot import Changes
from service.networks.plan_reading import SegmentRow, plan_the_night_before, read_changes
from service.web.network.listing import Column, Listing, Subset, gravity_of
from service.web.network.visit import Visit
from service.web.wording import MILEPOST

AT_RISK_CHANCE = 0.5  # of missing the target in the period under way

_FROM, _TO = Column("from_mp", "From MP", "number", MILEPOST), Column("to_mp", "To MP", "number", MILEPOST)


def segment_column(visit: Visit) -> Column:
    return Column("segment_id", "Segment", "name", link=lambda row: visit.segment_url(row.segment_id))


def segment_list(visit: Visit) -> Listing:
    def mean_of(name: str) -> Callable[[SegmentRow], float | None]:
        return lambda row: (forecast := getattr(row, name)) and forecast.mean

    columns = [
        segment_column(visit),
        Column("status", "Next test", "state"),
        Column("rule_status", "Rule", "state"),
        Column("due_date", "Due", "date"),
        Column("limited_by", "Set by", "code"),
        Column("rule_due_date", "Lawful until", "date"),
        Column("last_test_date", "Last test", "date"),
        Column("line", "Line", "name"),
        Column("track", "Track", "name"),
        _FROM,
        _TO,
        Column("annual_mgt", "MGT a year", "number", ",.1f"),
        Column("next_interval_mgt", "Interval, MGT", "number", ",.1f"),
        Column("defects", "Defects forecast", "number", ",.1f", mean_of("forecast_defects")),
        Column("breaks", "Breaks forecast", "number", ",.1f", mean_of("forecast_breaks")),
    ]
    subsets = {
        "breach": Subset("In breach", lambda row: row.rule_status == "breach"),
        "overdue": Subset("Overdue or never tested", lambda row: row.status in ("overdue", "never_tested")),
        "due_soon": Subset("Due soon", lambda row: row.status == "due_soon"),
        "ok": Subset("Not yet due", lambda row: row.status == "ok"),
        "unknown": Subset("Data missing", lambda row: row.rule_status == "unknown" or row.status == "no_tonnage"),
    }
    rows = sorted(
        visit.reading.rows,
        key=lambda row: (row.rule_status != "breach", gravity_of(row.status), row.due_date or date.max),
    )
    note = "Forecasts are for the next 12 months."
    return Listing("segments", "Segments", "No segment is in force.", columns, rows, subsets, note)


def state_of(defect: OpenDefect, day: date) -> str:
    if defect.supervised or defect.overdue:
        return "watch" if defect.supervised else "overdue"
    return "unclear" if defect.problem else "due_today" if defect.deadline == day else "in_time"


def action_for(defect: OpenDefect) -> str:
    if defect.problem or not defect.in_effect:
        return defect.problem or "None: smaller than the remedial table lists"
    asks = {"joint_bars": "Fit joint bars", "inspection": "Inspect again"}.get(
        defect.deadline_for or "", "Limit the speed"
    )
    return f"{'Watch every movement' if defect.supervised else asks} (note {' and '.join(defect.in_effect)})"


def defect_list(visit: Visit) -> Listing:
    state = partial(state_of, day=visit.plan.as_of)
    columns = [
        segment_column(visit),
        Column("state", "State", "state", value=state),
        Column("deadline", "Deadline", "date"),
        Column("action", "Required", value=action_for),
        Column("speed_limit_mph", "Freight mph", "number", "g"),
        Column("passenger_speed_limit_mph", "Passenger mph", "number", "g"),
        Column("line", "Line", "name"),
        Column("track", "Track", "name"),
        Column("milepost", "MP", "number", MILEPOST),
        Column("defect_id", "Defect", "name"),
        Column("type", "Type", "code"),
        Column("size_pct", "Size, %HA", "number", "g"),
        Column("found_on", "Found", "date"),
    ]
    subsets = {
        "urgent": Subset("Cannot wait", lambda defect: state(defect) != "in_time"),
        "unbarred": Subset("Not barred", lambda defect: not defect.barred_on),
    }
    empty = "No defect is open."
    if visit.reading.warns("no_repairs_recorded"):
        empty = "No repairs are recorded, so open defects cannot be listed. Import repair dates."
    note = "Rail that must be watched comes first, then the rest by deadline."
    return Listing("defects", "Open defects", empty, columns, visit.reading.whole.open_defects, subsets, note)


def gap_list(visit: Visit) -> Listing:
    columns = [
        segment_column(visit),
        Column("state", "State", "state", value=lambda gap: "overdue" if gap.overdue else "in_time"),
        _FROM,
        _TO,
        Column("miles", "Miles", "number", ",.2f", lambda gap: round(gap.to_mp - gap.from_mp, 6)),
        Column("last_covered", "Last covered", "date"),
        Column("rule_due_date", "Lawful until", "date"),
        Column("cause", "Cause", value=lambda gap: "No valid search" if gap.invalid_run else "Not covered"),
    ]
    gaps, subsets = visit.reading.whole.gaps, {"overdue": Subset("Overdue", lambda gap: gap.overdue)}
    note = f"{gaps[0].remedy} ({gaps[0].paragraph})" if gaps else ""
    return Listing("gaps", "Untested stretches", "Every stretch has been covered.", columns, gaps, subsets, note)


def _target_state(row: SegmentRow) -> str:
    allowed = row.year_so_far.allowed_failures
    is_over = allowed is not None and row.year_so_far.service_failures > allowed
    return "missed" if row.meets_target is False else "exceeded" if is_over else "at_risk"


def target_list(visit: Visit) -> Listing:
    columns = [
        segment_column(visit),
        Column("state", "Target", "state", value=_target_state),
        Column("chance_of_missing_target", "Chance of missing", "number", ".0%"),
        Column("so_far", "Failures so far", "number", value=lambda row: row.year_so_far.service_failures),
        Column("allowed", "Allowed", "number", value=lambda row: row.year_so_far.allowed_failures),
        Column("last", "Failures last period", "number", value=lambda row: row.last_period.service_failures),
        Column("report_by", "Report by", "date"),
        Column("penalty", "Must test every, MGT", "number", "g", lambda row: row.penalty and row.penalty.interval_mgt),
    ]
    rows = [
        row
        for row in visit.reading.rows
        if row.meets_target is False or (row.chance_of_missing_target or 0) >= AT_RISK_CHANCE
    ]
    rows.sort(key=lambda row: (row.meets_target is not False, -(row.chance_of_missing_target or 0)))
    subsets = {"missed": Subset("Missed last period", lambda row: row.meets_target is False)}
    note = f"Segments that missed their target last period, or are at least {AT_RISK_CHANCE:.0%} likely to this period."
    return Listing("targets", "Targets at risk", "No service failure target is at risk.", columns, rows, subsets, note)


class Change(NamedTuple):
    change: str
    segment_id: str | None
    work: str
    was: date | None = None
    now: date | None = None


def change_list(visit: Visit) -> Listing:
    with visit.context.database.read() as connection:
        before = plan_the_night_before(connection, visit.plan)
    columns = [
        Column("change", "Change", "state"),
        segment_column(visit),
        Column("work", "Work"),
        Column("was", "Was due", "date"),
        Column("now", "Now due", "date"),
    ]
    if before is None:
        return Listing(
            "changes", "What changed", "This is the first plan. Changes will show once there is a second.", columns, []
        )
    rows = list(_changes(read_changes(visit.context.database, before, visit.plan)))
    subsets = {"worse": Subset("For the worse", lambda row: gravity_of(row.change) < gravity_of("date_moved"))}
    note = f"Since the plan for {before.as_of}."
    return Listing("changes", "What changed", "Nothing has changed.", columns, rows, subsets, note)


def _changes(changes: Changes) -> Iterator[Change]:
    yield from (Change("now_in_breach", name, "") for name in changes.became_breach)
    for change, items in (
        ("now_overdue", changes.became_overdue),
        ("new_defect", changes.new_defects),
        ("new_gap", changes.new_gaps),
        ("no_longer_overdue", changes.no_longer_overdue),
    ):
        yield from (Change(change, item.segment_id, item.title, now=item.due_date) for item in items)
    yield from (Change("breach_cleared", name, "") for name in changes.breach_cleared)
    yield from (Change("done", item.segment_id, item.title, was=item.due_date) for item in changes.cleared)
    yield from (
        Change("date_moved" if each.now else "deadline_lifted", each.segment_id, each.title, each.was, each.now)
        for each in changes.moved
    )


LISTS: dict[str, Callable[[Visit], Listing]] = {
    "segments": segment_list,
    "defects": defect_list,
    "gaps": gap_list,
    "targets": target_list,
    "changes": change_list,
}
