"""A stored network's verdict in its status, `check`, the metrics and the work list, and the budget's legal minimum."""

import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from fastapi.testclient import TestClient

from service.app import create_app
from service.context import Context
from service.settings import Settings
from store import schema
from store.database import Database
from tests.access.test_monitoring import metrics
from tests.live_server import railcadence_here
from tests.service.stored import Network
from tests.store.released.opening import released_database
from workers.nightly import start_nightly_plans
from workers.runner import ShardRunner
from workers.sweeper import Sweeper

TODAY = datetime.now(UTC).date()


def ago(days):
    return TODAY - timedelta(days)


def coal_line(api, *defects, last_test=101):
    """A planned network of one class 4 segment. Each defect is a row of its export."""
    network = Network(api)
    tests = "".join(f"Coal,1,100,130,{ago(last_test + days)}\n" for days in (0, 182, 364, 546))
    network.upload(
        (
            "segments.csv",
            "Segment,Subdivision,Track,Begin MP,End MP,Class,Hazmat,Passenger,Annual MGT,Cumulative MGT\n"
            "K1,Coal,1,100,130,4,Y,N,20,500\n",
        ),
        ("tests.csv", f"Subdivision,Track,Begin MP,End MP,Test Date\n{tests}"),
        (
            "defects.csv",
            "Defect No,Subdivision,Track,MP,Date Found,Found By,Defect Code,Size,Date Repaired\n"
            f"D0,Coal,1,101,{ago(283)},test,TDD,15,{ago(283)}\n" + "".join(f"{row},\n" for row in defects),
        ),
    )
    network.plan()
    return network


def check(server, network):
    done = railcadence_here("check", network.name, "--url", server.url)
    return done.returncode, done.stdout.splitlines()


@pytest.mark.parametrize(
    "defects",
    [
        pytest.param(
            [f"D1,Coal,1,110.2,{ago(54)},service,TDD,", f"D2,Coal,1,112.2,{ago(101)},test,TDC,100"], id="a broken rail"
        ),
        pytest.param([f"D1,Coal,Siding,110.2,{ago(101)},test,TDC,100"], id="a fissure on no segment"),
    ],
)
def test_a_defect_that_cannot_wait_makes_check_exit_3(server, defects):
    network = coal_line(server.client, *defects)
    code, (verdict, reason, *_) = check(server, network)
    assert (code, verdict, reason[:19]) == (3, f"{network.name}: ACT NOW", "  Act now: Defect D")
    status, urgent = network.get("status"), network.get("work", overdue=True, verdict="act_now")["work"]
    assert (next(iter(status)), status["verdict"], status["reasons"]) == ("verdict", "act_now", [])
    assert status["plan"]["overdue"] == status["verdict_reason_counts"]["act_now"] == len(defects)
    assert [item["speed_limit_mph"] for item in urgent] == [10] * len(defects)


def test_a_clear_network_stops_being_clear_when_its_plan_is_stale(server):
    def verdicts():
        listed = next(each for each in server.client.get("/v1/networks").json() if each["name"] == network.name)
        gauges = metrics(server.client)
        [gauge] = (name for name in ("clear", "check_records") if gauges[f"network_verdict{{{network.name},{name}}}"])
        return {network.get("status")["verdict"], listed["verdict"], network.get("work")["verdict"], gauge}

    assert Network(server.client).get("status")["verdict"] == "check_records"
    network = coal_line(server.client)
    assert (verdicts(), check(server, network)[0], network.get("status")["verdict_reasons"]) == ({"clear"}, 0, [])
    network.post("tonnage", [{"line": "Nowhere", "from_mp": 0, "to_mp": 9, "year": TODAY.year - 1, "mgt": 1}])
    assert (verdicts(), check(server, network)[0]) == ({"check_records"}, 4)
    assert network.get("plans")["plans"][0]["verdict"] == "clear"
    network.plan()
    assert (verdicts(), check(server, network)[0]) == ({"check_records"}, 3)


def test_the_status_caps_its_reasons_and_counts_them_all(api):
    network = coal_line(api, *(f"D{n},Coal,1,{100 + n},{ago(101)},test,TDC,100" for n in range(1, 26)))
    status = network.get("status")
    assert (len(status["verdict_reasons"]), status["verdict_reason_counts"]) == (20, {"act_now": 25})
    first = network.get("work", overdue=True, limit=20)
    assert len(network.get("work", overdue=True, cursor=first["next_cursor"])["work"]) == 5


@pytest.mark.usefixtures("forked_subprocesses")
@pytest.mark.parametrize(("overdue", "verdict", "exit_code"), [(1, "act_now", 3), (0, "check_records", 4)])
def test_a_plan_of_release_0_1_0_is_stale_keeps_its_alarm_and_is_replaced_once(tmp_path, overdue, verdict, exit_code):
    with closing(Database(released_database(tmp_path))) as database:
        schema.upgrade(database)
        with database.write() as connection:  # as if it had been made last night, and nothing had happened since
            for statement in (
                "DELETE FROM shards",
                "DELETE FROM jobs",
                f"UPDATE networks SET last_nightly_date = '{TODAY + timedelta(1)}', "
                "settings = json_set(settings, '$.time_zone', 'UTC', '$.max_quiet_days', json('{}'))",
                f"UPDATE plans SET as_of = '{TODAY}', records_revision = (SELECT revision FROM networks), "
                f"about = json_set(about, '$.overdue', {overdue}, '$.in_breach', 0)",
            ):
                connection.exec_driver_sql(statement)
        client = TestClient(create_app(Context(Settings(), database, lambda: None)), base_url="http://127.0.0.1")
        network = Network(client, "north")
        status = network.get("status")
        assert (status["verdict"], [reason["code"] for reason in status["reasons"]]) == (verdict, ["plan_outdated"])
        assert railcadence_here("check", "north", "--data-dir", tmp_path).returncode == exit_code
        assert {item["verdict"] for item in network.get("work")["work"]} <= {"act_now", "check_records"}
        for format in ("csv", "xlsx", "ics"):
            assert client.get(f"{network.url}/plans/latest", params={"format": format}).status_code == 200

        for _ in range(3):
            start_nightly_plans(database, time.time())
        Sweeper(database, 30).free_all()
        ShardRunner(database, {}, 30).drain()
        start_nightly_plans(database, time.time())
        assert (len(client.get("/v1/jobs").json()["jobs"]), network.get("status")["fresh"]) == (1, True)
        assert network.get("plans/latest/changes")["done"] == []


def test_the_budget_goes_by_the_heaviest_stretch_and_names_what_it_does_not_know(api):
    """A averages 27.6 MGT a year, but its last six miles carry 54, so the limit of 30 MGT needs two tests."""
    network, track = Network(api), {"line": "Main", "track": "1"}
    rail = track | {"track_class": 4, "passenger": False, "hazmat": False, "rail_age_mgt": 600}
    network.post(
        "segments",
        [
            rail | {"segment_id": "A", "from_mp": 0, "to_mp": 30, "rail_age_mgt": 300},
            rail | {"segment_id": "B", "from_mp": 30, "to_mp": 60},
            track | {"segment_id": "no class", "from_mp": 60, "to_mp": 90, "rail_age_mgt": 600},
            rail | {"segment_id": "no tonnage", "from_mp": 90, "to_mp": 120},
        ],
    )
    stretches = [(0, 24, 1.75), (24, 30, 4.5), (30, 90, 4.5)]
    network.post(
        "tonnage",
        [
            track | {"from_mp": start, "to_mp": end, "year": year, "month": month, "mgt": mgt}
            for start, end, mgt in stretches
            for year in (2024, 2025)
            for month in range(1, 13)
        ],
    )
    days = ("2024-11-03", "2025-05-04", "2025-11-02")
    network.post("tests", [track | {"from_mp": 0, "to_mp": 120, "date": day} for day in days])
    network.plan("2025-12-31")
    budget = network.post("test-budget", {"budget_test_miles": 150})
    assert [(row["segment_id"], row["tests_per_year"]) for row in budget["allocation"]] == [
        ("A", 2),
        ("B", 2),
        ("no class", 1),
    ]
    warnings = {warning["code"]: warning["message"] for warning in budget["warnings"]}
    assert '"no class"' in warnings["minimum_unknown"]
    assert '"no tonnage"' in warnings["segments_left_out"]
