"""The stored records on a few neighbouring segments, placed and judged by the plan's own code.

This is quick enough for a page, which can so show what a new record means before the next plan is made.
"""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.days import day_of
from models.planning.compliance import Compliance
from models.planning.due import when_due
from models.planning.policy import PlanPolicy
from models.records import Records, Tonnage, tonnage_days
from models.track.history import History, PlacedNetwork
from scenarios.plan.defect_list import OpenDefects
from scenarios.plan.segment_entry import segment_entry
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan
from service.networks.plan_reading import SegmentRow
from store import places
from store.database import Connection
from store.record_fields import HOLDERS, Fields, as_columns
from store.records import Revision

# What a segment's own records settle. The rest of its entry needs the whole network.
OF_ITS_OWN = {
    *("line", "track", "from_mp", "to_mp", "track_miles", "track_class", "passenger", "hazmat"),
    *("status", "rule_status", "due_date", "limited_by", "rule_due_date", "rule_paragraph", "penalty", "audit", "gaps"),
    *("next_interval_mgt", "chart_interval_mgt", "meets_chart", "window", "annual_mgt", "rail_age_mgt", "warnings"),
    *("service_failure_target", "target_paragraph", "report_by", "last_period", "year_so_far", "low_months"),
    *("tests", "last_test_date", "last_test_start", "mgt_since_last_test", "service_defects_since_last_test"),
}

_MOST_NAMED = 2000  # segments in one query


class Stored(NamedTuple):
    table: str
    id: int
    revision: int
    fields: Fields


class SegmentPreview:
    def __init__(self, stored: dict[str, list[Stored]], as_of: date, policy: PlanPolicy) -> None:
        self._as_of = day_of(as_of)
        # The plan drops later records. Doing so first keeps a table's rows in step with `stored`.
        self._stored = {table: _up_to(table, found, as_of) for table, found in stored.items()}
        tables: dict[str, Any] = {
            table: HOLDERS[table](**as_columns(table, [each.fields for each in found]))
            for table, found in self._stored.items()
        }
        self.policy = policy
        self.network = PlacedNetwork(Records(**tables), self._as_of, policy)
        self._histories: dict[int, History] = {}

    def history(self, segment_id: str) -> History | None:
        """None if the segment is no longer in force."""
        layout = self.network.layout
        number = layout.segment_numbers.get(segment_id.casefold())
        if number is None or not layout.current[layout.rows_of(number)[-1]]:
            return None
        if number not in self._histories:
            self._histories[number] = self.network.history_of(number)
        return self._histories[number]

    def entry(self, history: History) -> SegmentPlan:
        """With no forecast or clusters, which need the whole network."""
        compliance = Compliance(history, self._as_of, self.policy)
        due = when_due(history, compliance, self._as_of, self.policy)
        return segment_entry(self.network, history, compliance, due)

    def open_defects(self, history: History) -> list[tuple[Stored, OpenDefect]]:
        unrepaired = self._defects.log.unrepaired()
        return [
            (self.defect(defect.record), self._defects.entry(defect.record, history.now.row, defect.service))
            for defect in history.now.defects
            if defect.record in unrepaired and defect.relaid > self._as_of
        ]

    def defect(self, row: int) -> Stored:
        return self._stored["defects"][row]

    def records_on(self, segment_id: str) -> Iterator[Stored]:
        name, layout = segment_id.casefold(), self.network.layout
        rows = layout.rows_of(layout.segment_numbers[name]) if name in layout.segment_numbers else ()
        found = {
            table: [self._stored[table][at] for at in {at for row in rows for at in placed.record[placed.on(row)]}]
            for table, placed in self.network.placed.items()
        }
        marks = {mark for defect in found["defects"] for mark in _marks(defect.fields)}
        yield from (each for table in found.values() for each in table)
        yield from (each for each in self._stored["actions"] if _marks(each.fields)[0] in marks)
        yield from (each for each in self._stored["segments"] if each.id and _name_in(each) == name)

    @cached_property
    def _defects(self) -> OpenDefects:
        defects = OpenDefects(self.network)
        defects.log.repairs_recorded = True  # a part of the network cannot tell; the caller asks its plan
        return defects


def read_for_preview(
    connection: Connection,
    network: int,
    segments: Sequence[SegmentRow],
    *,
    proposed: bool,
    tables: Sequence[str] = tuple(HOLDERS),
) -> tuple[places.Place, dict[str, list[Stored]]]:
    """The records for a `Locality`, and where they were looked for. A plan's proposed segments are not stored."""
    names = {segment.segment_id.casefold() for segment in segments}
    lines = {segment.line for segment in segments}
    if proposed:
        columns = ("segment_id", "line", "track", "from_mp", "to_mp", "track_miles")
        rows = [{name: getattr(segment, name) for name in columns} for segment in segments]
        neighbours = [Stored("segments", 0, 0, {k: v for k, v in row.items() if v is not None}) for row in rows]
    else:
        own = _read("segments", places.records_at(connection, network, "segments", places.Place((), names)))
        lines |= {each.fields.get("line", "") for each in own}
        neighbours = _read("segments", places.records_at(connection, network, "segments", places.Place(lines, names)))
    ends = [each.fields.get(end) for each in neighbours if _name_in(each) in names for end in ("from_mp", "to_mp")]
    known = [end for end in ends if end is not None]
    mileposts = (min(known), max(known)) if known and len(known) == len(ends) else None
    # A run that names a neighbour may reach past it.
    nearest = sorted(neighbours, key=lambda each: abs(each.fields.get("from_mp", 0) - min(known, default=0)))
    place = places.Place(lines, names | {_name_in(each) for each in nearest[:_MOST_NAMED]}, mileposts)
    stored = read_at(connection, network, place, [table for table in tables if table != "segments"])
    return place, stored | {"segments": neighbours}


def read_at(
    connection: Connection, network: int, place: places.Place, tables: Sequence[str], *, voided: bool = False
) -> dict[str, list[Stored]]:
    stored = {
        table: _read(table, places.records_at(connection, network, table, place, voided=voided)) for table in tables
    }
    if "actions" in stored:
        named = {each.fields["defect_id"] for each in stored["defects"] if "defect_id" in each.fields}
        stored["actions"] += _read("actions", places.actions_on(connection, network, named, voided=voided))
    return stored


def _read(table: str, revisions: list[Revision]) -> list[Stored]:
    found = [Stored(table, each.record, each.revision, json.loads(each.fields)) for each in revisions]
    for stored, revision in zip(found, revisions, strict=True):
        if revision.age_stated_on:
            stored.fields.setdefault("rail_age_date", revision.age_stated_on)
    return found


def _up_to(table: str, found: list[Stored], as_of: date) -> list[Stored]:
    if table == "tonnage":
        days = tonnage_days(Tonnage(**as_columns(table, [each.fields for each in found])))
        return [found[row] for row in np.flatnonzero(days <= day_of(as_of))]
    return [each for each in found if each.fields.get("date", "") <= as_of.isoformat()]


def _name_in(segment: Stored) -> str:
    return str(segment.fields["segment_id"]).casefold()


def _marks(fields: Fields) -> list[object]:
    """What an action may know its defect by, the surer first."""
    marks = (fields.get("defect_id", "").casefold() or None, fields.get("milepost"))
    return [mark for mark in marks if mark is not None]
