"""Every route that the application has, pages included, tried by each caller whom it must refuse.

The routes come from the application, so a new one is covered at once. What each should ask for is written here.
"""

import re
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from starlette.routing import Mount

from scenarios.registry import SIMULATIONS
from service.app import create_app
from service.context import Context
from service.settings import Settings
from tests.access.keyed import SIMULATION, bearer, session_of
from tests.live_server import eventually
from workers.registry import NETWORK_JOBS

JOB_ROUTES = "|".join([*(declared.route for declared in NETWORK_JOBS.values()), "itinerary"])  # the last is a page
SCOPES = ["read", "run", "write", "admin"]
PUBLIC = r"/(healthz|readyz|docs|docs/oauth2-redirect|openapi\.json|sign-in(/again)?|sign-out|static[/-].*)"
ADMINISTRATION = (
    r"/admin.*|/v1/keys.*|(/v1)?/networks/\{name\}/(manage|rename|free-name|reserved-names/.*|(un)?archive)"
    r"|(/v1)?/networks/\{name\}/(alerts|deliveries).*"
)
# Any other GET needs `read`. Any other method needs `write`, unless it is here.
CHANGES_NO_RECORDS = {
    "read": r"/v1/calculations/.*|/v1/networks/\{name\}/(test-budget|budget|renewal|what-if)|/calculators/\{name\}"
    r"|/results/(compare|download)",
    "run": rf"/v1/simulations/.*|(/v1)?/jobs/.*|(/v1)?/networks/\{{name\}}/({JOB_ROUTES}|schedule.comparison|feeds.*)",
}
# Queries that pages read without declaring them.
UNDECLARED = ["plan", "job", "of", "beside", "network"]
OURS, THEIRS, THEIR_SEGMENT, THEIR_SEED = "south", "farnorth", "FN-7731", 773_177_317


class Route(NamedTuple):
    method: str
    path: str
    query: list[str]

    @property
    def scope(self):
        if re.fullmatch(ADMINISTRATION, self.path):
            return "admin"
        if self.method in ("GET", "HEAD"):
            return "read"
        return next((scope for scope, paths in CHANGES_NO_RECORDS.items() if re.fullmatch(paths, self.path)), "write")

    def address(self, network=OURS, id=1):
        name = network if "/networks/" in self.path else "next-interval"
        values = {"name": name, "id": id, "table": "segments", "format": "csv", "which": "segments"}
        return re.sub(r"\{(\w+)[^}]*\}", lambda found: str(values.get(found[1], 1)), self.path)


def declared_query(dependant):
    inner = (name for each in dependant.dependencies for name in declared_query(each))
    return [*(field.alias for field in dependant.query_params), *inner]


@pytest.fixture(scope="module")
def all_routes(keyed):
    app = create_app(Context(Settings(data_dir=keyed.folder), keyed.keys.database, lambda: None))
    return [
        Route(
            method,
            route.path + "/file" * isinstance(route, Mount),
            declared_query(route.dependant) if hasattr(route, "dependant") else [],
        )
        for route in app.routes
        for method in (["GET"] if isinstance(route, Mount) else sorted(route.methods))
    ]


@pytest.fixture(scope="module")
def routes(all_routes):
    closed = [route for route in all_routes if not re.fullmatch(PUBLIC, route.path)]
    assert {"/", "/metrics", "/v1/jobs/{id}/result", "/networks/{name}"} <= {route.path for route in closed}
    return closed


@pytest.fixture(scope="module")
def theirs(keyed):
    """Another network's key, with its plan and one of its simulations. Our own network has a plan too."""
    client, key = keyed.client, bearer(keyed.keys.make("write", THEIRS))

    def planned(name, segment_id, key):
        row = {"segment_id": segment_id, "line": "1", "from_mp": 0, "to_mp": 30, "annual_mgt": 40, "track_class": 4}
        client.put(f"/v1/networks/{name}", json={}, headers=key).raise_for_status()
        client.post(f"/v1/networks/{name}/segments", json=[row], headers=key).raise_for_status()
        return client.post(f"/v1/networks/{name}/plans", json={}, headers=key).json()["id"]

    plan, our_plan = planned(THEIRS, THEIR_SEGMENT, key), planned(OURS, "S-1", keyed.admin)
    inputs = SIMULATIONS[SIMULATION].example | {"seed": THEIR_SEED, "replicates": 2}
    simulation = client.post(f"/v1/simulations/{SIMULATION}", json=inputs, headers=key).json()["id"]
    for job in (plan, our_plan, simulation):
        client.get(f"/v1/jobs/{job}/result?wait=600", headers=keyed.admin, timeout=None).raise_for_status()
    return SimpleNamespace(key=key, plan=plan, simulation=simulation)


@pytest.fixture(scope="module", params=["header", "cookie"])
def credentials(request, keyed):
    """Gives a key as a program does, or as a browser that has signed in."""
    return bearer if request.param == "header" else lambda key: session_of(keyed.client, key)


def outcome(keyed, route, headers, params=None, **values):
    """401 stands also for a page's way of asking for a key, which is to send the browser to sign in."""
    answer = keyed.client.request(route.method, route.address(**values), headers=headers, params=params)
    keyed.client.cookies.clear()
    is_a_page = not route.path.startswith(("/v1/", "/metrics"))
    return 401 if is_a_page and answer.headers.get("Location", "").startswith("/sign-in") else answer.status_code


def not_answered(status, keyed, routes, headers, params=None, **values):
    assert routes
    outcomes = {f"{route.method} {route.path}": outcome(keyed, route, headers, params, **values) for route in routes}
    return {route: other for route, other in outcomes.items() if other != status}


@pytest.mark.parametrize(
    "headers", [{}, bearer("rck_unknown"), {"Cookie": "railcadence_session=rcs_unknown"}], ids=["none", "key", "cookie"]
)
def test_no_key_or_an_unknown_one_is_refused(keyed, routes, headers):
    assert not not_answered(401, keyed, routes, headers)


def test_a_revoked_key_is_refused(keyed, routes, credentials):
    headers = credentials(key := keyed.keys.make("admin"))
    assert keyed.client.get("/v1/jobs", headers=headers).status_code == 200
    keyed.keys.revoke(key)
    eventually(lambda: keyed.client.get("/v1/jobs", headers=headers).status_code == 401)
    assert not not_answered(401, keyed, routes, headers)


@pytest.mark.parametrize("scope", SCOPES[:3])
def test_too_small_a_scope_is_refused(keyed, routes, credentials, scope):
    headers = credentials(keyed.keys.make(scope))
    beyond = [route for route in routes if SCOPES.index(route.scope) > SCOPES.index(scope)]
    assert not not_answered(403, keyed, beyond, headers)


@pytest.mark.parametrize("scope", SCOPES)
def test_the_smallest_sufficient_scope_is_accepted(keyed, routes, scope):
    """With no body, and on a network that does not exist, so that it changes nothing."""
    headers = bearer(keyed.keys.make(scope))
    its_own = [route for route in routes if route.scope == scope and route.path != "/demo"]
    assert its_own
    assert [route for route in its_own if outcome(keyed, route, headers, network="absent") in (401, 403, 500)] == []


def test_a_form_that_anyone_may_fill_in_starts_a_job_only_with_the_scope_to_run(keyed):
    headers = bearer(keyed.keys.make("read"))
    assert keyed.client.get("/calculators/delayed-action", headers=headers).status_code == 200
    refused = keyed.client.post("/calculators/delayed-action", data={"action": "run"}, headers=headers)
    assert (
        refused.status_code,
        keyed.client.get("/v1/jobs?name=delayed-action", headers=keyed.admin).json()["jobs"],
    ) == (403, [])


def test_another_sites_page_is_refused_even_with_a_key(keyed, all_routes):
    assert not not_answered(403, keyed, all_routes, keyed.admin | {"Origin": "https://other.example"})


def test_public_routes_need_no_key(keyed, all_routes):
    # Signing out leads to the sign-in page, and the document, which is slow to make, has a test of its own.
    public = [route for route in all_routes if re.fullmatch(f"(?!/sign-out|/openapi)(?:{PUBLIC})", route.path)]
    assert {"/healthz", "/readyz", "/docs", "/sign-in"} <= {route.path for route in public}
    assert [route for route in public if outcome(keyed, route, {}) in (401, 403, 500)] == []


def test_another_networks_key_is_refused_whether_or_not_the_network_exists(keyed, routes, theirs, credentials):
    headers = credentials(keyed.keys.make("write", OURS))
    of_a_network = [route for route in routes if "/networks/{" in route.path]
    for name in (THEIRS, "absent"):
        assert not not_answered(403, keyed, of_a_network, headers, network=name)


def test_another_networks_jobs_and_plans_are_not_found(keyed, routes, theirs, credentials):
    headers = credentials(keyed.keys.make("write", OURS))
    by_id = [route for route in routes if re.search(r"/(jobs|plans)/\{", route.path)]
    for job in (theirs.plan, theirs.simulation):
        assert not not_answered(404, keyed, by_id, headers, id=job)
        assert keyed.client.get(f"/v1/jobs/{job}/result", headers=theirs.key).status_code == 200


@pytest.mark.parametrize("query", ["format=csv", "format=xlsx", "format=ics", "report=annual"])
def test_another_networks_exports_are_refused(keyed, theirs, query):
    def status(network, key):
        return keyed.client.get(f"/v1/networks/{network}/plans/{theirs.plan}?{query}", headers=key).status_code

    ours = bearer(keyed.keys.make("write", OURS))
    assert [status(THEIRS, theirs.key), status(THEIRS, ours), status(OURS, ours)] == [200, 403, 404]


@pytest.mark.long
def test_no_response_reveals_another_network_whatever_the_query(keyed, routes, theirs):
    ids = (theirs.plan, theirs.simulation)

    def tells(route, headers, query):
        text = keyed.client.get(route.address(), params=query, headers=headers).text.replace(",", "")
        keyed.client.cookies.clear()
        return any(secret in text for secret in {THEIRS, THEIR_SEGMENT, str(THEIR_SEED), *(() if query else ids)})

    def telling(headers, among):
        for route in (route for route in among if route.method == "GET"):
            names = route.query if route.path.startswith("/v1/") else {*route.query, *UNDECLARED}
            queries = [{}, *({name: [job] * 2} for name in names for job in ids), {"of": ids[1], "file": "request"}]
            if any(tells(route, headers, query) for query in queries):
                yield route.path

    assert list(telling(bearer(keyed.keys.make("write", OURS)), routes)) == []
    would_tell = {"/v1/jobs", "/v1/networks", "/metrics", "/jobs", "/results/download"}
    assert set(telling(keyed.admin, [route for route in routes if route.path in would_tell])) == would_tell


def test_a_feeds_token_opens_its_calendar_and_nothing_else(keyed, routes, theirs):
    path = keyed.client.post(f"/v1/networks/{THEIRS}/feeds", json={}, headers=theirs.key).json()["path"]
    token = path.partition("token=")[2]
    assert THEIR_SEGMENT in keyed.client.get(path).text
    assert keyed.client.get(path.replace(THEIRS, OURS)).status_code == 401
    others = [route for route in routes if not route.path.endswith("/calendar.ics")]
    assert not not_answered(401, keyed, others, bearer(token), {"token": token}, network=THEIRS)
    assert not not_answered(401, keyed, others, {}, {"token": token}, network=THEIRS)
