"""The declarations of the record tables: stored keys, cutting records off at a day, and mistakes in a declaration."""

import pickle
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Annotated

import numpy as np
import pytest

from models.days import day_of
from models.network import records as released
from models.numerics import Floats
from models.records import TABLES, Records, Runs, Segments, Stretches, Texts, Tonnage
from models.records.arrays import LEFT_OUT
from models.records.columns import RecordColumn
from models.records.consistency import check_declaration, check_headers
from models.records.dating import ByDay
from models.records.declaration import EntryForm
from models.records.keys import KeyVariant, RecordKey, external_key
from models.records.places import POINT
from models.records.tables.relays import Relays

# Release 0.1.0 made these keys from these rows. "|" stands for the unit separator.
RELEASED_KEYS = {
    "segments": [
        ({"segment_id": "Straße", "line": "Süd", "track": "M1", "from_mp": 0.0, "to_mp": 2.5}, "strasse|"),
        ({"segment_id": "Ab", "effective_from": "2025-01-02"}, "ab|2025-01-02"),
    ],
    "tonnage": [
        ({"segment_id": "A", "year": 2025, "month": 3}, "a|||||2025|3"),
        ({"line": "Süd", "track": "M1", "from_mp": 0.0, "to_mp": 2.5, "year": 2025}, "|süd|m1|0.0|2.5|2025|"),
    ],
    "tests": [
        (
            {"line": "Süd", "track": "M1", "from_mp": 0.0, "to_mp": 2.5, "date": "2025-01-02", "valid": False},
            "|süd|m1|0.0|2.5|2025-01-02",
        ),
        ({"segment_id": "A", "date": "2025-01-02"}, "a|||||2025-01-02"),
    ],
    "defects": [
        (
            {"segment_id": "A", "line": "Süd", "track": "M1", "milepost": 3.25, "date": "2025-01-02", "defect_id": "X"},
            "süd|m1|2025-01-02|x",
        ),
        ({"segment_id": "A", "milepost": 3.0, "date": "2025-01-02", "defect_id": "X"}, "a|||2025-01-02|x"),
        (
            {"line": "Süd", "track": "M1", "milepost": 3.25, "date": "2025-01-02", "type": "XLEVEL"},
            "|süd|m1|2025-01-02|3.25|xlevel|",
        ),
        ({"segment_id": "A", "date": "2025-01-02"}, "a|||2025-01-02|||"),
    ],
    "actions": [
        ({"defect_id": "X", "date": "2025-01-02", "action": "barred"}, "||||x||2025-01-02|barred"),
        (
            {
                "line": "Süd",
                "track": "M1",
                "milepost": 3.25,
                "defect_date": "2025-01-02",
                "date": "2025-01-02",
                "action": "repaired",
            },
            "|süd|m1|3.25||2025-01-02|2025-01-02|repaired",
        ),
    ],
    "relays": [
        ({"segment_id": "A", "date": "2025-01-02"}, "a|||||2025-01-02|both"),
        (
            {"line": "Süd", "track": "M1", "from_mp": 0.0, "to_mp": 2.5, "date": "2025-01-02", "rail": "left"},
            "|süd|m1|0.0|2.5|2025-01-02|left",
        ),
    ],
}


@pytest.mark.parametrize("table", RELEASED_KEYS)
def test_stored_keys_are_those_of_the_release(table):  # a change would store every record again at its next import
    rows, keys = zip(*RELEASED_KEYS[table], strict=True)
    assert TABLES[table].key.stored(rows) == [key.replace("|", "\x1f") for key in keys]


def test_an_external_key_is_that_of_the_release():
    assert external_key("Run-9") == "external\x1fRun-9"


def test_a_variant_adds_a_column_to_a_key_without_changing_the_keys_of_rows_that_lack_it():
    old = RecordKey(("segment_id", "year"))
    new = replace(old, variants=(KeyVariant(("carrier",), (*old.columns, "carrier")),))
    rows = [{"segment_id": "A", "year": 2025}, {"segment_id": "A", "year": 2025, "carrier": "X"}]
    assert new.stored(rows) == [old.stored(rows)[0], "a\x1f2025\x1fx"]
    using, no_variant = new.rows_using(
        {
            "segment_id": np.array(["A", "A"], object),
            "year": np.array([2025] * 2),
            "carrier": np.array(["", "X"], object),
        }
    )
    assert [using["year"].tolist(), using["carrier"].tolist()] == [[True, True], [False, True]]
    assert no_variant.tolist() == [True, False]


def test_records_up_to_a_day_have_that_day_finished_periods_and_all_undated_rows():
    records = Records(
        Segments.of(segment_id="A", effective_from="2030-01-01"),
        Tonnage.of(year=[2024, 2025, 2025, 2025], month=[0, 0, 6, 7], mgt=[1, 2, 3, 4]),
        Runs.of(date=["2025-06-30", "2025-07-01"]),
    ).up_to(day_of(date(2025, 6, 30)))
    assert (len(records.segments), records.tonnage.mgt.tolist()) == (1, [1, 3])
    assert records.tests.date.tolist() == [date(2025, 6, 30)]


def test_the_released_module_keeps_its_names_and_constructors():
    names = "Actions Columns DEFECT_TYPES Dates DefectType Defects EARLIEST Flags LATEST NO Records Relays Runs"
    names += " Segments Stretches Texts Tonnage TrackClass UNKNOWN YES folded in_force"
    assert set(names.split()) <= set(vars(released))
    assert [each.name for each in fields(released.Records)][:6] == [*RELEASED_KEYS]
    assert list(released.Defects.__match_args__[3:8]) == [
        "milepost",
        "date",
        "found_by",
        "defect_id",
        "type",
    ]
    records = released.Records(tests=released.Runs.of(segment_id=["A", "B"], date="2025-01-02"))
    assert pickle.loads(pickle.dumps(records)).tests.segment_id.tolist() == ["A", "B"]


def relays_with(annotation):
    @dataclass(frozen=True)
    class Extended(Relays):
        weight: annotation = LEFT_OUT

    return {"rows": Extended}


class NotDecorated(Stretches):
    weight: Floats


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "a_name_that_is_too_long"}, "at most 16"),
        ({"description": ""}, "a description"),
        ({"rows": NotDecorated}, "@dataclass"),
        (relays_with(Floats), "Declare weight as Annotated"),
        (relays_with(Annotated[Texts, RecordColumn("date", "W", "W", "weight")]), "does not suit its kind"),
        (relays_with(Annotated[Floats, RecordColumn("number", "W", "W", "weight")]), "needs a quantity"),
        (relays_with(Annotated[Texts, RecordColumn("code", "W", "W", "weight")]), "List the values of weight"),
        (relays_with(Annotated[Texts, RecordColumn("identifier", "W", "W", "lbs")]), "its own template"),
        ({"place": None}, "set place"),
        ({"place": POINT}, "inherit from AtMileposts"),
        ({"dated": None}, "would use later records"),
        ({"dated": ByDay("rail")}, 'rail must be of the kind "date"'),
        ({"key": RecordKey(())}, "at least one column"),
        ({"key": RecordKey(("line", "dat"))}, 'key names "dat"'),
        ({"cautious_flag": "rail"}, 'kind "flag"'),
        ({"example": {"segment_id": "A"}}, "example must give date"),
        ({"form": EntryForm("A relay", "Save", ("rail",))}, "form must include date"),
    ],
)
def test_a_mistake_in_a_declaration_is_named(change, message):
    check = check_headers if "template" in message else check_declaration
    with pytest.raises(TypeError, match=message):
        check(replace(TABLES["relays"], **change))
