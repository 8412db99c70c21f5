"""Evidence of the work that has been done, stored with each plan.

Work also leaves the list when a record is voided or corrected, or a segment ends. So it counts as done only if a later
plan's evidence shows a test, run, relay, repair or verification that the earlier plan's did not.
"""

import time
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np
from pydantic import Field

from models.days import FIRST_DAY, date_of, day_of
from models.planning.defect_log import DefectLog
from models.planning.lawful import LEAST_SKIP_MILES
from models.records import Records
from models.track.history import Period
from models.track.numbering import Post
from models.track.pieces import Piece, pieces_of
from models.track.placed_network import PlacedNetwork
from models.track.proposal import propose_segments
from scenarios.core.schemas import Outputs
from scenarios.plan.field_work import plug_work_id, suspect_work_id
from scenarios.plan.plug_list import PlugList
from scenarios.plan.posts import STRETCH_FIELDS, as_ends, stretch_fields, true_span
from scenarios.plan.schema import Plan
from scenarios.plan.suspect_list import SuspectList
from scenarios.plan.work import defect_key, identified_defects
from scenarios.plan.work_items import WorkItem, defect_title

_REPAIRS_KEPT_DAYS = 366  # every repair that was ever made would double the size of a stored plan
_PLACES_KEPT_DAYS = 14  # for a defect that was repaired on the day when it was found, as most are


class SearchedStretch(NamedTuple):
    """A stretch with the day of its last valid run or relay of both rails, and that of its last invalid run."""

    from_mp: float
    to_mp: float
    renewed_day: int  # FIRST_DAY if there is none, here and below
    invalid_day: int


class DefectPlace(NamedTuple):
    """The parts of a numbered defect's place that can be corrected without changing its key."""

    segment_id: str | None
    post: Post | None
    rail: str


class SegmentTesting(Outputs):
    tests: int
    last_test_start: date | None
    stretches: list[SearchedStretch]  # in true distance
    # Where its mileposts part from true distance, and by how much. Stretches compare only while this is the same.
    offsets: tuple[tuple[float, float], ...] = ()
    in_doubt: bool = False  # a mistyped run or relay may have been spread over it


class WorkEvidence(Outputs):
    as_of: date
    segments: dict[str, SegmentTesting]  # by their names, case-folded
    open_defect_keys: dict[str, str]  # by work id
    repairs: dict[str, int]  # by defect key, how many defects were lately repaired or relaid
    settled: tuple[str, ...] = ()  # the work ids of suspects and plugs that were lately verified, tested or taken out
    repaired_places: dict[str, DefectPlace] = Field({})  # by defect key, for the numbered defects that a plan may list


def evidence_of(plan: Plan, records: Records) -> WorkEvidence:
    """The evidence in the records from which a plan was made."""
    day = day_of(plan.as_of)
    if not len(records.segments):
        records = replace(records, segments=propose_segments(records.up_to(day)))
    network = PlacedNetwork(records, day, plan.settings.policy(), day)
    table, rows, log = network.records.defects, network.layout.rows, DefectLog(network)
    closed_days, plugs, suspects = log.closed_days, PlugList(network, log), SuspectList(network, log, time.time())
    settled = _settled_suspects(suspects, None, network)
    segments, repairs, placed = {}, Counter[str](), np.zeros(len(table), dtype=bool)
    places: dict[str, DefectPlace] = {}

    def count_repair(record: int, segment_id: str | None, place: str, track: str) -> None:
        found, number = int(network.defect_days[record]), table.defect_id[record]
        post = None if number else network.defect_post(record)  # a number stands for the place in its key
        key = defect_key(place, track, date_of(found), number, post, table.type[record])
        repairs[key] += 1
        if number and (found > day - _PLACES_KEPT_DAYS or record in log.outlasted_their_day):
            places[key] = DefectPlace(segment_id, network.defect_post(record), table.rail[record])

    for entry, history in zip(plan.segments, network.histories(), strict=True):
        row = history.now.row
        is_in_doubt = any(each.code == "record_past_the_line" and each.table != "slow_orders" for each in entry.reasons)
        segments[entry.segment_id.casefold()] = SegmentTesting(
            tests=entry.tests,
            last_test_start=entry.last_test_start,
            stretches=list(_stretches(history.now)),
            offsets=_offsets(history.now),
            in_doubt=is_in_doubt,
        )
        settled += _settled_suspects(suspects, history.now, network)
        ended = (plug for plug in plugs.used.on(history) if day - _REPAIRS_KEPT_DAYS < (plug.ended or FIRST_DAY))
        settled += (plug_work_id(plugs.entry(plug, history, None)) for plug in ended if not is_in_doubt)
        for defect in history.now.defects:
            placed[defect.record] = True
            closed = closed_days.item(defect.record)
            if day - _REPAIRS_KEPT_DAYS < (closed if is_in_doubt else min(closed, defect.relaid)) <= day:
                count_repair(defect.record, entry.segment_id, rows.line[row] or rows.segment_id[row], rows.track[row])
    for record in np.flatnonzero(~placed & (day - _REPAIRS_KEPT_DAYS < closed_days) & (closed_days <= day)).tolist():
        count_repair(record, None, table.line[record] or table.segment_id[record], table.track[record])
    open_keys = {work_id: key for work_id, key, _ in identified_defects(plan)}
    return WorkEvidence(
        as_of=plan.as_of,
        segments=segments,
        open_defect_keys=open_keys,
        repairs=repairs,
        settled=sorted(settled),
        repaired_places=places,
    )


def _settled_suspects(suspects: SuspectList, period: Period | None, network: PlacedNetwork) -> list[str]:
    days, since = network.days["suspects"], network.as_of - _REPAIRS_KEPT_DAYS
    recent = (each for each in suspects.clocks_on(period) if not each.is_open and days[each.record] > since)
    return [suspect_work_id(suspects.entry(each, period)) for each in recent]


def done_between(before: WorkEvidence, after: WorkEvidence, cleared: list[WorkItem]) -> set[str]:
    """Of the work that left the list between two plans, the ids of that which was done."""
    done, claimed, settled = set(), Counter[str](), set(after.settled)
    for item in cleared:
        name = (item.segment_id or "").casefold()
        was, now = before.segments.get(name), after.segments.get(name)
        if item.kind == "defect":
            key = before.open_defect_keys[item.work_id]
            claimed[key] += 1
            is_done = claimed[key] <= after.repairs.get(key, 0) - before.repairs.get(key, 0)
        elif item.kind in ("suspect", "plug"):
            is_done = item.work_id in settled
        elif was is None or now is None or now.in_doubt:
            is_done = False
        else:
            is_done = _tested_again(was, now, before.as_of) if item.kind == "test" else _searched_again(was, now, item)
        if is_done:
            done.add(item.work_id)
    return done


def as_repaired(before: WorkEvidence, after: WorkEvidence, done: WorkItem) -> WorkItem:
    """Done work at the place that its record now gives, which may have been corrected since the earlier plan.

    Only a numbered defect can differ. A correction to the place of other work withdraws it.
    """
    key = before.open_defect_keys.get(done.work_id, "")
    if (place := after.repaired_places.get(key)) is None or after.repairs[key] > 1:
        return done
    fields = done.model_dump(exclude=STRETCH_FIELDS) | stretch_fields(as_ends(place.post))
    fields |= {
        "title": defect_title(place.segment_id, done.line, done.track, place.post, place.rail),
        "segment_id": place.segment_id,
        "segment_verdict": done.segment_verdict if place.segment_id == done.segment_id else None,
        "rail": place.rail,
    }
    return WorkItem.model_validate(fields)


def _stretches(period: Period) -> Iterator[SearchedStretch]:
    def last_days(piece: Piece) -> tuple[int, int]:
        relaid = piece.last_renewal()
        renewed = piece.tested[-1:] + ([] if relaid is None else [relaid])
        return max(renewed, default=FIRST_DAY), max(piece.invalid, default=FIRST_DAY)

    for days, alike in groupby(pieces_of(period), last_days):
        pieces = list(alike)
        yield SearchedStretch(pieces[0].from_mp, pieces[-1].to_mp, *days)


def _offsets(period: Period) -> tuple[tuple[float, float], ...]:
    (low, high), reaches = period.limits, period.numbering.reaches
    own = (each for each in reaches if each.low + each.offset < high and low < each.high + each.offset)
    return tuple((max(low, each.true_miles(each.low)), each.offset) for each in own if each.offset)


def _tested_again(was: SegmentTesting, now: SegmentTesting, earlier_plan: date) -> bool:
    """A later date alone is not enough, because the date of the same test may have been corrected."""
    if now.last_test_start is None or now.last_test_start <= (was.last_test_start or date.min):
        return False
    return now.tests > was.tests or now.last_test_start > earlier_plan


def _searched_again(was: SegmentTesting, now: SegmentTesting, gap: WorkItem) -> bool:
    if was.offsets != now.offsets:
        return False
    start, end = true_span(gap)
    searched_miles = sum(
        max(0.0, min(end, old.to_mp, new.to_mp) - max(start, old.from_mp, new.from_mp))
        for old in _overlapping(was.stretches, start, end)
        for new in _overlapping(now.stretches, max(start, old.from_mp), min(end, old.to_mp))
        if new.renewed_day > max(old.renewed_day, old.invalid_day, new.invalid_day)
    )
    return end - start - searched_miles < min(LEAST_SKIP_MILES, (end - start) / 2)


def _overlapping(in_order: list[SearchedStretch], from_mp: float, to_mp: float) -> list[SearchedStretch]:
    first = bisect_right(in_order, from_mp, key=lambda each: each.to_mp)
    return in_order[first : bisect_left(in_order, to_mp, key=lambda each: each.from_mp)]
