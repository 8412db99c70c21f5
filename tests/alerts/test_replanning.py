"""When a network plans itself again, and what becomes of those plans."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import icalendar
import pytest
from fastapi.testclient import TestClient

from service.app import create_app
from service.networks.status import changes_of, plan_the_night_before
from store import networks, plans
from store.database import DatabaseUnavailableError
from store.retention import REPLACED_PLAN_SECONDS
from tests.alerts.railroad import DAY, HOUR, NAME, defect, on_both_databases
from workers.replanning import MOST_GATHERING_SECONDS, Replanner, is_behind_its_writes
from workers.timed_alerts import LATE_SUSPECT_SECONDS

SUSPECT = {"line": "A", "milepost": 7, "method": "stop_and_verify", "type": "detail_fracture", "size_pct": 10}
SUSPECT |= {"indicated_at": "2026-03-06T11:00"}


def test_a_current_plan_follows_each_burst_of_writes_and_a_past_one_stays(railroad):
    railroad.scheduler = replace(railroad.scheduler, replan_after_writes=True)
    nightly = railroad.plan()
    for number in range(3):
        railroad.push("defects", defect(f"D{number}", milepost=number))
    assert (railroad.wait(), railroad.status().fresh, railroad.wait()) == (1, True, 0)
    with railroad.database.read() as connection:
        changes = changes_of(connection, networks.by_name(connection, NAME), "latest")
        network, latest = networks.by_name(connection, NAME), plans.by_id(connection, nightly)
    assert (changes.since, len(changes.new_defects)) == (nightly, 3)
    assert [is_behind_its_writes(network, latest, latest.as_of + timedelta(days)) for days in (1, 2)] == [True, False]


def test_between_its_turns_the_scheduler_notices_a_write_and_the_end_of_its_burst(railroad):
    railroad.scheduler = replace(railroad.scheduler, replan_after_writes=True)
    railroad.plan()
    railroad.wait()
    railroad.push("defects", defect("D0"))
    tried = []
    for _ in range(5):
        railroad.scheduler.glance()
        tried.append(railroad.work())
        railroad.now += 0.2
    assert (tried, railroad.status().fresh) == ([0, 0, 0, 1, 0], True)


def test_only_a_network_with_an_alert_is_planned_after_a_write_and_a_burst_makes_one_plan(railroad):
    railroad.push("defects", defect("D0"))
    assert railroad.wait() == 0
    railroad.add_alert()
    tried = []
    for number in range(MOST_GATHERING_SECONDS + 1):
        railroad.push("defects", defect(f"D{number}", milepost=number))
        railroad.scheduler.turn()
        tried.append(railroad.work())
        railroad.now += 1
    assert (tried, railroad.wait(), railroad.status().fresh) == ([0] * MOST_GATHERING_SECONDS + [1], 0, True)


@on_both_databases
def test_automatic_plans_replace_each_other_and_are_never_what_changes_are_counted_from(railroad):
    first = railroad.plan()
    railroad.add_alert()
    automatic = []
    for number in range(2):
        railroad.push("defects", defect(f"D{number}", milepost=number))
        railroad.wait()
        automatic.append(railroad.status().plan.id)
    last = railroad.plan()
    with railroad.database.read() as connection:
        assert [each.id for each in plans.page(connection, railroad.number, before=None, limit=9)] == [last, first]
        assert changes_of(connection, networks.by_name(connection, NAME), "latest").since == first
        assert all(plans.text(connection, plan_id, "result") for plan_id in automatic)
    railroad.wait(REPLACED_PLAN_SECONDS)
    assert railroad.query("SELECT id FROM plans ORDER BY number") == [(first,), (last,)]
    assert len(railroad.query("SELECT id FROM jobs")) == 2
    with railroad.database.read() as connection:  # a calendar takes an update only if this has risen
        assert plans.earlier_for_its_date(connection, plans.by_id(connection, last)) == 3
    railroad.push("defects", defect("D9"))
    railroad.wait()
    railroad.wait(DAY)
    with railroad.database.read() as connection:
        assert plan_the_night_before(connection, plans.by_id(connection, railroad.status().plan.id)).id == last


def test_an_automatic_job_does_not_count_against_a_callers_limit(railroad):
    railroad.add_alert()
    railroad.wait(workers=False)
    assert railroad.query("SELECT status FROM jobs") == [("queued",)]
    railroad.plan()  # as a caller who may have one job


@on_both_databases
def test_a_suspect_is_planned_without_any_alert_and_is_late_before_the_next_plan(railroad):
    railroad.push("suspects", SUSPECT | {"suspect_id": "S1"})
    assert railroad.wait() == 1
    assert (railroad.wait(3 * HOUR - 60), railroad.status().fresh) == (0, True)
    with TestClient(create_app(railroad.context()), base_url="http://localhost") as client:
        entries = icalendar.Calendar.from_ical(client.get(f"/v1/networks/{NAME}/calendar.ics").content).walk("VEVENT")
        railroad.now += 60
        assert "Act now <span" in client.get(f"/networks/{NAME}").text
    suspect, test = ([-alarm.TRIGGER.total_seconds() / HOUR for alarm in each.walk("VALARM")] for each in entries[:2])
    assert (entries[0].start, suspect, test) == (datetime(2026, 3, 6, 21, tzinfo=UTC), [12, 1], [7 * 24 - 9, 24 - 9])
    status = railroad.status()
    assert (status.verdict, [reason.code for reason in status.reasons]) == ("act_now", ["suspect_overdue"])
    assert (railroad.wait(), railroad.status().verdict, railroad.status().fresh) == (1, "act_now", True)
    railroad.push("suspects", SUSPECT | {"suspect_id": "S1", "verified_at": "2026-03-06T15:00", "outcome": "no_defect"})
    assert (railroad.wait(), railroad.status().verdict) == (1, "clear")


def test_suspects_at_one_place_are_told_apart_and_a_late_one_alerts_even_with_no_workers(railroad):
    railroad.add_alert()
    railroad.push("suspects", SUSPECT | {"external_id": "first"})
    railroad.wait()
    railroad.push("suspects", SUSPECT | {"external_id": "second", "indicated_at": "2026-03-06T10:00"})
    railroad.wait()
    first, second = (each["reasons"] for each in railroad.messages())
    assert (len(first), len(second), "14:00" in second[0]["message"]) == (1, 1, True)
    railroad.wait(2 * HOUR, workers=False)
    railroad.wait(LATE_SUSPECT_SECONDS, workers=False)
    railroad.wait()
    assert railroad.news() == [("plan.stale", "suspect_overdue"), ("reasons.new", "suspect_overdue")]


@pytest.mark.parametrize("step", ["glance", "turn"])
@pytest.mark.parametrize(("fault", "logged"), [(RuntimeError, 1), (DatabaseUnavailableError, 0)])
def test_the_scheduler_survives_a_failure_and_logs_any_but_an_outage(
    railroad, monkeypatch, caplog, step, fault, logged
):
    def fail(*_, **__):
        raise fault("It broke.")

    monkeypatch.setattr(Replanner, "start_plans", fail)
    getattr(railroad.scheduler, step)()
    assert caplog.text.count("A step of the scheduler failed") == logged
