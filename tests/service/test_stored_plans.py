"""Stored plans, their status and exports, `check`, and the demo."""

import io
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import icalendar
import openpyxl
import pytest

from service.demo import example
from tests.live_server import LiveServer, railcadence, railcadence_here
from tests.service.stored import REAL, SYNTHETIC, WITHOUT_SUSPECTS, Network, needs_real_exports

TODAY = datetime.now(UTC).date()
SEGMENT = {"segment_id": "A", "line": "1", "from_mp": 0, "to_mp": 20, "annual_mgt": 36.5, "track_class": 4}


@pytest.fixture(scope="module")
def synthetic(server):
    network = Network(server.client)
    network.upload(*WITHOUT_SUSPECTS)
    network.plan("2025-12-31")
    return network


def reasons(network):
    return [reason["code"] for reason in network.get("status")["reasons"]]


@pytest.mark.long
@pytest.mark.parametrize(
    ("files", "as_of"), [(SYNTHETIC, "2025-12-31"), pytest.param(REAL, "2013-12-31", marks=needs_real_exports)]
)
def test_a_stored_network_gives_the_commands_plan_byte_for_byte(api, files, as_of):
    network = Network(api)
    network.upload(*files)
    assert {outcome for counts in network.upload(*reversed(files))["tables"].values() for outcome in counts} == {
        "unchanged"
    }
    plan_id = network.plan(as_of)
    expected = railcadence("plan", *files, "--as-of", as_of, "--json", fresh=True).stdout.strip()
    assert api.get(f"/v1/jobs/{plan_id}/result").text == expected
    assert api.delete(f"/v1/jobs/{plan_id}").status_code == 204
    stored = network.get(f"plans/{plan_id}")
    assert (stored.pop("id"), stored.pop("records_revision"), stored.pop("data_through")["tonnage"]) == (
        plan_id,
        1,
        as_of,
    )
    assert stored.pop("created_at")
    assert stored == json.loads(expected)


def test_latest_is_never_displaced_by_a_past_or_a_future_date_and_status_says_why_it_is_stale(api):
    network = Network(api)
    assert (api.get(f"{network.url}/plans/latest").status_code, reasons(network)) == (404, ["no_plan_today"])
    network.post("segments", [SEGMENT | {"rail_age_mgt": 400}])
    _, todays = network.plan(), network.plan()
    past = network.plan(str(TODAY - timedelta(100)))
    network.plan(str(TODAY + timedelta(5)))
    assert (network.get("plans/latest")["id"], reasons(network)) == (todays, [])
    assert network.get(f"plans/{past}")["segments"][0]["rail_age_mgt"] == pytest.approx(
        390
    )  # stated on the import's day
    assert network.get(f"plans/{todays}/changes", since=past)["since"] == past
    first = network.get("plans", limit=3)
    assert [plan["id"] for plan in network.get("plans", cursor=first["next_cursor"])["plans"]] == [past]
    assert api.get(f"{Network(api).url}/plans/{todays}").status_code == 404

    api.put(network.url, json={"nightly_hour": 2, "max_quiet_days": {"tests": 1}})
    assert reasons(network) == []
    api.put(network.url, json={"due_soon_days": 7})
    network.post("tests", [{"segment_id": "A", "date": str(TODAY)}])
    assert reasons(network) == ["records_changed", "settings_changed"]
    assert network.get(f"plans/{todays}")["settings"]["due_soon_days"] == 30


def test_a_quiet_table_and_a_failed_run_make_it_stale(server):
    network = Network(server.client, max_quiet_days={"tests": 3, "segments": 3})
    network.post("segments", [SEGMENT])
    network.plan()

    def alter(statement):
        with closing(sqlite3.connect(server.folder / "railcadence.db", timeout=30)) as connection, connection:
            connection.execute(statement, [network.name])

    alter("UPDATE networks SET created_at = created_at - 4 * 86400, last_nightly_date = '2999-01-01' WHERE name = ?")
    alter("UPDATE networks SET last_run_error = 'out of memory' WHERE name = ?")
    assert reasons(network) == ["last_run_failed", "table_quiet"]
    network.post("tests", [{"segment_id": "A", "date": str(TODAY)}])
    network.plan()
    assert reasons(network) == []


def test_work_list_is_paged_and_filtered_and_its_ids_are_the_calendars(api, synthetic):
    everything = synthetic.get("work", limit=1000)["work"]
    assert [sum(item["kind"] == kind for item in everything) for kind in ("test", "gap", "defect")] == [42, 3, 6]
    first = synthetic.get("work", limit=30)
    assert first["work"] + synthetic.get("work", cursor=first["next_cursor"])["work"] == everything
    assert [
        item["segment_id"] for item in synthetic.get("work", kind="gap", line="l2", due_by="2025-12-31")["work"]
    ] == [example.GAP]
    assert {item["segment_id"] for item in synthetic.get("work", due_by="2025-12-30", kind="test")["work"]} >= {
        example.OVERDUE
    }
    feed = api.get(f"{synthetic.url}/plans/latest", params={"format": "ics"})
    assert feed.headers["content-type"].startswith("text/calendar")
    reports = synthetic.get("work", kind="report")["work"]
    assert example.MISSED_TARGET in {item["segment_id"] for item in reports}
    dated = {(item["work_id"], item["due_date"]) for item in everything + reports if item["due_date"]}
    events = icalendar.Calendar.from_ical(feed.content).events
    assert {(event["uid"], f"{event.start:%Y-%m-%d}") for event in events} == dated


def test_exports_are_the_commands(api, synthetic, tmp_path):
    railcadence(
        "plan",
        *WITHOUT_SUSPECTS,
        "--as-of=2025-12-31",
        "--out",
        tmp_path / "plan.csv",
        "--annual-report",
        tmp_path / "report.csv",
    )

    def export(**query):
        return api.get(f"{synthetic.url}/plans/latest", params=query).raise_for_status().content

    assert (export(format="csv"), export(report="annual")) == tuple(
        (tmp_path / name).read_bytes() for name in ("plan.csv", "report.csv")
    )
    workbook, plan = openpyxl.load_workbook(io.BytesIO(export(format="xlsx"))), synthetic.get("plans/latest")
    assert [workbook[name].max_row - 1 for name in ("Segments", "Reasons", "Violations")] == [
        len(plan[name]) for name in ("segments", "reasons", "violations")
    ]
    assert {workbook[name]["B1"].value for name in ("Segments", "Gaps", "Open defects")} == {"Verdict"}
    assert [cell.value for cell in workbook["About"][2]] == ["Verdict", "Act now"]
    headings = [cell.value for sheet in workbook for cell in sheet[1]]
    assert "Window: tonnage (MGT)" in headings
    assert [heading for heading in headings if "_" in heading or "." in heading] == []
    assert b",window.tonnage_mgt," in export(format="csv")


def test_budget_shares_miles_among_the_networks_own_segments(synthetic):
    plan = synthetic.get("plans/latest")
    lavish = synthetic.post("test-budget", {"budget_test_miles": 1e6, "objective": "cost"})
    assert [row["tests_per_year"] for row in lavish["allocation"]] == pytest.approx(
        [entry["optimal_tests_per_year"] for entry in plan["segments"]], abs=1
    )
    same_miles = synthetic.post("test-budget", {"budget_test_miles": lavish["today"]["test_miles"]})
    assert same_miles["total_breaks"] < same_miles["today"]["total_breaks"]
    assert (
        synthetic.post("test-budget", {"budget_test_miles": 10}, expect=422)["errors"][0]["pointer"]
        == "/budget_test_miles"
    )


def test_check_exits_1_when_it_cannot_tell(server, tmp_path):
    for options in (
        ["--url", server.url],
        ["--data-dir", server.folder],
        ["--data-dir", tmp_path],
        ["--url", f"{server.url}/docs"],
    ):
        done = railcadence_here("check", "nobody", *options)
        assert (done.returncode, done.stdout, done.stderr[:6]) == (1, "", "Error:")


@pytest.mark.long
def test_demo_is_planned_for_today_and_never_touches_a_users_network(tmp_path):
    with LiveServer(tmp_path, workers=0) as plain:
        Network(plain.client, "demo", nightly_hour=3).post("segments", [SEGMENT])
    with LiveServer(tmp_path, "--demo", workers=0) as first:
        assert "/v1/networks/demo-2/work" in first.log()
        demo = Network(first.client, "demo-2")
        assert (demo.get("status")["fresh"], demo.get("status")["plan"]["segments"]) == (True, 42)
        assert railcadence("check", "demo-2", "--url", first.url).returncode == 3
        demo.post("segments", [SEGMENT])
    with LiveServer(tmp_path, "--demo", workers=0) as second:
        listed = second.client.get("/v1/networks").json()
        assert [(each["name"], each["is_demo"]) for each in listed] == [
            ("demo", False),
            ("demo-2", False),
            ("demo-3", True),
        ]
        assert [len(Network(second.client, name).rows("segments")) for name in ("demo", "demo-2")] == [1, 43]
