"""The scheduler's removal of old jobs."""

import time
from datetime import date

import pytest

from scenarios.plan.network_settings import NetworkSettings
from store import jobs, networks, plans
from tests.workers.spelling import SpellingInputs, spelling
from workers.scheduler import Scheduler
from workers.submission import submit
from workers.sweeper import Sweeper

DAY = 86_400


def aged_job(database, status, days):
    """A job that was created a year ago. If its status is a final one, it ended `days` days ago."""
    job = submit(database, spelling(), SpellingInputs(rounds=["a"]))
    with database.write() as connection:
        if status not in jobs.UNFINISHED:
            jobs.end(connection, job.number, status)
        connection.exec_driver_sql(
            f"UPDATE jobs SET created_at = created_at - {365 * DAY}, finished_at = finished_at - {days * DAY}"
            f" WHERE number = {job.number}"
        )
    return job


@pytest.mark.parametrize(("keep_days", "left"), [(30, 2), (None, 5)])
def test_only_jobs_that_ended_long_enough_ago_are_removed_and_their_plans_are_kept(database, keep_days, left):
    ages = [("queued", 0), ("succeeded", 29.9), ("failed", 30.1), ("cancelled", 31), ("succeeded", 300)]
    made = [aged_job(database, *age) for age in ages]
    with database.write() as connection:
        network = networks.add(connection, "line", settings=NetworkSettings().model_dump_json(), created_at=time.time())
        texts = dict.fromkeys(("settings", "about", "standing", "result"), "{}")
        identity = {"id": made[-1].id, "network": network.number, "records_revision": 0, "created_at": 0}
        plans.add(connection, [], as_of=date(2025, 1, 1), **identity, **texts)
    Scheduler(database, Sweeper(database, 30), lambda: None, keep_days).turn()
    with database.read() as connection:
        assert [job for job in made if jobs.by_id(connection, job.id)] == made[:left]
        assert plans.text(connection, made[-1].id, "result") == "{}"
