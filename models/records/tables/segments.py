"""The `segments` table: the lengths of track for which tests are scheduled, and when each row is in force."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from models.days import EARLIEST, LATEST, Dates
from models.numerics import Floats, Ints
from models.records import units
from models.records.arrays import LEFT_OUT, Flags, Texts, numbered_texts
from models.records.columns import RAIL_WEIGHT, SECONDHAND, YEAR_ROLLED, RecordColumn, rail_age_column
from models.records.declaration import Clashes, RecordTable, RowsToCheck
from models.records.keys import RecordKey
from models.records.places import SEGMENT_ID, STRETCH, Stretches
from models.records.spellings import ANNUAL, GROSS_TONNAGE, ID
from models.records.track_classes import track_class_spellings

HAZMAT_ROUTE = (
    "That is track which, in a calendar year, carries at least 10,000 car loads or intermodal portable tank loads of "
    "hazardous materials, or at least 4,000 of those specified in 49 CFR 172.820 (49 CFR 213.237(j)(1))"
)

_TOUCHING_MILES = 1e-6  # two segments whose ends are this close meet, and do not overlap

_SEGMENT_ID = replace(
    SEGMENT_ID, description="The segment's name", vague_headers=f"{SEGMENT_ID.vague_headers}|id|name", required=True
)
_TRACK_MILES = RecordColumn(
    "number",
    "Track miles",
    "The segment's length. It is needed only if the segment has no mileposts",
    "track|(track|segment)?(length|len)",
    vague_headers="distance|",
    quantity=units.TRACK_LENGTH,
    most=200_000,
)
_ANNUAL_MGT = RecordColumn(
    "number",
    "MGT a year",
    "The tonnage that the segment carries in a year",
    f"{ANNUAL}({GROSS_TONNAGE})?|{GROSS_TONNAGE}((per|a)?(year|yr|annum)|{ANNUAL})|mgtpa",
    vague_headers=f"{GROSS_TONNAGE}|per(year|yr|annum)|",
    quantity=units.TONNAGE,
    most=1000,
)
_RAIL_AGE_DATE = RecordColumn(
    "date", "Rail age as of", "The day on which the rail had the age given", "(rail)?age(date|dt|asof)"
)
_TRACK_CLASS = RecordColumn(
    "code",
    "Track class",
    "The class of track, which decides the rule that applies",
    "(fra)?(track|trk)?(class|cls)|classoftrack",
    spellings=track_class_spellings,
)
_PASSENGER = RecordColumn(
    "flag",
    "Passenger trains",
    "Whether the segment carries regularly scheduled passenger trains",
    "(passengers?|psgr|pax)(route|service|traffic|flag)?",
)
_HAZMAT = RecordColumn(
    "flag",
    "Hazardous materials",
    f"Whether the segment is on a hazardous materials route. {HAZMAT_ROUTE}",
    "(hazmat|hazardous(materials?)?)(route|traffic|flag)?",
    hint=f"{HAZMAT_ROUTE}.",
)
_DIVISION = RecordColumn(
    "identifier", "Division", "The railroad division, for the annual report", f"(division|div)({ID}|name)?"
)
_SUBDIVISION = RecordColumn(
    "identifier",
    "Subdivision",
    "The subdivision, for the annual report. By default, the line. In a file with no other column for the line, this "
    "header gives the line",
    f"(subdivision|subdiv|sub)({ID}|name)?",
    spare=True,
)
_EFFECTIVE_FROM = RecordColumn(
    "date",
    "Effective from",
    "The first day on which this row is in force",
    "(effective|eff|valid)(from|start|date|dt)|(start|from)date|effective",
)
_EFFECTIVE_TO = RecordColumn(
    "date",
    "Effective to",
    "The last day on which this row is in force. The segment's next row also ends it",
    "(effective|eff|valid)(to|end|until|through|thru)|(end|to|expiry)date",
    open_ended=True,
)


@dataclass(frozen=True)
class Segments(Stretches):
    """The rows of the `segments` table."""

    segment_id: Annotated[Texts, _SEGMENT_ID]
    track_miles: Annotated[Floats, _TRACK_MILES]
    annual_mgt: Annotated[Floats, _ANNUAL_MGT]
    rail_age_mgt: Annotated[Floats, rail_age_column("The tonnage that the rail has carried since it was new")]
    rail_age_date: Annotated[Dates, _RAIL_AGE_DATE]
    track_class: Annotated[Texts, _TRACK_CLASS]
    passenger: Annotated[Flags, _PASSENGER]
    hazmat: Annotated[Flags, _HAZMAT]
    effective_from: Annotated[Dates, _EFFECTIVE_FROM]
    effective_to: Annotated[Dates, _EFFECTIVE_TO]
    division: Annotated[Texts, _DIVISION] = LEFT_OUT
    subdivision: Annotated[Texts, _SUBDIVISION] = LEFT_OUT
    rail_weight: Annotated[Texts, RAIL_WEIGHT] = LEFT_OUT
    year_rolled: Annotated[Ints, YEAR_ROLLED] = LEFT_OUT
    secondhand: Annotated[Flags, SECONDHAND] = LEFT_OUT


def in_force(segments: Segments) -> tuple[Dates, Dates]:
    """The first and last day of each row. A row that has not ended by its segment's next row ends the day before."""
    first = np.where(np.isnat(segments.effective_from), EARLIEST, segments.effective_from)
    last = np.where(np.isnat(segments.effective_to), LATEST, segments.effective_to)
    segment = _numbered(segments.segment_id)
    order = np.lexsort((first, segment))
    earlier, later = order[:-1], order[1:]
    follows = (segment[earlier] == segment[later]) & (first[earlier] < first[later])
    last[earlier[follows]] = np.minimum(last[earlier[follows]], first[later[follows]] - 1)
    return first, last


def clashes(segments: Segments) -> Ints:
    """For each row, the position of a row that it clashes with, or -1.

    Two rows clash if they are in force at the same time, and are of the same segment or cover the same track.
    """
    other = np.full(len(segments), -1)
    if len(segments):
        _mark_shared_track(segments, other)
        _mark_shared_period(segments, other)
    return other


def _mark_shared_track(segments: Segments, other: Ints) -> None:
    first, last = in_force(segments)
    track = _numbered(segments.line) * len(segments) + _numbered(segments.track)
    # Mileposts with different letters can be compared only through the equations, which the plan does.
    letters, at_the_end = (
        segments.from_prefix + " " + segments.from_suffix,
        segments.to_prefix + " " + segments.to_suffix,
    )
    track = track * len(segments) + _numbered(letters)
    placed = np.flatnonzero((segments.line != "") & ~np.isnan(segments.from_mp) & (letters == at_the_end))
    order = placed[np.lexsort((segments.from_mp[placed], track[placed]))]
    # The rows are sorted by milepost, so one that ends before the k-th next row starts overlaps no later row either.
    reaching = np.arange(len(order))
    for step in range(1, len(order)):
        reaching = reaching[reaching + step < len(order)]
        low, high = order[reaching], order[reaching + step]
        overlap = (track[low] == track[high]) & (segments.from_mp[high] < segments.to_mp[low] - _TOUCHING_MILES)
        if not overlap.any():
            return
        reaching = reaching[overlap]
        clash = overlap & (first[low] <= last[high]) & (first[high] <= last[low])
        other[low[clash]], other[high[clash]] = high[clash], low[clash]


def _mark_shared_period(segments: Segments, other: Ints) -> None:
    first, _ = in_force(segments)
    segment = _numbered(segments.segment_id)
    order = np.lexsort((first, segment))
    earlier, later = order[:-1], order[1:]
    # Many exports end a row on the day when the next begins. That is allowed, and the day belongs to the later row.
    overlap = (first[earlier] == first[later]) | (segments.effective_to[earlier] > first[later])
    clash = overlap & (segment[earlier] == segment[later])
    other[earlier[clash]], other[later[clash]] = later[clash], earlier[clash]


def _numbered(texts: Texts) -> Ints:
    names, which = numbered_texts(map(str.casefold, texts.tolist()))
    return np.argsort(np.argsort(np.array(names, object)))[which]


def _explain_clash(segments: Segments, row: int, other: int, source: str) -> tuple[str, ...]:
    name, other_name = segments.segment_id[row], segments.segment_id[other]
    if name.casefold() == other_name.casefold():
        return (
            "Segment {} has another row in force at the same time{}. Correct {field:effective_to}.",
            other_name,
            source,
        )
    return (
        "Segment {} overlaps {}{} on the same line and track. "
        "Give each its {field:track}, correct the mileposts, or end one of the segments with {field:effective_to}.",
        *(name, other_name, source),
    )


def _check_values(rows: RowsToCheck) -> None:
    columns = rows.columns
    unmeasured = np.isnan(columns["from_mp"]) & np.isnan(columns["track_miles"])
    cause = "The segment has no length. Give {field:from_mp} and {field:to_mp}, or {field:track_miles}."
    rows.refuse(unmeasured, cause, "from_mp")
    empty = np.all([columns[f"from_{part}"] == columns[f"to_{part}"] for part in ("mp", "prefix", "suffix")], axis=0)
    rows.refuse(empty, "The segment ends where it starts. Correct one of its mileposts.", "to_mp")
    rows.refuse(columns["track_miles"] == 0, "{field:track_miles} must be more than 0.", "track_miles")
    backwards = columns["effective_to"] < columns["effective_from"]
    rows.refuse(
        backwards, "{field:effective_to} is before {field:effective_from}. Correct one of them.", "effective_to"
    )


TABLE = RecordTable(
    name="segments",
    record_name="segment",
    description="A segment has one row for each period in which its limits and class stayed the same.",
    rows=Segments,
    place=replace(STRETCH, required=False, may_have_no_length=False),
    dated=None,  # `in_force` decides which rows apply on a day
    key=RecordKey(
        ("segment_id", "effective_from"), advice="Keep one row, or give each its own {field:effective_from}."
    ),
    file_names="segment",
    example={
        "segment_id": "A",
        "line": "1",
        "track": "1",
        "from_mp": 0,
        "to_mp": 30,
        "annual_mgt": 40,
        "rail_age_mgt": 400,
        "track_class": 4,
    },
    needs_one_of=("from_mp+to_mp|track_miles",),
    check_values=_check_values,
    clashes=Clashes(clashes, _explain_clash),
    columns_once_unread=("division", "subdivision"),
    dated_when_stored=("rail_age_mgt", "rail_age_date"),
    listed_by="effective_from",
)
