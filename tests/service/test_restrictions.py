"""The speed restrictions in force, through the API."""

import time
from datetime import UTC, datetime

import pytest

from tests.access.keyed import in_this_process
from tests.service.field_story import AT, SEGMENTS, TRACK, action, defect, network_with, order, run, story
from tests.web.networks import csv_rows

DAY = "2025-06-10"
SPEEDS = "kind", "from_mp", "to_mp", "speed_limit_mph", "passenger_speed_limit_mph", "supervised", "covered"


def listed(answer, *names):
    return [tuple(row[name] for name in names) for row in answer["restrictions"]]


def test_each_cause_is_listed_once_with_its_speed(api):
    suspect = AT | {"method": "continuous", "type": "detail_fracture", "size_pct": 15}
    network = network_with(
        api,
        tests=[run("2024-01-01"), run("2025-06-01", 100, 125), run("2025-06-01", 125.5, 130), run("2025-06-01", 130.4)],
        defects=[
            defect("Open", "2025-06-01", 101),
            defect("Ordered", "2025-06-01", 103),
            defect("Acted", "2025-06-01", 105),
            defect("Broken", "2025-06-09", 107, broken=True, found_by="service"),
            defect("Unknown", "2025-06-01", 109, size_pct=None),
            defect("Plugged", "2025-06-01", 111),
            defect("Mended", "2025-06-01", 112, repaired_date="2025-06-02"),
            defect("Small", "2025-06-01", 113, size_pct=2),
            defect("Adrift", "2025-06-01", 170),
        ],
        actions=[
            action("Acted", "2025-06-01", "slow_order", speed_mph=40),
            action("Small", "2025-06-03", "slow_order", speed_mph=45),
            action("Plugged", "2025-06-02", "replaced", plug="used"),
        ],
        suspects=[
            suspect | {"suspect_id": "Late", "milepost": 115, "indicated_at": "2025-06-01T08:00"},
            suspect | {"suspect_id": "InTime", "milepost": 116, "indicated_at": "2025-06-10T08:00"},
            suspect | {"suspect_id": "Parted", "milepost": 117, "indicated_at": "2025-06-10T08:00", "broken": True},
        ],
        slow_orders=[
            order("2025-06-01", 102.9, 103.1, 25),
            order("2025-06-02", 118, 122, 40),
            order("2025-06-01", 130, 130.4, 25),
            order("2025-05-01", 135, 136, 10, lifted_date=DAY),
        ],
    )
    answer = network.get("restrictions", as_of=DAY)
    assert listed(answer, *SPEEDS) == [
        ("defect", 101, 101, 30, 30, False, False),
        ("defect", 102.9, 103.1, 25, 25, False, True),
        ("defect", 105, 105, 30, 30, False, False),
        ("defect", 107, 107, 10, 10, True, False),
        ("defect", 109, 109, None, None, False, False),
        ("plug", 111, 111, 25, 30, False, False),
        ("slow_order", 113, 113, 45, 45, False, True),
        ("suspect", 115, 115, 30, 30, False, False),
        ("suspect", 117, 117, 10, 10, True, False),
        ("slow_order", 118, 122, 40, 40, False, True),
        ("untested_stretch", 125, 125.5, 25, 25, False, False),
        ("untested_stretch", 130, 130.4, 25, 25, False, True),
        ("defect", 170, 170, 10, None, False, False),
    ]
    rows = {row["from_mp"]: row for row in answer["restrictions"]}
    assert [rows[at]["since"] for at in (101, 111, 113, 115)] == [
        "2025-06-01",
        "2025-06-02",
        "2025-06-03",
        "2025-06-04",
    ]
    assert (rows[101]["record_id"], rows[105]["slow_order_mph"], rows[118]["segment_id"]) == (1, 40, "K1, K2")
    assert "remedy is unknown" in rows[109]["doubt"]
    assert "no segment" in rows[170]["doubt"]
    assert (answer["is_past"], answer["open_defects_known"]) == (True, True)
    exported = csv_rows(api.get(f"{network.url}/restrictions", params={"as_of": DAY, "format": "csv"}).content)
    assert [(row["kind"], float(row["from_mp"])) for row in exported[:13]] == listed(answer, "kind", "from_mp")


def test_it_says_when_open_defects_cannot_be_known_and_refuses_an_unknown_line(api):
    network = network_with(
        api,
        segments=[*SEGMENTS, TRACK | {"segment_id": "B1", "line": "B", "from_mp": 0, "to_mp": 5}],
        aliases=[{"name_of": "line", "alias": "Kaw Sub", "means": "K"}],
        tests=[run("2025-06-01")],
        defects=[defect("D1", "2025-06-01", 101)],
        slow_orders=[order("2025-06-01", 104, 105, 25, line="Kaw Sub"), order("2025-06-01", 1, 2, 25, line="Typo")],
    )
    answer = network.get("restrictions", as_of=DAY, line="kaw sub")
    assert (answer["line"], listed(answer, "line", "from_mp")) == ("K", [("K", 104)])
    assert [each["code"] for each in answer["doubts"]] == ["open_defects_unknown", "on_no_segment_elsewhere"]
    address = f"{network.url}/restrictions"
    assert "cannot show which defects are open" in api.get(address, params={"format": "csv"}).text
    assert api.get(address, params={"format": "xlsx"}).content.startswith(b"PK")
    assert [api.get(address, params=each).status_code for each in ({"line": "Z"}, {"as_of": "2200-01-01"})] == [422] * 2


@pytest.mark.long
def test_a_large_network_gives_the_same_answers_from_a_subprocess(tmp_path, monkeypatch, forked_subprocesses):
    monkeypatch.setattr("service.networks.reports._MANY_RECORDS", 0)
    monkeypatch.setattr("service.http.reports._LARGE_PACKET_BYTES", 0)
    with in_this_process(tmp_path) as client:
        network = story(client)
        assert listed(network.get("restrictions", as_of="2025-03-10"), "defect_id", "covered") == [("D1", True)]
        assert "Verified by Cy Dunn" in client.get(f"/networks/{network.name}/packet?line=K&to_date=2025-12-31").text
        assert client.get(f"{network.url}/packet?line=K&format=xlsx").content.startswith(b"PK")
        assert client.get(f"{network.url}/packet?line=Z").status_code == 422


def test_a_new_defect_and_a_newly_late_suspect_are_listed_at_once(tmp_path, monkeypatch):
    noon = datetime(2025, 6, 10, 17, tzinfo=UTC).timestamp()
    suspect = {"milepost": 115, "type": "detail_fracture", "size_pct": 15, "indicated_at": f"{DAY}T09:00"}
    with in_this_process(tmp_path) as client:
        network = network_with(client, tests=[run(DAY)], suspects=[AT | suspect])

        def kinds_at(seconds):
            monkeypatch.setattr(time, "time", lambda: noon + seconds)
            return [kind for (kind,) in listed(network.get("restrictions"), "kind")]

        assert kinds_at(0) == []
        assert network.get("restrictions")["holds_until"] == f"{DAY}T13:00:00-05:00"
        assert kinds_at(3599) == []
        assert kinds_at(3601) == ["suspect"]
        network.post("defects", [defect("D1", DAY, 101)])
        network.post("actions", [action("D1", DAY, "barred")])
        assert kinds_at(3602) == ["defect", "suspect"]


def test_a_rail_under_note_a2_must_be_watched_once_its_inspection_has_run_out(api):
    defects = [defect(name, "2025-06-07", at, size_pct=70) for name, at in (("Lapsed", 101), ("Seen", 102))]
    network = network_with(
        api, tests=[run("2025-06-01")], defects=defects, actions=[action("Seen", DAY, "reinspected")]
    )
    rows = listed(network.get("restrictions", as_of=DAY), "defect_id", "speed_limit_mph", "supervised", "cause")
    assert [(*row[:3], "inspection has run out" in row[3]) for row in rows] == [
        ("Lapsed", 10, True, True),
        ("Seen", 10, False, False),
    ]
    plan = network.get(f"plans/{network.plan(DAY)}")
    assert [each["supervised"] for each in plan["open_defects"]] == [True, False]


def test_no_listed_speed_is_above_the_tracks_own(api):
    network = network_with(
        api,
        tests=[run("2025-06-01")],
        defects=[defect("Small", "2025-06-01", 113, size_pct=2)],
        actions=[action("Small", "2025-06-03", "slow_order", speed_mph=100)],
        slow_orders=[order("2025-06-02", at, at + 1, mph) for at, mph in ((101, 100), (103, 70), (105, 60))],
    )
    names = "speed_limit_mph", "passenger_speed_limit_mph", "slow_order_mph", "doubt"
    rows = listed(network.get("restrictions", as_of=DAY), *names)
    # 49 CFR 213.9 allows 60 mph for freight on class 4, and 80 for passengers.
    assert [(*row[:3], "may be mistyped" in row[3]) for row in rows] == [
        (60, 80, 100, True),
        (60, 70, 70, False),
        (60, 60, 60, False),
        (60, 80, 100, True),
    ]
    warnings = [
        each
        for segment in api.get(f"/v1/jobs/{network.plan(DAY)}/result").json()["segments"]
        for each in segment["warnings"]
    ]
    assert ["of 100 mph" in each["message"] for each in warnings if each["code"] == "slow_order_too_fast"] == [True]


@pytest.mark.parametrize("found", ["2025-06-01", DAY])
def test_a_size_that_may_be_a_fraction_is_restricted_as_one(api, found):
    defects = [defect("Meant", found, 103, size_pct=70), defect("Typed", found, 113, size_pct=0.7)]
    defects.append(defect("Mended", "2025-06-01", 112, repaired_date="2025-06-02"))
    network = network_with(api, tests=[run("2025-06-01")], defects=defects)
    meant, typed = listed(network.get("restrictions", as_of=DAY), "required_mph", "supervised", "from_mp", "doubt")
    assert typed[:3] == (*meant[:2], 113)
    assert typed[3] == "The size of 0.7% recorded for it may have been meant as 70%. This row takes it as that."
