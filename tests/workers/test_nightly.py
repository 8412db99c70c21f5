"""The nightly plan's timing, and plans as jobs."""

import json
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from functools import partial

import pytest

from scenarios.plan.network_settings import NetworkSettings
from store import jobs, networks, plans
from store.database import Database
from tests.live_server import eventually
from workers import subprocesses
from workers.network_jobs.plan import JOB, PlanRequest
from workers.network_runs import queue_network_job
from workers.nightly import start_nightly_plans
from workers.runner import ShardRunner
from workers.subprocesses import HeadStart, SubprocessDiedError, in_subprocess


def add_network(database, created, name="line", **settings):
    with database.write() as connection:
        text = NetworkSettings(**settings).model_dump_json()
        return networks.add(connection, name, settings=text, created_at=created.timestamp())


def dates_queued(database):
    with database.read() as connection:
        found = jobs.page(connection, status=None, name="plan", before=None, limit=100)
        return [json.loads(jobs.inputs_and_state(connection, job.number).inputs)["as_of"] for job in reversed(found)]


@pytest.mark.parametrize(
    ("first_day", "hour", "utc_hours"),
    [
        pytest.param(datetime(2025, 3, 7, 18, tzinfo=UTC), 2, [8, 8, 7], id="an hour that the clock skips"),
        pytest.param(datetime(2025, 10, 31, 18, tzinfo=UTC), 1, [6, 6, 7], id="an hour that the clock repeats"),
    ],
)
def test_the_nightly_plan_runs_once_a_day_across_a_daylight_saving_change(database, first_day, hour, utc_hours):
    add_network(database, first_day, time_zone="America/Chicago", nightly_hour=hour)
    started = []
    for moment in (first_day + timedelta(minutes=20 * step) for step in range(3 * 72)):
        start_nightly_plans(database, moment.timestamp())
        started += [moment.hour] * (len(dates_queued(database)) - len(started))
    assert (started, dates_queued(database)) == (
        utc_hours,
        [str(first_day.date() + timedelta(later)) for later in (1, 2, 3)],
    )


def test_many_schedulers_start_one_plan_and_downtime_is_caught_up_once(database):
    add_network(database, datetime(2025, 6, 1, 12, tzinfo=UTC))
    schedulers = [Database(database.target) for _ in range(8)]
    for moment in (
        datetime(2025, 6, 9, 1, tzinfo=UTC),
        datetime(2025, 6, 9, 15, tzinfo=UTC),
        datetime(2025, 6, 5, tzinfo=UTC),
    ):
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(partial(start_nightly_plans, now=moment.timestamp()), schedulers))
    assert dates_queued(database) == ["2025-06-08", "2025-06-09"]


def test_one_networks_invalid_settings_do_not_stop_other_networks_nightly_plans(database):
    spoilt, _ = (add_network(database, datetime(2025, 6, 1, 12, tzinfo=UTC), name) for name in ("east", "west"))
    with database.write() as connection:
        settings = json.dumps(json.loads(spoilt.settings) | {"due_soon_days": -1})
        networks.change(connection, spoilt.number, settings=settings)
    start_nightly_plans(database, datetime(2025, 6, 2, 12, tzinfo=UTC).timestamp())
    assert dates_queued(database) == ["2025-06-02"]
    with database.read() as connection:
        assert "due_soon_days" in networks.by_name(connection, "east").last_run_error


@pytest.mark.usefixtures("forked_subprocesses")
def test_a_failed_run_is_remembered_by_its_network_until_one_succeeds(database):
    network = add_network(database, datetime.now(UTC))

    def run(spoil):
        with database.write() as connection:
            job = queue_network_job(connection, JOB, network, PlanRequest(as_of=date(2025, 1, 1)))
            connection.exec_driver_sql(f"UPDATE jobs SET inputs = replace(inputs, '2025-01-01', '{spoil}')")
        ShardRunner(database, {}, 30).drain()
        with database.read() as connection:
            return networks.by_name(connection, "line").last_run_error, plans.by_id(connection, job.id)

    error, plan = run("2025-13-01")
    assert ("ValueError" in error, plan) == (True, None)
    error, plan = run("2025-01-01")
    assert (error, plan.as_of) == (None, date(2025, 1, 1))


def test_a_subprocess_returns_a_result_dies_or_is_killed():
    assert in_subprocess(os.getpid) != os.getpid()
    with pytest.raises(SubprocessDiedError, match="status 9"):
        in_subprocess(partial(os._exit, 9))
    with pytest.raises(ZeroDivisionError):  # it would otherwise sleep for an hour
        in_subprocess(partial(time.sleep, 3600), checkpoint=lambda: 1 / 0)


def test_a_subprocess_that_was_started_early_is_used_once_and_replaced_if_it_has_gone(monkeypatch):
    started, popen, head_start = [], subprocess.Popen, HeadStart(os.getpid)

    def noted(*given, **more):
        started.append(popen(*given, **more))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)
    head_start.get_ready()
    head_start.get_ready()
    assert [head_start.call(os.getpid, head_start.get_ready) for _ in range(2)] == [each.pid for each in started]
    head_start.get_ready()
    started[2].kill()
    started[2].wait()
    assert head_start.call(os.getpid, lambda: None) == started[3].pid
    monkeypatch.setattr(subprocesses, "MOST_WAITING_SECONDS", 0.01)
    head_start.get_ready()
    eventually(lambda: started[4].returncode)


def test_what_a_subprocess_prints_does_not_spoil_its_result():
    assert in_subprocess(partial(print, "noise", flush=True)) is None
