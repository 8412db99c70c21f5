"""A segment that is previewed from the records near it must match its entry in the whole network's plan."""

import json
from dataclasses import replace
from datetime import date

import pytest

from models.days import day_of
from models.records import TABLES, Segments
from models.records.tables import slow_orders
from scenarios.plan.make import make_plan
from scenarios.plan.network_settings import NetworkSettings
from service.networks import segment_preview
from service.networks.plan_reading import PlanReading, latest_first
from service.networks.segment_preview import PREVIEWED_FIELDS, SegmentPreview, read_for_preview, repairs_are_recorded
from service.records.offering import offer_records
from service.records.pending_write import WriteAnswer
from service.records.writing import Caller, write_records
from store import networks
from store.record_fields import as_rows
from tests.plan.building import SEGMENT, defect, month, records, run

AS_OF = date(2025, 6, 30)
AGED = SEGMENT | {"rail_age_mgt": 400, "rail_age_date": "2024-01-01"}
RECORDS = records(
    segments=[
        AGED | {"to_mp": 25, "effective_to": "2024-05-31"},
        AGED | {"effective_from": "2024-06-01"},
        AGED | {"segment_id": "B", "from_mp": 20, "to_mp": 45, "effective_from": "2024-06-01", "track_class": "5"},
        AGED | {"segment_id": "Élan", "line": "Öst", "track": "2"},
        AGED | {"segment_id": "Yard", "line": None, "from_mp": None, "to_mp": None, "track_miles": 3},
    ],
    tonnage=[month(2025, number, 4 + number, to_mp=45) for number in range(1, 8)],
    tests=[
        *(run(day, 0, 45) for day in ("2024-02-01", "2024-07-01", "2024-11-01", "2025-08-01")),
        run("2025-03-01", 0, 7),
        run("2025-03-02", 7.5, 45, line=None, segment_id="a"),  # it names A, and reaches over B
        run("2025-01-10", line="ÖST"),
        {"segment_id": "yard", "date": "2025-02-02"},
    ],
    defects=[
        defect("2024-03-01", 22, repaired_date="2024-03-01"),
        defect("2025-03-02", 20, "test", size_pct=30, defect_id="On-The-Boundary"),
        defect("2025-03-02", 12, "test", size_pct=30, defect_id="Mended"),
        defect("2025-06-20", 3),
        defect("2025-06-21", 3, line="öst", track="2", size_pct=10),
        {"segment_id": "Yard", "date": "2025-06-01", "found_by": "service"},
    ],
    actions=[
        {"defect_id": "on-the-boundary", "date": "2025-03-03", "action": "barred"},
        {"line": "1", "milepost": 12, "date": "2025-03-03", "action": "repaired"},
    ],
    relays=[run("2025-01-01", 15, 30)],
)


@pytest.fixture(autouse=True)
def today_is_the_plans_date(monkeypatch):
    monkeypatch.setattr(segment_preview, "local_day", lambda moment, zone: day_of(AS_OF))


def stored(database, given):
    with database.write() as connection:
        number = networks.add(connection, "n", settings=NetworkSettings().model_dump_json(), created_at=0).number
    write_records(database, "n", Caller(), lambda write: offer_records(write, given) or WriteAnswer(), kind="import")
    return number


def assert_previews_match(database, given, *, proposed=False):
    network, plan = stored(database, given), make_plan(given, AS_OF, today=AS_OF)
    reading = PlanReading(plan.model_dump_json())
    for row, planned in zip(reading.rows, plan.segments, strict=True):
        with database.read() as connection:
            _, near = read_for_preview(connection, network, [row], proposed=proposed)
            knows_repairs = repairs_are_recorded(connection, networks.by_name(connection, "n"))
        preview = SegmentPreview(near, AS_OF, plan.settings.policy(), repairs_recorded=knows_repairs)
        history = preview.history(row.segment_id)
        assert reading.entry(row.segment_id.upper()) == planned
        assert (row.verdict, row.worst_reason()) == (planned.verdict, next(iter(planned.reasons), None))
        own, whole = (
            json.loads(each.model_dump_json(include=PREVIEWED_FIELDS)) for each in (preview.entry(history), planned)
        )
        assert own == whole
        assert sorted(str(each.listed) for each in preview.open_defects(history)) == sorted(
            map(str, planned.open_defects)
        )
        assert sum(map(len, near.values())) < sum(len(given.rows_of(table)) for table in TABLES.values())
    assert (list(reading.reasons), list(reading.violations)) == (
        plan.reasons,
        sorted(plan.violations, key=latest_first),
    )
    return plan


@pytest.mark.parametrize("proposed", [False, True])
def test_each_segments_preview_matches_the_whole_plan(database, proposed):
    given = replace(RECORDS, segments=Segments.of()) if proposed else RECORDS
    plan = assert_previews_match(database, given, proposed=proposed)
    assert sum(len(entry.open_defects) for entry in plan.segments) >= 3


TWO_LINES = [SEGMENT, SEGMENT | {"segment_id": "Far", "line": "2"}]
TESTED = [run(day, line=line) for day in ("2024-12-01", "2025-05-01") for line in "12"]
CRACK = defect("2025-05-01", 5, "test", size_pct=30, defect_id="D1")


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        ({"defects": [CRACK]}, "no_repairs_recorded"),
        ({"defects": [CRACK, defect("2025-05-01", 6, line="2", repaired_date="2025-05-01")]}, "defect_overdue"),
        (
            {"defects": [CRACK], "actions": [{"line": "2", "milepost": 1, "date": "2025-05-02", "action": "barred"}]},
            "defect_overdue",
        ),
        (
            {
                "defects": [CRACK, CRACK | {"line": "2"}],
                "actions": [{"defect_id": "D1", "date": "2025-05-02", "action": "repaired"}],
            },
            "defect_overdue",
        ),
        ({"defects": [CRACK | {"date": "2026-05-01"}]}, "future_record"),
        ({"defects": [CRACK | {"repaired_date": "2026-05-01"}]}, "future_record"),
        ({"tonnage": [month(2025, 9, 3)]}, "future_record"),
        ({"tonnage": [month(2025, 7, 40) | {"forecast": True}]}, "test_due_soon"),
        (
            {
                "segments": [
                    SEGMENT | {"effective_to": "2025-06-30"},
                    SEGMENT | {"effective_from": "2025-07-01", "annual_mgt": 500},
                    TWO_LINES[1],
                ]
            },
            "test_due_soon",
        ),
    ],
)
def test_a_preview_knows_what_lies_elsewhere_or_ahead(database, tables, code):
    plan = assert_previews_match(database, records(**{"segments": TWO_LINES, "tests": TESTED} | tables))
    assert code in [reason.code for reason in plan.segments[0].reasons]


def test_a_preview_knows_that_a_slow_order_protects_a_gap(database):
    tests = [run("2023-01-01"), *(run(day, 0.5) for day in ("2023-09-01", "2024-06-01", "2025-03-01"))]
    order = {"line": "1", "from_mp": 0, "to_mp": 1, "date": "2025-01-01", "speed_mph": 25}
    given = replace(records(segments=TWO_LINES, tests=tests), slow_orders=as_rows(slow_orders.TABLE, [order]))
    entry = assert_previews_match(database, given).segments[0]
    assert ([gap.protected for gap in entry.gaps], len(entry.violations) > 0) == ([True], True)
