"""Keys, from the command that makes them to what each one owns: jobs, records, sessions and feeds."""

import logging
import time

import pytest
from typer.testing import CliRunner

from service.access.sessions import local_path
from service.cli.main import app
from tests.access.keyed import NEXT, SEGMENT, bearer, in_this_process, session_of
from tests.live_server import SIMULATE, LiveServer, eventually

ROW = {"segment_id": "A", "line": "1", "from_mp": 0, "to_mp": 30, "annual_mgt": 40}


def command(*arguments, env=None):
    return CliRunner().invoke(app, list(map(str, arguments)), env=env)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """With no workers, so that jobs stay as they are put."""
    with in_this_process(tmp_path_factory.mktemp("keys")) as client:
        client.earlier_job = client.post(SIMULATE, json={}).json()["id"]
        client.admin = bearer(client.keys.make("admin"))
        eventually(lambda: client.get("/v1/jobs").status_code == 401)
        for name in ("north", "south"):
            client.put(f"/v1/networks/{name}", json={}, headers=client.admin).raise_for_status()
        yield client


def test_beyond_loopback_it_is_closed_until_a_key_is_made_and_again_once_that_is_revoked(tmp_path):
    with LiveServer(tmp_path, "--host", "0.0.0.0", workers=0) as running:
        url = running.url.replace("localhost", "127.0.0.1")
        assert "there is no valid one" in running.log()
        refused = running.client.post(NEXT, json=SEGMENT)
        assert (refused.status_code, refused.headers["WWW-Authenticate"]) == (401, 'Bearer realm="railcadence"')
        assert "railcadence keys create" in refused.json()["detail"]

        key = command("keys", "create", "night desk", "--scope", "write", "--data-dir", tmp_path).stdout.split()[-1]
        assert running.client.put("/v1/networks/north", json={}, headers=bearer(key)).status_code == 201
        assert "RAILCADENCE_API_KEY" in command("check", "north", "--url", url).stderr
        assert "STALE" in command("check", "north", "--url", url, env={"RAILCADENCE_API_KEY": key}).stdout

        assert command("keys", "revoke", "night desk", "--data-dir", tmp_path).exit_code == 0
        assert running.client.post(NEXT, json=SEGMENT, headers=bearer(key)).status_code == 401
    listed = command("keys", "list", "--data-dir", tmp_path).stdout
    assert listed.splitlines()[1].split()[:4] == ["night", "desk", "write", "(all)"]
    assert "revoked" in listed
    assert key not in listed
    assert not any(key.encode() in file.read_bytes() for file in tmp_path.iterdir() if file.is_file())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["create", "taken", "--scope", "read"], "already a key"),
        (["create", "a\nb", "--scope", "read"], "cannot name a key"),
        (["create", "a", "--scope", "read", "--network", "north,south"], "one --network for each"),
        (["create", "a", "--scope", "admin", "--network", "north"], "cannot be restricted"),
        (["create", "a", "--scope", "all"], "--scope"),
        (["revoke", "rck_given_by_mistake"], "No key has that name"),
    ],
)
def test_a_bad_command_names_its_cause_and_changes_nothing(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.setattr("service.access.tokens.FRESH_SECONDS", 0)
    command("keys", "create", "taken", "--scope", "run", "--data-dir", tmp_path)
    before = command("keys", "list", "--data-dir", tmp_path).stdout
    refused = command("keys", *arguments, "--data-dir", tmp_path)
    assert (refused.exit_code, cause in refused.stderr, "rck_" in refused.output) == (2, True, False)
    assert command("keys", "list", "--data-dir", tmp_path).stdout == before


def test_a_key_works_the_moment_it_is_made(service):
    assert all(service.get("/v1/jobs", headers=bearer(service.keys.make("read"))).is_success for _ in range(3))


def test_a_job_is_seen_by_its_key_its_networks_keys_and_admin(service):
    held = {"north": ["north"], "north too": ["north", "south"], "south": ["south"], "all": []}
    keys = {name: bearer(service.keys.make("run", *networks)) for name, networks in held.items()}
    keys["admin"] = service.admin
    simulation = service.post(SIMULATE, json={}, headers=keys["north"]).json()["id"]
    plan = service.post("/v1/networks/north/plans", json={}, headers=keys["north"]).json()["id"]

    def seeing(job):
        by_id = {name for name, key in keys.items() if service.get(f"/v1/jobs/{job}", headers=key).status_code != 404}
        assert by_id == {name for name, key in keys.items() if job in service.get("/v1/jobs", headers=key).text}
        return by_id

    assert seeing(simulation) == {"north", "admin"}
    assert seeing(plan) == {"north", "north too", "all", "admin"}
    assert seeing(service.earlier_job) == {"all", "admin"}


def test_a_list_of_jobs_pages_through_own_and_networks_jobs_in_order(service):
    key, other = (bearer(service.keys.make("run", "south")) for _ in range(2))
    turns = [(SIMULATE, key), ("/v1/networks/south/plans", other), (SIMULATE, other)] * 3
    made = [service.post(path, json={}, headers=by).json()["id"] for path, by in turns]
    listed, query = [], {"limit": 2}
    while (page := service.get("/v1/jobs", params=query, headers=key).json())["next_cursor"]:
        listed, query["cursor"] = listed + page["jobs"], page["next_cursor"]
    assert [job["id"] for job in listed + page["jobs"]] == [job for at, job in enumerate(made) if at % 3 < 2][::-1]


@pytest.mark.parametrize(
    ("path", "body", "made"),
    [(SIMULATE, {}, "id"), ("/v1/networks/north/plans", {}, "id"), ("/v1/networks/north/segments", [ROW], "import_id")],
)
def test_an_idempotency_key_belongs_to_the_key_that_sent_it(service, path, body, made):
    one, other = (bearer(service.keys.make("write")) | {"Idempotency-Key": "k" * 255} for _ in range(2))
    first, again, others = (service.post(path, json=body, headers=key).json()[made] for key in (one, one, other))
    assert first == again != others


def test_a_record_names_the_key_that_wrote_it(service):
    key = bearer(service.keys.make("write", name="geometry car"))
    service.post("/v1/networks/south/segments?person=night-desk", json=[ROW], headers=key).raise_for_status()
    [row] = service.get("/v1/networks/south/segments", headers=key).json()["rows"]
    assert row["author"] == {"key_name": "geometry car", "person": "night-desk"}


def test_a_session_is_a_cookie_that_scripts_cannot_read_and_that_is_not_the_key(service):
    key = service.keys.make("read")
    cookie = service.post("/sign-in", data={"key": f" {key}\n"}).headers["Set-Cookie"]
    assert {"HttpOnly", "SameSite=lax", "Max-Age=43200"} <= set(cookie.split("; "))
    assert key not in cookie
    behind_tls = {"Origin": "https://rail.example", "Host": "rail.example"}
    assert "Secure" in service.post("/sign-in", data={"key": key}, headers=behind_tls).headers["Set-Cookie"]
    assert "Set-Cookie" not in service.post("/sign-in", data={"key": key[:-1]}).headers
    service.cookies.clear()


def test_signing_out_ends_the_session_even_for_a_copy_of_its_cookie(service):
    session = session_of(service, service.keys.make("read"))
    assert service.get("/v1/jobs", headers=session).status_code == 200
    service.post("/sign-out", headers=session)
    assert service.get("/v1/jobs", headers=session).status_code == 401


def test_a_session_expires(tmp_path):
    with in_this_process(tmp_path, session_hours=1e-6) as client:
        key = client.keys.make("read")
        session = session_of(client, key)
        time.sleep(0.01)
        client.get("/v1/jobs", headers=bearer(key))
        assert eventually(lambda: client.get("/v1/jobs", headers=session).status_code == 401)


def test_a_page_comes_back_after_signing_in_but_never_to_another_site(service):
    assert service.get("/jobs?status=failed").headers["Location"] == "/sign-in?next=%2Fjobs%3Fstatus%3Dfailed"
    assert local_path("/jobs?status=failed") == "/jobs?status=failed"
    for wanted in ("//other.example", "/\\other.example", "/\t/other.example", "https://other.example", "/a\r\nb: c"):
        assert local_path(wanted) == "/"


@pytest.mark.parametrize("ended_by", ["its own revoking", "its key's"])
def test_a_feed_stops_working_when_it_or_its_key_is_revoked(service, caplog, ended_by):
    caplog.set_level(logging.INFO, "service")
    key, feeds = service.keys.make("run"), "/v1/networks/north/feeds"
    feed = service.post(feeds, json={"label": "West"}, headers=bearer(key)).json()
    token = feed["path"].partition("token=")[2]
    assert "no plan yet" in service.get(feed["path"]).json()["detail"]
    assert feed["id"] in service.get(feeds, headers=service.admin).text
    assert token not in service.get(feeds, headers=service.admin).text

    other = bearer(service.keys.make("write"))
    assert service.get(feeds, headers=other).json() == []
    assert service.delete(f"{feeds}/{feed['id']}", headers=other).status_code == 404
    if ended_by == "its key's":
        service.keys.revoke(key)
    else:
        assert service.delete(f"{feeds}/{feed['id']}", headers=bearer(key)).status_code == 204
    assert service.get(feed["path"]).status_code == 401
    ours = [str(vars(record)) for record in caplog.records if record.name.startswith("service")]
    assert any("calendar.ics" in line for line in ours)
    assert not any(token in line for line in ours)
