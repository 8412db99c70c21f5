import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.live_server import SIMULATE, LiveServer, eventually

QUICK = {"track_miles": 50, "replicates": 20}
ENDLESS = {"replicates": 5_000_000}


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """The API alone, so that jobs stay queued."""
    with LiveServer(tmp_path_factory.mktemp("idle"), workers=0) as running:
        yield running


def events(stream):
    return (json.loads(line.removeprefix("data:")) for line in stream.iter_lines() if line.startswith("data:"))


def test_a_job_from_submission_to_deletion(server, api):
    answer = api.post(SIMULATE, json=QUICK)
    address = answer.headers["Location"]
    assert (answer.status_code, address) == (202, f"/v1/jobs/{answer.json()['id']}")
    assert (answer.json()["status"], answer.json()["progress"], answer.json()["started_at"]) == ("queued", 0, None)

    job = server.job(address, wait=60)
    assert (job["name"], job["status"], job["progress"], job["error"]) == ("delayed-action", "succeeded", 1, None)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    result = server.result_text(address)
    assert server.result_text(server.submit(**json.loads(result)["inputs"])) == result

    assert api.post(f"{address}/cancel").json() == job
    assert api.delete(address).status_code == 204
    for method, path in [("GET", ""), ("GET", "/result"), ("GET", "/events"), ("POST", "/cancel"), ("DELETE", "")]:
        assert api.request(method, address + path).status_code == 404


def test_events_carry_rising_progress_and_tightening_estimates(server, api):
    address = server.submit(replicates=28_000, seed=1)
    with api.stream("GET", f"{address}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        seen = list(events(stream))
    assert [event["progress"] for event in seen] == sorted(event["progress"] for event in seen)
    assert (seen[-1]["status"], seen[-1]["progress"]) == ("succeeded", 1)
    first, *_, last = (event["estimates"]["difference"]["total"]["service_pct"] for event in seen if event["estimates"])
    assert last["high"] - last["low"] < first["high"] - first["low"]


def test_cancelling_ends_the_job_and_its_stream_and_frees_the_workers(server, api):
    address = server.submit(**ENDLESS)
    eventually(lambda: server.job(address)["status"] == "running")
    with api.stream("GET", f"{address}/events") as stream:
        assert api.post(f"{address}/cancel").json()["status"] == "cancelled"
        assert list(events(stream))[-1]["status"] == "cancelled"
    assert server.job(server.submit(**QUICK), wait=60)["status"] == "succeeded"
    assert server.job(address)["status"] == "cancelled"
    assert "ended as cancelled" in api.get(f"{address}/result").json()["detail"]


def test_a_short_job_finishes_while_a_long_one_runs(server, api):
    long = server.submit(**ENDLESS)
    eventually(lambda: server.job(long)["status"] == "running")
    assert server.job(server.submit(**QUICK), wait=60)["status"] == "succeeded"
    assert server.job(long)["status"] == "running"
    assert api.delete(long).status_code == 204


def test_an_unfinished_job_has_no_result_and_waiting_for_it_gives_up(idle):
    address = idle.submit(**QUICK)
    assert idle.job(address, wait=0.2)["status"] == "queued"
    assert idle.client.get(f"{address}/result").status_code == 409


def test_concurrent_requests_with_one_idempotency_key_make_one_job(idle):
    def send(request, key="night-run-7"):
        return idle.client.post(SIMULATE, json=request, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(send, [QUICK] * 40))  # with no seed, so that each would draw its own
    [(status, address)] = {(answer.status_code, answer.headers["Location"]) for answer in answers}
    assert status == 202
    assert send({"replicates": 20.0, "years": 5, "track_miles": 50}).headers["Location"] == address
    assert send(QUICK, key="night-run-8").headers["Location"] != address
    clash = send(QUICK | {"years": 4})
    assert (clash.status_code, clash.json()["errors"][0]["pointer"]) == (422, "/header/Idempotency-Key")


def test_concurrent_submissions_are_all_stored_and_paged_newest_first(idle):
    with ThreadPoolExecutor(30) as pool:
        submitted = list(pool.map(lambda _: idle.submit(**QUICK), range(300)))
    cancelled = submitted[::40]
    for address in cancelled:
        idle.client.post(f"{address}/cancel")

    def listed(**query):
        page = idle.job("/v1/jobs", **query)
        return page["jobs"] + (listed(**query | {"cursor": page["next_cursor"]}) if page["next_cursor"] else [])

    everything = listed(limit=70)
    assert len({job["id"] for job in everything}) == len(everything)
    assert {f"/v1/jobs/{job['id']}" for job in everything[:300]} == set(submitted)
    assert [job["created_at"] for job in everything] == sorted((job["created_at"] for job in everything), reverse=True)
    assert sorted(f"/v1/jobs/{job['id']}" for job in listed(status="cancelled", limit=4)) == sorted(cancelled)
    assert (listed(name="delayed-action"), listed(name="another")) == (everything, [])


def test_dry_run_estimates_and_stores_nothing(idle):
    before = idle.job("/v1/jobs", limit=1)
    small, large = (
        idle.client.post(SIMULATE, params={"dry_run": True}, json={"replicates": count}).json()
        for count in (1000, 100_000)
    )
    assert large["estimated_seconds"] == pytest.approx(100 * small["estimated_seconds"])
    assert large["estimated_memory_mb"] == small["estimated_memory_mb"]
    assert large["shards"] == pytest.approx(large["estimated_seconds"], abs=1)
    assert idle.job("/v1/jobs", limit=1) == before


@pytest.mark.parametrize("query", ["status=done", "limit=0", "cursor=x", "stauts=queued"])
def test_a_bad_filter_is_named(api, query):
    assert api.get(f"/v1/jobs?{query}").json()["errors"][0]["pointer"] == f"/query/{query.partition('=')[0]}"


def test_the_example_id_never_names_a_users_own_job(idle):
    idle.submit(**QUICK)
    assert "example first" in idle.client.delete("/v1/jobs/example").json()["detail"]
