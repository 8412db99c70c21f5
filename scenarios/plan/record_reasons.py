"""The reasons for doubt that come from the records as a whole: rows that are stray, unmatched, misdated or left out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.days import LAST_DAY, date_of, days_of
from models.numerics import DAYS_PER_YEAR, Ints
from models.planning.defect_log import DefectLog
from models.records import NO, TABLES, YES, Stretches, folded
from models.records.moments import local_day, moment_range
from models.records.tables import suspects
from models.track.overshoot import FAR_MILES, far_past_the_line
from models.track.placed_network import PlacedNetwork
from models.track.placement import lay_out, locate, place_defects, place_stretches
from models.track.tonnage_sources import first_days
from scenarios.plan import naming
from scenarios.plan.milepost_reasons import milepost_reasons
from scenarios.plan.posts import ends_in_row, stretch_fields
from scenarios.plan.verdict_schema import VerdictReason

Reasons = Iterator[VerdictReason]


def record_reasons(network: PlacedNetwork, log: DefectLog) -> list[VerdictReason]:
    """Each names the segment in force on which its record lies, if there is one."""
    found = [
        *_stray_rows(network),
        *_stray_failures(network),
        *_past_the_line(network),
        *_tested_but_not_in_force(network),
        *_unmatched_actions(network, log),
        *_future_records(network),
        *milepost_reasons(network),
    ]
    return sorted(found, key=lambda reason: reason.message) + list(_left_out_rows(network))


def _stray_rows(network: PlacedNetwork) -> Reasons:
    runs, tonnage, advice = network.posted.tests, network.posted.tonnage, "or add a segment for that track."
    rows = network.on_no_segment("tests")
    for row in rows[runs.valid[rows] == NO].tolist():
        about, day = _place_of(runs, row), date_of(int(network.days["tests"][row]))
        message = f"A run of {day} with no valid search, at {_named(runs, row)}, lies on no segment."
        message += f" Correct its line, track or mileposts, {advice}"
        yield VerdictReason.of("invalid_run_on_no_segment", message, table="tests", record_date=day, **about)
    rows, days = network.on_no_segment("tonnage"), first_days(tonnage)
    for latest, count in _by_track(tonnage, rows[tonnage.mgt[rows] > 0], days):
        day = date_of(int(days[latest]))
        message = (
            f"Tonnage at {_named(tonnage, latest)} lies on no segment ({naming.counted(count, 'row')}, the latest from "
            f"{day}), so it is not counted. Correct its line, track or mileposts, {advice}"
        )
        about = _place_of(tonnage, latest)
        yield VerdictReason.of("tonnage_on_no_segment", message, table="tonnage", record_date=day, **about)


def _stray_failures(network: PlacedNetwork) -> Reasons:
    """Broken rails on no segment, recent enough to count against a target if they belong on one."""
    defects, rows = network.posted.defects, network.on_no_segment("defects")
    broken, recent = network.broken[rows], network.defect_days[rows] > network.as_of - 2 * DAYS_PER_YEAR
    for row in rows[recent & ((broken == YES) | ((broken != NO) & (defects.found_by[rows] == "service")))].tolist():
        if network.policy.rules.is_service_failure(defects.type[row]):
            day = date_of(int(network.defect_days[row]))
            message = (
                f"A service failure of {day} at {_named(defects, row)} lies on no segment, so it counts against no "
                "target. Correct its line, track or milepost, or add a segment for that track."
            )
            about = _place_of(defects, row)
            yield VerdictReason.of("failure_on_no_segment", message, table="defects", record_date=day, **about)


def _past_the_line(network: PlacedNetwork) -> Reasons:
    """Records that make track look safer, and that a mistyped milepost may have spread over the rest of their line."""
    for name in ("tests", "relays", "slow_orders"):
        table, days = network.records.rows_of(TABLES[name]), network.days[name]
        rows, posted = far_past_the_line(network, name, table), network.posted.rows_of(TABLES[name])
        for row, segments in zip(rows.tolist(), _segments_of(network, table.take(rows), days[rows]), strict=True):
            day = date_of(int(days[row]))
            fault = (
                f"The {TABLES[name].record_name} of {day} at {_named(posted, row)} goes over {FAR_MILES} miles past "
                "the end of the line's segments, and counts on"
            )
            about = _place_of(posted, row) | {"table": name, "record_date": day}
            for each in segments:
                message = (
                    f"{fault} {each or 'all that it crosses'}. Correct its mileposts, or add a segment for that track."
                )
                yield VerdictReason.of("record_past_the_line", message, segment_id=each, **about)


def _tested_but_not_in_force(network: PlacedNetwork) -> Reasons:
    """Segments whose dates leave them out of the plan, although their track is being tested."""
    stray = network.records.tests.take(network.on_no_segment("tests"))
    if not len(stray):
        return
    layout, days = lay_out(network.records, LAST_DAY), days_of(stray.date)
    placed = place_stretches(layout, locate(layout, stray, stray.from_mp, stray.to_mp, days))
    in_force = set(folded(network.layout.rows.segment_id[network.layout.current]))
    latest = {layout.rows.segment_id[row].casefold(): row for row in np.flatnonzero(np.diff(placed.starts)).tolist()}
    for row in (row for name, row in latest.items() if name not in in_force):
        tested, first, last = days[placed.record[placed.on(row)]], int(layout.first_day[row]), int(layout.last_day[row])
        if last < tested.max():
            state, day = f"ended on {date_of(last)}", tested.max()
        elif tested.min() + DAYS_PER_YEAR < first:  # new track may well be tested shortly before it opens
            state, day = f"comes into force only on {date_of(first)}", tested.min()
        else:
            continue
        message = (
            f"Segment {layout.rows.segment_id[row]} {state}, so it is not planned, but its track was tested on "
            f"{date_of(int(day))}. Correct the segment's dates, or void that run."
        )
        about = _place_of(network.posted.segments, int(layout.source[row]))
        yield VerdictReason.of("segment_not_in_force", message, table="segments", **about)


def _unmatched_actions(network: PlacedNetwork, log: DefectLog) -> Reasons:
    actions, rows = network.records.actions, np.array(sorted(log.unmatched_actions), dtype=np.int64)
    days, posted = days_of(actions.date), network.posted.actions
    for row, segments in zip(rows.tolist(), _segments_of(network, actions.take(rows), days[rows]), strict=True):
        meant, day = log.unmatched_actions[row], date_of(int(days[row]))
        fault = f"could mean any of {meant} defects" if meant else "matches no open defect"
        advice = (
            "Enter it again on the page of the defect that was meant, or give the defects their own numbers."
            if meant
            else "Correct its defect number, place, rail or date, or record the defect."
        )
        message = f'The action "{actions.action[row].replace("_", " ")}" of {day} on {_named(posted, row)} {fault}'
        about = _place_of(posted, row) | {"table": "actions", "record_date": day}
        for segment_id in segments:
            yield VerdictReason.of(
                "action_unmatched", f"{message}, so it was not applied. {advice}", segment_id=segment_id, **about
            )


def _future_records(network: PlacedNetwork) -> Reasons:
    records, zone = network.all_records, network.policy.zone
    indicated = records.rows_of(suspects.TABLE)
    verified = [
        local_day(moment_range(text, zone).earliest, zone) if text else LAST_DAY for text in indicated.verified_at
    ]
    dated: list[tuple[str, str, Ints, Ints | None]] = [
        ("tests", "A test", days_of(records.tests.date), None),
        ("defects", "A defect", days_of(records.defects.date), None),
        ("defects", "A repair", days_of(records.defects.repaired_date), days_of(records.defects.date)),
        ("suspects", "A suspect", days_of(indicated.date), None),
        ("suspects", "A verification", np.array(verified, np.int64), days_of(indicated.date)),
        ("actions", "An action", days_of(records.actions.date), None),
        ("tonnage", "Tonnage", np.where(records.tonnage.forecast == YES, LAST_DAY, first_days(records.tonnage)), None),
    ]
    for name, what, days, own_days in dated:
        rows = np.flatnonzero((days > network.today) & (days < LAST_DAY))
        table, posted, counts = getattr(records, name), getattr(network.all_posted, name), {}
        if name == "tonnage":  # a year of it would otherwise make twelve reasons
            counts = dict(_by_track(posted, rows, days))
            rows = np.array(sorted(counts), dtype=np.int64)
        for row, segments in zip(rows.tolist(), _segments_of(network, table.take(rows), days[rows]), strict=True):
            advice = "Correct its date, or void it."
            if counts:
                advice = f"There are {naming.counted(counts[row], 'such row')}. Mark each as a forecast, or correct it."
            message = f"{what} at {_named(posted, row)} is dated {date_of(int(days[row]))}, in the future. {advice}"
            day = date_of(int((days if own_days is None else own_days)[row]))
            about = _place_of(posted, row) | {"table": name, "record_date": day}
            yield from (VerdictReason.of("future_record", message, segment_id=each, **about) for each in segments)


def _left_out_rows(network: PlacedNetwork) -> Reasons:
    for each in network.records.provenance.left_out:
        rows = " and ".join(f"{naming.counted(count, 'row')} of {table}" for table, count in each.count_by_table)
        if each.import_id is None:
            message = (
                f"Reading {each.source} left out {rows}. Correct them in that file. If you give them in another file, "
                "or can do without them, add --accept-left-out."
            )
        else:
            message = f"Import {each.import_id} ({each.source}) left out {rows}. Import them corrected, then accept it."
        yield VerdictReason.of("rows_left_out", message, import_id=each.import_id)


def _by_track(table: Stretches, rows: Ints, days: Ints) -> Iterator[tuple[int, int]]:
    """For each place among these rows, its latest row and the number of its rows."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault((table.segment_id[row], table.line[row], table.track[row], _named(table, row)), []).append(
            row
        )
    return ((max(group, key=days.__getitem__), len(group)) for group in groups.values())


def _segments_of(network: PlacedNetwork, table: Any, days: Ints) -> list[list[str | None]]:
    """For each row of a table, the segments in force on which it lies, or only None."""
    layout, found = network.layout, [list[str | None]() for _ in days]
    if len(days):
        if isinstance(table, Stretches):
            placed = place_stretches(layout, locate(layout, table, table.from_mp, table.to_mp, days))
        else:
            placed = place_defects(layout, locate(layout, table, table.milepost, table.milepost, days), days)
        rows = np.repeat(np.arange(len(layout.rows)), np.diff(placed.starts))
        for record, row in zip(placed.record[layout.current[rows]], rows[layout.current[rows]], strict=True):
            found[record].append(layout.rows.segment_id[row])
    return [segments or [None] for segments in found]


def _place_of(posted: Any, row: int) -> dict[str, Any]:
    place = {"line": posted.line[row], "track": posted.track[row], **stretch_fields(ends_in_row(posted, row))}
    return place | ({"defect_id": posted.defect_id[row] or None} if hasattr(posted, "defect_id") else {})


def _named(table: Any, row: int) -> str:
    place, defect_id = naming.place_in_row(table, row), hasattr(table, "defect_id") and table.defect_id[row]
    if not defect_id:
        return place
    return f"{place} (defect {defect_id})" if table.segment_id[row] or table.line[row] else f"defect {defect_id}"
