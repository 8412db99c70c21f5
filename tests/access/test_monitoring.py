"""Metrics, health checks and logs, in normal running and during an outage."""

import json
import logging
import sqlite3
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from service.logs import LineFormatter
from store import networks
from tests.access.keyed import NEXT, SEGMENT, SIMULATION, bearer, in_this_process
from tests.live_server import SIMULATE, eventually


def metrics(client, headers=None):
    """Read by Prometheus's own parser, and named as in `name{value,value}`."""
    families = text_string_to_metric_families(client.get("/metrics", headers=headers).raise_for_status().text)
    return {
        each.name.removeprefix("railcadence_") + f"{{{','.join(each.labels.values())}}}".removesuffix("{}"): each.value
        for family in families
        for each in family.samples
    }


@contextmanager
def tables_out_of_reach(folder):
    def rename(statement):
        with closing(sqlite3.connect(folder / "railcadence.db")) as connection:
            connection.executescript("".join(statement.format(table) for table in ("keys", "jobs")))

    rename("ALTER TABLE {0} RENAME TO away_{0};")
    try:
        yield
    finally:
        rename("ALTER TABLE away_{0} RENAME TO {0};")


def test_metrics_report_requests_the_queue_and_the_nightly_plans(tmp_path):
    with in_this_process(tmp_path) as client:
        idle = metrics(client)
        assert [idle["jobs{queued}"], idle["queue_depth_shards"], idle["oldest_waiting_job_seconds"]] == [0, 0, 0]
        started, request = time.time(), {"track_miles": 20_000, "replicates": 1000}
        shards = client.post(f"{SIMULATE}?dry_run=true", json=request).json()["shards"]
        job = client.post(SIMULATE, json=request).headers["Location"]
        for path in (job, "/v1/jobs/one", "/v1/jobs/another", "/nowhere"):
            client.get(path)
        for name in ("north", "south"):
            client.put(f"/v1/networks/{name}", json={})
        with client.keys.database.write() as connection:
            networks.change(connection, networks.by_name(connection, "north").number, nightly_planned_at=started - 7200)
        time.sleep(0.01)
        busy, elapsed = metrics(client), time.time() - started + 0.01
    assert (busy["jobs{queued}"], busy["queue_depth_shards"], shards > 1) == (1, shards, True)
    assert 0 < busy["oldest_waiting_job_seconds"] <= elapsed
    assert 0 < busy["nightly_plan_age_seconds{south}"] <= elapsed
    assert 7200 < busy["nightly_plan_age_seconds{north}"] <= 7200 + elapsed
    counts = {"GET,/v1/jobs/{id},200": 1, "GET,/v1/jobs/{id},404": 2, "GET,unmatched,404": 1}
    assert {series: busy[f"request_duration_seconds_count{{{series}}}"] for series in counts} == counts


def test_through_an_outage_calculations_go_on_the_rest_is_503_and_it_recovers_by_itself(tmp_path):
    broker = SimpleNamespace(answers=True)
    with in_this_process(tmp_path, broker_answers=lambda: broker.answers) as client:
        key = bearer(client.keys.make("run"))
        eventually(lambda: client.post(NEXT, json=SEGMENT).status_code == 401)
        with tables_out_of_reach(tmp_path):
            eventually(lambda: "keys cannot be read" in client.get("/v1/jobs", headers=key).text)
            for refused in (client.get("/readyz"), client.get("/v1/jobs"), client.post(SIMULATE, json={}, headers=key)):
                assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
                assert "no such table" not in refused.text  # the cause is not for those with no key
            assert client.get("/healthz").status_code == 200
            assert [client.post(NEXT, json=SEGMENT, headers=each).status_code for each in (key, {})] == [200, 401]
            assert metrics(client, key)["database_up"] == 0
        assert client.post(SIMULATE, json={}, headers=key).status_code == 202
        assert client.get("/readyz").json() == {"status": "ok"}

        broker.answers = False
        assert "broker does not answer" in client.get("/readyz").json()["detail"]
        assert [metrics(client, key)[name] for name in ("database_up", "broker_up")] == [1, 0]


def test_an_internal_error_is_a_500_whose_request_id_finds_its_cause_in_the_log(tmp_path, monkeypatch, caplog):
    caplog.handler.setFormatter(LineFormatter(as_text=False))
    monkeypatch.setattr("service.api.calculations.read_json", lambda *arguments, **options: 1 / 0)
    with in_this_process(tmp_path) as client:
        answer = client.post(NEXT, json=SEGMENT)
    assert (answer.status_code, answer.json()["status"], "ZeroDivision" in answer.text) == (500, 500, False)
    [line] = (json.loads(line) for line in caplog.text.splitlines() if "ZeroDivisionError" in line)
    assert line["request_id"] == answer.headers["X-Request-ID"]


def test_the_log_follows_a_request_to_its_jobs_end_and_holds_no_key(keyed):
    key = keyed.keys.make("run", name="night desk")
    inputs, headers = {"preset": "mixed-freight", "track_miles": 9, "replicates": 2}, {"X-Request-ID": "run-17"}
    accepted = keyed.client.post(f"/v1/simulations/{SIMULATION}", json=inputs, headers=bearer(key) | headers)
    job = accepted.json()["id"]
    keyed.client.get(f"/v1/jobs/{job}?wait=600", headers=bearer(key), timeout=None)
    keyed.client.get(f"/v1/jobs/{key}?token={key}", headers=bearer(key))
    eventually(lambda: f"Job {job} succeeded" in keyed.log())

    lines = [json.loads(line) for line in keyed.log().splitlines() if line.startswith("{") and line.endswith("}")]
    queued, answered = (
        line for line in lines if line.get("request_id") == accepted.headers["X-Request-ID"] == "run-17"
    )
    assert (queued["job_id"], answered["status"], answered["key_name"]) == (job, 202, "night desk")
    assert any(line.get("job_id") == job and line.get("status") == "succeeded" for line in lines)
    assert "/v1/jobs/rck_[hidden]" in keyed.log()
    assert key not in keyed.log()


def test_a_request_id_that_is_not_plain_is_replaced(keyed):
    identity = keyed.client.get("/healthz", headers={"X-Request-ID": 'a" "b'}).headers["X-Request-ID"]
    assert identity.isalnum()


@pytest.mark.parametrize("as_text", [False, True])
def test_a_users_text_stays_on_its_line_and_a_password_is_hidden(as_text):
    fields = {
        "msg": "Cannot reach redis://:hunter2@cache:6379/0",
        "levelname": "INFO",
        "path": "/a\nb\x1b[2J\u2028\ud800",
    }
    line = LineFormatter(as_text=as_text).format(logging.makeLogRecord(fields))
    assert line.isprintable()
    assert "redis://:[hidden]@cache:6379/0" in line
    assert as_text or json.loads(line)["path"] == fields["path"]
