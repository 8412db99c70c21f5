"""With no keys and on loopback the service is open, but not to another site's page. CORS lets listed sites in."""

import pytest
from pydantic import ValidationError

from service.settings import Settings
from tests.access.keyed import NEXT, SEGMENT, bearer, in_this_process, session_of
from tests.live_server import eventually

MAPS = "https://maps.example"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with in_this_process(tmp_path_factory.mktemp("open"), allowed_hosts="Rail.example") as client:
        yield client


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:8000", "LOCALHOST.", "127.8.0.1", "[::1]:8000", "rail.example:443")),
        *((host, 403) for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example", "10.0.0.5")),
    ],
)
def test_an_open_service_accepts_only_local_and_allowed_host_names(service, host, status):
    headers = {"Host": host}
    answers = [service.post(NEXT, json=SEGMENT, headers=headers), service.get("/v1/jobs", headers=headers)]
    assert [answer.status_code for answer in answers] == [status] * 2


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost:8000"}, 200),
        ({"Origin": "https://rail.example", "Sec-Fetch-Site": "same-origin"}, 200),  # a proxy has rewritten Host
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_only_its_own_pages_may_post(service, headers, status):
    assert service.post(NEXT, json=SEGMENT, headers={"Host": "localhost:8000", **headers}).status_code == status


def test_another_site_may_link_to_a_page(service):
    assert service.get("/calculators", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200


def preflight(client, origin):
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,content-type"}
    return client.options(NEXT, headers={"Origin": origin, **asking}).headers.get("Access-Control-Allow-Origin")


def test_no_site_is_listed_by_default(service):
    assert preflight(service, MAPS) is None


def test_after_the_first_key_is_made_even_a_listed_site_always_needs_a_key(tmp_path):
    with in_this_process(tmp_path, cors_origins=f"{MAPS}:443/, http://localhost:3000") as client:
        assert [preflight(client, MAPS), preflight(client, f"{MAPS}.other.example")] == [MAPS, None]
        assert client.post(NEXT, json=SEGMENT, headers={"Origin": MAPS}).status_code == 200

        key = client.keys.make("read")
        eventually(lambda: client.post(NEXT, json=SEGMENT).status_code == 401)
        for credentials, status in [(bearer(key), 200), (session_of(client, key), 401)]:
            answer = client.post(NEXT, json=SEGMENT, headers={"Origin": MAPS, **credentials})
            assert (answer.status_code, answer.headers["Access-Control-Allow-Origin"]) == (status, MAPS)
            assert "Access-Control-Allow-Credentials" not in answer.headers
        assert client.post(NEXT, json=SEGMENT, headers={"Host": "rail.example", **bearer(key)}).status_code == 200

        client.keys.revoke(key)
        eventually(lambda: client.post(NEXT, json=SEGMENT, headers=bearer(key)).status_code == 401)
        assert client.post(NEXT, json=SEGMENT).status_code == 401


@pytest.mark.parametrize(
    "setting", [{"cors_origins": "*"}, {"cors_origins": f"{MAPS}/app"}, {"allowed_hosts": "rail.example:8000"}]
)
def test_a_wildcard_or_a_misspelt_site_is_refused(setting):
    with pytest.raises(ValidationError, match="Must list"):
        Settings(**setting)
