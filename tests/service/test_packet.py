"""The inspector's packet, through the API."""

import io
import json
from datetime import date
from functools import partial

import openpyxl
import pytest

from models.records import TABLES
from railcadence_client import Client
from scenarios.packet.make import make_packet
from scenarios.packet.query import PacketQuery
from scenarios.packet.sources import Authorship, RecordTrail
from scenarios.plan.make import make_plan
from scenarios.plan.numbered_network import NUMBERED_TABLES, NumberedNetwork
from scenarios.plan.settings import PlanSettings
from scenarios.restrictions.make import make_restrictions
from service.demo.example import LAST_DAY, example_railroad
from service.networks.reports import packet_json
from service.records.voiding import void_record
from service.records.writing import Caller, write_records
from store import networks
from store.record_fields import as_rows
from tests.service.field_story import AT, SEGMENTS, TRACK, YEAR, action, defect, network_with, order, run, story
from tests.service.test_segment_preview import RECORDS, stored


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_it_tells_a_defects_whole_story_and_marks_the_late_step(api):
    network = story(api)
    packet = network.get("packet", segment_id="k1", **YEAR)
    assert (packet["title"], packet["owner_name"], packet["records_revision"]) == ("Segment K1", "Kaw Valley", 5)
    assert columns(packet["runs"], "date", "from_mp", "to_mp", "method", "operator", "entered_by") == [
        ("2025-03-03", 100, 140, "continuous", "", "Bo Reyes"),
        ("2025-06-01", 100, 140, "stop_and_verify", "Ames", "Bo Reyes"),
    ]
    assert columns(packet["suspects"], "indicated_at", "verify_by", "verified_at", "outcome", "defect_id", "late") == [
        ("2025-03-03T08:00-06:00", "2025-03-06T20:00:00-06:00", "2025-03-06T22:00-06:00", "defect", "D1", True)
    ]
    (found,) = packet["defects"]
    assert columns([found], "first_remedy", "first_remedy_date", "closed_on") == [
        ("slow_order", "2025-03-06", "2025-04-01")
    ]
    assert columns(found["steps"], "kind", "date", "late") == [
        ("indicated", "2025-03-03", False),
        ("verified", "2025-03-06", True),
        ("found", "2025-03-06", False),
        ("slow_order", "2025-03-06", False),
        ("barred", "2025-03-08", False),
        ("replaced", "2025-04-01", False),
        ("plug_tested", "2025-06-01", False),
    ]
    assert "2 hours late" in found["steps"][1]["violation"]
    assert "used plug, last tested 2024-05-01, 20 MGT" in found["steps"][5]["description"]
    assert columns(packet["violations"], "kind") == [("late_verification",)]
    assert {each["code"]: each["records"] for each in packet["shortfalls"]} == {
        "no_operator": 1,
        "no_purpose": 1,
        "no_start_and_end_time": 1,
        "stored_late": 2,
    }
    assert network.get("packet", segment_id="K2", **YEAR)["defects"] == []

    def between(first, last):
        return network.get("packet", segment_id="K1", from_date=first, to_date=last)

    before = between("2025-01-01", "2025-03-05")
    assert columns(before["suspects"], "outcome", "verified_at", "verified_by", "defect_id", "late") == [
        ("open", None, "", "", False)
    ]
    assert before["defects"] == before["violations"] == []
    (still_open,) = between("2025-03-10", "2025-03-20")["defects"]
    assert (still_open["status"], still_open["closed_on"], still_open["steps"][-1]["kind"]) == ("open", None, "barred")
    assert len(between("2025-05-01", "2025-05-20")["defects"]) == 1  # its plug was waiting
    assert between("2025-06-02", "2025-07-01")["defects"] == []


def test_late_bars_and_a_late_plug_are_marked_on_the_step_that_ended_them(api):
    used = {"plug": "used", "plug_tested_date": "2024-05-01", "plug_mgt": 29}
    network = network_with(
        api,
        tests=[run("2025-03-03"), run("2025-06-01", 100, 110)],
        defects=[defect(f"D{n}", "2025-03-03", milepost) for n, milepost in enumerate((101, 102, 115, 116), 1)],
        actions=[
            action("D1", "2025-03-20", "barred"),
            *(action(number, "2025-03-03", "replaced", **used) for number in ("D2", "D3", "D4")),
        ],
        slow_orders=[order("2025-04-01", 115.9, 116.1, 25, lifted_date="2026-02-01")],
    )
    packet = network.get("packet", line="K", from_date="2025-01-01", to_date="2025-06-30")
    assert [[step["kind"] for step in each["steps"] if step["late"]] for each in packet["defects"]] == [
        ["barred"],
        ["plug_tested"],
        ["not_done"],
        ["slow_order"],
    ]
    assert packet["defects"][0]["lacks"] == ["slow order at the speed required"]
    assert "2026-02-01" not in str(packet["defects"])
    plan = network.get(f"plans/{network.plan('2025-06-30')}")
    assert packet["violations"] == plan["violations"]


def test_stretches_with_no_valid_search_and_failure_rates(api):
    broken = {"found_by": "service", "broken": True}
    failures = [("2024-02-01", 103), ("2025-02-01", 101), ("2025-04-01", 102), ("2025-05-01", 118)]
    network = network_with(
        api,
        tests=[
            *(run("2024-01-10"), run("2024-09-01"), run("2025-03-03", 100, 110), run("2025-03-03", 110.5, 140)),
            *(run("2025-03-03", 104, 104.2, valid=False), run("2025-04-20", 103, 105)),
        ],
        defects=[defect(f"F{at}", day, at, repaired_date=day, **broken) for day, at in failures],
        relays=[AT | {"date": "2025-08-01", "from_mp": 117, "to_mp": 119}],
        slow_orders=[order("2025-03-04", 110, 111, 25)],
    )
    packet = network.get("packet", segment_id="K1", from_date="2024-12-01", to_date="2025-09-30")
    assert columns(packet["no_valid_search"], "from_mp", "to_mp", "cause", "searched_on", "slow_order_mph") == [
        (104, 104.2, "invalid_run", "2025-04-20", None),
        (110, 110.5, "left_out", None, 25),
    ]
    names = "from_date", "counted_through", "service_failures", "left_out_as_relaid", "rate", "target", "result"
    assert columns(packet["failure_rates"], *names) == [
        ("2024-01-01", "2024-12-31", 1, 0, 1 / 20, 0.09, "met"),
        ("2025-01-01", "2025-09-30", 2, 1, 2 / 20, 0.09, "over_target"),
    ]
    assert columns(packet["failure_rates"][1]["failures"], "defect_id", "relaid_on") == [
        ("F101", None),
        ("F102", None),
        ("F118", "2025-08-01"),
    ]


def test_every_amendment_is_shown_even_of_records_that_have_gone(api):
    rows = [defect(f"D{n}", "2025-03-03", at, external_id=f"e{n}") for n, at in enumerate((101, 102, 103, 130), 1)]
    month = AT | {"from_mp": 100, "to_mp": 140, "year": 2025, "month": 2}
    network = network_with(
        api, defects=rows, actions=[action("D3", "2025-03-04", "barred")], tonnage=[month | {"mgt": 3}]
    )
    network.post("defects", [rows[0] | {"milepost": 125}, rows[3] | {"size_pct": 18}], person="Mo")
    voided = network.post("defects/2/void", {"reason": "Entered twice"}, person="Vi")
    network.post(f"imports/{voided['import_id']}/void", {"reason": "It was not"})
    network.post("actions/1/void", {"reason": "Wrong rail"}, person="Vi")
    network.post("tonnage", [month | {"mgt": 4}], person="Mo")
    packet = network.get("packet", segment_id="K1", **YEAR)
    assert columns(packet["defects"], "defect_id") == [("D2",), ("D3",)]
    assert columns(packet["amendments"], "kind", "table", "record_id", "author", "reason", "is_void") == [
        ("correction", "defects", 1, "Mo", "", False),
        ("void", "defects", 2, "Vi", "Entered twice", True),
        ("undo", "defects", 2, "", "It was not", False),
        ("void", "actions", 1, "Vi", "Wrong rail", True),
        ("correction", "tonnage", 1, "Mo", "", False),
    ]
    assert packet["amendments"][0]["changes"] == [{"column": "milepost", "old": 101, "new": 125}]
    assert {"column": "size_pct", "old": 15, "new": None} in packet["amendments"][1]["changes"]
    assert "no_amendment_author" in str(packet["shortfalls"])
    other = network.get("packet", segment_id="K2", **YEAR)["amendments"]
    assert columns(other, "table", "record_id") == [("defects", 1), ("defects", 4), ("tonnage", 1)]
    assert network.get("packet", segment_id="K1", from_date="2024-01-01", to_date="2024-12-31")["amendments"] == []


@pytest.mark.long
def test_amendments_and_authors_are_read_from_either_database(database):
    stored(database, RECORDS)
    work = partial(void_record, table="defects", record=3, revision=1)
    write_records(database, "n", Caller("Vi"), work, kind="void", reason="Entered twice")
    with database.read() as connection:
        network = networks.by_name(connection, "n")
    packet = json.loads(packet_json(database, network, PacketQuery(date(2025, 1, 1), date(2025, 6, 30), "A")))
    assert columns(packet["amendments"], "kind", "record_id", "author") == [("void", 3, "Vi")]
    assert columns(packet["defects"], "record_id", "milepost") == [(4, 3)]


@pytest.mark.long
def test_ended_segments_aliases_prefixes_and_records_on_no_segment(api):
    branch = {"line": "Branch", "track": "1"}
    network = network_with(
        api,
        segments=[
            SEGMENTS[0] | {"effective_to": "2025-05-31"},
            SEGMENTS[1],
            TRACK | branch | {"segment_id": "P1", "from_mp": "P 0", "to_mp": "P 10"},
        ],
        aliases=[{"name_of": "line", "alias": "Kaw Sub", "means": "K"}],
        tests=[run("2025-03-03", line="Kaw Sub"), run("2025-03-04", 150, 151, valid=False)],
        defects=[
            defect("Ended", "2025-03-03", 105, line="Kaw Sub", repaired_date="2025-03-30"),
            defect("Beyond", "2025-03-03", 160),
            defect("Siding", "2025-03-03", 106, track="9"),
            defect("Prefixed", "2025-03-03", "P 6.07", **branch),
        ],
        actions=[action("Nobody", "2025-04-01", "barred"), action("Prefixed", "2025-03-04", "barred")],
    )
    ended = network.get("packet", segment_id="K1", **YEAR)
    assert columns(ended["defects"], "defect_id", "segment_id", "late") == [
        ("Ended", "K1", True),
        ("Siding", None, True),
    ]
    assert columns(ended["failure_rates"], "counted_through") == [("2025-05-31",)]
    assert columns(ended["unmatched_actions"], "defect_id") == [("Nobody",)]
    assert "leaves out 2 records" in ended["notes"][0]
    line = network.get("packet", line="kaw sub", **YEAR)
    assert columns(line["defects"], "defect_id") == [("Ended",), ("Siding",), ("Beyond",)]
    assert columns(line["runs"], "segment_id") == [("K1, K2",), (None,)]
    assert (150, "invalid_run") in columns(line["no_valid_search"], "from_mp", "cause")
    prefixed = network.get("packet", line="Branch", track="1", **YEAR)
    assert columns(prefixed["defects"], "milepost_prefix", "milepost", "first_remedy") == [("P", 6.07, "barred")]
    assert (
        network.get("packet", **YEAR)["violations"] == network.get(f"plans/{network.plan('2025-12-31')}")["violations"]
    )


def test_an_equation_and_records_for_both_tracks(api):
    days = [
        AT | {"from_mp": 100, "to_mp": 120, "year": 2025, "month": 2, "single_day": "2025-02-03", "mgt": mgt}
        for mgt in (0.1, 0.2)
    ]
    network = network_with(
        api,
        segments=[SEGMENTS[0], SEGMENTS[0] | {"segment_id": "K1-2", "track": "2"}],
        equations=[{"line": "K", "back_mp": 105, "ahead_mp": 107}],
        tests=[run("2025-03-03", 100, 120, track="Both"), run("2025-03-03", 110, 111, valid=False)],
        defects=[defect("D1", "2025-03-03", 112)],
        actions=[action("D1", "2025-03-03", "barred")],
        slow_orders=[order("2025-03-03", 111.9, 112.1, 25, track="Both")],
        tonnage=days[:1],
    )
    network.post("tonnage", days[1:])
    network.post("tests", [run("2025-03-03", 100, 120, track="Both", operator="Bell")])
    packet = network.get("packet", line="K", track="1", **YEAR)
    assert columns(packet["runs"], "segment_id", "from_mp", "operator") == [("K1", 100, "Bell"), ("K1", 110, "Ames")]
    assert columns(packet["no_valid_search"], "from_mp", "to_mp") == [(110, 111)]
    assert columns(packet["failure_rates"], "track_miles") == [(18,)]
    assert "MP 111.9 to 112.1" in packet["defects"][0]["steps"][1]["description"]
    assert columns(packet["amendments"], "table") == [("tonnage",), ("tests",)]
    restrictions = network.get("restrictions", as_of="2025-03-20")["restrictions"]
    assert columns(restrictions, "track", "kind", "from_mp") == [
        ("1", "untested_stretch", 110),
        ("1", "defect", 111.9),
        ("2", "slow_order", 111.9),
    ]


def test_the_workbook_holds_the_packet_and_keeps_text_as_text(api):
    network = story(api)
    network.post("tests", [run("2025-07-01", operator="=1+1")])
    network.post("defects/1/void", {"reason": "Checking"})
    network.post("defects", [defect("D2", "2025-07-01", 101, repaired_date="2025-07-01")])
    answer = api.get(f"{network.url}/packet", params={"line": "K", "format": "xlsx", **YEAR})
    book = openpyxl.load_workbook(io.BytesIO(answer.content))

    def column(sheet, name):
        return next(cells[1:] for cells in book[sheet].columns if cells[0].value == name)

    assert [(cell.value, cell.data_type) for cell in column("Runs", "Operator")][1:] == [("Ames", "s"), ("=1+1", "s")]
    assert [cell.value for cell in column("Steps", "Kind")] == ["Found", "Repaired"]
    assert [cell.value for cell in column("Amendments", "Reason")] == ["Checking"]
    assert 112.2 in [cell.value for cell in column("Amended values", "Old")]


def test_the_client_gets_the_packet_and_the_restrictions(server):
    with Client(server.url) as client:
        network = client.network(story(server.client).name)
        assert network.packet(line="K", track="1", to_date=date(2025, 12, 31))["defects"][0]["defect_id"] == "D1"
        assert network.restrictions(line="K", as_of=date(2025, 3, 10))["restrictions"][0]["speed_limit_mph"] == 30
        assert network.export_packet(segment_id="K1").startswith(b"PK")
        assert b"Defect D1" in network.export_restrictions("csv", as_of=date(2025, 3, 10))


def test_a_request_that_cannot_be_met_names_its_cause(api):
    network = network_with(api)
    for query, cause in [
        ({"segment_id": "K9"}, 'no segment "K9"'),
        ({"line": "Z"}, 'no line "Z"'),
        ({"line": "K", "track": "7"}, 'no track "7"'),
        ({"track": "1"}, "needs its line"),
        ({"segment_id": "K1", "line": "K"}, "not both"),
        ({"from_date": "2025-02-01", "to_date": "2025-01-01"}, "is after"),
        ({"to_date": "2025-02-30"}, "no such day"),
    ]:
        answer = api.get(f"{network.url}/packet", params=query)
        assert (answer.status_code, cause in answer.json()["detail"]) == (422, True), answer.text
    packet = network.get("packet", segment_id="K1", to_date="2200-01-01")
    assert packet["to_date"] == packet["made_at"][:10]
    assert network.get("packet", segment_id="K1", to_date="2025-06-30")["from_date"] == "2023-06-30"


@pytest.mark.long
def test_the_packet_and_the_restrictions_agree_with_the_plan_of_the_example_railroad():
    records, settings = example_railroad(), PlanSettings()
    ids = {table: range(1, len(getattr(records, table)) + 1) for table in NUMBERED_TABLES}
    write = Authorship(1, 0, None, None, None, None)
    trail = RecordTrail({table: dict.fromkeys(ids[table], write) for table in ids}, {table: {} for table in TABLES})
    numbered, plan = NumberedNetwork(records, ids, LAST_DAY, settings, 2e9), make_plan(records, LAST_DAY)
    packet = make_packet(PacketQuery(date(2015, 1, 1), LAST_DAY), numbered, trail, as_rows, name="n", revision=1)
    assert packet.violations == plan.violations
    assert sum(each.status == "open" for each in packet.defects) == len(plan.open_defects)
    rates = {each.segment_id: each.rate for each in packet.failure_rates if each.to_date == LAST_DAY}
    assert rates == {each.segment_id: each.service_failure_rate for each in plan.segments}
    kinds = [each.kind for each in make_restrictions(numbered, name="n", revision=1).restrictions]
    assert kinds.count("defect") == sum(each.restricts_speed or each.urgent for each in plan.open_defects)
    assert kinds.count("untested_stretch") == sum(each.overdue or each.protected for each in plan.gaps)
