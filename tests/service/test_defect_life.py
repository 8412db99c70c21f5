"""Verifying a suspect, and a defect's time line, through the API and the client."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from fastapi.testclient import TestClient

from railcadence_client.connection import Connection
from railcadence_client.network import Network as ClientNetwork
from service.app import create_app
from service.context import Context
from service.settings import Settings
from store import schema
from store.database import Database
from tests.plan.building import SEGMENT, run
from tests.service.stored import Network

TRACK = SEGMENT | {"passenger": False, "hazmat": False}
SUSPECT = {"line": "1", "milepost": 5, "suspect_id": "S1", "indicated_at": "2025-03-01T08:00", "method": "continuous"}
SMALL = {"type": "detail_fracture", "size_pct": 20}
FOUND = {"outcome": "defect", "verified_at": "2025-03-02T22:00", "verified_by": "Section 4", **SMALL}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def in_process(request, tmp_path_factory):
    """A client of the application with no workers, on each kind of database."""
    on_sqlite = request.param == "sqlite"
    target = (
        tmp_path_factory.mktemp("life") / "a.db" if on_sqlite else request.getfixturevalue("postgresql").new_database()
    )
    with closing(Database(target)) as database:
        schema.upgrade(database)
        yield TestClient(create_app(Context(Settings(), database, lambda: None)), base_url="http://127.0.0.1")


@pytest.fixture
def network(in_process):
    network = Network(in_process, time_zone="America/Chicago")
    network.post("segments", [TRACK])
    network.post("tests", [run("2025-03-01")])
    network.post("suspects", [SUSPECT | SMALL])
    return network


only_sqlite = pytest.mark.parametrize("in_process", ["sqlite"], indirect=True)


def steps(network, as_of, table="defects"):
    life = network.get(f"{table}/1/timeline", as_of=as_of)
    return [(each["step"], each["state"], each["due_date"]) for each in life["steps"]], life["next_step"]


def act(network, *rows):
    network.post("actions", [{"defect_id": "S1", "date": f"2025-03-{day:02}", **row} for day, row in rows])


def test_a_verification_stores_the_suspect_and_its_defect_in_one_write(network):
    assert (
        network.post("suspects/1/verify", FOUND | {"size_pct": 101}, expect=422)["errors"][0]["pointer"] == "/size_pct"
    )
    answer = network.post("suspects/1/verify", FOUND | {"verified_at": "2025-03-03T04:00Z"}, key="once")
    assert answer == network.post("suspects/1/verify", FOUND | {"verified_at": "2025-03-03T04:00Z"}, key="once")
    [suspect], [defect] = network.rows("suspects"), network.rows("defects")
    assert suspect["import_id"] == defect["import_id"] == answer["import_id"]
    assert (suspect["outcome"], suspect["defect_id"], suspect["verified_by"]) == ("defect", "S1", "Section 4")
    assert (defect["date"], defect["milepost"], defect["found_by"]) == ("2025-03-02", 5, "test")
    assert "already has an outcome" in network.post("suspects/1/verify", FOUND, expect=409)["detail"]


@only_sqlite
@pytest.mark.parametrize(
    ("body", "status", "says"),
    [
        ({"outcome": "defect"}, 422, "Give the type"),
        ({"outcome": "no_defect", "size_pct": 20}, 422, "No defect was found"),
        (FOUND | {"verified_at": "2025-03-01T07:59"}, 422, "before it was indicated"),
        (FOUND | {"verified_at": "2199-01-01T00:00"}, 422, "no later than now"),
        (FOUND | {"verified_at": "yesterday"}, 422, "a date and time"),
        (FOUND | {"revision": 2}, 409, "Someone changed"),
        (FOUND | {"verified_at": "2025-03-01T13:59Z"}, 422, "before it was indicated"),
        (FOUND | {"type": "split_web"}, 422, "/length_in"),
        (FOUND | {"defect_record": 1}, 422, "none of the defects near"),
        (FOUND | {"defect_id": "Taken"}, 409, "Another defect has this number"),
    ],
)
def test_a_refused_verification_stores_nothing(network, body, status, says):
    network.post("defects", [{"line": "1", "milepost": 9, "date": "2025-03-02", "defect_id": "Taken", "size_pct": 70}])
    assert says in str(network.post("suspects/1/verify", body, expect=status))
    assert [[row["revision"] for row in network.rows(table)] for table in ("suspects", "defects")] == [[1], [1]]


@only_sqlite
@pytest.mark.parametrize(
    ("answer", "numbers"), [({"defect_record": 1}, ["26-150"]), ({"new_defect": True}, ["26-150", "S1"])]
)
def test_a_defect_that_may_already_be_on_record_is_asked_about(network, answer, numbers):
    logged = {"line": "1", "milepost": 5.08, "date": "2025-03-02", "defect_id": "26-150", "found_by": "test"}
    network.post("defects", [logged | SMALL])
    assert "defect 26-150" in network.post("suspects/1/verify", FOUND, expect=409)["detail"]
    network.post("suspects/1/verify", FOUND | answer, dry_run=True)
    network.post("suspects/1/verify", FOUND | answer)
    assert [row["defect_id"] for row in network.rows("defects")] == numbers
    assert network.get("suspects/1/timeline")["defect_record"] == len(numbers)


@only_sqlite
def test_a_suspect_that_the_vendor_confirms_restricts_speed_until_its_defect_is_recorded(network):
    network.post("suspects", [SUSPECT | {"type": "DF", "size_pct": 70, "outcome": "defect"}])
    [restriction] = [each for each in network.get("restrictions")["restrictions"] if each["kind"] == "suspect"]
    assert (restriction["speed_limit_mph"], network.get("suspects/1/timeline")["next_step"]) == (10, "found")


@only_sqlite
def test_each_step_that_note_c_requires_stands_beside_its_record(network):
    indicated = [("indication", "done", None)]
    assert steps(network, "2025-03-01", "suspects") == (
        [*indicated, ("verification", "due", "2025-03-04")],
        "verification",
    )
    network.post("suspects/1/verify", FOUND)
    found = [*indicated, ("verification", "done", "2025-03-04"), ("found", "done", None)]
    waiting = [("bars", "due", "2025-03-12"), ("repair", "open", None)]
    to_slow = [("slow_order", "due", "2025-03-02"), ("slow_order", "due", "2025-03-07")]
    assert steps(network, "2025-03-02") == ([*found, *to_slow, *waiting], "slow_order")

    # 50 mph holds for four days, 30 until the bars are late, and then 10.
    act(network, (2, {"action": "slow_order", "speed_mph": 50}), (8, {"action": "slow_order", "speed_mph": 30}))
    slowed = [*found, ("slow_order", "done", "2025-03-02"), ("slow_order", "late", "2025-03-07")]
    assert steps(network, "2025-03-12") == ([*slowed, *waiting], "bars")
    assert steps(network, "2025-03-13")[0][-3:-1] == [
        ("slow_order", "due", "2025-03-13"),
        ("bars", "overdue", "2025-03-12"),
    ]

    plug = {"action": "replaced", "plug": "used", "plug_tested_date": "2025-01-01", "plug_mgt": 29}
    act(network, (14, {"action": "barred"}), (20, plug))
    assert steps(network, "2025-03-20", "suspects")[0][-5:] == [
        ("slow_order", "not_recorded", "2025-03-13"),
        ("bars", "late", "2025-03-12"),
        ("slow_order", "done", "2025-03-14"),
        ("repair", "done", None),
        ("plug_test", "due", "2025-03-30"),
    ]
    network.post("tests", [run("2025-03-31")])
    life = network.get("defects/1/timeline")
    assert (life["steps"][-1]["state"], life["next_step"], life["open_defect"], life["plug"]) == (
        "late",
        None,
        None,
        None,
    )
    assert [each["kind"] for each in life["violations"]] == ["late_remedy", "plug_rail"]
    assert sorted(each["record"] for each in life["steps"] if each["table"] == "actions") == [1, 2, 3, 4]


@only_sqlite
def test_inspections_each_have_their_deadline_and_a_defect_on_no_segment_has_a_time_line(network):
    split = {"line": "Yard", "milepost": 1, "date": "2025-03-01", "defect_id": "S1", "type": "VSH", "length_in": 3}
    network.post("defects", [split | {"found_by": "test"}])
    act(network, (20, {"action": "reinspected"}))
    inspections = [each for each in steps(network, "2025-04-01")[0] if each[0] == "reinspection"]
    assert inspections == [("reinspection", "done", "2025-03-31"), ("reinspection", "due", "2025-04-19")]


@only_sqlite
def test_a_record_that_is_missing_void_or_later_has_no_time_line(network):
    def refusal(path, **query):
        answer = network.client.get(f"{network.url}/{path}/timeline", params=query)
        assert answer.status_code == 404
        return answer.json()["detail"]

    assert "no record 1" in refusal("defects/1")
    assert "dated after 2025-02-28" in refusal("suspects/1", as_of="2025-02-28")
    network.post("suspects/1/void", {"reason": "Entered twice"})
    assert "is void" in refusal("suspects/1")


@only_sqlite
def test_the_client_keeps_the_time_of_a_suspect(network):
    network.client.base_url = "http://127.0.0.1/v1"
    own, now = ClientNetwork(Connection(network.client, 0), network.name), datetime.now(UTC).replace(microsecond=0)
    [row] = own.push("suspects", [SUSPECT | SMALL | {"milepost": 6, "indicated_at": now - timedelta(hours=2)}])["rows"]
    verify_by = own.timeline("suspects", row["id"])["open_suspect"]["verify_by"]
    assert datetime.fromisoformat(verify_by) == now + timedelta(hours=82)
    assert own.verify(row["id"], "no_defect", verified_at=now)["defect"] is None
    assert own.timeline("suspects", row["id"])["next_step"] is None
