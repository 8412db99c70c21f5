"""The `defects` table: the rail defects that were found, by a test or in service."""

import re
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from models.days import Dates
from models.numerics import Floats, Ints
from models.records import units
from models.records.arrays import LEFT_OUT, NO, UNKNOWN, YES, Flags, Texts, is_blank, is_missing
from models.records.columns import (
    CAR,
    DEFECT_LENGTH,
    DEFECT_SIZE,
    NOT_IN_FILES,
    TIME_OF_DAY,
    VENDOR,
    RecordColumn,
    date_column,
    defect_id_column,
    degree_column,
    rail_column,
)
from models.records.dating import ByDay
from models.records.declaration import EntryForm, HeaderDoubt, RecordTable, RowsToCheck
from models.records.defect_marks import DEFECT_MARKS
from models.records.defect_types import BREAK_OF_ANY_TYPE, TYPE_SPELLINGS, possible_types, railroads_code, type_in_words
from models.records.keys import KeyVariant, RecordKey
from models.records.marks import as_words
from models.records.places import POINT, POINT_COLUMNS, TRACK_COLUMNS, AtMileposts, letters_of
from models.records.sizes import note_small_sizes
from models.records.spellings import DEFECT, FOUND, RAIL_SIDES, YES_OR_NO, date_headers, spelt, squashed

_TYPE = RecordColumn(
    "open_code",
    "Type",
    "The type of defect. A code that is not known is kept, in capitals",
    f"{DEFECT}(type|typ|kind)(code|cd)?|{DEFECT}(code|cd)|type(code)?",
    vague_headers=f"{DEFECT}|kind|code",
    spellings=TYPE_SPELLINGS,
    in_words=type_in_words,
    kept_codes=BREAK_OF_ANY_TYPE,
    phrase="{}",
)
# Ways of finding a defect that show that the rail had parted. A service failure is a broken rail by its definition, in
# 49 CFR 213.237(j)(3).
_FOUND_BROKEN = (
    "sf servicefailure inservicefailure servicebreak break broke broken brokenrail railbreak railbroke brokenrails "
    "tracklight trackcircuit trackindication trackoccupancy occupancy signal signals signalindication signalsystem "
    "redblock redsignal derailment"
)
_FOUND_BY_EYE = (
    "visual visually visualinspection walking walkinginspection walk trackwalker patrol trackpatrol footpatrol "
    "hirail hyrail hirailinspection trackinspection trackinspector"
)
_BROKEN_TYPE = f"{_FOUND_BROKEN.replace(' ', '|')}|{BREAK_OF_ANY_TYPE}"
_FOUND_BY = RecordColumn(
    "code",
    "Found by",
    "test for a detected defect, which an internal rail test found. service for a defect found in any other way. "
    "Words such as track light and visual are read as service, and also say whether the rail was broken",
    "(found|detected|discovered)by|how(found|detected)|detectionmethod",
    vague_headers="source",
    spellings=spelt(
        {
            "test": "t tested detected detector detectorcar testcar railtest ut ultrasonic",
            "service": f"s inservice servicedefect crew traincrew {_FOUND_BROKEN} {_FOUND_BY_EYE}",
        }
    ),
    phrase="Found in {lower}",
    any_spelling=True,
)
_TYPE_CODE = RecordColumn(
    "identifier",
    "Railroad's code",
    "The type as the railroad wrote it, if that is not our name for it",
    "typecode",
    part_of="type",
    spare=True,  # alone, this header gives the type
)
_SIZE_WORD = RecordColumn(
    "identifier",
    "Size in words",
    "A size such as S, M or Large. With no measurement, an open defect takes the strictest remedy short of a break",
    "sizeword",
    phrase="Size {}",
)
_CURVE_DEGREE = degree_column("The degree of curve at the defect", "curvature", incidental=True)
_DEPTH = RecordColumn(
    "number",
    "Depth, in",
    "The depth of the defect",
    f"({DEFECT}|crack)?depth",
    quantity=units.INCHES,
    most=12,
    phrase="{} in deep",
)
_BREAKOUT = RecordColumn("flag", "Breakout", "Whether a piece has broken out of the rail head", "(head)?breakout")
_BROKEN = RecordColumn(
    "flag",
    "Broken rail",
    "Whether the rail had parted. A broken rail takes the remedy for 100%, and only it can be a service failure",
    "(is|was)?(rail)?(broken|broke|parted)(rail)?(flag|yn)?|railbreak(flag|yn)?",
    vague_headers="break|servicefailure(flag|yn)?",
    opposite_headers="(rail)?(intact|whole|unbroken|notbroken)(rail)?|nobreak",
    spellings=YES_OR_NO | spelt({"yes": "x broken brokenrail broke break parted", "no": "notbroken unbroken intact"}),
    phrase="Broken rail",
    phrase_if_no="Not broken",
    hint="Yes if the rail had parted, whatever the size of its flaw.",
)
_REPAIRED = RecordColumn(
    "date",
    "Repaired on",
    "The day when the defect was repaired or removed",
    date_headers("repaired|repair|fixed|removed"),
    vague_headers="repaired",
    phrase="Repaired {}",
)


@dataclass(frozen=True)
class Defects(AtMileposts):
    """The rows of the `defects` table."""

    date: Annotated[Dates, date_column("The day when the defect was found", FOUND)]
    found_by: Annotated[Texts, _FOUND_BY]
    defect_id: Annotated[Texts, defect_id_column("The railroad's own number for the defect", vague_headers="id")]
    type: Annotated[Texts, _TYPE]
    size_pct: Annotated[Floats, DEFECT_SIZE]
    length_in: Annotated[Floats, DEFECT_LENGTH]
    depth_in: Annotated[Floats, _DEPTH]
    breakout: Annotated[Flags, _BREAKOUT]
    rail: Annotated[Texts, rail_column("Which rail the defect is in", RAIL_SIDES)]
    repaired_date: Annotated[Dates, _REPAIRED]
    broken: Annotated[Flags, _BROKEN] = LEFT_OUT
    record: Annotated[Ints, NOT_IN_FILES] = LEFT_OUT  # its id in the database, if an action points at it
    type_code: Annotated[Texts, _TYPE_CODE] = LEFT_OUT
    size_word: Annotated[Texts, _SIZE_WORD] = LEFT_OUT
    curve_degree: Annotated[Floats, _CURVE_DEGREE] = LEFT_OUT
    vendor: Annotated[Texts, VENDOR] = LEFT_OUT
    car: Annotated[Texts, replace(CAR, incidental=True)] = LEFT_OUT
    time: Annotated[Texts, TIME_OF_DAY] = LEFT_OUT
    written_date: Annotated[Dates, NOT_IN_FILES] = LEFT_OUT  # if a time zone moved `date`. It is never stored


def _check_values(rows: RowsToCheck) -> None:
    early = rows.columns["repaired_date"] < rows.columns["date"]
    rows.refuse(early, "The repair is dated before the defect was found. Correct one of the dates.", "repaired_date")
    _keep_type_codes(rows)
    _infer_broken(rows)
    note_small_sizes(rows)
    _read_failures_by_name(rows)


def _read_failures_by_name(rows: RowsToCheck) -> None:
    """Otherwise a rail that broke on the day of a test would be taken for a defect that the car had found."""
    name = as_words(rows.source_name)
    is_of_failures = re.search(r"\bservice failures?\b", name) and not re.search(r"\b(defects?|flaws?|and|all)\b", name)
    if is_of_failures and not rows.has_header("found_by"):
        unsaid = rows.columns["found_by"] == ""
        rows.note(unsaid, "Rows are read as found in service, because the name says that they are service failures")
        rows.columns["found_by"] = np.where(unsaid, "service", rows.columns["found_by"]).astype(object)


def _keep_type_codes(rows: RowsToCheck) -> None:
    columns = rows.columns
    written = rows.written_as("type", railroads_code)
    if (kept := (written != "") & (columns["type"] != "") & is_missing(columns["type_code"])).any():
        columns["type_code"] = np.where(kept, written, columns["type_code"])
    untyped = rows.read_by("type_code", lambda code: "yes" * (len(possible_types("compound_fissure", code)) > 1))
    rows.note(
        ~is_missing(untyped) & (columns["type"] == "compound_fissure"),
        "Transverse defects of no stated type, such as TD, are read as compound fissures",
    )


def _size_word_says(word: str) -> str:
    found = re.fullmatch("(?P<broken>broken?(rail)?|break|parted)|(?P<breakout>(head)?breakout|bo)", squashed(word))
    return (found and found.lastgroup) or ""


def _infer_broken(rows: RowsToCheck) -> None:
    """Fill in `broken` from the words for the type and for how the defect was found. Any word for a break prevails."""
    columns, stated = rows.columns, rows.columns["broken"]
    said_broken = rows.says("found_by", _FOUND_BROKEN.replace(" ", "|")) | rows.says("type", _BROKEN_TYPE)
    size_says = rows.read_by("size_word", _size_word_says)
    if not is_blank(size_says):
        columns["breakout"] = np.where(size_says == "breakout", YES, columns["breakout"]).astype(np.int8)
    said_whole = rows.says("found_by", _FOUND_BY_EYE.replace(" ", "|")) & (stated == UNKNOWN)
    # The plan takes every ordinary break as broken, so only a "no" is overruled here, with a note.
    broken = said_broken | ((columns["type"] == "ordinary_break") & (said_whole | (stated == NO)))
    broken |= not is_blank(size_says) and size_says == "broken"
    rows.note(
        broken & (stated == NO), "Rows that say both that the rail was broken and that it was not are read as broken"
    )
    rows.note(broken & (stated == UNKNOWN), "Rows are read as broken rails, from their type or how they were found")
    rows.note(said_whole & ~broken, "Defects that were found by eye are read as not broken")
    columns["broken"] = np.select([broken, said_whole], [YES, NO], stated).astype(np.int8)
    if said_broken.any():
        columns["found_by"] = np.where(said_broken & (columns["found_by"] == ""), "service", columns["found_by"])


TABLE = RecordTable(
    name="defects",
    record_name="defect",
    description="Each row is one rail defect.",
    rows=Defects,
    # With no milepost, it takes a column of the defect's own to tell the file from any other with a line and a date.
    place=replace(POINT, needs=f"{POINT.needs}|line+type|line+defect_id|line+size_pct", needs_mileposts=False),
    dated=ByDay(),
    # A defect that has a number keeps its identity when its milepost or type is corrected. Defects that have none may
    # be alike in every column, so they are counted.
    key=RecordKey(
        (*TRACK_COLUMNS, "date", "milepost", "type", "defect_id"),
        variants=(
            KeyVariant(("defect_id", "line"), ("line", "track", "date", "defect_id")),
            KeyVariant(("defect_id",), (*TRACK_COLUMNS, "date", "defect_id")),
        ),
        optional=letters_of("milepost"),
        numbered=True,
        told_apart_by=("rail",),
        measurements=("size_pct", "length_in", "depth_in"),
    ),
    file_names="defect|flaw|break|failure",
    example={
        "segment_id": "A",
        "milepost": 12.4,
        "date": "2025-06-02",
        "defect_id": "D-1",
        "type": "DF",
        "size_pct": 20,
    },
    telltale_columns=("milepost", "defect_id", "found_by", "size_pct"),
    check_values=_check_values,
    header_doubts=(
        HeaderDoubt(
            "(is)?(not|un)(yet)?(repaired|fixed|closed)(flag|yn)?",
            "This column seems to say which defects are still open, but only a date in {field:repaired_date} closes "
            "one. If each repaired defect has its date and no other has, leave this column out",
            "null",
        ),
    ),
    marks=DEFECT_MARKS,
    lasting_flags=("broken",),
    columns_once_unread=("broken", "found_by", "rail", "type_code", "curve_degree", "vendor", "car", "time"),
    listed_first=(*POINT_COLUMNS, "defect_id", "size_pct", "length_in"),
    form=EntryForm(
        "A defect",
        "Save the defect",
        (
            *("date", "milepost", "type", "found_by", "broken"),
            *("size_pct", "length_in", "depth_in", "breakout", "rail", "defect_id"),
        ),
        required=("type", "found_by"),
        defaults={"found_by": "test"},
    ),
)
