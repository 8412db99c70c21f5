"""The form of a what-if. Each change has the same boxes, whose names end in its number."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from models.records.tables import aliases
from scenarios.core.faults import InputError, choices_hint, parse, quoted
from scenarios.inputs.rules import class_as_input
from scenarios.what_if.schema import TONNAGE_FIELDS, WhatIfRequest
from service.networks.plan_reading import SegmentRow
from service.web.forms.page_text import page_text
from service.web.network.decisions.showing import typed_numbers
from service.web.network.visit import Visit
from store import records
from store.record_fields import as_rows

TONNAGE_KINDS = {"added_mgt": "MGT a year more", "tonnage_factor": "times today's", "annual_mgt": "MGT a year in all"}

_BOXES = ("where", "date", "tonnage", "kind", "axle_tons", "from_axle_tons", "track_class")
_BOX_OF = {"lines": "where", "segments": "where", **dict.fromkeys(TONNAGE_FIELDS, "tonnage")}
_LABELS = {"axle_tons": "New mean axle load", "from_axle_tons": "Today's mean axle load"}
_MOST_CHANGES = 20


class LineTraffic(NamedTuple):
    line: str
    segments: int
    track_miles: float
    annual_mgt: float  # the mean over its miles of known tonnage
    classes: str


def traffic_by_line(rows: Sequence[SegmentRow]) -> list[LineTraffic]:
    """The busiest first. A segment on no line stands for itself."""
    lines: dict[str, list[SegmentRow]] = {}
    for row in rows:
        lines.setdefault((row.line or row.segment_id).casefold(), []).append(row)

    def summed(own: list[SegmentRow]) -> LineTraffic:
        known = [(row.track_miles, row.annual_mgt) for row in own if row.annual_mgt is not None]
        mgt = sum(miles * each for miles, each in known) / (sum(miles for miles, _ in known) or 1)
        classes = ", ".join(sorted({row.track_class or "unknown" for row in own}))
        return LineTraffic(
            own[0].line or own[0].segment_id, len(own), sum(row.track_miles for row in own), mgt, classes
        )

    return sorted(map(summed, lines.values()), key=lambda each: -each.annual_mgt)


def typed_changes(visit: Visit, typed: Mapping[str, str], lines: Sequence[LineTraffic]) -> list[dict[str, str]]:
    """The changes in which something was typed. With none, it is a quarter more tonnage on the busiest line."""
    changes = [{box: typed.get(f"{box}_{number}", "").strip() for box in _BOXES} for number in range(_MOST_CHANGES)]
    filled = [each for each in changes if any(each[box] for box in ("where", "tonnage", "axle_tons", "track_class"))]
    if filled or not lines:
        return filled or [blank_change(visit)]
    return [blank_change(visit) | {"where": lines[0].line, "tonnage": str(max(round(lines[0].annual_mgt / 4), 1))}]


def blank_change(visit: Visit) -> dict[str, str]:
    next_month = (visit.plan.as_of.replace(day=1) + timedelta(32)).replace(day=1)
    return dict.fromkeys(_BOXES, "") | {"date": str(next_month), "kind": "added_mgt"}


def asked_for(visit: Visit, changes: Sequence[Mapping[str, str]]) -> WhatIfRequest:
    """Raises InputError."""
    return parse(WhatIfRequest, {"changes": [_change(visit, at, each) for at, each in enumerate(changes)]})


def faults_by_change(error: InputError) -> dict[str, str]:
    """By the name of a box. A fault that is no box's has the key ""."""
    faults = {}
    for pointer, message in error.faults:
        number, field = [*pointer.split("/")[2:], "", ""][:2]
        box = _BOX_OF.get(field, field or "tonnage")
        faults[f"{box}_{number}" if number and box in _BOXES else ""] = page_text(message, _LABELS)
    return faults


def _change(visit: Visit, at: int, typed: Mapping[str, str]) -> dict[str, Any]:
    kind = typed["kind"] if typed["kind"] in TONNAGE_KINDS else "added_mgt"
    axles = ("axle_tons", "from_axle_tons") if typed["axle_tons"] else ()
    change = typed_numbers({**typed, kind: typed["tonnage"]}, (kind, *axles)) | _places(visit, at, typed["where"])
    change |= {"track_class": class_as_input(typed["track_class"])} if typed["track_class"] else {}
    if not typed["date"]:
        raise InputError(f"/changes/{at}/date", "Give the first day of the new traffic.")
    return change | {"date": typed["date"]}


def _places(visit: Visit, at: int, text: str) -> dict[str, list[str]]:
    """A name is taken for a line, a segment or else an alias. The whole text is tried first, as it may hold a comma."""
    rows = visit.reading.rows
    known = {row.segment_id.casefold(): ("segments", row.segment_id) for row in rows}
    known |= {row.line.casefold(): ("lines", row.line) for row in rows if row.line}
    with visit.context.database.read() as connection:
        stored = records.in_use(connection, visit.network.number, "aliases")
    plain = aliases.PlainNames(as_rows(aliases.TABLE, [each.planning_fields("aliases") for each in stored]))
    lines = {plain.line(row.line): ("lines", row.line) for row in rows if row.line}
    segments = {plain.segment(row.segment_id): ("segments", row.segment_id) for row in rows}

    def place_named(name: str) -> tuple[str, str] | None:
        return known.get(name.casefold()) or lines.get(plain.line(name)) or segments.get(plain.segment(name))

    places: dict[str, list[str]] = {}
    for name in [text] if place_named(text) else filter(None, map(str.strip, re.split("[,;]", text))):
        if not (place := place_named(name)):
            hint = choices_hint(name, [each for _, each in sorted(known.values())])
            raise InputError(f"/changes/{at}/lines", f"There is no line or segment {quoted(name)}. {hint}")
        field, written = place
        places.setdefault(field, []).append(written)
    if not places:
        raise InputError(f"/changes/{at}/lines", "Name a line or a segment.")
    return places
